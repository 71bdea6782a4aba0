const ROW_CHOICES = [100, 200, 500, 1000, 2000, 3000, 5000, MOST_ROWS];
const MOST_DOTS = 1500;
const CLOUD = { x: [-4.5, 4.5], r: [-4.5, 4.5] };
const CHART_REACH = 1;

const shown = (value) => (Math.round(100 * value) / 100 + 0).toFixed(2).replace("-", "−");
const share = (value, [low, high]) => (value - low) / (high - low);

function putTicks(axis, values, range) {
  for (const value of values) {
    const tick = Object.assign(document.createElement("span"), { textContent: String(value).replace("-", "−") });
    tick.style.setProperty("--at", `${100 * share(value, range)}%`);
    axis.append(tick);
  }
}

class Lab {
  constructor(root) {
    this.find = (selector) => root.querySelector(selector);
    this.slider = this.find("#coefficient");
    this.range = [Number(this.slider.min), Number(this.slider.max)];
    this.grid = Array.from({ length: 241 }, (_, step) => this.range[0] + step / 100);
    this.charts = [...root.querySelectorAll(".chart")];
    this.charts.forEach((chart) => this.build(chart));
    putTicks(this.find(".axis .x-ticks"), [-0.4, 0, 0.4, 0.8, 1.2, 1.6, 2], this.range);
    putTicks(this.find(".side .x-ticks"), [-4, -2, 0, 2, 4], CLOUD.x);
    putTicks(this.find(".side .y-ticks"), [-4, -2, 0, 2, 4], CLOUD.r);
    root.oninput = (event) => (event.target === this.slider ? this.move() : this.resample());
    this.seed = 0;
    this.find("button").onclick = () => this.redraw();
    this.redraw();
  }

  build(chart) {
    const paths = ["zone", "band", "zero", "curve", "cursor"].map((name) => `<path class="${name}"/>`).join("");
    chart.insertAdjacentHTML("beforeend", `<svg viewBox="0 0 1000 1000" preserveAspectRatio="none" aria-hidden="true">${paths}</svg>`);
    chart.querySelector(".zero").setAttribute("d", "M0 500H1000");
    const axis = Object.assign(document.createElement("div"), { className: "y-ticks" });
    putTicks(axis, [-CHART_REACH, 0, CHART_REACH], [-CHART_REACH, CHART_REACH]);
    chart.append(axis);
    const svg = chart.querySelector("svg");
    svg.onpointerdown = svg.onpointermove = (event) => {
      if (event.type === "pointerdown") svg.setPointerCapture(event.pointerId);
      if (!svg.hasPointerCapture(event.pointerId)) return;
      const { left, width } = svg.getBoundingClientRect();
      this.slider.value = this.range[0] + ((event.clientX - left) / width) * (this.range[1] - this.range[0]);
      this.move();
    };
  }

  redraw() {
    this.sources = drawSources(++this.seed);
    this.resample();
  }

  resample() {
    const [gaussian, confounding, size] = ["#gaussian", "#confounding", "#rows"].map((id) => this.find(id).valueAsNumber);
    this.settings = { gaussian, confounding, rows: ROW_CHOICES[size], reversed: this.find("[value=reversed]").checked };
    this.find("#gaussian + output").value = `${Math.round(100 * gaussian)}%`;
    this.find("#confounding + output").value = shown(confounding);
    this.find("#rows + output").value = this.find("#rows").ariaValueText = this.settings.rows.toLocaleString("en");
    this.sample = simulate(this.sources, this.settings);
    const curves = MOMENTS.map((powers) => this.grid.map((at) => estimate(this.sample, powers, at)));
    this.zerosMeet = this.grid.some((_, step) => curves.every((curve) => curve[step].isZero));
    curves.forEach((curve, index) => this.paintCurve(this.charts[index], curve));
    this.move();
  }

  paintCurve(chart, curve) {
    const across = (step) => 1000 * share(this.grid[step], this.range);
    const line = (errors) => curve.map(({ mean, error }, step) => `${across(step)},${500 - (500 * (mean + errors * error)) / CHART_REACH}`);
    const width = across(1);
    const zone = curve.map(({ isZero }, step) => (isZero ? `M${across(step) - width / 2} 0h${width}V1000h${-width}Z` : ""));
    chart.querySelector(".zone").setAttribute("d", zone.join(""));
    chart.querySelector(".band").setAttribute("d", `M${[...line(CLEARLY_NOT_ZERO), ...line(-CLEARLY_NOT_ZERO).reverse()].join(" ")}Z`);
    chart.querySelector(".curve").setAttribute("d", `M${line(0).join(" ")}`);
  }

  move() {
    const coefficient = this.slider.valueAsNumber;
    const [cause, target] = this.settings.reversed ? ["grass", "rain"] : ["rain", "grass"];
    const { x, y } = this.sample;
    const dot = (row) => `M${(1000 * share(x[row], CLOUD.x)).toFixed(0)} ${(1000 - 1000 * share(y[row] - coefficient * x[row], CLOUD.r)).toFixed(0)}h0.1`;
    this.find(".dots").setAttribute("d", Array.from({ length: Math.min(x.length, MOST_DOTS) }, (_, row) => dot(row)).join(""));
    this.find(".formula").textContent = `r = ${target} ${coefficient < 0 ? "+" : "−"} ${shown(Math.abs(coefficient))} × ${cause}`;
    this.find(".side .x").textContent = `x = ${cause}`;
    this.find(".coefficient").value = shown(coefficient);
    const estimates = MOMENTS.map((powers) => estimate(this.sample, powers, coefficient));
    estimates.forEach(({ mean, error, isZero }, index) => {
      const chart = this.charts[index];
      chart.querySelector(".cursor").setAttribute("d", `M${1000 * share(coefficient, this.range)} 0V1000`);
      Object.assign(chart.querySelector("output"), {
        value: `${isZero ? "✓ about 0: " : ""}${shown(mean)} ± ${shown(error)}`,
        className: isZero ? "good" : "",
      });
    });
    const [tone, text] = this.verdict(estimates.map(({ isZero }) => isZero));
    Object.assign(this.find(".callout"), { className: `callout ${tone}`, textContent: text });
  }

  verdict(zeros) {
    const { gaussian, confounding, reversed } = this.settings;
    const flaw = reversed ? "the arrow is reversed" : confounding > 0 ? "a hidden cause acts on both" : "";
    if (zeros.every(Boolean)) {
      if (!flaw) return ["right", "All three are about 0, so the certificate holds. What is left of grass is its own error."];
      const why = gaussian === 1 ? "With Gaussian errors, uncorrelated is independent, so every arrow passes." : "These rows are too few, for errors of this shape, to show it.";
      return ["mistake", `All three are about 0, although ${flaw}. ${why}`];
    }
    if (this.zerosMeet) return ["lesson", "Some dependence is left. Find the coefficient at which the three green zones meet."];
    if (flaw && zeros[0] && zeros[1]) {
      return ["lesson", `The paper tests only the second mean, which is too small here to tell from 0. The third shows that ${flaw}.`];
    }
    const here = zeros[0] ? "Uncorrelated, but not independent. " : "";
    return ["lesson", `${here}The three zeros never meet, so no coefficient passes: ${flaw || "this sample is unlucky"}.`];
  }
}

export default function ({ parentElement }) {
  const root = parentElement.querySelector(".lab");
  root.controller ??= new Lab(root);
}
