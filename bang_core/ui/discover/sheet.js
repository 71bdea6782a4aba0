// The sheet of columns. Python decides what each line says; this draws it and reports the edits.

const MOST_SHOWN = 300;
const SEARCH_FROM = 12;

export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".sheet");
  root.sheet ??= new Sheet(root, parentElement.querySelector("template"));
  root.sheet.update(data, setTriggerValue);
}

class Sheet {
  constructor(root, template) {
    Object.assign(this, { root, template, lines: new Map(), waiting: [], next: 0 });
    this.search = root.querySelector("input");
    this.search.addEventListener("input", () => this.draw());
    root.addEventListener("change", ({ target }) => target.matches("select") && this.edit(target));
    root.addEventListener("click", ({ target }) => target.matches("button") && this.edit(target));
  }

  update(data, send) {
    Object.assign(this, { data, send, next: Math.max(this.next, data.done) });
    this.waiting = this.waiting.filter(([number]) => number >= data.done);
    // An answer to an earlier edit must not undo a later one on the screen.
    if (!this.waiting.length) this.draw();
  }

  edit(control) {
    const { row } = control.closest("tr") ?? {};
    const { action } = control.dataset;
    const edit = action === "accept" ? ["role", row.name, row.suggested] : [action, row?.name ?? "", control.value];
    this.waiting.push([this.next++, ...edit]);
    this.send("edits", this.waiting);
  }

  draw() {
    const { rows, summary } = this.data;
    const part = (selector) => this.root.querySelector(selector);
    const wanted = this.search.value.trim().toLowerCase();
    const found = rows.filter((row) => row.name.toLowerCase().includes(wanted));
    const asked = rows.filter((row) => row.question).length;
    part(".summary").textContent = summary;
    part(".asking").textContent = asked ? `${asked} question${asked > 1 ? "s" : ""} for you` : this.data.prompt;
    part("[data-action=undo]").hidden = !this.data.canUndo;
    part(".more").textContent = found.length ? `${found.length - MOST_SHOWN} more: find them by name.` : "No column has that name.";
    part(".more").hidden = found.length > 0 && found.length <= MOST_SHOWN;
    this.search.hidden = rows.length < SEARCH_FROM;

    // Questions come first, so that none is out of sight. The order then stays, and so does the focus.
    this.first ??= new Set(rows.filter((row) => row.question).map((row) => row.name));
    found.sort((a, b) => this.first.has(b.name) - this.first.has(a.name));
    const lines = found.slice(0, MOST_SHOWN).map((row) => this.line(row));
    const body = part("tbody");
    if (lines.length !== body.children.length || lines.some((line, place) => line !== body.children[place])) {
      body.replaceChildren(...lines);
    }
  }

  line(row) {
    if (!this.lines.has(row.name)) this.lines.set(row.name, this.template.content.firstElementChild.cloneNode(true));
    const line = this.lines.get(row.name);
    if (JSON.stringify(line.row) !== JSON.stringify(row)) this.fill(line, row);
    line.querySelector(".role select").value = row.role;
    line.querySelector(".reading select").value = row.reading;
    return line;
  }

  fill(line, row) {
    const part = (selector) => line.querySelector(selector);
    line.row = row;
    line.dataset.role = row.role;
    line.classList.toggle("asked", Boolean(row.question));
    part(".name").textContent = part(".name").title = row.name;
    part(".bars").replaceChildren(...row.bars.map(bar));
    part(".span").textContent = part(".values").title = row.span;
    part(".gaps").textContent = row.gaps;
    offer(part(".role select"), row.roles, `Role of ${row.name}`, this.data.meanings);
    offer(part(".reading select"), row.readings, `Read ${row.name} as`, {});
    part(".role select").title = this.data.meanings[row.role];
    part(".reading select").title = row.reading;
    part(".reason").textContent = row.question || row.reason;
    part(".answers").hidden = !row.question;
    part("[data-action=accept]").ariaLabel = `Yes: ${row.name} is ${row.suggested}`;
    part("[data-action=decline]").ariaLabel = `No: ${row.name} is not ${row.suggested}`;
  }
}

function bar(height) {
  const element = document.createElement("i");
  element.style.height = height ? `max(1px, ${100 * height}%)` : "0";
  return element;
}

function offer(select, values, label, meanings) {
  const options = values.map((value) => new Option(value[0].toUpperCase() + value.slice(1), value));
  for (const option of options) option.title = meanings[option.value] ?? "";
  select.replaceChildren(...options);
  select.disabled = values.length < 2;
  select.ariaLabel = label;
}
