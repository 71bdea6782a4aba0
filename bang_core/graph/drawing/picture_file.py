"""What the two picture formats share."""

from bang_core.graph.drawing.layout import layout_graph
from bang_core.graph.drawing.styles import Drawing, DrawnNode, draw
from bang_core.graph.edges import Edges, Positions
from bang_core.graph.formats.naming import printable


def drawing_of(graph: Edges, positions: Positions | None) -> Drawing:
    layout = layout_graph(graph)
    return draw(graph, layout.moved(positions) if positions else layout)


def label_lines(node: DrawnNode) -> list[str]:
    return [printable(line) for line in node.box.lines]


def altered_labels(drawing: Drawing) -> dict[str, str]:
    """The names that their boxes do not show in full, each with what is shown."""
    shown = {node.name: " ".join(label_lines(node)) for node in drawing.nodes}
    return {name: label for name, label in shown.items() if "".join(name.split()) != "".join(label.split())}
