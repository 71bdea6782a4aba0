"""Acyclic mixed graphs.

`u -> v` says that u has a direct effect on v: u is a *parent* of v. `u <-> v` says that their errors are
dependent, usually through a hidden common cause: they are *siblings*. A pair with both edges is a *bow*.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import networkx as nx

from bang_core.base.arguments import check_type
from bang_core.base.errors import InputError
from bang_core.base.wording import named
from bang_core.graph.drawing.svg import for_notebook
from bang_core.graph.edges import Edge

Relation = Literal["none", "->", "<-", "<->", "bow->", "bow<-"]
GraphKind = Literal["DAG", "ancestral", "bow-free", "has bows"]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class MixedGraph:
    """An immutable acyclic graph with directed and bidirected edges.

    Args:
        nodes: the variables' names.
        directed: (source, target) pairs, each a direct effect. A cycle is refused.
        bidirected: pairs with a hidden common cause. A pair that also has a directed edge is a bow.

    Two graphs are equal when they have the same names and edges, in whatever order. Edges are listed in
    the order of `nodes`, and so are the two ends of a bidirected edge. In a notebook a graph draws itself.

    Examples:
        >>> from bang_core import MixedGraph
        >>> graph = MixedGraph(["rain", "grass", "worms"], [("rain", "grass")], [("worms", "grass")])
        >>> graph.parents("grass"), graph.siblings("grass")
        (frozenset({'rain'}), frozenset({'worms'}))
        >>> graph.relation("grass", "rain"), graph.kind
        ('<-', 'ancestral')
    """

    nodes: tuple[str, ...]
    directed: tuple[Edge, ...]
    bidirected: tuple[Edge, ...]

    def __init__(
        self,
        nodes: Iterable[str],
        directed: Iterable[Iterable[str]] = (),
        bidirected: Iterable[Iterable[str]] = (),
    ) -> None:
        for name, items in (("nodes", nodes), ("directed", directed), ("bidirected", bidirected)):
            check_type(name, items, Iterable, "a list")
        names = _checked_names(nodes)
        position = {name: index for index, name in enumerate(names)}
        arrows = {_checked_ends(_ordered(edge), position) for edge in directed}
        arcs = {tuple(sorted(_checked_ends(edge, position))) for edge in bidirected}
        object.__setattr__(self, "nodes", names)
        object.__setattr__(self, "directed", tuple((names[u], names[v]) for u, v in sorted(arrows)))
        object.__setattr__(self, "bidirected", tuple((names[u], names[v]) for u, v in sorted(arcs)))
        if not nx.is_directed_acyclic_graph(self._dag):
            cycle = [source for source, _ in nx.find_cycle(self._dag)]
            raise InputError(f"The directed edges form a cycle: {' -> '.join([*cycle, cycle[0]])}.")

    @cached_property
    def _dag(self) -> nx.DiGraph:
        dag = nx.DiGraph()
        dag.add_nodes_from(self.nodes)
        dag.add_edges_from(self.directed)
        return dag

    @cached_property
    def _arcs(self) -> frozenset[frozenset[str]]:
        return frozenset(map(frozenset, self.bidirected))

    def _identity(self) -> tuple[object, ...]:
        return frozenset(self.nodes), frozenset(self.directed), self._arcs

    def __eq__(self, other: object) -> bool:
        return self._identity() == other._identity() if isinstance(other, MixedGraph) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        edges = f"directed={list(self.directed)}, bidirected={list(self.bidirected)}"
        return f"MixedGraph({list(self.nodes)}, {edges})"

    def _repr_svg_(self) -> str | None:
        return for_notebook(self)

    def parents(self, node: str) -> frozenset[str]:
        return frozenset(self._dag.pred[self._known(node)])

    def siblings(self, node: str) -> frozenset[str]:
        self._known(node)
        return frozenset(u if v == node else v for u, v in self.bidirected if node in (u, v))

    def ancestors(self, node: str) -> frozenset[str]:
        """The nodes with a directed path to `node`, which is not among them."""
        return frozenset(nx.ancestors(self._dag, self._known(node)))

    def descendants(self, node: str) -> frozenset[str]:
        """The nodes with a directed path from `node`, which is not among them."""
        return frozenset(nx.descendants(self._dag, self._known(node)))

    def topological_order(self) -> tuple[str, ...]:
        """Causes before effects; ties keep the order of `nodes`."""
        return tuple(nx.lexicographical_topological_sort(self._dag, key=self.nodes.index))

    def relation(self, first: str, second: str) -> Relation:
        """The edges between two nodes, read from `first` to `second`."""
        confounded = frozenset((self._known(first), self._known(second))) in self._arcs
        if self._dag.has_edge(first, second):
            return "bow->" if confounded else "->"
        if self._dag.has_edge(second, first):
            return "bow<-" if confounded else "<-"
        return "<->" if confounded else "none"

    @property
    def bows(self) -> tuple[Edge, ...]:
        """The directed edges whose ends are also siblings."""
        return tuple(edge for edge in self.directed if frozenset(edge) in self._arcs)

    @property
    def kind(self) -> GraphKind:
        """The narrowest class that holds the graph. In an ancestral graph no sibling is an ancestor."""
        if not self.bidirected:
            return "DAG"
        if self.bows:
            return "has bows"
        if any(u in self.ancestors(v) or v in self.ancestors(u) for u, v in self.bidirected):
            return "bow-free"
        return "ancestral"

    def renamed(self, names: Mapping[str, str]) -> "MixedGraph":
        """The same graph under new names; a node that `names` omits keeps its own."""
        check_type("names", names, Mapping, "a dict from old names to new ones")
        new = {node: names.get(node, node) for node in self.nodes}
        return MixedGraph(
            new.values(),
            [(new[u], new[v]) for u, v in self.directed],
            [(new[u], new[v]) for u, v in self.bidirected],
        )

    def subgraph(self, nodes: Iterable[str]) -> "MixedGraph":
        """Only `nodes`, and the edges among them. Paths through other nodes are not kept."""
        kept = list(map(self._known, nodes))
        among = set(kept).issuperset
        return MixedGraph(kept, filter(among, self.directed), filter(among, self.bidirected))

    def _known(self, node: str) -> str:
        if node not in self._dag:
            raise InputError(f"The graph has no node named {node!r}.")
        return node


def unconnected(graph: MixedGraph) -> list[str]:
    """The nodes that have no edge."""
    joined = {node for edge in graph.directed + graph.bidirected for node in edge}
    return [node for node in graph.nodes if node not in joined]


def check_graph(value: object, name: str = "graph") -> None:
    if not isinstance(value, MixedGraph):
        holds_one = isinstance(getattr(value, "graph", None), MixedGraph)
        advice = " Pass its .graph." if holds_one else ""
        raise InputError(f"{name} must be a MixedGraph, not {type(value).__name__}.{advice}")


def _ordered(edge: Iterable[str]) -> Iterable[str]:
    if isinstance(edge, set | frozenset):
        raise InputError(f"A directed edge must be a (source, target) pair. The set {edge!r} has no order.")
    return edge


def _checked_names(nodes: Iterable[str]) -> tuple[str, ...]:
    names = tuple(nodes)
    for name in names:
        if not isinstance(name, str) or not name:
            raise InputError(f"A node's name must be text that is not empty, not {name!r}.")
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise InputError(f"More than one node is named {named(repeated)}.")
    return tuple(map(str, names))


def _checked_ends(edge: Iterable[str], position: Mapping[str, int]) -> tuple[int, int]:
    ends = tuple(edge) if isinstance(edge, Iterable) and not isinstance(edge, str) else ()
    if len(ends) != 2:
        raise InputError(f"An edge must be a pair of node names, not {edge!r}.")
    for end in ends:
        if not isinstance(end, str) or end not in position:
            raise InputError(f"An edge names {end!r}, which is not a node of the graph.")
    if ends[0] == ends[1]:
        raise InputError(f"An edge joins {ends[0]!r} to itself.")
    return position[ends[0]], position[ends[1]]
