"""A styled graph as plain geometry, which the dashboard and the figure exports all paint."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from bang_core.base.arrays import Array
from bang_core.graph.drawing.geometry import Bounds, Box, Point, bounds_of, sample, text_width, trim_start
from bang_core.graph.drawing.layout import MARGIN, EdgeKey, EdgeKind, Layout, edge_keys, layout_graph
from bang_core.graph.drawing.palette import COLORS, Tone
from bang_core.graph.edges import Edge, Edges, Mark

FindingKind = Literal["firm", "tentative", "linked", "unrated"]

EFFECT_SIZES = "Numbers are sizes in standard deviations, with other causes held fixed."
GIVEN_MARK = "†"
LABEL_FONT_SIZE = 12
STROKE_WIDTH = 1.6
_LABEL_SHARES = np.linspace(0.14, 0.86, 19)
# Far more than any number of lines under a label can cost.
_COVERING_COST = 10_000
_MOST_HIDDEN = 0.7
"""Of an edge's length, by its own label."""
_GAPS_BESIDE = (2, 18)
"""Between an edge and a label beside it. The wider gap clears the boxes at its ends."""


@dataclass(frozen=True)
class NodeStyle:
    tone: Tone | None = None
    badge: str = ""
    """A word on the box's outline, so that colour is not the only signal."""
    faded: bool = False


@dataclass(frozen=True)
class EdgeStyle:
    label: str = ""
    tone: Tone | None = None
    width: float = 1.0
    """A multiple of the usual width."""
    faded: bool = False
    tooltip: str = ""
    ends: tuple[Mark, Mark] | None = None
    """Marks at the source and the target, for an edge of a partial ancestral graph."""
    finding: FindingKind | None = None
    measure: str = ""
    """What the number in the label is, as a sentence for the legend."""
    is_given: bool = False
    """Whether it rests on what the user said."""
    lit: bool = False
    """Whether it glows on the screen, as having just changed."""

    @property
    def dotted(self) -> bool:
        return self.finding == "linked"

    @property
    def hollow(self) -> bool:
        """Whether the arrowheads are outlines."""
        return self.finding in ("tentative", "unrated")

    def color(self, kind: EdgeKind) -> str:
        return COLORS[self.tone or ("muted" if self.dotted else "directed" if kind == "->" else "bidirected")]


@dataclass(frozen=True)
class DrawnNode:
    name: str
    box: Box
    style: NodeStyle


@dataclass(frozen=True)
class DrawnEdge:
    source: str
    kind: EdgeKind
    target: str
    style: EdgeStyle
    color: str
    stroke_width: float
    curve: tuple[Point, ...]
    """The 3k + 1 control points of k cubics, which stop inside the arrowheads."""
    heads: tuple[tuple[Point, ...], ...]
    """Triangles, tip first: at the target, then for a bidirected edge at the source."""
    label_at: Point

    @property
    def path(self) -> str:
        start, *rest = (f"{x:g},{y:g}" for x, y in self.curve)
        return f"M{start} C{' '.join(rest)}"


@dataclass(frozen=True)
class Drawing:
    bounds: Bounds
    nodes: tuple[DrawnNode, ...]
    edges: tuple[DrawnEdge, ...]


def draw(
    graph: Edges,
    layout: Layout | None = None,
    *,
    nodes: Mapping[str, NodeStyle] | None = None,
    edges: Mapping[EdgeKey, EdgeStyle] | None = None,
) -> Drawing:
    """Draw `graph`, and also any edge that only `edges` names, such as one just removed."""
    layout = layout or layout_graph(graph)
    styles = dict.fromkeys(edge_keys(graph), EdgeStyle())
    for (source, kind, target), style in (edges or {}).items():
        flipped = kind == "<->" and (target, kind, source) in styles
        styles[(target, kind, source) if flipped else (source, kind, target)] = style

    drawn: dict[EdgeKey, DrawnEdge] = {}
    for key, style in styles.items():
        drawn[key] = _drawn_edge(key, style, layout.route(key, aside=(key[2], key[1], key[0]) in drawn))
    traces = [sample(np.array(edge.curve)) for edge in drawn.values()]
    names = dict.fromkeys([*graph.nodes, *(name for key in styles for name in (key[0], key[2]))])
    boxes = [layout.boxes[name] for name in names]
    left, top, width, height = layout.bounds
    frame = np.array([[left + MARGIN, top + MARGIN], [left + width - MARGIN, top + height - MARGIN]])
    labelled = _with_labels_placed(list(drawn.values()), traces, boxes)
    # A label at the rim would otherwise be cut off.
    label_ends = [
        edge.label_at + np.outer([-1, 1], (_label_size(edge) / 2 - MARGIN / 2).clip(0))
        for edge in labelled
        if edge.style.label
    ]
    return Drawing(
        bounds_of(np.concatenate([frame, *traces, *label_ends]), MARGIN),
        tuple(DrawnNode(name, layout.boxes[name], (nodes or {}).get(name, NodeStyle())) for name in names),
        labelled,
    )


def effect_styles(effects: Mapping[Edge, float]) -> dict[EdgeKey, EdgeStyle]:
    """Label each arrow with its standardised effect, and draw stronger ones wider."""
    return {
        (source, "->", target): EdgeStyle(signed(effect), width=0.8 + 1.2 * min(abs(effect), 1))
        for (source, target), effect in effects.items()
    }


def finding_style(kind: FindingKind, label: str = "", tooltip: str = "") -> EdgeStyle:
    """The firmest edge is the loudest: bold, then thin with a hollow head, then dotted with no head."""
    width = {"firm": 1.7, "linked": 1.25}.get(kind, 0.65)
    ends: tuple[Mark, Mark] | None = ("tail", "tail") if kind == "linked" else None
    return EdgeStyle(label, width=width, tooltip=tooltip, ends=ends, finding=kind)


def as_given(style: EdgeStyle, how: str) -> EdgeStyle:
    """A mark goes on the label, so that the colour is not the only signal."""
    label, tooltip = f"{style.label} {GIVEN_MARK}".lstrip(), f"{style.tooltip}; {how}"
    return replace(style, label=label, tooltip=tooltip, tone="focus", is_given=True)


def delayed_style(kind: FindingKind) -> EdgeStyle:
    """Its label gives the delay, so the colour is not the only signal."""
    return replace(finding_style(kind), tone="second")


def signed(value: float) -> str:
    return f"{value:+.2f}".replace("-", "−") if round(value, 2) else "0.00"


def _drawn_edge(key: EdgeKey, style: EdgeStyle, curve: Array) -> DrawnEdge:
    source, kind, target = key
    stroke_width = round(STROKE_WIDTH * style.width, 2)
    heads = []
    for mark in reversed(style.ends or ("arrow" if kind == "<->" else "tail", "arrow")):
        curve = curve[::-1]
        if mark != "tail":
            curve, head = (_with_head_at_start if mark == "arrow" else _with_ring_at_start)(
                curve, stroke_width
            )
            heads.append(head)
    color, points = style.color(kind), _points(curve)
    return DrawnEdge(source, kind, target, style, color, stroke_width, points, tuple(heads), points[0])


def _with_head_at_start(curve: Array, stroke_width: float) -> tuple[Array, tuple[Point, ...]]:
    tip, length = curve[0], 6.5 + 1.7 * stroke_width
    shortened = trim_start(curve, Box(tip[0], tip[1], 0, 0, ()), 0.6 * length)
    back = shortened[0] - tip
    back /= max(float(np.hypot(*back)), 1e-9)
    base, wing = tip + length * back, 0.42 * length * np.array([-back[1], back[0]])
    return shortened, _points(np.array([tip, base + wing, base - wing]))


def _with_ring_at_start(curve: Array, stroke_width: float) -> tuple[Array, tuple[Point, ...]]:
    shortened = trim_start(curve, Box(curve[0][0], curve[0][1], 0, 0, ()), 9)
    angles = np.linspace(0, 2 * np.pi, 17)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    # The inner circle runs the other way, which leaves it unfilled.
    ring = np.concatenate([5.5 * circle, (5.5 - stroke_width) * circle[::-1]])
    return shortened, _points((curve[0] + shortened[0]) / 2 + ring)


def _with_labels_placed(
    edges: Sequence[DrawnEdge], traces: Sequence[Array], boxes: Sequence[Box]
) -> tuple[DrawnEdge, ...]:
    """Slide each label along its edge, or beside one that it would hide, to where it covers the least."""
    taken = [(box.x, box.y, box.width, box.height) for box in boxes]
    # Thinned, so that a graph with thousands of labelled edges still draws quickly.
    stride = 1 + len(edges) // 60
    ink = np.concatenate([np.empty((0, 2)), *(trace[::stride] for trace in traces)])
    placed = []
    for edge, trace in zip(edges, traces, strict=True):
        spots = trace[(_LABEL_SHARES * len(trace)).astype(int)]
        costs = 10 * np.abs(_LABEL_SHARES - 0.5)
        if edge.style.label:
            size, others = _label_size(edge), np.array(taken)
            if _within(trace[[len(trace) // 2]], trace, size / 2)[0] > _MOST_HIDDEN * len(trace):
                spots = _beside(trace, size)
                costs = np.arange(len(spots), dtype=float)
            costs += _COVERING_COST * _within(spots, others[:, :2], (others[:, 2:] + size) / 2)
            costs += _within(spots, ink, size / 2 + 2) - _within(spots, trace[::stride], size / 2 + 2)
            taken.append((*spots[costs.argmin()], *size))
        placed.append(replace(edge, label_at=_points(spots)[costs.argmin()]))
    return tuple(placed)


def _label_size(edge: DrawnEdge) -> Array:
    return np.array([text_width(edge.style.label, LABEL_FONT_SIZE) + 6, LABEL_FONT_SIZE + 5])


def _beside(trace: Array, size: Array) -> Array:
    """Places on both sides of the edge's middle, the nearest first and above before below."""
    along = trace[-1] - trace[0]
    across = np.array([along[1], -along[0]]) / max(float(np.hypot(*along)), 1e-9)
    across *= -1 if across[1] > 0 else 1
    distances = [side * (np.abs(across) @ size / 2 + gap) for gap in _GAPS_BESIDE for side in (1, -1)]
    return np.asarray(trace[len(trace) // 2] + np.outer(distances, across))


def _within(spots: Array, points: Array, reach: Array) -> Array:
    return (np.abs(spots[:, None] - points) < reach).all(axis=2).sum(axis=1)


def _points(array: Array) -> tuple[Point, ...]:
    return tuple((x, y) for x, y in array.round(1).tolist())
