// Turns clicks and drags into edits for Python to make. Follows the graph view's paint.js in one module.

const DRAG_THRESHOLD = 5;
const BORDER = 26;
const MOST_SPARE_ROOM = 1.25;
const STORED = "bang-drawing";
const ADVICE = {
  empty: "Click anywhere to add a variable.",
  "->": "Click to add a variable. Drag from a cause to its effect. Double-click a variable to rename it.",
  "<->": "Click to add a variable. Drag between two variables that share a hidden cause.",
  hidden: "Click to add a cause that is not measured. Drag from it to each variable that it affects.",
  move: "Drag a variable to move it.",
};

class Canvas {
  constructor(root) {
    this.root = root;
    this.part = (name) => root.querySelector(`.${name}`);
    this.svg = this.part("canvas");
    this.mode = "->";
    this.pending = [];
    this.serial = 0;
    this.svg.onpointerdown = (event) => this.press(event);
    this.svg.onpointermove = (event) => this.drag(event);
    this.svg.onpointerup = (event) => this.release(event);
    this.svg.onpointercancel = () => this.endGesture();
    this.svg.ondblclick = (event) => this.rename(this.nodeAt(event));
    this.part("toolbar").onclick = (event) => this.command(event.target.closest("button")?.dataset ?? {});
    root.onkeydown = (event) => this.key(event);
  }

  update(data, setStateValue) {
    this.report = (edits) => setStateValue("edits", edits);
    this.serial = Math.max(this.serial, data.handled);
    this.pending = this.pending.filter((edit) => edit.serial > data.handled);
    // Repainting now would snap a node back to where it was before a move.
    if (this.pending.some((edit) => edit.action === "move")) return;
    this.data = structuredClone(data);
    this.root.style.height = `${data.height}px`;
    this.part("legend").replaceChildren(...data.legend.map(paintLegendItem));
    this.part("refusal").textContent = data.refusal && `${data.refusal} The drawing is unchanged.`;
    this.root.querySelector("[data-mode=hidden]").hidden = !data.text;
    this.frame();
    this.paint();
    this.remember();
  }

  // A reload starts a new session on the first preset, so the tab keeps the drawing and sends it back.
  // A graph of the user's columns comes with no text, and stays out of the browser's storage.
  remember() {
    const { text, canUndo, canRedo } = this.data;
    if (!text) return;
    const stored = sessionStorage.getItem(STORED);
    if (stored && this.data.isFresh && this.serial === 0) this.send("restore", { text: stored });
    else if (canUndo || canRedo) sessionStorage.setItem(STORED, text);
  }

  send(action, details = {}) {
    this.pending.push({ serial: ++this.serial, action, ...details });
    this.report(this.pending);
  }

  // The view stays still while you draw, and changes only for a drawing that does not fit it.
  frame() {
    const [width, height] = this.data.frame;
    const { nodes } = this.data;
    const bounds = nodes.length ? this.data.bounds : [BORDER, BORDER, 0, 0];
    const holds = ([x, y, w, h]) =>
      nodes.every((node) => Math.abs(node.x - x - w / 2) < (w - node.width) / 2 && node.y > y && node.y < y + h);
    const [left, top] = [Math.min(0, bounds[0]), Math.min(-BORDER / 2, bounds[1] - BORDER)];
    const whole = [left, top, Math.max(width, bounds[0] + bounds[2]) - left, Math.max(height, bounds[1] + bounds[3]) - top];
    const cut = (box) => bounds[1] < box[1] - BORDER / 2 || bounds[1] + bounds[3] > box[1] + box[3] + BORDER / 2;
    const usual = [0, 0, width, height];
    const snug = (box) => box[2] <= MOST_SPARE_ROOM * whole[2] && box[3] <= MOST_SPARE_ROOM * whole[3];
    this.view = [usual, this.view ?? usual].find((box) => holds(box) && !cut(box) && snug(box)) ?? whole;
    this.svg.setAttribute("viewBox", this.view.join(" "));
  }

  paint() {
    const { nodes, edges, lineHeight } = this.data;
    this.part("edges").replaceChildren(...edges.map(paintEdge));
    this.part("labels").replaceChildren(...edges.filter((edge) => edge.label).map(paintLabel));
    this.part("nodes").replaceChildren(...nodes.map((node) => paintNode(node, lineHeight)));
    this.mark();
  }

  mark() {
    const same = (item) => ["name", "source", "kind", "target"].every((key) => item[key] === this.selected?.[key]);
    const items = [...this.svg.querySelectorAll(".node, .edge")];
    if (!items.some((item) => same(item.dataset))) this.selected = null;
    for (const item of items) item.classList.toggle("selected", same(item.dataset));
    const drawn = this.data.nodes.length > 0;
    const { canUndo: undo, canRedo: redo } = this.data;
    const enabled = { rename: this.selected?.name, delete: this.selected, undo, redo, tidy: drawn, clear: drawn };
    for (const button of this.root.querySelectorAll("[data-action]")) button.disabled = !enabled[button.dataset.action];
    for (const button of this.part("modes").children) button.ariaPressed = button.dataset.mode === this.mode;
    this.root.dataset.mode = this.mode;
    this.part("advice").textContent = ADVICE[drawn ? this.mode : "empty"];
  }

  // The pointer in the drawing's coordinates.
  point(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    return { x, y };
  }

  inside({ x, y }) {
    const [left, top, width, height] = this.view;
    const clamp = (value, low, size) => Math.round(Math.min(Math.max(value, low + BORDER), low + size - BORDER));
    return { x: clamp(x, left, width), y: clamp(y, top, height) };
  }

  nodeAt(event) {
    const { x, y } = this.point(event);
    const near = (node) => Math.abs(node.x - x) < node.width / 2 + 6 && Math.abs(node.y - y) < node.height / 2 + 6;
    return this.data.nodes.findLast(near);
  }

  press(event) {
    if (event.button !== 0 || !this.part("renamer").hidden) return;
    const edge = event.target.closest(".edge, .label")?.dataset;
    this.gesture = { name: this.nodeAt(event)?.name, edge: edge && { ...edge }, start: this.point(event) };
    this.svg.setPointerCapture(event.pointerId);
  }

  drag(event) {
    const gesture = this.gesture;
    if (!gesture) return;
    const at = this.point(event);
    gesture.moved ||= Math.hypot(at.x - gesture.start.x, at.y - gesture.start.y) > DRAG_THRESHOLD;
    const node = this.data.nodes.find((each) => each.name === gesture.name);
    if (!gesture.moved || !node) return;
    if (this.mode === "move") return this.shift(node, this.inside(at));
    this.part("band").setAttribute("d", `M${node.x} ${node.y}L${at.x} ${at.y}`);
    this.part("band").classList.toggle("bidirected", this.kind(event) === "<->");
    const aimed = this.nodeAt(event)?.name;
    for (const each of this.part("nodes").children) each.classList.toggle("aimed", each.dataset.name === aimed);
  }

  shift(node, { x, y }) {
    const touches = (edge) => edge.source === node.name || edge.target === node.name;
    const follow = (edge) => (touches(edge) ? stretched(edge, node.name, x - node.x, y - node.y) : edge);
    this.data.edges = this.data.edges.map(follow);
    Object.assign(node, { x, y });
    this.paint();
  }

  kind(event) {
    return event.shiftKey || this.mode === "<->" ? "<->" : "->";
  }

  release(event) {
    const { name, edge, moved, start } = this.gesture ?? {};
    const target = this.nodeAt(event)?.name;
    this.endGesture();
    if (!start) return;
    if (!moved) this.click(name === undefined ? edge : { name }, start);
    else if (name === undefined) return;
    else if (this.mode === "move") this.send("move", { name, ...this.inside(this.point(event)) });
    else if (target !== undefined && target !== name) {
      this.send("add-edge", { source: name, kind: this.kind(event), target });
    }
  }

  endGesture() {
    this.gesture = null;
    this.part("band").removeAttribute("d");
    for (const node of this.part("nodes").children) node.classList.remove("aimed");
  }

  click(item, at) {
    if (!item && !this.selected) this.send("add-node", { ...this.inside(at), hidden: this.mode === "hidden" });
    this.selected = item;
    this.mark();
  }

  command({ mode, action }) {
    if (mode) this.mode = mode;
    else if (action === "rename") this.rename(this.data.nodes.find((node) => node.name === this.selected?.name));
    else if (action === "delete") this.selected && this.send(this.selected.name ? "delete-node" : "delete-edge", this.selected);
    else if (action) this.send(action);
    this.mark();
  }

  rename(node) {
    if (!node) return;
    const input = this.part("renamer");
    const [at, stage] = [new DOMPoint(node.x, node.y).matrixTransform(this.svg.getScreenCTM()), this.svg.getBoundingClientRect()];
    const left = Math.min(Math.max(at.x - stage.left, 90), stage.width - 90);
    Object.assign(input.style, { left: `${left}px`, top: `${at.y - stage.top}px` });
    Object.assign(input, { value: node.name, hidden: false });
    input.onblur = () => {
      input.hidden = true;
      if (input.value.trim() && input.value !== node.name) this.send("rename", { name: node.name, to: input.value });
    };
    input.onkeydown = (event) => {
      event.stopPropagation();
      if (event.key === "Escape") input.value = node.name;
      if (event.key === "Enter" || event.key === "Escape") this.root.focus();
    };
    input.focus();
    input.select();
  }

  key(event) {
    const chord = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    if (chord === "z" || chord === "y") this.command({ action: chord === "y" || event.shiftKey ? "redo" : "undo" });
    else if (event.key === "Delete" || event.key === "Backspace") this.command({ action: "delete" });
    else if (event.key === "F2") this.command({ action: "rename" });
    else return;
    event.preventDefault();
  }
}

export default function ({ parentElement, data, setStateValue }) {
  const root = parentElement.querySelector(".drawing");
  root.controller ??= new Canvas(root);
  root.controller.update(data, setStateValue);
}
