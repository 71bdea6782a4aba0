"""The array type of the numerical code, and the one way columns are standardised."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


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
