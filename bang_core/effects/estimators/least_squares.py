"""Weighted least squares, with errors that do not assume equal spread or independent rows.

A row hides part of its own error by pulling the fit towards itself. So its move is the change that leaving it
out would make (HC3 errors; MacKinnon and White, 1985), and likewise for a cluster.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from bang_core.base.arrays import Array, least_variances, raised_to
from bang_core.base.errors import InputError
from bang_core.effects.estimators.rows import Rows

# With more clusters than this, none has pull enough to matter.
_MOST_LEFT_OUT = 300
_MOST_LEVERAGE = 0.99
# A term that one cluster alone has would otherwise leave the others nothing to solve for.
_NEARLY_ALL = 1 - 1e-6
_NOTHING_LEFT = 1e-6
# What is left by an exact fit is rounding error, and no evidence of anything.
_EXACT = 1e-16


class NoVariation(InputError):
    """The rows cannot tell the exposure from what is allowed for."""


@dataclass(frozen=True, eq=False)
class Fit:
    coefficients: Array
    covariance: Array
    n_free: int
    """For Student's t."""
    residuals: Array
    moves: Array
    """[row, coefficient]"""
    inverse: Array
    """Of the terms' covariance matrix, once the rest is taken out of them."""

    def p_value(self, rows: Rows) -> float:
        """Of the test that all the coefficients are zero.

        Wald's test with robust errors rejects too often when it has several terms, and the ordinary F test
        does when the spread is uneven. So both must reject.
        """
        values, size = self.coefficients, len(self.coefficients)
        if (n_free := self.n_free - size + 1) < 2:
            return 1.0
        robust = values @ np.linalg.pinv(self.covariance, hermitian=True) @ values * n_free / self.n_free
        rest = len(rows) - rows.leverage.sum() - size
        ordinary = (
            values @ np.linalg.solve(self.inverse, values) * rest / (rows.mean(self.residuals**2) + _EXACT)
        )
        return float(
            max(fdtrc(size, n_free, max(float(robust), 0) / size), fdtrc(size, rest, ordinary / size))
        )


def least_squares(rows: Rows, target: Array, terms: Array, held: Array) -> Fit:
    """The coefficients of `terms`, with `held` in the regression too.

    All have been through `rows.allowed`, are on a scale of 1, and `held` is what `rows.basis` gives.
    """
    shares = rows.shares[:, None]
    target, terms = left_by(rows, held, target[:, None])[:, 0], left_by(rows, held, terms)
    gram, size = terms.T @ (terms * shares), terms.shape[1] + held.shape[1]
    n_free = n_spare = len(rows) - round(rows.leverage.sum()) - size
    if rows.clusters is not None:
        n_free = min(n_free, rows.n_units - 1 - _between_terms(rows, terms, held))
    if n_free < 1:
        units = "groups" if rows.between else "rows"
        raise NoVariation(f"There are too few {units} for all that has to be allowed for.")
    if np.linalg.eigvalsh(gram)[0] < _NOTHING_LEFT**2:
        raise NoVariation("Nothing is left of the exposure after all that has to be allowed for.")
    inverse = np.linalg.inv(gram)
    pulls = terms @ inverse * shares
    coefficients = target @ pulls
    residuals = target - terms @ coefficients
    moves = pulls * residuals[:, None]
    if rows.clusters is None:
        leverage = rows.leverage + (pulls * terms).sum(axis=1) + (held**2 * shares).sum(axis=1)
        moves /= 1 - leverage.clip(max=_MOST_LEVERAGE)[:, None]
        covariance = rows.covariance(moves)
    elif rows.n_units > _MOST_LEFT_OUT:
        covariance = rows.covariance(moves)
    else:
        covariance = _jackknife(rows, np.hstack([terms, held]), residuals)[: len(gram), : len(gram)]
    least = least_variances(pulls.T, rows.mean(residuals**2) * len(rows) / n_spare)
    return Fit(coefficients, raised_to(covariance, least), n_free, residuals, moves, inverse)


def left_by(rows: Rows, basis: Array, columns: Array) -> Array:
    """What a basis from `rows.basis` leaves unexplained."""
    return columns - basis @ (basis.T @ (columns * rows.shares[:, None])) if basis.size else columns


def _between_terms(rows: Rows, terms: Array, held: Array) -> int:
    """Those that use up the clusters' freedom, and not the rows'."""
    if not rows.between:
        return 0
    sums, sizes = rows.by_cluster(held * rows.shares[:, None]), rows.by_cluster(rows.shares)
    return terms.shape[1] + round(float((sums**2 / sizes[:, None]).sum()))


def _jackknife(rows: Rows, design: Array, residuals: Array) -> Array:
    assert rows.clusters is not None
    if rows.within is None:
        design = np.column_stack([design, np.ones(len(rows))])
    weighted = design * rows.shares[:, None]
    gram, moves = design.T @ weighted, []
    for members in np.split(np.argsort(rows.clusters), np.cumsum(np.bincount(rows.clusters))[:-1]):
        others = gram - _NEARLY_ALL * design[members].T @ weighted[members]
        moves.append(np.linalg.solve(others, residuals[members] @ weighted[members]))
    return np.transpose(moves) @ moves * (len(moves) - 1) / len(moves)
