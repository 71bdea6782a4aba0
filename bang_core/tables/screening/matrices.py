"""Recognising a covariance or correlation matrix that was given in place of the rows."""

from collections.abc import Collection

import numpy as np

from bang_core.base.arrays import Array

MATRIX_REFUSAL = (
    "This is a covariance or correlation matrix. BANG needs the rows that it was computed from: directions "
    "show only in skewness and heavy tails, which such a matrix does not hold."
)


def is_covariance(columns: Collection[Array]) -> bool:
    """Whether the columns form such a matrix, or one triangle of it."""
    if len(columns) < 2 or any(len(column) != len(columns) for column in columns):
        return False
    matrix = np.stack(list(columns))
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    if not np.isfinite(matrix).all() or matrix.diagonal().min() <= 0:
        return False
    scales = np.sqrt(matrix.diagonal())
    correlation = matrix / scales / scales[:, None]
    return bool(np.abs(correlation).max() < 1.01 and np.abs(correlation - correlation.T).max() < 0.01)
