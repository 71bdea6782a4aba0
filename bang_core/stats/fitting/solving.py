"""Small, regular systems in inner loops, where NumPy's checks take longer than the solving."""

import numpy as np
from scipy.linalg import lapack

from bang_core.base.arrays import Array


def solve(matrix: Array, right: Array, *, ridge: float = 0.0) -> Array:
    if ridge:
        matrix = matrix.copy()
        matrix.flat[:: len(matrix) + 1] += ridge
    return np.asarray(lapack.dgesv(matrix, right)[2])
