"""A graph whose nodes can be dragged, as a pyvis network and as a page that opens offline."""

import json
from collections.abc import Mapping
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from bang_core.graph.drawing.layout import EdgeKey, is_large, layout_graph
from bang_core.graph.drawing.palette import COLORS
from bang_core.graph.drawing.styles import STROKE_WIDTH, EdgeStyle
from bang_core.graph.formats.parsed import Export, Positions, check_positions
from bang_core.graph.mixed_graph import MixedGraph, check_graph

if TYPE_CHECKING:
    from pyvis.network import Network

_CLEARANCE = 30

# pyvis's own template fetches Bootstrap from another host, even when told to hold everything in line.
_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>Causal graph</title>
<style>body { margin: 0; font: 14px Helvetica, Arial, sans-serif; background: #fff; color: #1d2530 }</style>
<p style="margin: 8px; text-align: center">
  <b style="color: {{ colors.directed }}">&#10230;</b> direct effect &emsp;
  <b style="color: {{ colors.bidirected }}">&#8672;&#8674;</b> hidden common cause &emsp;
  {% if has_findings %}Bold is firm, thin is not, and dotted is a link of unknown kind.{% endif %}
  Drag a variable to move it, and scroll to zoom.
</p>
<div id="graph" style="height: {{ height }}; width: {{ width }}"></div>
<script>{{ library | safe }}</script>
<script>
  const data = { nodes: new vis.DataSet({{ nodes | tojson }}), edges: new vis.DataSet({{ edges | tojson }}) };
  const network = new vis.Network(document.getElementById("graph"), data, JSON.parse({{ options | tojson }}));
</script>
</html>
"""


def to_pyvis(graph: MixedGraph, *, positions: Positions | None = None) -> "Network":
    """The graph as a pyvis network, laid out and coloured as in the dashboard.

    Args:
        graph: the graph to convert.
        positions: (x, y) centres by name, in pixels with y growing downwards, for the nodes to move.

    Returns:
        A `pyvis.network.Network` to restyle or save. Its `generate_html()` and `save_graph(path)` give a page
        that opens offline and shows names as plain text; pyvis's menus and buttons are not on it.

    Examples:
        >>> from bang_core import MixedGraph, to_pyvis
        >>> network = to_pyvis(MixedGraph(["a", "b", "c"], [("a", "b")], [("b", "c")]))
        >>> [(edge["from"], edge["to"], edge["dashes"]) for edge in network.edges]
        [('a', 'b', False), ('b', 'c', True)]
        >>> network.get_node("a")["color"] = "gold"
        >>> network.save_graph("graph.html")
    """
    # pyvis imports IPython, which takes a second.
    from jinja2 import DictLoader, Environment
    from pyvis.network import Network

    check_graph(graph)
    check_positions(positions)
    placed = _centres(graph, positions or {})
    network = Network(height="calc(100vh - 48px)", directed=True, cdn_resources="in_line")
    network.templateEnv = Environment(loader=DictLoader({network.path: _PAGE}), autoescape=True)
    network.templateEnv.globals.update(colors=COLORS, library=_library())
    network.toggle_physics(len(placed) < len(graph.nodes))
    for node in graph.nodes:
        place = dict(zip("xy", placed.get(node, ()), strict=False))
        color = {"background": "#f2f4f7", "border": COLORS["muted"]}
        network.add_node(node, label=node, shape="box", color=color, margin=8, **place)
    for source, target in graph.directed:
        bend = _is_blocked(source, target, placed) and {"type": "curvedCCW", "roundness": 0.4}
        network.add_edge(source, target, **_style("directed", "to", smooth=bend))
    for first, second in graph.bidirected:
        curve = {"type": "curvedCW", "roundness": 0.3}
        network.add_edge(first, second, **_style("bidirected", "to, from", smooth=curve))
    return network


def write(
    graph: MixedGraph, positions: Positions | None = None, findings: Mapping[EdgeKey, EdgeStyle] | None = None
) -> Export:
    network = to_pyvis(graph, positions=positions)
    if findings:
        network.templateEnv.globals["has_findings"] = True
        styles = {(source, target): style for (source, _, target), style in findings.items()}
        for edge in network.edges:
            style = styles[edge["from"], edge["to"]]
            edge |= {"width": STROKE_WIDTH * style.width, "title": style.tooltip}
            if style.dotted:
                edge |= {"arrows": "", "dashes": [1, 6], "color": COLORS["muted"]}
    return Export(network.generate_html())


def _centres(graph: MixedGraph, given: Positions) -> Positions:
    known = {node: (float(given[node][0]), float(given[node][1])) for node in graph.nodes if node in given}
    if len(known) == len(graph.nodes) or is_large(graph):
        # The browser places what is left.
        return known
    return {node: (box.x, box.y) for node, box in layout_graph(graph).boxes.items()} | known


def _is_blocked(source: str, target: str, placed: Positions) -> bool:
    """Whether a straight arrow would run through another node."""
    if source not in placed or target not in placed:
        return False
    start, end = complex(*placed[source]), complex(*placed[target])
    if start == end:
        return False
    # In these coordinates the arrow runs from 0 to 1 along the real axis.
    others = (
        (complex(*at) - start) / (end - start) for node, at in placed.items() if node not in (source, target)
    )
    return any(0 < at.real < 1 and abs(at.imag * (end - start)) < _CLEARANCE for at in others)


def _style(kind: str, arrows: str, smooth: object) -> dict[str, Any]:
    dashes = kind == "bidirected"
    return {"color": COLORS[kind], "arrows": arrows, "dashes": dashes, "width": 1.6, "smooth": smooth}


def _library() -> str:
    """The vis-network script that pyvis ships, in ASCII: pyvis saves in the system's encoding."""
    script = (files("pyvis") / "lib/vis-9.1.2/vis-network.min.js").read_text(encoding="utf-8")
    return "".join(char if char.isascii() else json.dumps(char)[1:-1] for char in script)
