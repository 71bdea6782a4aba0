"""The empirical-likelihood test that higher cross-moments vanish.

Independent, centred x and r have E[x^k r] = E[x r^k] = 0. The test takes these moments g for k = 2 .. K-1
and every x, and asks how far the rows must be reweighted to make them all average zero:

    statistic = 2 max over m of sum_i log(1 + m'g_i),

which is chi-squared with one degree of freedom per moment (Owen, Empirical Likelihood, 2001, chapter 3).
Every multiplier m gives a lower bound, so a solve can stop as soon as it has passed the critical value.
"""

import math
from functools import cache, lru_cache

import numpy as np
from scipy.linalg import lapack
from scipy.special import chdtrc, chdtri

from bang_core.base.arrays import Array
from bang_core.stats.independence.interface import Outcome

_MAX_NEWTON_STEPS = 100
_MAX_HALVINGS = 40
_CONVERGED_GAIN = 1e-9
_REDUNDANT_VARIANCE = 1e-11


class LikelihoodTest:
    """Tests moments up to order `moment`. With `stop_below`, a solve ends once p is surely under it."""

    def __init__(self, moment: int, *, stop_below: float | None = None) -> None:
        self.moment = moment
        self.stop_below = stop_below

    def prepare(self, residual: Array) -> Array:
        """The powers 1 .. K-1, scaled alike; the statistic ignores the scale of a moment."""
        powers = np.empty((self.moment - 1, residual.size))
        power = residual
        for index, row in enumerate(powers):
            if index:
                power = np.multiply(powers[index - 1], residual, out=row)
            np.multiply(power, math.sqrt(residual.size / (power.dot(power) or 1.0)), out=row)
        return powers

    def test(self, others: list[Array], target: Array) -> Outcome:
        moments = np.empty((len(others), 2, self.moment - 2, target.shape[1]))
        for block, other in zip(moments, others, strict=True):
            np.multiply(other[1:], target[0], out=block[0])
            np.multiply(target[1:], other[0], out=block[1])
        return zero_mean_test(moments.reshape(-1, target.shape[1]), stop_below=self.stop_below)


def zero_mean_test(moments: Array, *, stop_below: float | None = None) -> Outcome:
    """Test that every row of `moments` has mean zero, by damped Newton steps on the dual."""
    gram = _gram(moments)
    # Pivoting finds moments that repeat others, as they do for a variable with few values.
    factor, pivots, df, _ = lapack.dpstrf(
        gram, tol=_REDUNDANT_VARIANCE * sum(gram.diagonal().tolist()), lower=1
    )
    if df == 0:
        return Outcome(math.inf, 0.0, len(moments), note="the moments do not vary")
    factor, distinct = factor[:df, :df], pivots[:df] - 1
    critical = _critical_value(df, stop_below)

    # The first Hessian is the Gram matrix, and most rejections need only that step.
    weights, statistic = _ones(moments.shape[1]), 0.0
    gradient, step = moments.dot(weights), np.zeros(len(moments))
    step[distinct] = lapack.dpotrs(factor, gradient[distinct], lower=1)[0]
    gain, change = float(gradient.dot(step)), step.dot(moments)
    for iteration in range(_MAX_NEWTON_STEPS):
        if gain < _CONVERGED_GAIN:
            return Outcome(statistic, float(chdtrc(df, statistic)), df)
        if _least(change) >= 0:
            return Outcome(math.inf, 0.0, df, note="no weighting of the rows makes the moments zero")
        advanced = _damped_step(weights, change, statistic, gain)
        if advanced is None:
            break
        weights, statistic = advanced
        if statistic > critical:
            return Outcome(statistic, float(chdtrc(df, statistic)), df, at_least=True)
        if iteration == 0:
            moments = np.tril(lapack.dtrtri(factor, lower=1)[0]) @ moments[distinct]
        gain, change = _newton_direction(moments, weights)
    return Outcome(statistic, 0.0, df, at_least=True, note="the likelihood solver did not converge")


@cache
def _critical_value(df: int, level: float | None) -> float:
    return math.inf if level is None else float(chdtri(df, level))


@lru_cache(maxsize=1)
def _ones(size: int) -> Array:
    return np.ones(size)


def _least(values: Array) -> float:
    """Several times quicker than `min` on a few thousand values."""
    return float(values[values.argmin()])


def _gram(rows: Array) -> Array:
    # The copy keeps NumPy off BLAS's symmetric product, which is several times slower for a few long rows.
    return rows.dot(rows.copy().T)


def _damped_step(weights: Array, change: Array, statistic: float, gain: float) -> tuple[Array, float] | None:
    """Halve the step until the dual rises by a fair share of the predicted gain."""
    for _ in range(_MAX_HALVINGS):
        trial = weights + change
        value = 2 * _pseudo_log_sum(trial)
        # The slack allows for rounding in a sum over many rows.
        if value >= statistic + 0.1 * gain - 1e-14 * weights.size:
            return trial, max(value, 0.0)
        change, gain = change / 2, gain / 2
    return None


def _pseudo_log_sum(weights: Array) -> float:
    """Owen's logarithm, continued below 1/n as a parabola so that every multiplier is allowed."""
    floor = 1 / weights.size
    if _least(weights) >= floor:
        return float(np.log(weights).sum())
    clipped = np.maximum(weights, floor)
    shortfall = (weights - clipped) / floor
    return float(np.log(clipped).sum() + shortfall.sum() - shortfall.dot(shortfall) / 2)


def _newton_direction(moments: Array, weights: Array) -> tuple[float, Array]:
    """The predicted gain in the statistic, and the change of every row's weight."""
    root_curvature = 1 / np.maximum(weights, 1 / weights.size)
    scaled = moments * root_curvature
    gradient = scaled @ (2 - weights * root_curvature)
    _, step, failed = lapack.dposv(_gram(scaled), gradient)
    if failed:
        return math.inf, np.full_like(weights, math.nan)
    return float(gradient @ step), step @ moments
