"""What the lines of a drawing mean. It is read off the drawing, so that the two cannot disagree."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from bang_core.graph.drawing.layout import EdgeKey, EdgeKind
from bang_core.graph.drawing.styles import (
    GIVEN_MARK,
    Drawing,
    EdgeStyle,
    FindingKind,
    delayed_style,
    finding_style,
)

_WORDS: dict[tuple[FindingKind, EdgeKind], str] = {
    ("firm", "->"): "firm direct effect",
    ("firm", "<->"): "firm hidden common cause",
    ("tentative", "->"): "tentative arrow",
    ("tentative", "<->"): "tentative: neither arrow fits",
    ("linked", "->"): "linked, but we cannot tell how",
    ("unrated", "->"): "arrow, not rated",
    ("unrated", "<->"): "neither arrow fits, not rated",
    ("firm", "~>"): "firm delayed effect",
    ("tentative", "~>"): "tentative delayed effect",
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


def legend_of(edges: Mapping[EdgeKey, EdgeStyle]) -> list[LegendLine]:
    """A line for each kind of finding among the edges; empty if they are not findings."""
    drawn = {
        (x.finding, "->" if x.dotted else "<->" if x.tone == "bidirected" else key[1])
        for key, x in edges.items()
    }
    given = LegendLine(f"{GIVEN_MARK} rests on what you said", "->", EdgeStyle(tone="focus"))
    return [
        LegendLine(text, "->", delayed_style(finding))
        if kind == "~>"
        else LegendLine(text, kind, finding_style(finding))
        for (finding, kind), text in _WORDS.items()
        if (finding, kind) in drawn
    ] + [given] * any(style.is_given for style in edges.values())


def measures_of(styles: Iterable[EdgeStyle]) -> list[str]:
    """The sentences that say what the numbers and any hidden nodes are."""
    return list(dict.fromkeys(style.measure for style in styles if style.measure))


def findings_legend(drawing: Drawing) -> list[LegendLine]:
    return legend_of({(edge.source, edge.kind, edge.target): edge.style for edge in drawing.edges})
