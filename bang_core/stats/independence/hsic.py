"""The Hilbert-Schmidt independence criterion, in time and memory linear in the number of rows.

With centred Gaussian Gram matrices Kc and Lc, the statistic is sum(Kc * Lc) / n. Under independence it is
close to a gamma variable with mean tr Kc tr Lc / n^2 and variance 2 mean(Kc^2) mean(Lc^2) (Gretton et al.,
2008). Each Gram matrix is replaced by a pivoted Cholesky factor plus the diagonal that the factor misses.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import gammaincc

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.stats.independence.interface import Outcome

_MAX_RANK = 120
_MISSED_DIAGONAL = 2e-4
_EXACT_MEDIAN_ROWS = 500
_SAMPLED_PAIRS = 20_000
_CACHE_BYTES = 400_000_000


@dataclass(frozen=True, eq=False)
class Embedding:
    """A residual, compared by identity so that it can key the cache of kernels."""

    values: Array


@dataclass(frozen=True)
class _Kernel:
    """A centred Gram matrix, as factor' factor + diag(missed)."""

    factor: Array
    missed: Array
    diagonal: Array
    mean_square: float


class HsicTest:
    """Treats the other residuals as one multivariate variable."""

    def __init__(self, n_rows: int, monitor: Monitor | None = None) -> None:
        watch = monitor or Monitor()

        @lru_cache(maxsize=max(2, _CACHE_BYTES // (8 * _MAX_RANK * n_rows)))
        def kernel(*residuals: Embedding) -> _Kernel:
            return _low_rank_kernel(np.array([residual.values for residual in residuals]), watch)

        self._kernel = kernel

    def prepare(self, residual: Array) -> Embedding:
        return Embedding(residual)

    def test(self, others: list[Embedding], target: Embedding) -> Outcome:
        left, right = self._kernel(*others), self._kernel(target)
        cross = left.factor @ right.factor.T
        on_diagonal = left.missed @ right.diagonal + right.missed @ (left.diagonal - left.missed)
        statistic = float(np.vdot(cross, cross) + on_diagonal) / target.values.size
        mean = float(left.diagonal.mean() * right.diagonal.mean())
        variance = 2 * left.mean_square * right.mean_square
        if variance <= 0:
            return Outcome(math.inf, 0.0, note="a residual does not vary")
        return Outcome(statistic, float(gammaincc(mean**2 / variance, statistic * mean / variance)))


def median_squared_distance(points: Array) -> float:
    """Over all pairs of a small sample, and over a fixed draw of pairs of a large one."""
    n_rows = points.shape[1]
    if n_rows <= _EXACT_MEDIAN_ROWS:
        from scipy.spatial.distance import pdist  # Slow to load, and most runs do without it.

        distances = pdist(points.T, "sqeuclidean")
    else:
        first, second = _sampled_pairs(n_rows)
        distances = np.square(points.take(first, axis=1) - points.take(second, axis=1)).sum(axis=0)
    # When most values are tied the median is zero, and the mean gives the scale.
    middle = distances.size // 2
    return float(np.partition(distances, middle)[middle]) or float(2 * points.var(axis=1).sum()) or 1.0


@lru_cache(maxsize=4)
def _sampled_pairs(n_rows: int) -> Array:
    return np.random.default_rng(0).integers(n_rows, size=(2, _SAMPLED_PAIRS))


def _low_rank_kernel(points: Array, monitor: Monitor) -> _Kernel:
    n_rows = points.shape[1]
    points = points / math.sqrt(median_squared_distance(points))
    lengths = np.einsum("ij,ij->j", points, points)
    factor = np.empty((min(_MAX_RANK, n_rows), n_rows))
    missed = np.ones(n_rows)
    # Pivots go where most of the kernel is missed; the greedy choice would spend them all on outliers.
    positions = (np.arange(1, len(factor) + 1) * (math.sqrt(5) - 1) / 2) % 1
    rank = 0
    while rank < len(factor):
        monitor.check()
        running = missed.cumsum()
        if running[-1] < _MISSED_DIAGONAL * n_rows:
            break
        pivot = int(running.searchsorted(positions[rank] * running[-1]))
        row = np.exp(2 * points[:, pivot] @ points - lengths - lengths[pivot], out=factor[rank])
        row -= factor[:rank, pivot] @ factor[:rank]
        row /= math.sqrt(missed[pivot])
        missed = np.maximum(missed - row * row, 0)
        rank += 1
    factor = factor[:rank] - factor[:rank].mean(axis=1, keepdims=True)
    captured = np.einsum("ij,ij->j", factor, factor)
    gram = factor @ factor.T
    squares = np.vdot(gram, gram) + missed @ (2 * captured + missed)
    return _Kernel(factor, missed, captured + missed, float(squares) / n_rows**2)
