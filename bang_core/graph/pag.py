"""Partial ancestral graphs: what conditional independence alone can tell about a mixed graph.

Graphs that imply the same conditional independences form a class, and methods such as FCI estimate the
class. Its partial ancestral graph (PAG) joins the pairs that no set of variables separates. An end of an
edge has an arrowhead if that variable is an ancestor of the other in no member of the class, a tail if it
is in every member, and a circle otherwise.

The marks follow from the complete orientation rules of Zhang (2008).
His rules 5 to 7 concern selection bias, which our graphs do not have.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations

from bang_core.graph.edges import Mark
from bang_core.graph.mixed_graph import Edge, MixedGraph

Marks = dict[Edge, Mark]
"""`marks[u, v]` is the mark at v's end of the edge between u and v."""
Separates = Callable[[str, str, str], bool]
"""Whether the first node is in a set that separates the other two, which are not joined."""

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
    joined = maximal_ancestral_graph(graph)
    ancestors = {node: graph.ancestors(node) for node in graph.nodes}
    return oriented(
        graph.nodes,
        joined.directed + joined.bidirected,
        lambda node, u, v: node in ancestors[u] | ancestors[v],
    )


def oriented(nodes: Sequence[str], pairs: Iterable[Edge], separates: Separates) -> Pag:
    """The graph that joins `pairs`, with every mark that the separations imply."""
    return Pag(tuple(nodes), _Orientation(nodes, pairs, separates).completed())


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
    """Starts from circles, and turns one at a time into a tail or an arrowhead."""

    def __init__(self, nodes: Sequence[str], pairs: Iterable[Edge], separates: Separates) -> None:
        self.separates = separates
        self.marks: Marks = {end: "circle" for u, v in pairs for end in ((u, v), (v, u))}
        self.neighbours = {u: {v for v in nodes if (u, v) in self.marks} for u in nodes}

    def completed(self) -> Marks:
        for middle, neighbours in self.neighbours.items():
            for u, v in permutations(neighbours, 2):
                if (u, v) not in self.marks and not self.separates(middle, u, v):
                    self.marks[u, middle] = "arrow"
        while self._apply(self._rules_1_to_4) or self._apply(self._rules_8_to_10):
            pass
        return self.marks

    def _apply(self, rules: Callable[[str, str], Mark]) -> bool:
        before = dict(self.marks)
        for u, v in before:
            if self.marks[u, v] == "circle":
                self.marks[u, v] = rules(u, v)
                if self.marks[u, v] == "tail":
                    self.marks[v, u] = "arrow"
        return self.marks != before

    def _into(self, node: str) -> set[str]:
        return {other for other in self.neighbours[node] if self.marks[other, node] == "arrow"}

    def _parents(self, node: str) -> set[str]:
        return {other for other in self._into(node) if self.marks[node, other] == "tail"}

    def _rules_1_to_4(self, u: str, v: str) -> Mark:
        """What becomes of the circle at v's end of the edge with u."""
        into_v = self._into(v)
        if into_v - self.neighbours[u]:
            return "tail"
        if any(u in self._parents(w) or (u in self._into(w) and w in self._parents(v)) for w in into_v):
            return "arrow"
        flanks = [w for w in into_v if self.marks[w, u] == "circle"]
        if any(pair not in self.marks for pair in combinations(flanks, 2)):
            return "arrow"
        for last in sorted(self._parents(u)):
            if v in self._into(last) and (start := self._discriminating_start(last, u)) is not None:
                if self.separates(v, start, u):
                    return "tail"
                self._add_arrowheads((last, v), (v, u))
                return "arrow"
        return "circle"

    def _add_arrowheads(self, *ends: Edge) -> None:
        self.marks.update({end: "arrow" for end in ends if self.marks[end] == "circle"})

    def _discriminating_start(self, last: str, end: str) -> str | None:
        """A node not joined to `end` from which colliders, all parents of `end`, lead up to `last`."""
        parents = self._parents(end)
        reached = frontier = {last}
        while frontier:
            if starts := set().union(*map(self._into, frontier)) - self.neighbours[end] - {end}:
                return min(starts)
            frontier = {
                other
                for collider in frontier
                for other in self._into(collider) & parents
                if collider in self._into(other)
            } - reached
            reached = reached | frontier
        return None

    def _rules_8_to_10(self, u: str, v: str) -> Mark:
        return "tail" if self.marks[v, u] == "arrow" and self._must_be_parent(v, u) else "circle"

    def _must_be_parent(self, v: str, u: str) -> bool:
        """Is the circle of `v o-> u` a tail?"""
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
