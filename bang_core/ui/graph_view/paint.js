// Turns the geometry that Python computed into SVG. Names only ever become text nodes or attribute values.

function shape(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function styled(tag, item, classes, ...children) {
  const all = [...classes, item.finding, item.faded && "faded", item.tone && "toned", item.lit && "lit"];
  const element = shape(tag, { class: all.filter(Boolean).join(" ") }, ...children);
  if (item.color) element.style.setProperty("--color", item.color);
  if (item.tone) element.dataset.tone = item.tone;
  return element;
}

function edgeClasses(item, isBidirected) {
  return isBidirected ? ["bidirected"] : ["directed", !item.tone && "plain"];
}

function paintNode(node, lineHeight) {
  const { width, height, lines } = node;
  const outline = shape("rect", { class: "outline", x: -width / 2, y: -height / 2, width, height, rx: 9 });
  const drop = node.badge ? 6 : 0;
  const text = lines.map((line, row) => shape("text", { y: drop + (row - (lines.length - 1) / 2) * lineHeight }, line));
  const group = styled("g", node, ["node"], shape("title", {}, node.name), outline, ...text);
  if (node.badge) {
    const half = width / 2;
    const pill = shape("rect", { x: -half, y: -6.5, width: 2 * half, height: 13, rx: 6.5 });
    // Inside the box, so that it hides no arrowhead.
    const place = `translate(0 ${-height / 2 + 6.5})`;
    group.append(shape("g", { class: "badge", transform: place }, pill, shape("text", {}, node.badge)));
  }
  group.setAttribute("transform", `translate(${node.x} ${node.y})`);
  Object.assign(group.dataset, { name: node.name, x: node.x, y: node.y });
  return group;
}

function paintEdge(edge) {
  const isBidirected = edge.kind === "<->";
  const d = `M${edge.curve[0]} C${edge.curve.slice(1).join(" ")}`;
  const words = `${edge.source} ${edge.finding === "linked" ? "—" : isBidirected ? "↔" : "→"} ${edge.target}`;
  const detail = edge.tooltip || edge.label;
  const group = styled(
    "g",
    edge,
    ["edge", ...edgeClasses(edge, isBidirected)],
    shape("title", {}, detail ? `${words}: ${detail}` : words),
    shape("path", { class: "reach", d }),
    shape("path", { class: "line", d, "stroke-width": edge.stroke_width }),
    ...edge.heads.map((head) => shape("polygon", { class: "head", points: head.join(" ") })),
  );
  Object.assign(group.dataset, { source: edge.source, kind: edge.kind, target: edge.target });
  return group;
}

function paintLabel(edge) {
  const [x, y] = edge.label_at;
  const half = 3.4 * edge.label.length + 3;
  const ground = shape("rect", { x: x - half, y: y - 7.5, width: 2 * half, height: 15, rx: 6 });
  const group = styled("g", edge, ["label"], ground, shape("text", { x, y }, edge.label));
  Object.assign(group.dataset, { source: edge.source, kind: edge.kind, target: edge.target });
  return group;
}

function paintLegendItem(item) {
  const line = (d) => shape("path", { class: "line", d, "stroke-width": item.tone ? 2.4 : 1.6 * (item.width ?? 1.06) });
  const head = (points) => shape("polygon", { class: "head", points });
  const parts = {
    node: () => [shape("rect", { class: "outline", x: 9, y: 2, width: 23, height: 12, rx: 4 })],
    link: () => [line("M2 8H33")],
    directed: () => [line("M2 8H27"), head("34,8 26,4.5 26,11.5")],
    bidirected: () => [line("M6 9Q17 0 28 9"), head("0,14 4,6 8.5,11.5"), head("34,14 30,6 25.5,11.5")],
  }[item.shape]();
  const classes = item.shape === "node" ? ["swatch"] : edgeClasses(item, item.shape === "bidirected");
  if (item.lit) parts.splice(0, parts.length, shape("path", { class: "reach", d: "M7 8H27" }));
  const swatch = styled("svg", item, classes, ...parts);
  swatch.setAttribute("width", 34);
  swatch.setAttribute("height", 16);
  const entry = document.createElement("span");
  entry.append(swatch, item.text);
  return entry;
}

// While a node is dragged its edges stretch after it; Python routes them properly once it is dropped.
function stretched(edge, name, dx, dy) {
  const pull = (share) => (edge.target === name ? share : 1 - share);
  const shift = ([x, y], share) => [x + dx * pull(share), y + dy * pull(share)];
  return {
    ...edge,
    curve: edge.curve.map((point, index) => shift(point, index / (edge.curve.length - 1))),
    heads: edge.heads.map((head, index) => head.map((point) => shift(point, 1 - index))),
    label_at: shift(edge.label_at, 0.5),
  };
}
