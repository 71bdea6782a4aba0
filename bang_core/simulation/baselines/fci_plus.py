"""FCI+ (Claassen, Mooij and Heskes, 2013), with Fisher's z test of partial correlations.

The PC search removes an edge when some neighbours of one end separate the two ends. With hidden causes, a
few pairs are separated only with the help of more distant variables. FCI tries a great many sets to find
them. FCI+ sees that such a pair sits in a telltale pattern of arrowheads, and that the distant variables are
those which separated other pairs nearby. The edges that remain are oriented as in FCI.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations, count, product

import networkx as nx
import numpy as np
from scipy.special import ndtri

from bang_core.graph.mixed_graph import Edge
from bang_core.graph.pag import Pag, oriented
from bang_core.simulation.baselines.interface import Estimate, Task

Names = frozenset[str]
Independent = Callable[[str, str, Names], bool]
"""Whether two variables are independent given some others."""


def fci_plus(task: Task) -> Estimate:
    n_rows = task.columns.shape[1]
    correlation = task.columns @ task.columns.T / n_rows
    critical = -ndtri(task.alpha / 2)

    def independent(first: str, second: str, given: Names) -> bool:
        task.monitor.check()
        rows = [task.names.index(name) for name in (first, second, *sorted(given))]
        precision = np.linalg.inv(correlation[np.ix_(rows, rows)])
        partial = abs(precision[0, 1]) / math.sqrt(precision[0, 0] * precision[1, 1])
        return bool(partial < math.tanh(critical / math.sqrt(max(n_rows - len(given) - 3, 1))))

    return Estimate("pag", pag=pag_from_independences(task.names, independent))


def pag_from_independences(nodes: Sequence[str], independent: Independent) -> Pag:
    search = Skeleton(nodes, independent)
    search.separate_by_neighbours()
    while search.separate_by_distant_variables():
        pass
    return oriented(
        nodes, search.graph.edges, lambda node, u, v: node in search.separators[frozenset((u, v))]
    )


class Skeleton:
    """The pairs that nothing has separated so far, and a minimal separator for each of the others."""

    def __init__(self, nodes: Sequence[str], independent: Independent) -> None:
        self.graph: nx.Graph = nx.complete_graph(nodes)
        self.separators: dict[Names, Names] = {}
        self.independent = cache(independent)

    def separate_by_neighbours(self) -> None:
        """PC's search, with the neighbours fixed during each size so that the order does not matter."""
        for size in count():
            neighbours = {node: list(self.graph[node]) for node in self.graph}
            if all(len(others) <= size for others in neighbours.values()):
                return
            for pair in list(self.graph.edges):
                sides = ([node for node in neighbours[end] if node not in pair] for end in pair)
                sets = (frozenset(given) for side in sides for given in combinations(side, size))
                found = next((given for given in sets if self.independent(*pair, given)), None)
                if found is not None:
                    self._separate(pair, found)

    def separate_by_distant_variables(self) -> bool:
        """Remove one edge, if any can go. That changes the pattern, so the caller asks again."""
        for pair in self._suspect_edges():
            near = [node for node in self.graph if node not in pair and set(pair) & set(self.graph[node])]
            for size in range(2, len(near) + 1):
                for base in combinations(near, size):
                    given = self._hierarchy(frozenset((*pair, *base))) - set(pair)
                    if self.independent(*pair, given):
                        self._separate(pair, self._minimal(pair, given))
                        return True
        return False

    def _separate(self, pair: Edge, given: Names) -> None:
        self.graph.remove_edge(*pair)
        self.separators[frozenset(pair)] = given

    def _arrowheads(self) -> set[Edge]:
        """A variable that undoes a minimal separation is an ancestor of none of the variables in it."""
        heads: set[Edge] = set()
        for pair, given in self.separators.items():
            first, second = sorted(pair)
            for node in set(self.graph) - pair - given:
                edges = {(other, node) for other in pair | given if other in self.graph[node]}
                if edges - heads and not self.independent(first, second, given | {node}):
                    heads |= edges
        return heads

    def _suspect_edges(self) -> Iterator[Edge]:
        """Each `x <-> y` in `u <-> x <-> y <-> v` where u and v are apart, and may cause y and x in turn."""
        heads = self._arrowheads()
        may_cause = self.graph.to_directed()
        may_cause.remove_edges_from((v, u) for u, v in heads)
        siblings = {u: {v for v in self.graph[u] if {(u, v), (v, u)} <= heads} for u in self.graph}
        for x, y in list(self.graph.edges):
            if y in siblings[x]:
                flanks = product(
                    siblings[x] & nx.ancestors(may_cause, y), siblings[y] & nx.ancestors(may_cause, x)
                )
                if any(u != v and not self.graph.has_edge(u, v) for u, v in flanks):
                    yield x, y

    def _hierarchy(self, nodes: Names) -> Names:
        """The nodes, the separators of any two of them, the separators of those, and so on."""
        grown = nodes.union(*(given for pair, given in self.separators.items() if pair <= nodes))
        return nodes if grown == nodes else self._hierarchy(grown)

    def _minimal(self, pair: Edge, given: Names) -> Names:
        spare = next((node for node in sorted(given) if self.independent(*pair, given - {node})), None)
        return given if spare is None else self._minimal(pair, given - {spare})
