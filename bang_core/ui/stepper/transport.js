// One move is on its way to Python at a time. Later ones replace each other, so no backlog builds up.

// Page Up and Page Down are what a presenter's remote sends.
const KEYS = { ArrowRight: "next", PageDown: "next", ArrowLeft: "back", PageUp: "back", Home: "first", End: "last" };
// After a choice of lesson or answer the focus stays on that widget, and the keys should still step.
const TAKES_KEYS = "textarea, input[type=text]:not([role=combobox]), [role=combobox][aria-expanded=true]";

class Transport {
  constructor(root) {
    this.root = root;
    this.part = (name) => root.querySelector(`.${name}`);
    this.serial = 0;
    root.onclick = (event) => this.click(event.target.closest("button"));
    this.part("scrubber").oninput = (event) => this.jump(this.stops[event.target.valueAsNumber]);
    this.key = (event) => {
      if (!(event.key in KEYS) || event.altKey || event.ctrlKey || event.metaKey) return;
      if (event.composedPath()[0].matches?.(TAKES_KEYS)) return;
      event.preventDefault();
      event.stopPropagation();
      this.jump(this.target(KEYS[event.key]));
    };
  }

  update(data, setStateValue) {
    const sameRun = data.run === this.data?.run;
    const waiting = sameRun && data.handled < this.serial;
    const behind = sameRun && this.wanted !== this.sent;
    this.data = data;
    this.report = (move) => setStateValue("move", move);
    this.serial = Math.max(this.serial, data.handled);
    this.waiting = waiting;
    this.playing &&= sameRun;
    if (!waiting && !behind) this.wanted = this.sent = data.position;
    const every = Array.from({ length: data.end - data.first + 1 }, (_, index) => data.first + index);
    this.regular = data.stops ?? every;
    if (!sameRun) this.buildPhases();
    // A run that was sent from Draw must survive a reload before its first step.
    if (data.query.model && !waiting) this.nameStep();
    this.flush();
  }

  target(where) {
    const { first, end } = this.data;
    const next = this.regular.find((stop) => stop > this.wanted) ?? end;
    const back = this.regular.findLast((stop) => stop < this.wanted) ?? first;
    return { first, back, next, last: end }[where];
  }

  click(button) {
    if (button?.dataset.go) this.jump(this.target(button.dataset.go));
    else if (button?.dataset.start) this.jump(this.regular.find((stop) => stop >= button.dataset.start), button);
    else if (button) {
      this.playing = !this.playing;
      if (this.playing) this.wanted = this.target(this.wanted === this.data.end ? "first" : "next");
      this.flush();
    }
  }

  jump(position, phase) {
    // A phase that changes nothing has no regular stop, so its first test stands in.
    const skipped = phase && this.phaseOf(position) !== phase.textContent;
    this.wanted = skipped ? Number(phase.dataset.start) : position;
    this.playing = false;
    this.flush();
  }

  flush() {
    if (!this.waiting && this.wanted !== this.sent) {
      [this.sent, this.waiting] = [this.wanted, true];
      // Streamlit would add a history entry for every step, unless it finds the address already right.
      this.nameStep();
      this.report({ serial: ++this.serial, run: this.data.run, position: this.sent });
    }
    this.playing &&= this.wanted < this.data.end;
    clearTimeout(this.timer);
    if (this.playing && !this.waiting) this.timer = setTimeout(() => this.advance(), 1000 * this.part("pace").value);
    this.paint();
  }

  nameStep() {
    history.replaceState(history.state, "", `?${new URLSearchParams({ ...this.data.query, step: this.sent })}`);
  }

  advance() {
    this.wanted = this.target("next");
    this.flush();
  }

  phaseOf(position) {
    return Object.entries(this.data.phases).findLast(([, start]) => start !== null && start <= position)?.[0];
  }

  buildPhases() {
    const buttons = Object.entries(this.data.phases).map(([name, start]) => {
      const title = start === null ? "Not part of this run" : "Jump to this phase";
      const button = Object.assign(document.createElement("button"), { textContent: name, title });
      if (start === null) button.disabled = true;
      else button.dataset.start = start;
      return button;
    });
    this.part("phases").replaceChildren(...buttons);
  }

  paint() {
    const { wanted, data } = this;
    this.stops = this.regular.includes(wanted) ? this.regular : [...this.regular, wanted].sort((a, b) => a - b);
    const names = { [-1]: "Introduction", 0: "Start", [data.end]: "Result" };
    const count = (number) => number.toLocaleString("en");
    const words = names[wanted] ?? `Step ${count(wanted)} of ${count(data.end - 1)}`;
    this.part("counter").textContent = words;
    Object.assign(this.part("scrubber"), { max: this.stops.length - 1, value: this.stops.indexOf(wanted), ariaValueText: words });
    this.part("play").textContent = this.playing ? "Pause" : "Play";
    for (const button of this.root.querySelectorAll("[data-go]")) button.disabled = this.target(button.dataset.go) === wanted;
    for (const button of this.part("phases").children) button.ariaCurrent = button.textContent === this.phaseOf(wanted);
    this.part("marks").replaceChildren(...data.marks.filter(({ at }) => this.stops.includes(at)).map((mark) => this.mark(mark)));
  }

  mark({ at, sign, color }) {
    const mark = Object.assign(document.createElement("span"), { textContent: sign });
    Object.assign(mark.style, { color, left: `${(100 * this.stops.indexOf(at)) / (this.stops.length - 1)}%` });
    return mark;
  }
}

export default function ({ parentElement, data, setStateValue }) {
  const root = parentElement.querySelector(".transport");
  const transport = (root.controller ??= new Transport(root));
  transport.update(data, setStateValue);
  document.addEventListener("keydown", transport.key, true);
  return () => {
    document.removeEventListener("keydown", transport.key, true);
    clearTimeout(transport.timer);
  };
}
