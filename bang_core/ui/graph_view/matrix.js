// A row for each cause and a column for each effect. Names only ever become text nodes or attribute values.

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function marked(made, mark) {
  made.classList.add("mark", mark.finding);
  made.style.setProperty("--color", mark.color);
  return made;
}

export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".matrix-view");
  const text = JSON.stringify(data);
  root.send = setTriggerValue;
  if (root.received === text) return;
  root.received = text;
  const { names, selected, height } = data;
  const cells = new Map(data.cells.map((cell) => [JSON.stringify(cell.pair), cell]));
  const hasRoom = names.length <= 13;
  root.style.height = `${height}px`;
  root.style.setProperty("--row", `${Math.max(17, Math.min(40, Math.floor((height - 165) / names.length)))}px`);
  root.style.setProperty("--column", hasRoom ? "46px" : "24px");

  const cell = (from, to) => {
    if (from === to) return element("td", { className: "self" });
    const found = cells.get(JSON.stringify([from, to]));
    const title = found?.title ?? `${from} and ${to}`;
    const onclick = () => root.send("select", { pair: [from, to] });
    const words = (hasRoom && found?.label) || found?.symbol || "";
    const button = element("button", { type: "button", title, ariaLabel: title, onclick, tabIndex: found ? 0 : -1 }, words);
    button.classList.toggle("selected", Boolean(selected?.includes(from) && selected.includes(to)));
    return element("td", {}, found ? marked(button, found) : button);
  };
  const heading = (name, scope) => element("th", { scope, title: name }, element("span", {}, name));
  const corner = element("th", { className: "corner" }, "from row to column");
  const top = element("tr", {}, corner, ...names.map((name) => heading(name, "col")));
  const rows = names.map((from) => element("tr", {}, heading(from, "row"), ...names.map((to) => cell(from, to))));
  root.querySelector(".sheet").replaceChildren(element("table", {}, element("thead", {}, top), element("tbody", {}, ...rows)));
  const entries = data.legend.map((line) => element("span", {}, marked(element("b", {}, line.symbol), line), line.text));
  root.querySelector("figcaption").replaceChildren(...entries);
}
