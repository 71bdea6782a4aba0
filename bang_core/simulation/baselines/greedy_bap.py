"""Greedy BAP Search (Nowzohour, Maathuis, Evans and Bühlmann, 2017).

From each starting graph, repeat the best addition, deletion or change of one edge until none raises the
score: the Gaussian log-likelihood less log n for each edge, per row: the authors' penalty, twice BIC's.
The score sees only covariances, so many graphs tie, and the answer stands for all that fit equally well.

The score is a sum over districts, so a move refits only the districts that it touches. The climbs advance
together, which lets them share one cache and fit their new districts in large batches.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, combinations

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.simulation.baselines.interface import Estimate, Task
from bang_core.simulation.baselines.ricf import District, Family, districts, fit_districts, fit_gaussian

_Graph = tuple[Family, ...]
_Move = tuple[Family, Family, tuple[District, ...], tuple[District, ...]]
"""The two new families, the districts that go and those that come."""

_SEARCH_SWEEPS = 10
_SEARCH_TOLERANCE = 0.01
"""In units of the whole sample's deviance, against which an edge costs 2 log n."""
_FINAL_SWEEPS = 300
_FINAL_TOLERANCE = 1e-11
_SAME_FIT = 1e-8
_MOVES_AT_ONCE = 6000
_BATCH_CELLS = 200_000
_CACHED_DISTRICTS = 400_000


@dataclass(frozen=True)
class Restart:
    """Where one climb ended."""

    graph: MixedGraph
    score: float


def greedy_bap_search(task: Task) -> Estimate:
    restarts = climb_from_restarts(task)
    best = max(restart.score for restart in restarts)
    tied = [restart.graph for restart in restarts if restart.score > best - _SAME_FIT]
    notice = (
        f"Climbs that reached the best score: {len(tied)} of {len(restarts)}. "
        f"Different graphs with that score: {len(set(tied))}; the first found is given."
    )
    return Estimate("graph", tied[0], notices=(notice,))


def default_restarts(n_variables: int) -> int:
    """The paper's 100 up to eight variables, then fewer: a climb's cost grows about as their sixth power."""
    return max(1, min(100, round(100 * (8 / n_variables) ** 6)))


def climb_from_restarts(task: Task) -> list[Restart]:
    """One climb from the empty graph, and the others from random bow-free graphs."""
    size, n_rows = task.columns.shape
    covariance = task.columns @ task.columns.T / n_rows
    random = np.random.default_rng(task.seed)
    count = task.restarts or default_restarts(size)
    starts = [_random_graph(size, random, min(2 / 3, 4 / size) if index else 0) for index in range(count)]
    search = _Search(covariance, n_rows, task.monitor)
    together = max(1, _MOVES_AT_ONCE // (3 * size * size // 2))
    ends: list[_Graph] = []
    for first in range(0, count, together):
        task.monitor.report(first / count, f"Climb {first + 1} of {count}")
        ends += search.climb(starts[first : first + together])
    scores = search.final_scores(ends)
    return [Restart(_named(end, task.names), score) for end, score in zip(ends, scores, strict=True)]


def fits_equally(first: MixedGraph, second: MixedGraph, values: Array) -> bool:
    """Whether two bow-free graphs have the same score: the paper's stand-in for their being equivalent.

    `values` is rows by variables, in the order of `first.nodes`.
    """
    if len(first.directed + first.bidirected) != len(second.directed + second.bidirected):
        return False
    correlation = np.corrcoef(values, rowvar=False)
    graphs = first, MixedGraph(first.nodes, second.directed, second.bidirected)
    one, other = (fit_gaussian(graph, correlation).log_likelihood for graph in graphs)
    return abs(one - other) < _SAME_FIT


class _Search:
    def __init__(self, covariance: Array, n_rows: int, monitor: Monitor) -> None:
        self.root = np.linalg.cholesky(covariance)
        self.n_rows = n_rows
        self.monitor = monitor
        self.costs: dict[District, float] = {}
        self.following: dict[_Graph, _Graph] = {}
        """The next graph of the climb from each graph visited; a peak follows itself."""

    def climb(self, graphs: list[_Graph]) -> list[_Graph]:
        while True:
            self._step([graph for graph in dict.fromkeys(graphs) if graph not in self.following])
            advanced = [self.following[graph] for graph in graphs]
            if advanced == graphs:
                return graphs
            graphs = advanced

    def _step(self, graphs: list[_Graph]) -> None:
        if len(self.costs) > _CACHED_DISTRICTS:
            self.costs.clear()
        moves = [list(_moves(graph)) for graph in graphs]
        needed = (district for options in moves for move in options for district in move[2] + move[3])
        self._fit(needed, _SEARCH_SWEEPS, _SEARCH_TOLERANCE / self.n_rows)
        cost = self.costs.__getitem__
        for graph, options in zip(graphs, moves, strict=True):
            gains = [sum(map(cost, old)) - sum(map(cost, new)) for _, _, old, new in options]
            best = max(gains)
            families = list(graph)
            if best > _SEARCH_TOLERANCE:
                # Equivalent graphs tie but for rounding, which must not pick among them.
                chosen = next(move for move, gain in zip(options, gains, strict=True) if gain > best - 1e-6)
                for family in chosen[:2]:
                    families[family[0]] = family
            self.following[graph] = tuple(families)

    def final_scores(self, graphs: list[_Graph]) -> list[float]:
        """The score per row of each graph, fitted afresh and more closely."""
        parts = [tuple(districts(graph, (1 << len(graph)) - 1)) for graph in graphs]
        self.costs.clear()
        self._fit(chain.from_iterable(parts), _FINAL_SWEEPS, _FINAL_TOLERANCE)
        constant = len(self.root) * self.n_rows * math.log(2 * math.pi)
        return [-(constant + sum(map(self.costs.__getitem__, each))) / (2 * self.n_rows) for each in parts]

    def _fit(self, needed: Iterable[District], max_sweeps: int, tolerance: float) -> None:
        """Cache each district's cost: the whole sample's deviance, plus 2 log n for each edge."""
        by_size = defaultdict(list)
        for district in dict.fromkeys(needed):
            if district not in self.costs:
                by_size[len(district)].append(district)
        for size, waiting in by_size.items():
            length = max(1, _BATCH_CELLS // (size * self.root.size))
            for first in range(0, len(waiting), length):
                self.monitor.check()
                batch = waiting[first : first + length]
                fits = fit_districts(batch, self.root, max_sweeps=max_sweeps, tolerance=tolerance)
                for district, deviance in zip(batch, fits.deviance.tolist(), strict=True):
                    edges = sum(
                        [parents.bit_count() + others.bit_count() / 2 for _, parents, others in district]
                    )
                    self.costs[district] = self.n_rows * deviance + 2 * edges * math.log(self.n_rows)


def _moves(graph: _Graph) -> Iterator[_Move]:
    """Every way to give one pair another relation without closing a cycle."""
    home = {
        family[0]: district for district in districts(graph, (1 << len(graph)) - 1) for family in district
    }
    distant = _distant_ancestors(graph)
    families = list(graph)
    for one, other in combinations(graph, 2):
        (u, parents_u, siblings_u), (v, parents_v, siblings_v) = one, other
        bit_u, bit_v = 1 << u, 1 << v
        bare_u = u, parents_u & ~bit_v, siblings_u & ~bit_v
        bare_v = v, parents_v & ~bit_u, siblings_v & ~bit_u
        relations = [(bare_u, bare_v)]
        if not distant[u] & bit_v:
            relations.append((bare_u, (v, parents_v | bit_u, bare_v[2])))
        if not distant[v] & bit_u:
            relations.append(((u, parents_u | bit_v, bare_u[2]), bare_v))
        relations.append(((u, bare_u[1], siblings_u | bit_v), (v, bare_v[1], siblings_v | bit_u)))
        old = (home[u],) if home[u] is home[v] else (home[u], home[v])
        for relation in relations:
            if relation != (one, other):
                families[u], families[v] = relation
                yield *relation, old, tuple(districts(families, bit_u | bit_v))
        families[u], families[v] = one, other


def _distant_ancestors(graph: _Graph) -> list[int]:
    """For each node, the bit set of those with a directed path to it of two edges or more."""
    ancestors = [parents for _, parents, _ in graph]
    distant = [0] * len(graph)
    for middle in range(len(graph)):
        for node, found in enumerate(ancestors):
            if found >> middle & 1:
                ancestors[node] |= ancestors[middle]
                distant[node] |= ancestors[middle]
    return distant


def _random_graph(size: int, random: np.random.Generator, density: float) -> _Graph:
    """Each pair is joined with probability `density`, by either kind of edge, along a random order."""
    parents, siblings = [0] * size, [0] * size
    for u, v in combinations(random.permutation(size).tolist(), 2):
        draw = random.random()
        if draw < density / 2:
            parents[v] |= 1 << u
        elif draw < density:
            siblings[u] |= 1 << v
            siblings[v] |= 1 << u
    return tuple(zip(range(size), parents, siblings, strict=True))


def _named(graph: _Graph, names: Sequence[str]) -> MixedGraph:
    pairs = [(u, family) for u in range(len(names)) for family in graph]
    return MixedGraph(
        names,
        [(names[u], names[v]) for u, (v, parents, _) in pairs if parents >> u & 1],
        [(names[u], names[v]) for u, (v, _, siblings) in pairs if siblings >> u & 1],
    )
