// The little graph above the plots: what is being tried, and then what was found.

const NODE = { y: 52, width: 92, height: 38, apart: 200 };
const LINK_SIGNS = { unknown: "?", tried: "?", refuted: "✕", hidden: "", arrow: "" };

function drawDiagram(parent, names, links, middle) {
  parent.replaceChildren();
  const centre = (name) => middle + NODE.apart * (names.indexOf(name) - (names.length - 1) / 2);
  for (const [from, kind, to] of links) {
    const [a, b] = [centre(from), centre(to)];
    const bows = kind === "hidden" || Math.abs(b - a) > NODE.apart;
    const inset = Math.sign(b - a) * (bows ? 14 : NODE.width / 2 + 8);
    const y = bows ? NODE.y - NODE.height / 2 - 5 : NODE.y;
    const [start, bend, end] = [[a + inset, y], [(a + b) / 2, bows ? y - 36 : y], [b - inset, y]];
    const link = add(parent, "g", { class: `link ${kind}` });
    add(link, "path", { class: "shaft", d: `M${at(start)}Q${at(bend)} ${at(end)}` });
    for (const tip of { unknown: [], hidden: [start, end] }[kind] ?? [end]) {
      const degrees = (Math.atan2(tip[1] - bend[1], tip[0] - bend[0]) * 180) / Math.PI;
      add(link, "path", { d: "M-10 -6L0 0L-10 6", transform: `translate(${at(tip)}) rotate(${degrees})` });
    }
    add(link, "text", { x: bend[0], y: (y + bend[1]) / 2 }, LINK_SIGNS[kind]);
  }
  for (const name of names) {
    const { y, width, height } = NODE;
    add(parent, "rect", { x: centre(name) - width / 2, y: y - height / 2, width, height, rx: height / 2 });
    add(parent, "text", { x: centre(name), y }, name);
  }
}

