"""Partial ancestral graphs: what conditional independence alone can tell about a mixed graph.

Graphs that imply the same conditional independences form a class, and methods such as FCI estimate the
class. Its partial ancestral graph (PAG) joins the pairs that no set of variables separates. An end of an
edge has an arrowhead if that variable is an ancestor of the other in no member of the class, a tail if it
is in every member, and a circle otherwise.

The marks follow from the complete orientation rules of Zhang (2008).
His rules 5 to 7 concern selection bias, which our graphs do not have.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, permutations
from typing import Literal

from bang_core.graph.mixed_graph import Edge, MixedGraph

Mark = Literal["tail", "arrow", "circle"]
Marks = dict[Edge, Mark]
"""`marks[u, v]` is the mark at v's end of the edge between u and v."""

_LEFT = {"tail": "-", "arrow": "<", "circle": "o"}
_RIGHT = {"tail": "-", "arrow": ">", "circle": "o"}


@dataclass(frozen=True, eq=False)
class Pag:
    """A partial ancestral graph. Two are equal when they have the same names and marks."""

    nodes: tuple[str, ...]
    marks: Marks

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Pag):
            return NotImplemented
        return set(self.nodes) == set(other.nodes) and self.marks == other.marks

    def __hash__(self) -> int:
        return hash(frozenset(self.marks.items()))

    def symbol(self, first: str, second: str) -> str:
        """The edge as Tetrad writes it, such as "o->"; empty if there is none."""
        if (first, second) not in self.marks:
            return ""
        return f"{_LEFT[self.marks[second, first]]}-{_RIGHT[self.marks[first, second]]}"

    @property
    def edges(self) -> tuple[tuple[str, str, str], ...]:
        """(first, symbol, second) for each edge, turned so that a lone arrowhead points at `second`."""
        pairs = [pair for pair in combinations(self.nodes, 2) if pair in self.marks]
        turned = [(v, u) if self.symbol(u, v) in ("<--", "<-o") else (u, v) for u, v in pairs]
        return tuple((u, self.symbol(u, v), v) for u, v in turned)


def pag_of(graph: MixedGraph) -> Pag:
    """The partial ancestral graph of any acyclic mixed graph."""
    return Pag(graph.nodes, _Orientation(maximal_ancestral_graph(graph)).completed())


def maximal_ancestral_graph(graph: MixedGraph) -> MixedGraph:
    """The ancestral graph with the same independences and ancestors that joins every inseparable pair."""
    parents = {node: graph.parents(node) for node in graph.nodes}
    siblings = {node: graph.siblings(node) for node in graph.nodes}
    ancestors = {node: graph.ancestors(node) for node in graph.nodes}

    def inseparable(u: str, v: str) -> bool:
        # An inducing path: each inner node is a collider, and an ancestor of u or of v.
        inner = (ancestors[u] | ancestors[v]) - {u, v}
        reached = {node for node in inner if u in parents[node] | siblings[node]}
        frontier = set(reached)
        while frontier := {sibling for node in frontier for sibling in siblings[node] & inner} - reached:
            reached |= frontier
        return u in parents[v] or any(v in parents[node] | siblings[node] for node in reached | {u})

    joined = [(u, v) for u, v in combinations(graph.topological_order(), 2) if inseparable(u, v)]
    return MixedGraph(
        graph.nodes,
        [(u, v) for u, v in joined if u in ancestors[v]],
        [(u, v) for u, v in joined if u not in ancestors[v]],
    )


class _Orientation:
    """Starts from circles and uncovers each mark of a maximal ancestral graph that its class shares.

    The rules are sound, so wherever one applies the answer is the graph's own mark.
    """

    def __init__(self, graph: MixedGraph) -> None:
        self.true: Marks = {}
        for u, v in graph.directed + graph.bidirected:
            self.true[u, v] = self.true[v, u] = "arrow"
        self.true.update({(v, u): "tail" for u, v in graph.directed})
        self.marks: Marks = dict.fromkeys(self.true, "circle")
        self.neighbours = {u: {v for v in graph.nodes if (u, v) in self.true} for u in graph.nodes}

    def completed(self) -> Marks:
        for middle, neighbours in self.neighbours.items():
            for u, v in permutations(neighbours, 2):
                if (u, v) not in self.true and self.true[u, middle] == self.true[v, middle] == "arrow":
                    self.marks[u, middle] = "arrow"
        for rule in (self._shared_by_rules_1_to_4, self._shared_by_rules_8_to_10):
            while shared := [end for end, mark in self.marks.items() if mark == "circle" and rule(*end)]:
                for u, v in shared:
                    self.marks[u, v] = self.true[u, v]
                    if self.true[u, v] == "tail":
                        self.marks[v, u] = "arrow"
        return self.marks

    def _into(self, node: str) -> set[str]:
        return {other for other in self.neighbours[node] if self.marks[other, node] == "arrow"}

    def _parents(self, node: str) -> set[str]:
        return {other for other in self._into(node) if self.marks[node, other] == "tail"}

    def _shared_by_rules_1_to_4(self, u: str, v: str) -> bool:
        """Is the circle at v's end of the edge with u settled?"""
        into_v = self._into(v)
        if into_v - self.neighbours[u]:
            return True
        if any(u in self._parents(w) or (u in self._into(w) and w in self._parents(v)) for w in into_v):
            return True
        flanks = [w for w in into_v if self.marks[w, u] == "circle"]
        return any(pair not in self.marks for pair in combinations(flanks, 2)) or self._discriminated(v, u)

    def _discriminated(self, node: str, end: str) -> bool:
        """Does a path of colliders, all parents of `end`, lead to `node` from one not joined to `end`?"""
        parents = self._parents(end)
        reached = frontier = {parent for parent in parents if node in self._into(parent)}
        while frontier:
            if any(self._into(collider) - self.neighbours[end] - {end} for collider in frontier):
                return True
            frontier = {
                other
                for collider in frontier
                for other in self._into(collider) & parents
                if collider in self._into(other)
            } - reached
            reached = reached | frontier
        return False

    def _shared_by_rules_8_to_10(self, u: str, v: str) -> bool:
        """Is the circle of `v o-> u` a tail?"""
        if self.marks[v, u] != "arrow" or self.true[u, v] != "tail":
            return False
        parents = self._parents(u)
        if any(v in self._parents(parent) for parent in parents):
            return True
        reach = {first: set(self._uncovered_reach(v, first)) for first in self._onward(v) if first != u}
        if any(u in reached and first not in self.neighbours[u] for first, reached in reach.items()):
            return True
        return any(
            (first, second) not in self.marks
            and reach[first] & parents
            and reach[second] & parents
            and len((reach[first] | reach[second]) & parents) > 1
            for first, second in combinations(reach, 2)
        )

    def _onward(self, node: str) -> list[str]:
        """The neighbours that `node` may be a parent of."""
        return [other for other in self.neighbours[node] if self.marks[other, node] != "arrow"]

    def _uncovered_reach(self, start: str, first: str) -> Iterator[str]:
        """The nodes on potentially directed paths from `start` through `first` that have no shortcut."""
        seen = {(start, first)}
        stack = [(start, first)]
        while stack:
            previous, node = stack.pop()
            yield node
            for following in self._onward(node):
                shielded = following == previous or following in self.neighbours[previous]
                if not shielded and following != start and (node, following) not in seen:
                    seen.add((node, following))
                    stack.append((node, following))
