"""Pairwise lvLiNGAM: our implementation of the idea of Entner and Hoyer (2010).

If two correlated variables have no common cause, regressing the effect on the cause leaves a residual that
is independent of the cause, and the other regression does not. A cause found like this is *unconfounded*:
it can be regressed out of the others, which may uncover pairs that only it was confounding. Sets of such
causes grow one member at a time. A pair that is never unconfounded stays undecided.
"""

import math
from collections import deque
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations

import numpy as np
from scipy.special import ndtri

from bang_core.graph.mixed_graph import MixedGraph
from bang_core.simulation.baselines.acyclic import without_cycles
from bang_core.simulation.baselines.interface import Estimate, Task
from bang_core.stats.independence.hsic import Embedding, HsicTest

_Causes = frozenset[int]

_MAX_SETS = 200
_CACHE_BYTES = 200_000_000


def pairwise_lvlingam(task: Task) -> Estimate:
    tests, names = _Tests(task), task.names
    decided: dict[frozenset[int], tuple[int, int] | None] = {}
    seen: set[_Causes] = {frozenset()}
    waiting = deque(seen)
    for done in range(_MAX_SETS):
        if not waiting:
            break
        task.monitor.report(done / len(seen), f"Unconfounded set {done + 1} of {len(seen)} so far")
        given = waiting.popleft()
        for pair, arrow in tests.unconfounded_pairs(given):
            # The verdict under the smallest set stands: it rests on the fewest tests.
            decided.setdefault(pair, arrow)
            if arrow is not None and (grown := given | {arrow[0]}) not in seen:
                seen.add(grown)
                waiting.append(grown)
    directed, notices = without_cycles(
        names, [(names[u], names[v]) for u, v in filter(None, decided.values())]
    )
    if waiting:
        notices += (f"The search stopped at its cap of {_MAX_SETS} unconfounded sets.",)
    graph = MixedGraph(names, directed)
    undecided = tuple(
        (first, second)
        for (u, first), (v, second) in combinations(enumerate(names), 2)
        if frozenset((u, v)) not in decided
        and first not in graph.ancestors(second)
        and second not in graph.ancestors(first)
    )
    return Estimate("ancestors", graph, undecided=undecided, notices=notices)


class _Tests:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.n_rows = task.columns.shape[1]
        self.covariance = task.columns @ task.columns.T / self.n_rows
        self.hsic = HsicTest(self.n_rows, task.monitor)
        self.residual = lru_cache(max(8, _CACHE_BYTES // (8 * self.n_rows)))(self._residual)
        self.independent = lru_cache(None)(self._independent)

    def unconfounded_pairs(self, given: _Causes) -> Iterator[tuple[frozenset[int], tuple[int, int] | None]]:
        """With `given` regressed out: each pair that is settled, and its arrow, or None if it has none."""
        free = [
            node
            for node in range(len(self.covariance))
            if node not in given
            and all(self.independent(cause, frozenset(), node, given) for cause in sorted(given))
        ]
        for u, v in combinations(free, 2):
            if not self._correlated(u, v, given):
                yield frozenset((u, v)), None
                continue
            forward = self.independent(u, given, v, given | {u})
            if forward != self.independent(v, given, u, given | {v}):
                yield frozenset((u, v)), (u, v) if forward else (v, u)

    def _residual(self, node: int, given: _Causes) -> Embedding:
        rows = sorted(given)
        slopes = np.linalg.solve(self.covariance[np.ix_(rows, rows)], self.covariance[rows, node])
        values = self.task.columns[node] - slopes @ self.task.columns[rows]
        return self.hsic.prepare(values / values.std())

    def _independent(self, u: int, given_u: _Causes, v: int, given_v: _Causes) -> bool:
        outcome = self.hsic.test([self.residual(u, given_u)], self.residual(v, given_v))
        return outcome.p_value > self.task.alpha

    def _correlated(self, u: int, v: int, given: _Causes) -> bool:
        """Fisher's z test of the partial correlation."""
        correlation = self.residual(u, given).values @ self.residual(v, given).values / self.n_rows
        critical = -ndtri(self.task.alpha / 2) / math.sqrt(self.n_rows - len(given) - 3)
        return bool(abs(correlation) > math.tanh(critical))
