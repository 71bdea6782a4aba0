"""The size of an error, where it differs between groups or changes with the parents."""

from collections.abc import Callable

import numpy as np

from bang_core.base.arrays import Array, curve_terms
from bang_core.stats.fitting.solving import solve

# A group's scale is shrunk towards the common one, as if by this many more rows.
_PRIOR_ROWS = 5
_LARGEST_PULL = 6


def group_scales(residual: Array, groups: Array) -> Array:
    """For each row, the mean size of the residual in its group."""
    sizes = np.abs(residual)
    totals = np.bincount(groups, sizes) + _PRIOR_ROWS * sizes.mean()
    return np.asarray(totals / (np.bincount(groups) + _PRIOR_ROWS))[groups]


def spread_drivers(values: Array) -> Array:
    """[2, row]: a rising and a U-shaped function of a standardised parent, centred."""
    drivers = curve_terms(values)[1:3]
    return drivers - drivers.mean(axis=1, keepdims=True)


def spread_step(drivers: Array) -> Callable[[Array], Array]:
    """From an error to a correction of the logarithm of its spread, which is linear in `drivers`."""
    inverse = solve(drivers @ drivers.T, np.identity(len(drivers)), ridge=1e-3)

    def step(error: Array) -> Array:
        sizes = np.abs(error)
        return np.asarray(
            inverse @ (drivers @ np.minimum(sizes * (len(sizes) / sizes.sum()), _LARGEST_PULL)) @ drivers
        )

    return step
