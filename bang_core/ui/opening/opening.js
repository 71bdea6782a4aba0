// The opening lesson. A screen's task runs from 0 to 1, and one button always does the next thing.

const MIDDLE = 400;
const BOXES = {
  1: [{ x: MIDDLE, y: 308, half: 216 }],
  2: [MIDDLE - 194, MIDDLE + 200].map((x) => ({ x, y: 300, half: 170 })),
};
const SLIDER_TASKS = ["subtract", "sweep", "round"];
const MILLISECONDS = { glide: 800, shown: 1700, following: 120 };
const DRAG_PIXELS = 260;
// Page Up and Page Down are what a presenter's remote sends.
const KEYS = { ArrowRight: "forward", PageDown: "forward", ArrowLeft: "back", PageUp: "back" };

// A number that eases towards its goal, or jumps there for a reader who has asked for less motion.
class Eased {
  constructor(value) {
    this.from = this.goal = value;
    this.began = this.duration = 0;
  }

  moveTo(goal, duration) {
    const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
    Object.assign(this, { from: this.value, goal, began: performance.now(), duration: still ? 0 : duration });
  }

  get value() {
    const share = (performance.now() - this.began) / this.duration;
    if (!(share < 1)) return this.goal;
    // Following a hand, it must not start slowly.
    return mix(this.from, this.goal, this.duration > MILLISECONDS.following ? (1 - Math.cos(Math.PI * share)) / 2 : share);
  }
}

class Opening {
  constructor(root, data) {
    Object.assign(this, { root, screens: data.screens, worlds: data.worlds, clouds: [] });
    this.part = (name) => root.querySelector(name);
    this.slider = this.part("input");
    this.slider.oninput = () => this.follow(this.slider.valueAsNumber);
    this.part(".back").onclick = () => this.back();
    this.part(".forward").onclick = () => this.forward();
    this.part(".progress").append(...this.screens.map(({ title }, index) => this.button("", () => this.open(index), { title, ariaLabel: title })));
    this.allowDragging(this.part(".stage"));
    this.key = (event) => this.press(event);
    this.open(Math.min(Math.max(parseInt(data.screen) || 1, 1), this.screens.length) - 1);
  }

  button(textContent, onclick, more = {}) {
    return Object.assign(document.createElement("button"), { type: "button", textContent, onclick, ...more });
  }

  open(index) {
    const screen = (this.screen = this.screens[index]);
    const { task, plots } = screen;
    history.replaceState(history.state, "", `?view=start&screen=${index + 1}`);
    Object.assign(this, { index, done: null, progress: new Eased(task === "leave" ? 1 : 0), arrival: new Eased(0) });
    this.arrival.moveTo(1, this.clouds.length ? MILLISECONDS.glide : 0);
    const [earlier, parent, world] = [this.clouds, this.part(".clouds"), this.worlds[screen.world]];
    parent.replaceChildren();
    this.clouds = plots.map((plot, n) => new Cloud(parent, { plot, world, task, box: BOXES[plots.length][n], origin: (earlier[n] ?? earlier[0])?.points }));

    this.part("h2").textContent = screen.title;
    this.part(".text").innerHTML = screen.text;
    this.part(".slide").hidden = !SLIDER_TASKS.includes(task);
    this.part(".slide span").textContent = screen.prompt;
    this.slider.value = 0;
    this.part(".stage").classList.toggle("draggable", SLIDER_TASKS.includes(task));
    this.part(".choices").hidden = task !== "choose";
    const choices = task === "choose" ? plots : [];
    this.part(".choices").replaceChildren(...choices.map((plot) => this.button(`${plot.x} causes ${plot.y}`, () => this.choose(plot))));
    this.part(".back").disabled = index === 0;
    [...this.part(".progress").children].forEach((mark, n) => {
      Object.assign(mark, { className: n < index ? "passed" : "", ariaCurrent: n === index ? "step" : null, tabIndex: n === index ? 0 : -1 });
    });
    this.paint();
  }

  back() {
    if (this.index > 0) this.open(this.index - 1);
  }

  forward() {
    const { task } = this.screen;
    if (task === "leave") this.leave();
    else if (this.done) this.open(this.index + 1);
    // A second press does not wait for the animation.
    else this.follow(1, this.progress.goal === 1 || task === "choose" ? 0 : MILLISECONDS.shown);
  }

  follow(goal, duration = MILLISECONDS.following) {
    this.progress.moveTo(goal, duration);
    this.isShown = duration !== MILLISECONDS.following;
    this.paint();
  }

  choose(plot) {
    if (plot.free) this.follow(1, 0);
    else if (!this.done) Object.assign(this.part(".finding"), { className: "finding retry", textContent: this.screen.prompt });
  }

  press(event) {
    const way = KEYS[event.key];
    if (!way || event.altKey || event.ctrlKey || event.metaKey) return;
    // The slider keeps its own arrow keys, until there is nothing left to slide.
    const sliding = event.composedPath()[0] === this.slider && event.key.startsWith("Arrow");
    if (sliding && this.slider.valueAsNumber !== (way === "forward" ? 1 : 0)) return;
    event.preventDefault();
    event.stopPropagation();
    if (!event.repeat) this[way]();
  }

  allowDragging(stage) {
    let start;
    stage.onpointerdown = (event) => {
      if (!SLIDER_TASKS.includes(this.screen.task)) return;
      start = { x: event.clientX, y: event.clientY, progress: this.progress.goal };
      stage.setPointerCapture(event.pointerId);
    };
    stage.onpointermove = (event) => {
      if (!stage.hasPointerCapture(event.pointerId)) return;
      const downwards = this.screen.task === "subtract" ? 2 * (event.clientY - start.y) : 0;
      this.slider.value = start.progress + (event.clientX - start.x + downwards) / DRAG_PIXELS;
      this.follow(this.slider.valueAsNumber);
    };
  }

  paint() {
    cancelAnimationFrame(this.frame);
    const [progress, arrival] = [this.progress.value, this.arrival.value];
    for (const cloud of this.clouds) cloud.paint(progress, arrival);
    if (this.isShown) this.slider.value = progress;
    this.slider.style.setProperty("--filled", `${100 * this.slider.value}%`);
    if (this.done !== (progress === 1)) this.tell(progress === 1);
    const moving = progress !== this.progress.goal || arrival < 1;
    this.root.dataset.moving = moving;
    if (moving) this.frame = requestAnimationFrame(() => this.paint());
  }

  tell(done) {
    const { task, prompt, finding, before, after, plots } = this.screen;
    this.done = done;
    Object.assign(this.part(".finding"), { className: "finding", innerHTML: done ? finding : "" });
    const hasControl = SLIDER_TASKS.includes(task) || task === "choose";
    const textContent = done && task !== "leave" ? "Next" : hasControl ? "Show me" : prompt;
    Object.assign(this.part(".forward"), { textContent, className: `forward ${done || !hasControl ? "main" : ""}` });
    const linked = before.flatMap(([from, , to]) => [from, to]);
    const names = Object.keys(this.worlds[this.screen.world].dots).filter((name) => linked.includes(name));
    drawDiagram(this.part(".diagram"), names, (done && after) || before, MIDDLE);
    const described = plots.map(({ x, y, minus }) => `${y}${minus ? `, less the effect of ${minus},` : ""} against ${x}`);
    this.part(".stage").ariaLabel = `Scatter plot of ${described.join("; and of ")}`;
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".opening");
  const opening = (root.controller ??= new Opening(root, data));
  opening.leave = () => setTriggerValue("leave", true);
  document.addEventListener("keydown", opening.key, true);
  return () => document.removeEventListener("keydown", opening.key, true);
}
