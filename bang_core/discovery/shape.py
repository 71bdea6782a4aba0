"""The choice of the likelihood test's moment, from the shape of the data."""

import numpy as np

from bang_core.arrays import Array

_CLEAR_SKEWNESS = 0.3
_CLEAR_STANDARD_ERRORS = 3


def automatic_moment(columns: Array) -> int:
    """3 when at least half the variables are clearly skewed, else 4."""
    return 3 if 2 * sum(map(_clearly_skewed, columns)) >= len(columns) else 4


def _clearly_skewed(column: Array) -> bool:
    # The sample skewness of a heavy-tailed variable is noisy, so a bounded odd function must confirm it.
    bounded = np.tanh(column)
    influence = bounded - (1 - bounded @ bounded / column.size) * column
    standard_errors = abs(bounded.sum()) / (np.linalg.norm(influence) or np.inf)
    skewness = abs((column * column) @ column) / column.size
    return bool(skewness > _CLEAR_SKEWNESS and standard_errors > _CLEAR_STANDARD_ERRORS)
