"""Evidence on what else could make an earlier value predict a variable.

If it is a cause, what is left of its effect is independent of it, as in the paper's certificate. A hidden
driver or a noisy measure leaves a dependence. A slow cause can hardly be told from itself a step later, and
a switch can pass for a bend in the trend.
"""

import numpy as np

from bang_core.base.arrays import Array
from bang_core.discovery.series.moments import Moments

_FURTHEST = 4.0
"""Standard deviations. Beyond them single rows would decide a higher moment."""


def against_rivals(moments: Moments, target: int, terms: list[int], count: int, waves: Array) -> list[dict]:
    """For the first `count` of the terms in the target's regression. `waves` are slow curves in time."""
    used, slopes = moments.columns[terms], moments.slopes(target, terms)
    left = _bounded(moments.columns[target] - slopes @ used)
    own_parts = np.linalg.solve(moments.among(terms), used)
    curved = np.cov(np.vstack([moments.columns[target], used, waves]))
    smooth, rows = t_values(curved + 1e-9 * np.eye(len(curved)), moments.n_free), []
    for place, column in enumerate(terms[:count]):
        own, sign = _bounded(own_parts[place]), np.sign(slopes[place])
        skew = float(np.mean(own**3))
        bend, leaning = own**2 - skew * own, np.tanh(skew * np.sqrt(len(own)) / 4)
        source, near = column % moments.size, (column - moments.size, column + moments.size)
        beside = [_t_beside(moments, target, terms, place, x) for x in (source, *near)]
        rows.append(
            {
                "t_left_bent": sign * leaning * _t_together(left, bend),
                "t_left_fanned": leaning * _t_together(left**2, own),
                "t_left_spread": _t_together(left**2, own**2),
                "t_source_skew": abs(skew) * np.sqrt(len(own) / 6),
                "t_beside_now": sign * beside[0],
                "t_beside_neighbours": min(sign * each for each in beside[1:]),
                "t_beside_curves": sign * smooth[place],
            }
        )
    return rows


def _bounded(values: Array) -> Array:
    values = (values / (values.std() + 1e-12)).clip(-_FURTHEST, _FURTHEST)
    return np.asarray((values - values.mean()) / (values.std() + 1e-12))


def _t_together(first: Array, second: Array) -> float:
    products = (first - first.mean()) * (second - second.mean())
    return float(products.mean() * np.sqrt(len(products)) / (products.std() + 1e-12))


def _t_beside(moments: Moments, target: int, terms: list[int], place: int, other: int) -> float:
    columns = [target, *terms, *[other] * (other not in terms and other < len(moments.columns))]
    return float(t_values(moments.among(columns), moments.n_free)[place])


def t_values(covariance: Array, n_free: int) -> Array:
    """The t of each later column in the regression of the first."""
    inverse = np.linalg.inv(covariance)
    partial = -inverse[0, 1:] / np.sqrt(np.abs(inverse[0, 0] * np.diag(inverse)[1:]))
    return np.asarray(partial * np.sqrt(max(n_free - len(inverse), 1) / (1 - partial**2).clip(1e-9)))
