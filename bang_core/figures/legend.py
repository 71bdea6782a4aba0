"""What the lines of a drawing mean. It is read off the drawing, so that the two cannot disagree."""

from dataclasses import dataclass

from bang_core.figures.drawing import Drawing, EdgeStyle, FindingKind, finding_style
from bang_core.figures.layout import EdgeKind

_WORDS: dict[tuple[FindingKind, EdgeKind], str] = {
    ("firm", "->"): "firm direct effect",
    ("firm", "<->"): "firm hidden common cause",
    ("tentative", "->"): "tentative arrow",
    ("tentative", "<->"): "tentative: neither arrow fits",
    ("linked", "->"): "linked, but we cannot tell how",
    ("unrated", "->"): "arrow, not rated",
    ("unrated", "<->"): "neither arrow fits, not rated",
}


@dataclass(frozen=True)
class LegendLine:
    text: str
    kind: EdgeKind
    style: EdgeStyle


PLAIN_LEGEND = (
    LegendLine("direct effect", "->", EdgeStyle()),
    LegendLine("hidden common cause", "<->", EdgeStyle()),
)


def findings_legend(drawing: Drawing) -> list[LegendLine]:
    """A line for each kind of finding that is drawn; empty if the edges are not findings."""
    drawn = {(edge.style.finding, "->" if edge.style.dotted else edge.kind) for edge in drawing.edges}
    return [LegendLine(text, key[1], finding_style(key[0])) for key, text in _WORDS.items() if key in drawn]
