// Zooming, dragging and selecting. Follows paint.js in one module.

const MAX_FIT_SCALE = 1.3;
const DRAG_THRESHOLD = 4;
const ARROW_STEPS = { ArrowLeft: [-16, 0], ArrowRight: [16, 0], ArrowUp: [0, -16], ArrowDown: [0, 16] };

class GraphView {
  constructor(root) {
    this.root = root;
    this.part = (name) => root.querySelector(`.${name}`);
    this.canvas = this.part("canvas");
    this.canvas.onpointerdown = (event) => this.press(event);
    this.canvas.onpointermove = (event) => (this.gesture ? this.drag(event) : this.hover(event.target));
    this.canvas.onpointerup = () => this.release();
    this.canvas.onpointercancel = () => (this.gesture = null);
    this.canvas.onpointerleave = () => this.hover(this.canvas);
    this.canvas.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    root.onkeydown = (event) => this.key(event);
    this.part("tools").onclick = (event) => this.tool(event.target.closest("button")?.dataset.tool);
    this.observer = new ResizeObserver(() => this.resized());
  }

  update(data, send) {
    const previous = this.data;
    this.send = send;
    this.observer.observe(this.canvas);
    const text = JSON.stringify(data);
    if (text === this.received) return;
    this.received = text;
    this.data = JSON.parse(text);
    this.root.dataset.key = data.key;
    this.root.style.height = `${data.height}px`;
    this.root.classList.toggle("selectable", data.selectable);
    this.root.querySelector("[data-tool=reset]").hidden = !data.rearranged;
    this.canvas.setAttribute("aria-label", `Graph of ${data.nodes.length} variables and ${data.edges.length} edges`);
    const measures = data.measures.map((textContent) => Object.assign(document.createElement("i"), { textContent }));
    this.part("legend").replaceChildren(...data.legend.map(paintLegendItem), ...measures);
    if (previous?.layout !== data.layout || (previous.rearranged && !data.rearranged)) {
      this.firstOfPair = null;
      this.fit();
    }
    this.paint();
  }

  paint() {
    const { nodes, edges, lineHeight, selectable } = this.data;
    const stops = () => [...this.canvas.querySelectorAll(".edge, .node")];
    const focused = stops().indexOf(this.root.getRootNode().activeElement);
    // Marked and firm edges go last, and so on top.
    const loud = (edge) => Boolean((edge.tone && !edge.faded) || edge.finding === "firm");
    const ordered = edges.toSorted((a, b) => loud(a) - loud(b));
    this.part("edges").replaceChildren(...ordered.map(paintEdge));
    this.part("labels").replaceChildren(...edges.filter((edge) => edge.label).map(paintLabel));
    this.part("nodes").replaceChildren(...nodes.map((node) => paintNode(node, lineHeight)));
    for (const stop of selectable ? stops() : []) {
      stop.setAttribute("tabindex", 0);
      stop.setAttribute("role", "button");
    }
    stops()[focused]?.focus({ preventScroll: true });
    this.mark();
  }

  // Highlights the selection, and dims the edges that do not touch the node under the pointer.
  mark() {
    const chosen = this.firstOfPair ? [this.firstOfPair] : (this.data.selected ?? []);
    for (const node of this.part("nodes").children) {
      node.classList.toggle("selected", chosen.includes(node.dataset.name));
    }
    for (const edge of this.canvas.querySelectorAll(".edge, .label")) {
      const ends = [edge.dataset.source, edge.dataset.target];
      edge.classList.toggle("selected", ends.every((end) => chosen.includes(end)));
      edge.classList.toggle("dimmed", Boolean(this.hovered) && !ends.includes(this.hovered));
    }
  }

  hover(target) {
    const name = target.closest(".node")?.dataset.name;
    if (name === this.hovered) return;
    this.hovered = name;
    this.mark();
  }

  // A legend that gains a line must not move the nodes, so only a change of width or a real squeeze refits.
  resized() {
    const { clientWidth, clientHeight } = this.canvas;
    const [, top, , height] = this.data.bounds;
    const cut = !this.steered && this.view.y + (top + height - 12) * this.view.scale > clientHeight;
    if (clientWidth !== this.fittedWidth || cut) this.fit();
  }

  fit() {
    const [left, top, width, height] = this.data.bounds;
    const { clientWidth, clientHeight } = this.canvas;
    const scale = Math.max(0.02, Math.min((clientWidth - 16) / width, (clientHeight - 16) / height, MAX_FIT_SCALE));
    this.fittedWidth = clientWidth;
    this.look(clientWidth / 2 - (left + width / 2) * scale, clientHeight / 2 - (top + height / 2) * scale, scale);
    this.steered = false;
  }

  look(x, y, scale) {
    this.view = { x, y, scale };
    this.steered = true;
    this.part("scene").setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  }

  zoom(factor, atX = this.canvas.clientWidth / 2, atY = this.canvas.clientHeight / 2) {
    const { x, y, scale } = this.view;
    const ratio = Math.min(Math.max(scale * factor, 0.05), 5) / scale;
    this.look(atX - (atX - x) * ratio, atY - (atY - y) * ratio, scale * ratio);
  }

  // A bare wheel scrolls the page; a pinch on a touchpad arrives with the Ctrl key set.
  wheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const frame = this.canvas.getBoundingClientRect();
    const amount = Math.min(Math.max(event.deltaY, -30), 30);
    this.zoom(Math.exp(-amount / 150), event.clientX - frame.left, event.clientY - frame.top);
  }

  tool(name) {
    if (name === "in") this.zoom(1.25);
    if (name === "out") this.zoom(0.8);
    if (name === "fit") this.fit();
    if (name === "reset") this.send("move", { positions: null });
  }

  press(event) {
    if (event.button !== 0) return;
    const item = event.target.closest(".node, .edge, .label")?.dataset;
    this.gesture = { item, x: event.clientX, y: event.clientY, moved: false };
    this.canvas.setPointerCapture(event.pointerId);
  }

  drag(event) {
    const gesture = this.gesture;
    const [dx, dy] = [event.clientX - gesture.x, event.clientY - gesture.y];
    if (!gesture.moved && Math.hypot(dx, dy) < DRAG_THRESHOLD) return;
    Object.assign(gesture, { x: event.clientX, y: event.clientY, moved: true });
    const { x, y, scale } = this.view;
    if (gesture.item?.name) this.shift(gesture.item.name, dx / scale, dy / scale);
    else this.look(x + dx, y + dy, scale);
  }

  release() {
    const gesture = this.gesture;
    this.gesture = null;
    if (gesture && !gesture.moved) this.choose(gesture.item);
    else if (gesture?.item?.name) this.sendPositions();
  }

  shift(name, dx, dy) {
    const node = this.data.nodes.find((each) => each.name === name);
    node.x += dx;
    node.y += dy;
    const touches = (edge) => edge.source === name || edge.target === name;
    this.data.edges = this.data.edges.map((edge) => (touches(edge) ? stretched(edge, name, dx, dy) : edge));
    this.steered = true;
    this.paint();
  }

  sendPositions() {
    this.send("move", { positions: this.data.nodes.map(({ name, x, y }) => [name, Math.round(x), Math.round(y)]) });
  }

  choose(item) {
    if (!this.data.selectable) return;
    const first = this.firstOfPair;
    this.firstOfPair = item?.name && !first ? item.name : null;
    if (item?.source) this.select([item.source, item.target]);
    else if (item?.name && first && first !== item.name) this.select([first, item.name]);
    else if (!item && this.data.selected) this.select(null);
    this.mark();
  }

  select(pair) {
    this.data.selected = pair;
    this.send("select", { pair });
  }

  key(event) {
    const item = event.target.closest(".node, .edge")?.dataset;
    if (!item) return;
    if (event.key === "Enter" || event.key === " ") this.choose(item);
    else if (event.key === "Escape") this.choose(null);
    else if (item.name && event.key in ARROW_STEPS) {
      this.shift(item.name, ...ARROW_STEPS[event.key]);
      this.sendPositions();
    } else return;
    event.preventDefault();
    event.stopPropagation();
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".graph-view");
  root.controller ??= new GraphView(root);
  root.controller.update(data, setTriggerValue);
  return () => root.controller.observer.disconnect();
}
