"""Error terms with a chosen shape, dependent exactly where a correlation matrix is not zero.

Most families transform correlated normals one by one (a Gaussian copula). The "hidden" families instead give
each dependent pair a hidden cause of its own. Every error has mean 0 and variance 1.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import log_ndtr, ndtr

from bang_core.base.arrays import Array

Draw = Callable[[Array, int, np.random.Generator], Array]
Source = Callable[[tuple[int, int], np.random.Generator], Array]

_T_DEGREES = 13


@dataclass(frozen=True)
class ErrorFamily:
    label: str
    skewed: bool
    draw: Draw
    """Takes the correlation matrix, the number of rows and a generator; returns rows by variables."""


def _normals(correlation: Array, n_rows: int, random: np.random.Generator) -> Array:
    return random.standard_normal((n_rows, len(correlation))) @ np.linalg.cholesky(correlation).T


def _copula(transform: Callable[[Array], Array]) -> Draw:
    return lambda correlation, n_rows, random: transform(_normals(correlation, n_rows, random))


def _student(correlation: Array, n_rows: int, random: np.random.Generator) -> Array:
    """The multivariate t of Wang and Drton. Its shared scale makes even uncorrelated errors dependent."""
    normals = _normals(correlation, n_rows, random)
    return normals * np.sqrt((_T_DEGREES - 2) / random.chisquare(_T_DEGREES, (n_rows, 1)))


def _exponential(shape: tuple[int, int], random: np.random.Generator) -> Array:
    return random.standard_exponential(shape) - 1


def _uniform(shape: tuple[int, int], random: np.random.Generator) -> Array:
    return random.uniform(-math.sqrt(3), math.sqrt(3), shape)


def _laplace(shape: tuple[int, int], random: np.random.Generator) -> Array:
    return random.laplace(scale=math.sqrt(0.5), size=shape)


def _hidden_causes(
    correlation: Array, n_rows: int, random: np.random.Generator, *, source: Source, linear: bool
) -> Array:
    """Own noise plus sqrt|c| of a hidden cause for each pair with entry c, rescaled to unit variance.

    The pair's covariance is c before rescaling, so its correlation is weaker than under a copula.
    """
    errors = source((n_rows, len(correlation)), random)
    for first, second in np.argwhere(np.triu(correlation, 1)):
        cause = source((n_rows, 1), random)[:, 0]
        effects = (cause, cause) if linear else _bent(cause, random)
        loading = math.sqrt(abs(correlation[first, second]))
        errors[:, first] += loading * effects[0]
        errors[:, second] += math.copysign(loading, correlation[first, second]) * effects[1]
    return errors / np.sqrt(np.abs(correlation).sum(axis=0))


def _bent(cause: Array, random: np.random.Generator) -> tuple[Array, ...]:
    """Two different curved responses to one cause: saturating, V-shaped or concave."""
    curves = (np.tanh(2 * cause), np.abs(cause), np.sqrt(cause + 1))
    chosen = (curves[index] for index in random.permutation(len(curves))[:2])
    return tuple((curve - curve.mean()) / (curve.std() or 1.0) for curve in chosen)


ERROR_FAMILIES: dict[str, ErrorFamily] = {
    "gamma": ErrorFamily("Gamma (skewed)", True, _copula(lambda z: -log_ndtr(-z) - 1)),
    "lognormal": ErrorFamily(
        "Lognormal (very skewed)",
        True,
        _copula(lambda z: (np.exp(z) - math.sqrt(math.e)) / math.sqrt(math.e * (math.e - 1))),
    ),
    "uniform": ErrorFamily("Uniform (flat)", False, _copula(lambda z: (ndtr(z) - 0.5) * math.sqrt(12))),
    "laplace": ErrorFamily(
        "Laplace (peaked)",
        False,
        _copula(lambda z: -np.sign(z) * (log_ndtr(-np.abs(z)) + math.log(2)) * math.sqrt(0.5)),
    ),
    "t": ErrorFamily("Student's t, 13 degrees of freedom (nearly Gaussian)", False, _student),
    "gaussian": ErrorFamily("Gaussian", False, _normals),
    "hidden-exponential": ErrorFamily(
        "Linear hidden causes, exponential", True, partial(_hidden_causes, source=_exponential, linear=True)
    ),
    "hidden-laplace": ErrorFamily(
        "Linear hidden causes, Laplace", False, partial(_hidden_causes, source=_laplace, linear=True)
    ),
    "hidden-uniform": ErrorFamily(
        "Linear hidden causes, uniform", False, partial(_hidden_causes, source=_uniform, linear=True)
    ),
    "hidden-nonlinear": ErrorFamily(
        "Non-linear hidden causes, exponential",
        True,
        partial(_hidden_causes, source=_exponential, linear=False),
    ),
}
