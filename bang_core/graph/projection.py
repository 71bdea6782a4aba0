"""What BANG finds when the true graph has bows.

BANG cannot tell a bow's direct effect from its confounding, so it is never subtracted: the child's residual
keeps the parent's error, and inherits the parent's own parents. That can create new bows, which dissolve in
turn. The *support* of a node is the set of true errors left in its residual at the end.

The closed form in Wang and Drton's section 5 misses some of these knock-on bows, so it is not used here.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import Literal

from bang_core.graph.mixed_graph import Edge, MixedGraph, check_graph


@dataclass(frozen=True)
class EdgeChange:
    """One difference between a graph and its projection."""

    edge: Edge
    change: Literal["directed removed", "directed added", "bidirected added"]
    reason: str
    """A plain sentence that holds node names as they are."""


def project(graph: MixedGraph) -> MixedGraph:
    """The graph that BANG would find from unlimited data, if `graph` were the truth.

    Args:
        graph: the true graph, which may have bows: pairs with both a direct effect and a hidden cause.

    Returns:
        A bow-free graph, which is `graph` itself if that has no bows. A bow keeps only its bidirected edge,
        and the causes of its parent seem to act on its child directly.

    Examples:
        >>> from bang_core import MixedGraph, project
        >>> project(MixedGraph("abc", [("a", "b"), ("b", "c")], [("b", "c")]))
        MixedGraph(['a', 'b', 'c'], directed=[('a', 'b'), ('a', 'c')], bidirected=[('b', 'c')])

    References:
        Wang and Drton (2023), Causal Discovery with Unobserved Confounding and Non-Gaussian Data, section 5.
    """
    check_graph(graph)
    return _Projection(graph).result


def explain_projection(graph: MixedGraph) -> tuple[EdgeChange, ...]:
    """Every edge in which the projection differs from `graph`, and why."""
    return _Projection(graph).changes()


class _Projection:
    def __init__(self, graph: MixedGraph) -> None:
        self.graph = graph
        self.support: dict[str, set[str]] = {}
        self.removed_because: dict[Edge, str] = {}
        self.inherited_from: dict[Edge, str] = {}
        parents: dict[str, set[str]] = {}
        for node in graph.topological_order():
            self.support[node], parents[node] = {node}, set(graph.parents(node))
            while tangled := [u for u in graph.nodes if u in parents[node] and self._link(u, node)]:
                parent = tangled[0]
                self.removed_because.setdefault((parent, node), self._link(parent, node))
                for inherited in parents[parent]:
                    self.inherited_from.setdefault((inherited, node), parent)
                parents[node] = parents[node] - {parent} | parents[parent]
                self.support[node] |= self.support[parent]
        self.result = MixedGraph(
            graph.nodes,
            [(parent, node) for node in graph.nodes for parent in parents[node]],
            [(u, v) for u, v in combinations(graph.nodes, 2) if self._link(u, v)],
        )

    def _link(self, first: str, second: str) -> str:
        """Why the two residuals are dependent; empty if they are not."""
        if self.graph.relation(first, second) in ("<->", "bow->", "bow<-"):
            return f"{first} and {second} share a hidden cause"
        left, right = self.support[first], self.support[second]
        for node in self.graph.nodes:
            if node in left and node in right:
                return f"the residuals of {first} and {second} both hold the error of {node}"
        for pair in self.graph.bidirected:
            for u, v in (pair, pair[::-1]):
                if u in left and v in right:
                    return f"the residuals of {first} and {second} both hold the hidden cause of {u} and {v}"
        return ""

    def changes(self) -> tuple[EdgeChange, ...]:
        before, after = self.graph, self.result
        changes = []
        for u, v in before.directed:
            if (u, v) not in after.directed:
                reason = f"BANG cannot separate the effect of {u} on {v}: {self.removed_because[u, v]}."
                changes.append(EdgeChange((u, v), "directed removed", reason))
        for u, v in after.directed:
            if (u, v) not in before.directed:
                through = self.inherited_from[u, v]
                reason = f"{u} acts through {through}, whose effect on {v} stays in, so it looks direct."
                changes.append(EdgeChange((u, v), "directed added", reason))
        for u, v in after.bidirected:
            if (u, v) not in before.bidirected:
                reason = f"The pair looks confounded: {self._link(u, v)}."
                changes.append(EdgeChange((u, v), "bidirected added", reason))
        return tuple(changes)
