"""A drawn model, and the edits that give a new one. An edit that cannot be made raises `InputError`."""

import itertools
import random
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

import msgspec
import numpy as np

from bang_core.base.errors import InputError
from bang_core.graph.drawing.geometry import Point, box_for
from bang_core.graph.drawing.layout import EdgeKey, Layout, edge_keys, layout_graph
from bang_core.graph.drawing.stretching import fitted
from bang_core.graph.marginal import marginalize
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.simulation.model import Model, compatible_correlations

CANVAS = (740, 410)
MAX_NODES = 40

_STRENGTHS = {"->": (0.6, 1.0), "<->": (0.3, 0.5)}


_Place = Annotated[float, msgspec.Meta(ge=-1e5, le=1e5)]


class _Text(msgspec.Struct, array_like=True):
    positions: dict[str, tuple[_Place, _Place]]
    strengths: list[tuple[tuple[str, Literal["->", "<->"], str], float]]
    hidden: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Sketch:
    positions: Mapping[str, Point] = field(default_factory=dict)
    """The centre of every node."""
    strengths: Mapping[EdgeKey, float] = field(default_factory=dict)
    """The direct effect of every arrow, and the error correlation of every arc."""
    hidden: frozenset[str] = frozenset()
    """The nodes that are not measured. Each only has arrows to measured ones."""
    graph: MixedGraph = field(init=False)

    def __post_init__(self) -> None:
        if len(self.positions) > MAX_NODES:
            raise InputError(f"A drawing may have {MAX_NODES} variables, not {len(self.positions)}.")
        graph = graph_of(self.strengths, self.positions)
        for (u, kind, v), strength in self.strengths.items():
            if not np.isfinite(strength) or strength == 0:
                raise InputError(f"The edge between {u} and {v} needs a strength other than {strength:g}.")
            if kind == "<->" and abs(strength) >= 1:
                raise InputError(
                    f"The correlation of {u} and {v} must lie between -1 and 1, not {strength:g}."
                )
        object.__setattr__(self, "hidden", self.hidden & {*self.positions})
        if any(graph.parents(node) or graph.siblings(node) for node in self.hidden):
            raise InputError("A hidden node can only have arrows to measured variables.")
        object.__setattr__(self, "graph", graph)
        object.__setattr__(
            self, "strengths", {key: _strength(self.strengths, key) for key in edge_keys(graph)}
        )

    @classmethod
    def of(cls, graph: MixedGraph, strengths: Mapping[EdgeKey, float] | None = None) -> "Sketch":
        """A tidy drawing of `graph`, with default strengths where none are given."""
        sketch = cls().redrawn(graph, strengths).tidied()
        return sketch if strengths else sketch.weakened()

    @property
    def weights(self) -> dict[Edge, float]:
        return {(u, v): value for (u, kind, v), value in self.strengths.items() if kind == "->"}

    @property
    def correlations(self) -> dict[Edge, float]:
        return {(u, v): value for (u, kind, v), value in self.strengths.items() if kind == "<->"}

    def total_effects(self) -> dict[Edge, float]:
        """Of each variable on each of its descendants, along all paths."""
        nodes, weights = self.graph.nodes, self.weights
        direct = np.array([[weights.get((u, v), 0) for u in nodes] for v in nodes])
        totals = np.linalg.inv(np.eye(len(nodes)) - direct)
        return {
            (u, v): totals[nodes.index(v), nodes.index(u)] for v in nodes for u in self.graph.ancestors(v)
        }

    @property
    def observed(self) -> "Sketch":
        """With the arcs that the hidden nodes make, in their place. Each error has a variance of one."""
        if not self.hidden:
            return self
        graph, weights = marginalize(self.graph, self.hidden), self.weights
        loadings = {v: np.array([weights.get((u, v), 0) for u in sorted(self.hidden)]) for v in graph.nodes}
        strengths = {key: value for key, value in self.strengths.items() if key[0] not in self.hidden}
        for u, v in graph.bidirected:
            shared = strengths.get((u, "<->", v), 0) + loadings[u] @ loadings[v]
            spread = np.sqrt((1 + loadings[u] @ loadings[u]) * (1 + loadings[v] @ loadings[v]))
            strengths[u, "<->", v] = round(float(shared / spread), 4)
        return Sketch(
            {node: self.positions[node] for node in graph.nodes}, {x: y for x, y in strengths.items() if y}
        )

    def as_text(self) -> str:
        positions = {node: [round(x), round(y)] for node, (x, y) in self.positions.items()}
        return msgspec.json.encode([positions, list(self.strengths.items()), sorted(self.hidden)]).decode()

    @classmethod
    def from_text(cls, text: str) -> "Sketch":
        try:
            parts = msgspec.json.decode(text, type=_Text)
        except (msgspec.DecodeError, ValueError) as error:
            raise InputError("This is not a drawing, or it is cut short.") from error
        return cls(parts.positions, dict[EdgeKey, float](parts.strengths), parts.hidden)

    def model(self) -> Model:
        return Model(self.graph, self.weights, self.correlations)

    def is_same_model(self, other: "Sketch") -> bool:
        """Wherever the nodes stand."""
        return self.graph == other.graph and (self.strengths, self.hidden) == (other.strengths, other.hidden)

    def with_node(self, at: Point, *, hidden: bool = False) -> "Sketch":
        """With one more variable, unless the place is taken."""
        if any(
            replace(box_for(name), x=x, y=y).contains(np.array(at), 12)
            for name, (x, y) in self.positions.items()
        ):
            return self
        names = (f"{'H' if hidden else 'X'}{number}" for number in itertools.count(1))
        name = next(name for name in names if name not in self.positions)
        return Sketch({**self.positions, name: at}, self.strengths, self.hidden | {*[name] * hidden})

    def with_edge(self, key: EdgeKey) -> "Sketch":
        return replace(self, strengths={**self.strengths, key: _strength(self.strengths, key)})

    def moved(self, name: str, to: Point) -> "Sketch":
        return replace(self, positions={**self.positions, name: to}) if name in self.positions else self

    def renamed(self, old: str, new: str) -> "Sketch":
        new = " ".join(new.split())
        if new != old and new in self.positions:
            raise InputError(f"There is already a variable named {new!r}.")

        def now(node: str) -> str:
            return new if node == old else node

        positions = {now(node): at for node, at in self.positions.items()}
        return Sketch(
            positions,
            {(now(u), kind, now(v)): value for (u, kind, v), value in self.strengths.items()},
            frozenset(map(now, self.hidden)),
        )

    def without_node(self, name: str) -> "Sketch":
        positions = {node: at for node, at in self.positions.items() if node != name}
        strengths = {key: value for key, value in self.strengths.items() if name not in key[::2]}
        return replace(self, positions=positions, strengths=strengths)

    def without_edge(self, key: EdgeKey) -> "Sketch":
        return replace(self, strengths={edge: value for edge, value in self.strengths.items() if edge != key})

    def redrawn(self, graph: MixedGraph, strengths: Mapping[EdgeKey, float] | None = None) -> "Sketch":
        """Another graph, keeping the places and strengths of whatever it shares with this one."""
        known = self.strengths if strengths is None else strengths
        positions = {node: at for node, at in self.positions.items() if node in graph.nodes}
        for node in graph.nodes:
            if node not in positions:
                positions[node] = _emptiest_place(positions.values())
        in_order = {node: positions[node] for node in graph.nodes}
        return Sketch(in_order, {key: _strength(known, key) for key in edge_keys(graph)}, self.hidden)

    def placed(self, positions: Mapping[str, Point]) -> "Sketch":
        """With the nodes arranged as in `positions`, which may be in any units."""
        return replace(self, positions=fitted({node: positions[node] for node in self.positions}, CANVAS))

    def tidied(self) -> "Sketch":
        return self.placed({name: (box.x, box.y) for name, box in layout_graph(self.graph).boxes.items()})

    def weakened(self) -> "Sketch":
        """With the correlations shrunk, if need be, until they can all hold at once."""
        shrunk = compatible_correlations(self.graph, self.correlations)
        arcs: dict[EdgeKey, float] = {(u, "<->", v): round(value, 4) for (u, v), value in shrunk.items()}
        return replace(self, strengths={**self.strengths, **arcs})


def layout_at(positions: Mapping[str, Point], edges: Iterable[EdgeKey], least_width: float = 0) -> Layout:
    """Nodes where they are put, with room for `edges`. The earlier ones get the best routes."""
    boxes = {
        name: replace(box, x=x, y=y, width=max(box.width, least_width))
        for name, (x, y) in positions.items()
        for box in [box_for(name)]
    }
    return Layout(boxes, edges)


def graph_of(keys: Iterable[EdgeKey], nodes: Iterable[str]) -> MixedGraph:
    edges = list(keys)
    directed, bidirected = ([(u, v) for u, kind, v in edges if kind == wanted] for wanted in ("->", "<->"))
    return MixedGraph(nodes, directed, bidirected)


def _strength(known: Mapping[EdgeKey, float], key: EdgeKey) -> float:
    """The known strength, or else one that varies from edge to edge: equal effects can cancel out."""
    default = round(random.Random(ascii(key)).uniform(*_STRENGTHS[key[1]]), 2)
    reverse = known.get((key[2], key[1], key[0]), default) if key[1] == "<->" else default
    return known.get(key, reverse)


def _emptiest_place(taken: Iterable[Point]) -> Point:
    xs, ys = np.meshgrid(np.linspace(0.12, 0.88, 13) * CANVAS[0], np.linspace(0.12, 0.88, 9) * CANVAS[1])
    places, others = np.c_[xs.ravel(), ys.ravel()].round(), np.array(list(taken)).reshape(-1, 2)
    distances = np.linalg.norm((places[:, None] - others) * [1, 2], axis=2).min(axis=1, initial=np.inf)
    x, y = places[distances.argmax()].tolist()
    return x, y
