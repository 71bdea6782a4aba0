"""Screening a wide table for the pairs that could be joined at all, as the paper's discussion suggests.

Two variables that are joined by an edge stay correlated given all the others, unless effects cancel.
"""

import numpy as np

from bang_core.base.arrays import Array

WIDE = 16
"""Past this many variables, the searches look only where there is a reason to."""
# In standard errors: one unrelated pair in a thousand gets through.
_CLEAR = 3.3


def neighbours(correlation: Array, n_free: int) -> Array:
    """Which pairs have a clear partial correlation."""
    precision = np.linalg.inv(correlation)
    scales = np.sqrt(np.diag(precision))
    partial = precision / np.outer(scales, scales)
    np.fill_diagonal(partial, 0)
    return np.asarray(partial**2 * (n_free - len(partial)) > _CLEAR**2 * (1 - partial**2))
