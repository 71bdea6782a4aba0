"""Which of the sets that serve is adjusted for.

Any set that meets the adjustment criterion removes the confounding. Adding the other causes of the outcome
also removes noise, and so narrows the interval (Henckel, Perković and Maathuis, 2022).
"""

from collections.abc import Callable, Collection, Sequence

import networkx as nx

from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.graph.adjustment import adjustment_set
from bang_core.graph.formats.networkx_graph import to_networkx
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.paths import causal_paths


class Criterion:
    """The adjustment criterion for one pair in one graph."""

    def __init__(self, graph: MixedGraph, exposure: str, outcome: str) -> None:
        self._graph, self._ends = graph, (exposure, outcome)
        causal = causal_paths(graph, exposure, outcome).directed
        self.affected = {target for _, target in causal}
        self._barred = {exposure, outcome}.union(self.affected, *map(graph.descendants, self.affected))
        self._dag = to_networkx(graph, latent_nodes=True)
        self._dag.remove_edges_from(edge for edge in causal if edge[0] == exposure)

    def serves(self, names: Collection[str]) -> bool:
        return self._barred.isdisjoint(names) and nx.is_d_separator(self._dag, *self._ends, set(names))

    def precise_set(self, wanted: Callable[[str], bool]) -> tuple[str, ...] | None:
        """A smallest set, if any serves, and each `wanted` variable that explains more of the outcome."""
        graph, (exposure, outcome) = self._graph, self._ends
        if (smallest := adjustment_set(graph, exposure, outcome)) is None:
            return None
        causes = set().union(*map(graph.parents, self.affected))
        kin = set().union(*map(graph.siblings, self.affected))
        chosen = set(smallest)
        for name in sorted(causes | kin, key=lambda name: (name not in causes, graph.nodes.index(name))):
            # What shares a hidden cause with the outcome, or follows the exposure, can hide the exposure too.
            harmless = name in causes or nx.is_d_separator(self._dag, exposure, name, chosen - {name})
            if harmless and name not in self._barred and wanted(name) and self.serves(chosen | {name}):
                chosen.add(name)
        # A confounder that the added causes make needless only takes variation from the exposure.
        for name in smallest:
            if self.serves(rest := chosen - {name}) and nx.is_d_separator(
                self._dag, outcome, name, rest | {exposure}
            ):
                chosen = rest
        return tuple(name for name in graph.nodes if name in chosen)


def out_of_reach(knowledge: Knowledge, nodes: Sequence[str], exposure: str) -> frozenset[str]:
    """The variables that the exposure is known not to affect, by any route."""
    left, waiting = set(nodes) - {exposure}, [exposure]
    while waiting:
        source = waiting.pop()
        reached = {name for name in left if not knowledge.forbids(source, name)}
        left -= reached
        waiting += reached
    return frozenset(left)


def with_exposure_first(graph: MixedGraph, exposure: str, outcome: str) -> MixedGraph:
    """The nearest graph in which the exposure affects the outcome, and some set serves to adjust for."""
    later = graph.descendants(outcome) | {outcome}
    arrows = [(u, v) for u, v in graph.directed if not (u in later and v == exposure)]
    arrows = list(dict.fromkeys([*arrows, (exposure, outcome)]))
    arcs = [arc for arc in graph.bidirected if set(arc) != {exposure, outcome}]
    nearest = MixedGraph(graph.nodes, arrows, arcs)
    if adjustment_set(nearest, exposure, outcome) is not None:
        return nearest
    # With no arc at the exposure, its parents serve.
    return MixedGraph(graph.nodes, arrows, [arc for arc in arcs if exposure not in arc])


def with_arrow(graph: MixedGraph, exposure: str, outcome: str) -> MixedGraph:
    """The outcome must not be an ancestor of the exposure."""
    return MixedGraph(graph.nodes, dict.fromkeys([*graph.directed, (exposure, outcome)]), graph.bidirected)


def is_only_path(graph: MixedGraph, exposure: str, outcome: str) -> bool:
    """Whether an arrow joins the two, and its direct effect is the total one."""
    return graph.parents(outcome) & (graph.descendants(exposure) | {exposure}) == {exposure}


def direct_set(
    graph: MixedGraph, exposure: str, outcome: str, wanted: Callable[[str], bool]
) -> tuple[str, ...] | None:
    """The outcome's other parents that are `wanted`, and what else it takes to leave only the direct arrow.

    This is the single-door criterion (Pearl, 2009). None if no set meets it.
    """
    others = graph.parents(outcome) - {exposure}
    names: set[str] | None = set(filter(wanted, others))
    if names != others or graph.siblings(outcome):
        dag = to_networkx(graph, latent_nodes=True)
        dag.remove_edge(exposure, outcome)
        allowed = set(graph.nodes) - graph.descendants(outcome) - {exposure, outcome}
        found = (
            nx.find_minimal_d_separator(dag, exposure, outcome, included=each, restricted=allowed)
            for each in (names, set())
        )
        names = next((each for each in found if each is not None), None)
    return None if names is None else tuple(name for name in graph.nodes if name in names)
