// One scatter plot of the opening lesson, at any moment of its task.

const REACH = 2.7; // standard deviations from the middle of a plot to its edge
const SLICES = 9;
const STICKS = 11;

const mix = (from, to, share) => from + (to - from) * share;
const mixAll = (from, to, share) => from.map((value, row) => mix(value, to[row], share));
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const at = ([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`;
const dotsPath = (points) => points.map((point) => `M${at(point)}h0.1`).join("");

function slope(xs, ys) {
  const [x, y] = [mean(xs), mean(ys)];
  return mean(xs.map((value, row) => (value - x) * (ys[row] - y))) / mean(xs.map((value) => (value - x) ** 2));
}

// Andrew's monotone chain.
function hull(points) {
  const turn = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
  const side = (sorted) => {
    const kept = [];
    for (const point of sorted) {
      while (kept.length > 1 && turn(kept.at(-2), kept.at(-1), point) <= 0) kept.pop();
      kept.push(point);
    }
    return kept.slice(0, -1);
  };
  const sorted = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...side(sorted), ...side(sorted.reverse())];
}

function add(parent, name, attributes = {}, text = "") {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", name));
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  return element;
}

class Cloud {
  // `origin` has the places of the last screen's dots, from which these glide in.
  constructor(parent, { plot, world, task, box, origin }) {
    Object.assign(this, { plot, world, task, box, origin });
    const { x, y, half } = box;
    this.root = add(parent, "g");
    add(this.root, "path", { class: "axes", d: `M${x - half} ${y - half}V${y + half}H${x + half}` });
    const path = (name) => add(this.root, "path", { class: name });
    this.outlines = ["outline", "outline second"].map(path);
    this.dots = ["dots", "dots second"].map(path);
    this.marks = Object.fromEntries(["window", "sticks", "trend", "picked", "spans"].map((name) => [name, path(name)]));
    this.across = add(this.root, "text", { x, y: y + half + 20 });
    this.up = add(this.root, "text", { class: "amount", transform: `translate(${x - half - 18} ${y}) rotate(-90)` });
    this.verdict = add(this.root, "text", { class: "verdict", x, y: y - 0.92 * half });
    this.kinds = ["kind", "kind second"].map((name) => add(this.root, "text", { class: name }));
  }

  place(x, y) {
    return [this.box.x + (x * this.box.half) / REACH, this.box.y - (y * this.box.half) / REACH];
  }

  // `progress` is that of the task and `arrival` that of the glide, each from 0 to 1.
  paint(progress, arrival) {
    const { plot, world, task } = this;
    const during = (name, otherwise = 0) => (task === name ? progress : otherwise);
    const column = (name) => mixAll(world.dots[name], world.bell[name], during("round"));
    const amount = plot.minus ? during("subtract", 1) * slope(column(plot.minus), column(plot.y)) : 0;
    const coordinates = (read) => {
      const [xs, taken] = [read(plot.x), read(plot.minus ?? plot.x)];
      const ys = read(plot.y).map((value, row) => value - amount * taken[row]);
      return [mixAll(xs, ys, during("swap")), mixAll(ys, xs, during("swap"))];
    };
    const placed = ([xs, ys]) => xs.map((x, row) => this.place(x, ys[row]));

    const [xs, ys] = coordinates(column);
    this.points = placed([xs, ys]).map((point, row) => mixAll(this.origin?.[row] ?? point, point, arrival));
    const corners = placed(coordinates((name) => world.corners[name]));
    const isInside = (row) => Math.max(Math.abs(xs[row]), Math.abs(ys[row])) < REACH;
    const settled = arrival ** 6;
    for (const kind of [0, 1]) {
      this.dots[kind].setAttribute("d", dotsPath(this.points.filter((_, row) => world.dots.kind[row] === kind && isInside(row))));
      const outline = hull(corners.filter((_, row) => world.corners.kind[row] === kind));
      this.outlines[kind].setAttribute("d", outline.length ? `M${outline.map(at).join("L")}Z` : "");
      this.outlines[kind].style.opacity = settled * (1 - during("round"));
    }
    for (const mark of Object.values(this.marks)) mark.style.opacity = settled;
    if (task === "sweep") this.paintSlices(xs, ys, progress);
    else if (task === "reveal") this.paintKinds(xs, ys, progress);
    else if (task === "swap" || task === "subtract") this.paintTrend(xs, ys);
    this.paintWords(amount, progress, during("swap") > 0.5);
  }

  line(xs, ys, from, to) {
    const height = (x) => mean(ys) + slope(xs, ys) * (x - mean(xs));
    return `M${at(this.place(from, height(from)))}L${at(this.place(to, height(to)))}`;
  }

  paintTrend(xs, ys) {
    this.marks.trend.setAttribute("d", this.line(xs, ys, -0.92 * REACH, 0.92 * REACH));
    if (this.plot.minus !== this.plot.x || this.world.kinds.length) return;
    const [steepness, x, y] = [slope(xs, ys), mean(xs), mean(ys)];
    const byPlace = [...xs.keys()].sort((a, b) => xs[a] - xs[b]);
    const rows = Array.from({ length: STICKS }, (_, stick) => byPlace[Math.floor(((stick + 0.5) * xs.length) / STICKS)]);
    const stick = (row) => `M${at(this.place(xs[row], y + steepness * (xs[row] - x)))}L${at(this.points[row])}`;
    this.marks.sticks.setAttribute("d", rows.map(stick).join(""));
    this.marks.picked.setAttribute("d", dotsPath(rows.map((row) => this.points[row])));
  }

  // A window crosses the cloud, and leaves behind the span of the dots in each slice.
  paintSlices(xs, ys, progress) {
    const low = Math.min(...xs);
    const width = (Math.max(...xs) - low) / SLICES;
    const reached = progress * (SLICES - 1);
    const [left, right] = [0, 1].map((side) => this.place(low + (reached + side) * width, 0)[0]);
    const { y, half } = this.box;
    this.marks.window.setAttribute("d", progress < 1 ? `M${left} ${y - 0.85 * half}H${right}V${y + half}H${left}Z` : "");
    const spans = Array.from({ length: Math.round(reached) + 1 }, (_, slice) => {
      const inside = ys.filter((_, row) => Math.floor((xs[row] - low) / width) === slice);
      const [top, bottom] = [Math.max, Math.min].map((end) => this.place(low + (slice + 0.5) * width, end(...inside)));
      return `M${at(top)}m-7 0h14m-7 0L${at(bottom)}m-7 0h14`;
    });
    this.marks.spans.setAttribute("d", spans.join(""));
  }

  // The one line through both kinds of row gives way to a line through each.
  paintKinds(xs, ys, progress) {
    const whole = slope(xs, ys);
    const lines = this.world.kinds.map((name, kind) => {
      const [own, heights] = [xs, ys].map((values) => values.filter((_, row) => this.world.dots.kind[row] === kind));
      const [x, y] = this.place(mean(own), kind ? Math.max(...heights) + 0.25 : Math.min(...heights) - 0.25);
      Object.entries({ x, y, opacity: progress }).forEach(([key, value]) => this.kinds[kind].setAttribute(key, value));
      this.kinds[kind].textContent = `${name} ponds`;
      const bent = mixAll(own.map((value) => whole * value), heights, progress);
      return this.line(own, bent, Math.min(...own), Math.max(...own));
    });
    this.marks.trend.setAttribute("d", lines.join(""));
  }

  paintWords(amount, progress, swapped) {
    const { plot, task } = this;
    const up = plot.minus && amount ? `${plot.y} ${amount < 0 ? "+" : "−"} ${Math.abs(amount).toFixed(2)} × ${plot.minus}` : plot.y;
    [this.across.textContent, this.up.textContent] = swapped ? [up, plot.x] : [plot.x, up];
    const state = progress < 1 || plot.free === null ? "" : plot.free ? "free" : "tied";
    this.verdict.textContent = { free: `✓ free of ${plot.x}`, tied: `✕ still tied to ${plot.x}`, "": "" }[state];
    this.root.setAttribute("class", `cloud ${state} ${task === "reveal" && progress > 0 ? "revealed" : ""}`);
  }
}

