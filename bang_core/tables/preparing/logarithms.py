"""Which columns could have been recorded on a multiplicative scale, and their logarithms."""

import numpy as np

from bang_core.base.arrays import Array

_FEWEST_VALUES = 10
_LEAST_RATIO = 2


def can_log(column: Array) -> bool:
    """Whether it has one sign, and a range wide enough for its logarithm to be other than a straight line."""
    if np.nanmin(column) < 0 < np.nanmax(column):
        return False
    sizes = np.abs(column[~np.isnan(column)])
    low, middle, high = np.quantile(sizes, [0.01, 0.5, 0.99])
    return bool(middle > 0 and high > _LEAST_RATIO * low and len(np.unique(sizes)) >= _FEWEST_VALUES)


def looks_multiplicative(column: Array) -> bool:
    """A first guess only: a skewed error looks the same, and then a logarithm would spoil the effects."""
    seen = column[~np.isnan(column)]
    return _lopsidedness(logarithm(seen)) < _lopsidedness(seen)


def offset(column: Array) -> float:
    """What is added to a column with zeros: its smallest other size, so that units play no part."""
    sizes = np.abs(column)
    return float(np.nanmin(sizes[sizes > 0])) if (sizes == 0).any() else 0.0


def logarithm(column: Array) -> Array:
    """It rises with the column, also when that is negative."""
    return np.log(np.abs(column) + offset(column)) * (1 if np.nanmax(column) > 0 else -1)


def _lopsidedness(values: Array) -> float:
    low, middle, high = np.quantile(values, [0.03, 0.5, 0.97])
    return float(abs(high + low - 2 * middle) / ((high - low) or 1))
