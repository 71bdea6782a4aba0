"""One slope with its standard error: by least squares, or as any function of the covariances."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy.special import betaln, stdtr, stdtrit

from bang_core.base.arrays import Array, least_variances
from bang_core.validation.graph_test.units import Units, row_space

CONFIDENCE = 0.95
_NOTHING_LEFT = 1e-12
_STEP = 1e-6


@dataclass(frozen=True)
class Estimate:
    """All NaN if the data cannot give it."""

    value: float = math.nan
    error: float = math.nan
    df: float = math.nan

    @property
    def log_p(self) -> float:
        """Two-sided. Where the p-value itself would be zero, it is the leading term of the tail."""
        t, df = abs(self.value / self.error), self.df
        if (tail := stdtr(df, -t)) != 0:
            return math.log(2 * tail)
        density = -betaln(0.5, df / 2) - math.log(df) / 2 - (df + 1) / 2 * math.log1p(t * t / df)
        return float(density + math.log(2 * (1 / t + t / df)))

    @property
    def limits(self) -> tuple[float, float]:
        reach = float(stdtrit(self.df, (1 + CONFIDENCE) / 2)) * self.error
        return self.value - reach, self.value + reach


class Regression:
    """Of `response` on `predictor`, with `others` held fixed. All are [term, row] of the table."""

    def __init__(self, units: Units, response: Array, predictor: Array, others: Array) -> None:
        self._units, self._others = units, row_space(units(others))
        pair = units(np.vstack([response, predictor]))
        self._response, self._predictor = pair - pair @ self._others.T @ self._others
        self.df = units.count - units.spent - len(self._others) - 1
        self.spread = float(self._predictor @ self._predictor)
        """The sum of squares that is the predictor's own."""
        to_explain = float(self._response @ self._response)
        self.is_possible = self.df >= 1 and min(self.spread, to_explain) > _NOTHING_LEFT * units.count
        self._slope = float(self._predictor @ self._response) / self.spread if self.is_possible else math.nan
        self._errors = self._response - self._slope * self._predictor
        self.unexplained = max(float(self._errors @ self._errors), _NOTHING_LEFT * to_explain)
        self.correlation = self.r_squared = math.nan
        if self.is_possible:
            self.correlation = self._slope * math.sqrt(self.spread / to_explain)
            self.r_squared = 1 - self.unexplained / float(pair[0] @ pair[0])

    def classical(self) -> Estimate:
        """The usual t test, unless clusters or weights would make it wrong."""
        if self._units.clusters is not None or self._units.weighted or not self.is_possible:
            return self.robust()
        return Estimate(self._slope, math.sqrt(self.unexplained / self.df / self.spread), self.df)

    def robust(self) -> Estimate:
        """From how far the slope moves when each unit is left out (HC3), or each cluster."""
        if not self.is_possible:
            return Estimate()
        design = np.vstack([self._predictor / math.sqrt(self.spread), self._others])
        least = float(least_variances(design[0], self.unexplained / self.df))
        if (clusters := self._units.clusters) is None:
            free = 1 - self._units.leverage - (design**2).sum(axis=0)
            moves = design[0] * self._errors / free.clip(1e-6)
            return Estimate(self._slope, math.sqrt(max(moves @ moves, least) / self.spread), self.df)
        # A cluster with nothing left to compare, such as a single row, adds no degree of freedom.
        if (df := int((np.bincount(clusters, design[0] ** 2) > _NOTHING_LEFT).sum()) - 1) < 1:
            return Estimate()
        products = np.array([[np.bincount(clusters, a * b) for b in design] for a in design]).T
        scores = np.array([np.bincount(clusters, a * self._errors) for a in design]).T
        inverses = np.linalg.pinv(np.eye(len(design)) - products, 1e-9, hermitian=True)
        moves = (inverses[:, 0] * scores).sum(axis=1)
        return Estimate(self._slope, math.sqrt(max(moves @ moves * df / (df + 1), least) / self.spread), df)


def from_covariances(units: Units, columns: Array, formula: Callable[[Array], float]) -> Estimate:
    """By the delta method: each unit moves the covariances by its products, and the estimate with them."""
    reduced, size = units(columns), len(columns)
    df = units.count - units.spent - size + 1
    if df < 1 or len(row_space(reduced)) < size:
        return Estimate()
    covariance, gradient = reduced @ reduced.T / units.count, np.zeros((size, size))
    value, spreads = formula(covariance), np.sqrt(covariance.diagonal())
    for i, j in combinations_with_replacement(range(size), 2):
        moved, step = covariance.copy(), _STEP * spreads[i] * spreads[j]
        moved[i, j] = moved[j, i] = covariance[i, j] + step
        gradient[i, j] = (formula(moved) - value) / step
    moves = ((gradient @ reduced) * reduced).sum(axis=0)
    moves, n_free = (moves - moves.mean()) / units.count, df
    if units.clusters is not None:
        moves = np.bincount(units.clusters, moves)
        n_free = df = len(moves) - 1
    return Estimate(value, math.sqrt(moves @ moves * len(moves) / n_free), df) if df else Estimate()
