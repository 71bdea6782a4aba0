"""How dependent two residuals are, in nats, from the cross-moments of their bounded features."""

import numpy as np

from bang_core.base.arrays import Array

# Moments that are even in both residuals, or of high order, mostly show a scale that the rows share.
_WEIGHTS = np.array([[1, 1, 1], [1, 0.3, 0.5], [1, 0.5, 0.3]])


def embedding(residual: Array) -> Array:
    """[3, row]: whitened powers of the squashed residual."""
    centred = residual - residual.sum() / len(residual)
    bounded = np.tanh(centred / (2 * np.sqrt(centred @ centred / len(residual)) + 1e-12))
    powers = np.array([bounded, square := bounded * bounded, square * bounded])
    powers -= powers.sum(axis=1, keepdims=True) / len(residual)
    covariance = powers @ powers.T / len(residual) + 1e-9 * np.eye(3)
    return np.linalg.inv(np.linalg.cholesky(covariance)) @ powers


def dependence(first: Array, second: Array) -> float:
    """Of two residuals' `features`. When it is small, it is close to their mutual information."""
    return float(np.sum(_WEIGHTS * (first @ second.T / first.shape[1]) ** 2) / 2)


def dependences(stack: Array) -> Array:
    """`dependence` for every pair in a stack of `features`."""
    size, degree, n_rows = stack.shape
    flat = stack.reshape(-1, n_rows)
    moments = (flat @ flat.T / n_rows).reshape(size, degree, size, degree)
    return np.asarray(np.einsum("uivj,ij->uv", moments**2, _WEIGHTS) / 2)
