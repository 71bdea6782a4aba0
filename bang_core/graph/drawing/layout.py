"""Where a graph's nodes and edges go. One layout serves several graphs, so that they can be compared."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import chain, pairwise, product
from typing import Literal

import networkx as nx
import numpy as np

from bang_core.base.arrays import Array
from bang_core.graph.drawing.geometry import Bounds, Box, Point, bounds_of, box_for, sample
from bang_core.graph.drawing.placement import place
from bang_core.graph.drawing.routing import Router
from bang_core.graph.edges import Edge, Edges

MOST_NODES, MOST_EDGES = 50, 400

EdgeKind = Literal["->", "<->", "~>"]
"""The last is a delayed arrow, which no `MixedGraph` holds."""
EdgeKey = tuple[str, EdgeKind, str]

MARGIN = 14.0
_WEIGHTS = {"->": 1.0, "<->": 0.6, "~>": 0.9}
_OTHER_GRAPH_SHARE = 0.35


class Layout:
    """Node boxes, and a route for any edge between them that does not depend on what else is drawn."""

    def __init__(self, boxes: Mapping[str, Box], planned: Iterable[EdgeKey] = ()) -> None:
        self.boxes = dict(boxes)
        self._planned = tuple(planned)
        self._index = {name: index for index, name in enumerate(boxes)}
        self._routes: dict[tuple[int, int, EdgeKind, bool], Array] = {}
        self.bounds: Bounds = (0, 0, 1, 1)
        if not boxes:
            return
        self._router = Router(list(boxes.values()), len(set(self._planned)))
        for source, kind, target in self._planned:
            first, second = sorted((self._index[source], self._index[target]))
            aside = self._is_aside((source, kind, target), False)
            if (first, second, kind, aside) not in self._routes:
                self._router.reserve(first, second, self._route(first, second, kind, aside))
        outlines = [box.corners() for box in boxes.values()]
        self.bounds = bounds_of(np.concatenate([*outlines, *map(sample, self._routes.values())]), MARGIN)

    def route(self, edge: EdgeKey, *, aside: bool = False) -> Array:
        """Bézier control points from source to target. `aside` makes room for the opposite arrow."""
        source, target = self._index[edge[0]], self._index[edge[2]]
        curve = self._route(min(source, target), max(source, target), edge[1], self._is_aside(edge, aside))
        return curve if source < target else curve[::-1]

    def moved(self, positions: Mapping[str, Point]) -> "Layout":
        """The layout with some centres set by hand, and the edges routed afresh."""
        boxes = dict(self.boxes)
        for name in boxes.keys() & positions.keys():
            boxes[name] = replace(boxes[name], x=positions[name][0], y=positions[name][1])
        return Layout(boxes, self._planned)

    def only_for(self, graph: Edges) -> "Layout":
        """The same boxes, with no room kept for the edges of other graphs."""
        kept = set(edge_keys(graph))
        return Layout(self.boxes, [edge for edge in self._planned if edge in kept or edge[1] == "~>"])

    def _is_aside(self, edge: EdgeKey, asked: bool) -> bool:
        """A pair may have a delayed arrow each way, beside its edge within a step."""
        return self._index[edge[0]] > self._index[edge[2]] if edge[1] == "~>" else asked

    def _route(self, first: int, second: int, kind: EdgeKind, aside: bool) -> Array:
        key = (first, second, kind, aside)
        if key not in self._routes:
            shared = any(other[:2] == key[:2] for other in self._routes) if kind == "~>" else aside
            self._routes[key] = self._router.find(first, second, arched=shared or kind == "<->")
        return self._routes[key]


def edge_keys(graph: Edges) -> tuple[EdgeKey, ...]:
    arrows: list[EdgeKey] = [(source, "->", target) for source, target in graph.directed]
    arcs: list[EdgeKey] = [(first, "<->", second) for first, second in graph.bidirected]
    return (*arrows, *arcs)


def is_large(*graphs: Edges) -> bool:
    """Whether one layout for all of `graphs` is slow."""
    return any(
        len(graph.nodes) > MOST_NODES or len(graph.directed) + len(graph.bidirected) > MOST_EDGES
        for graph in graphs
    )


def layout_graph(
    graph: Edges, *others: Edges, delayed: Iterable[Edge] = (), tiers: tuple[tuple[str, ...], ...] = ()
) -> Layout:
    """Lay `graph` out with causes before effects and `tiers` in order, leaving room for `others`."""
    graphs = (graph, *others)
    names = tuple(dict.fromkeys(name for each in graphs for name in each.nodes))
    later: list[EdgeKey] = [(source, "~>", target) for source, target in dict.fromkeys(delayed)]
    return _layout(names, tuple(dict.fromkeys([(*edge_keys(graph), *later), *map(edge_keys, others)])), tiers)


@lru_cache(maxsize=32)
def _layout(
    names: tuple[str, ...], graphs: tuple[tuple[EdgeKey, ...], ...], tiers: tuple[tuple[str, ...], ...]
) -> Layout:
    if not names:
        return Layout({})
    index = {name: position for position, name in enumerate(names)}
    weights: dict[tuple[int, int], float] = {}
    for rank, edges in enumerate(graphs):
        for source, kind, target in edges:
            u, v = index[source], index[target]
            weight = _WEIGHTS[kind] * (_OTHER_GRAPH_SHARE if rank else 1)
            weights.setdefault((min(u, v), max(u, v)), weight)
    arrows = [[(index[u], index[v]) for u, kind, v in edges if kind == "->"] for edges in graphs]
    order = _common_order(len(names), arrows)
    later = [
        pair
        for earlier, after in pairwise(tiers)
        for pair in product(earlier, after)
        if set(pair) <= set(names)
    ]
    later += [(u, v) for u, kind, v in graphs[0] if kind == "~>"]
    for u, v in ((index[u], index[v]) for u, v in later):
        if not nx.has_path(order, v, u):
            order.add_edge(u, v)
    sized = [box_for(name) for name in names]
    centres = place(sized, order, weights).round().tolist()
    boxes = {name: replace(box, x=x, y=y) for name, box, (x, y) in zip(names, sized, centres, strict=True)}

    def precedence(edge: EdgeKey) -> tuple[bool, float]:
        source, target = boxes[edge[0]], boxes[edge[2]]
        return edge[1] != "->", float(np.hypot(source.x - target.x, source.y - target.y))

    return Layout(boxes, [edge for edges in graphs for edge in sorted(edges, key=precedence)])


def _common_order(n_nodes: int, graphs: list[list[tuple[int, int]]]) -> nx.DiGraph:
    """The first graph's arrows, and those of the others that add neither a cycle nor a needless layer."""
    depth = max(nx.dag_longest_path_length(nx.DiGraph(arrows)) for arrows in graphs)
    order = nx.empty_graph(n_nodes, create_using=nx.DiGraph)
    order.add_edges_from(graphs[0])
    for u, v in chain.from_iterable(graphs[1:]):
        if not nx.has_path(order, v, u) and not nx.has_path(order, u, v):
            order.add_edge(u, v)
            if nx.dag_longest_path_length(order) > depth:
                order.remove_edge(u, v)
    return order
