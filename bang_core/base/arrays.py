"""The array type of the numerical code, and the few things that all of it does to columns."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_CURVE_WIDTH = 1.5
_CORNER = 0.5
_FEW_ROWS = 10


def standardize(values: Array) -> tuple[Array, Array]:
    """Return a rows-by-variables table as variables-by-rows with mean 0 and variance 1, and the scales."""
    columns = np.array(values.T, dtype=np.float64, order="C")
    # Dividing by the largest value first keeps squares finite in any units.
    peaks = np.maximum(columns.max(axis=1), -columns.min(axis=1))
    columns /= peaks[:, None]
    columns -= columns.mean(axis=1, keepdims=True)
    spreads = np.sqrt(np.einsum("ij,ij->i", columns, columns) / columns.shape[1])
    columns /= spreads[:, None]
    return columns, peaks * spreads


def curve_terms(column: Array) -> Array:
    """[term, row]: a standardised column, three bounded curves of it, and a rounded V."""
    bent = np.tanh(column / _CURVE_WIDTH)
    return np.array([column, bent, square := bent * bent, square * bent, np.sqrt(column * column + _CORNER)])


def curve_slopes(column: Array) -> Array:
    """The derivatives of `curve_terms`."""
    bent = np.tanh(column / _CURVE_WIDTH)
    slope = (1 - bent * bent) / _CURVE_WIDTH
    corner = column / np.sqrt(column * column + _CORNER)
    return np.array([np.ones_like(column), slope, 2 * bent * slope, 3 * bent * bent * slope, corner])


def group_means(columns: Array, groups: Array) -> Array:
    """[variable, group], for groups numbered from 0."""
    sizes = np.bincount(groups)
    return np.array([np.bincount(groups, column) / sizes for column in columns]).reshape(-1, len(sizes))


def least_variances(pulls: Array, noise: Array | float) -> Array:
    """A floor for the robust variances of estimates that are `pulls` [estimate, row] times the outcome.

    A robust variance reads the noise from the rows that carry the estimate. If those are very few, as when a
    policy comes in once, the fit passes close to them and they show too little. The ordinary variance, which
    takes the `noise` variance of all rows, is then the least to believe. Otherwise the floor is zero.
    """
    squares = pulls**2
    total = squares.sum(axis=-1)
    return np.where(total**2 < _FEW_ROWS * (squares**2).sum(axis=-1), total * noise, 0)


def raised_to(covariance: Array, variances: Array) -> Array:
    """With at least these on its diagonal."""
    return np.asarray(covariance + np.diag((variances - np.diag(covariance)).clip(0)))


def weighted_quantiles(values: Array, weights: Array, shares: list[float]) -> Array:
    """With equal weights these are NumPy's own."""
    order = np.argsort(values, kind="stable")
    middles = np.cumsum(weights[order]) - weights[order] / 2
    return np.interp(middles[0] + np.array(shares) * (middles[-1] - middles[0]), middles, values[order])
