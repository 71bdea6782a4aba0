"""What the two picture formats share."""

from bang_core.figures.drawing import Drawing, DrawnNode, draw
from bang_core.figures.layout import layout_graph
from bang_core.graph.formats.naming import printable
from bang_core.graph.formats.parsed import Positions
from bang_core.graph.mixed_graph import MixedGraph


def drawing_of(graph: MixedGraph, positions: Positions | None) -> Drawing:
    layout = layout_graph(graph)
    return draw(graph, layout.moved(positions) if positions else layout)


def label_lines(node: DrawnNode) -> list[str]:
    return [printable(line) for line in node.box.lines]


def altered_labels(drawing: Drawing) -> dict[str, str]:
    """The names that their boxes do not show in full, each with what is shown."""
    shown = {node.name: " ".join(label_lines(node)) for node in drawing.nodes}
    return {name: label for name, label in shown.items() if "".join(name.split()) != "".join(label.split())}
