// Columns as chips in rows from earlier to later. Names only ever become text nodes.

const UNPLACED = -1;

export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".board");
  root.board ??= new Board(root);
  root.board.update(data, setTriggerValue);
}

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

class Board {
  constructor(root) {
    this.part = (selector) => root.querySelector(selector);
    this.picked = new Set();
    root.onclick = ({ target }) => this.click(target);
    root.onkeydown = (event) => this.key(event);
    root.ondragstart = (event) => this.lift(event);
    root.ondragover = (event) => this.hover(event.target.closest("[data-row]")) && event.preventDefault();
    root.ondragend = () => this.hover(null);
    root.ondrop = (event) => {
      event.preventDefault();
      this.move(this.lifted ?? [], Number(event.target.closest("[data-row]").dataset.row));
    };
  }

  update(data, send) {
    this.send = send;
    if (JSON.stringify(data) === JSON.stringify(this.data)) return;
    this.data = data;
    this.rowOf = new Map(data.names.map((name) => [name, data.tiers.findIndex((tier) => tier.includes(name))]));
    this.fewest = data.step ? 3 : 2;
    this.nRows = Math.max(this.fewest, data.tiers.length);
    this.part("[data-action=cancel]").textContent = data.step ? "Skip, and find the graph" : "Cancel";
    this.part(".suggested").hidden = !data.suggested;
    this.draw();
    this.part(".chip").focus({ preventScroll: true });
  }

  inRow(row) {
    return this.data.names.filter((name) => this.rowOf.get(name) === row);
  }

  tiers() {
    return Array.from({ length: this.nRows }, (_, row) => this.inRow(row)).filter((tier) => tier.length);
  }

  title(row) {
    if (row === UNPLACED) return "Not placed";
    if (row === this.nRows) return "Later still";
    const [first, middle, last] = this.data.step ? ["Fixed from the start", "In between", "Outcomes"] : ["Earlier", "", "Later"];
    return `${row + 1} ${row === 0 ? first : row === this.nRows - 1 ? last : middle}`.trim();
  }

  draw() {
    const rows = [UNPLACED, ...Array(this.nRows + 1).keys()];
    this.part(".rows").replaceChildren(...rows.map((row) => this.row(row)));
    const count = this.tiers().length;
    this.part("[data-action=use]").disabled = count === 1 || (count === 0 && !this.data.had);
  }

  row(row) {
    const chips = element("div", "chips", ...this.inRow(row).map((name) => this.chip(name)));
    const made = element("div", row === this.nRows ? "row spare" : "row", element("span", "title", this.title(row)), chips);
    Object.assign(made, { role: "group", ariaLabel: this.title(row) }).dataset.row = row;
    if (row !== UNPLACED && row < this.nRows && !this.inRow(row).length && this.inRow(UNPLACED).length) {
      chips.append(element("button", "quiet rest", "Put the rest here"));
    }
    return made;
  }

  chip(name) {
    const chip = element("span", "chip", name);
    Object.assign(chip, { role: "button", tabIndex: 0, draggable: true, title: name, ariaPressed: this.picked.has(name) });
    chip.setAttribute("aria-describedby", "hint");
    return chip;
  }

  move(names, row) {
    if (!names.length) return;
    for (const name of names) this.rowOf.set(name, row);
    this.nRows = Math.max(this.fewest, ...[...this.rowOf.values()].map((each) => each + 1));
    this.picked.clear();
    this.lifted = null;
    this.draw();
    this.part(".spoken").textContent = `${names.join(", ")}: ${this.title(row)}`;
    this.focus(names[0]);
  }

  focus(name) {
    [...this.part(".rows").querySelectorAll(".chip")].find((chip) => chip.title === name)?.focus();
  }

  // A picked chip takes the other picked ones with it.
  along(chip) {
    return this.picked.has(chip.title) ? [...new Set([chip.title, ...this.picked])] : [chip.title];
  }

  pick(chip) {
    if (!this.picked.delete(chip.title)) this.picked.add(chip.title);
    chip.ariaPressed = this.picked.has(chip.title);
  }

  lift(event) {
    if (!event.target.matches?.(".chip")) return;
    this.lifted = this.along(event.target);
    event.dataTransfer.setData("text/plain", event.target.title);
  }

  hover(row) {
    for (const each of this.part(".rows").children) each.classList.toggle("over", each === row);
    return row;
  }

  click(target) {
    const { action } = target.dataset;
    const row = target.closest("[data-row]")?.dataset.row;
    if (action === "clear") this.move(this.data.names, UNPLACED);
    else if (action) this.send("done", { tiers: action === "use" ? this.tiers() : null });
    else if (target.matches(".chip")) this.pick(target);
    else if (row === undefined) return;
    else this.move(target.matches(".rest") && !this.picked.size ? this.inRow(UNPLACED) : [...this.picked], Number(row));
  }

  key(event) {
    const { key, target } = event;
    if (key === "Escape") this.send("done", { tiers: null });
    if (!target.matches(".chip") || event.ctrlKey || event.metaKey || event.altKey) return;
    const within = (row) => Math.min(Math.max(row, UNPLACED), this.nRows);
    const step = { ArrowUp: -1, ArrowDown: 1 }[key];
    const beside = { ArrowLeft: target.previousSibling, ArrowRight: target.nextSibling };
    if (step) this.move(this.along(target), within(this.rowOf.get(target.title) + step));
    else if (/^[0-9]$/.test(key)) {
      // On to the next one, so that a number for each column sorts them all.
      const next = target.nextSibling?.title;
      this.move(this.along(target), within(Number(key) - 1));
      this.focus(next);
    } else if (key in beside) beside[key]?.focus();
    else if (key === " " || key === "Enter") this.pick(target);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
}
