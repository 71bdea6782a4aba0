"""Arcs that join every pair of three or more variables, drawn as one hidden node. It is only a view."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import combinations, count

import networkx as nx

from bang_core.graph.drawing.layout import EdgeKey
from bang_core.graph.drawing.styles import EdgeStyle, NodeStyle
from bang_core.graph.mixed_graph import Edge, MixedGraph

HIDDEN = NodeStyle("bidirected", "hidden")
_MEANING = "A hidden node stands for arcs among all its members. One or more causes may be behind it."


@dataclass(frozen=True)
class Cliques:
    members: Mapping[str, tuple[str, ...]]
    """By the hidden node's name."""

    @classmethod
    def of(cls, nodes: Iterable[str], arcs: Iterable[Edge]) -> "Cliques":
        """The largest first. No arc is in two."""
        order, left, found = list(nodes), nx.Graph(list(arcs)), {}
        names = (name for number in count(1) if (name := f"cause {number}") not in order)
        while len(largest := nx.max_weight_clique(left, None)[0]) > 2:
            found[next(names)] = tuple(sorted(largest, key=order.index))
            left.remove_edges_from(combinations(largest, 2))
        return cls(found)

    def within(self, graph: MixedGraph) -> "Cliques":
        """Those that still have all their arcs."""
        arcs = set(map(frozenset, graph.bidirected))
        return Cliques(
            {name: x for name, x in self.members.items() if arcs >= set(map(frozenset, combinations(x, 2)))}
        )

    def graph(self, graph: MixedGraph) -> MixedGraph:
        arrows = [(name, member) for name, members in self.members.items() for member in members]
        arcs = [pair for pair in graph.bidirected if not self._covers(pair)]
        return MixedGraph([*graph.nodes, *self.members], [*graph.directed, *arrows], arcs)

    def styles(self, styles: Mapping[EdgeKey, EdgeStyle]) -> dict[EdgeKey, EdgeStyle]:
        """An arrow to a member looks like the boldest of that member's arcs."""
        shown = {key: style for key, style in styles.items() if key[1] != "<->" or not self._covers(key[::2])}
        for name, members in self.members.items():
            arcs = {
                key[::2]: style
                for key, style in styles.items()
                if key[1] == "<->" and set(key[::2]) <= set(members)
            }
            for member in members:
                own = max(
                    (x for pair, x in arcs.items() if member in pair),
                    key=lambda x: x.width,
                    default=EdgeStyle(),
                )
                shown[name, "->", member] = replace(
                    own, label="", tone="bidirected", tooltip="", measure=_MEANING
                )
        return shown

    def _covers(self, pair: Edge) -> bool:
        return any(set(pair) <= set(members) for members in self.members.values())
