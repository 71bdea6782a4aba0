"""The one regression. Every size, interval and test that a user reads comes from here.

Least squares is solved here, since loading statsmodels would double the time of a small run. The tests hold
it to statsmodels, which fits the other families.

Its errors assume neither equal spread nor independent rows: they are read from each
row's *influence value*, the change in the estimates that leaving the row out would make. For independent rows
that gives HC3 errors (MacKinnon and White, 1985). With clusters each is left out in turn, and Student's t has
one degree of freedom fewer than there are clusters (CR3; MacKinnon, Nielsen and Webb, 2023). In a series,
neighbours' influence values may be correlated (Newey and West, 1987).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np
from scipy.special import betaln, fdtrc, stdtr, stdtrit

from bang_core.base.arrays import Array, least_variances, raised_to
from bang_core.base.errors import InputError
from bang_core.stats.sample import FEWEST_CLUSTERS, Sample

# With more clusters than this, none has pull enough to matter.
_MOST_LEFT_OUT = 300
_MOST_LEVERAGE = 0.99
_NOTHING_LEFT = 1e-12
# What is left by an exact fit is rounding error, and no evidence of anything.
_EXACT = 1e-16
_STEP = 1e-6


class NoVariation(InputError):
    """The rows cannot tell the terms from what is allowed for."""


@dataclass(frozen=True)
class Coefficient:
    value: float
    error: float
    n_free: float

    @property
    def log_p(self) -> float:
        """Two-sided. Where the p-value itself would be zero, it is the leading term of the tail."""
        t, df = abs(self.value) / max(self.error, abs(self.value) * 1e-100, 1e-300), self.n_free
        if (tail := stdtr(df, -t)) != 0:
            return math.log(2 * tail)
        density = -betaln(0.5, df / 2) - math.log(df) / 2 - (df + 1) / 2 * math.log1p(t * t / df)
        return float(density + math.log(2 * (1 / t + t / df)))

    def limits(self, confidence: float) -> tuple[float, float]:
        reach = float(stdtrit(self.n_free, (1 + confidence) / 2)) * self.error
        return self.value - reach, self.value + reach


@dataclass(frozen=True, eq=False)
class Fit:
    coefficients: Array
    covariance: Array
    n_free: int
    """For Student's t."""
    influence: Array
    """[row, coefficient]"""
    residuals: Array
    inverse: Array
    """Of the terms' covariance matrix, once the rest is taken out of them."""
    unexplained: float
    """The mean square of the residuals."""
    n_spare: int
    """The rows, less all that was fitted."""

    def coefficient(self, place: int = 0, *, classical: bool = False) -> Coefficient:
        """With `classical`, it has the error of the usual t test, which takes all rows as alike."""
        variance = (
            self.inverse[place, place] * self.unexplained / self.n_spare
            if classical
            else self.covariance[place, place]
        )
        return Coefficient(
            float(self.coefficients[place]), math.sqrt(variance), self.n_spare if classical else self.n_free
        )

    @property
    def p_value(self) -> float:
        """Of the test that all the coefficients are zero.

        Wald's test with robust errors rejects too often when it has several terms, and the ordinary F test
        does when the spread is uneven. So both must reject.
        """
        values, size = self.coefficients, len(self.coefficients)
        if np.allclose(self.covariance, self.inverse * self.unexplained / self.n_spare, atol=0):
            return self.ordinary_p_value
        if (n_free := self.n_free - size + 1) < 1:
            return 1.0
        robust = values @ np.linalg.pinv(self.covariance, hermitian=True) @ values * n_free / self.n_free
        return float(max(fdtrc(size, n_free, max(float(robust), 0) / size), self.ordinary_p_value))

    @property
    def f_ratio(self) -> float:
        explained = self.coefficients @ np.linalg.solve(self.inverse, self.coefficients)
        return float(explained / len(self.coefficients) * self.n_spare / (self.unexplained + _EXACT))

    @property
    def ordinary_p_value(self) -> float:
        return float(fdtrc(len(self.coefficients), self.n_spare, self.f_ratio))


def regress(sample: Sample, target: Array, terms: Array, held: Array | None = None) -> Fit:
    """The coefficients of `terms` [row, term], with `held` in the regression too. All are on a scale of 1."""
    left = sample.allowed(np.column_stack([target, terms]))
    basis = terms[:, :0] if held is None else sample.basis(sample.allowed(held))
    return least_squares(sample, left[:, 0], left[:, 1:], basis)


def least_squares(sample: Sample, target: Array, terms: Array, held: Array) -> Fit:
    """`regress` for many fits on one sample: all have been through `allowed`, and `held` through `basis`."""
    shares = sample.shares[:, None]
    target, terms = left_by(sample, held, target[:, None])[:, 0], left_by(sample, held, terms)
    n_free = n_spare = len(sample) - round(sample.leverage.sum()) - terms.shape[1] - held.shape[1]
    if n_spare < 1:
        raise NoVariation("There is too little to compare for all that has to be allowed for.")
    if np.linalg.eigvalsh(gram := terms.T @ (terms * shares))[0] < _NOTHING_LEFT:
        raise NoVariation("Nothing is left of the exposure after all that has to be allowed for.")
    inverse = np.linalg.inv(gram)
    pulls = terms @ inverse * shares
    coefficients = target @ pulls
    residuals = target - terms @ coefficients
    influence = pulls * residuals[:, None]
    # A cluster with nothing left to compare, such as a single row, adds no degree of freedom.
    n_clusters = (
        0
        if sample.clusters is None
        else int((sample.by_cluster((pulls * terms).sum(axis=1)) > _NOTHING_LEFT).sum())
    )
    unexplained = float(sample.mean(residuals**2))
    if sample.pooled:
        covariance = inverse * unexplained / n_spare
    elif n_clusters < min(FEWEST_CLUSTERS, sample.n_units):
        leverage = sample.leverage + (pulls * terms).sum(axis=1) + (held**2 * shares).sum(axis=1)
        influence /= 1 - leverage.clip(max=_MOST_LEVERAGE)[:, None]
        covariance = (sample if sample.clusters is None else replace(sample, clusters=None)).covariance(
            influence
        )
    elif sample.n_units > _MOST_LEFT_OUT:
        n_free, covariance = min(n_free, n_clusters - 1), sample.covariance(influence)
    else:
        changes = _left_out(sample, np.hstack([terms, held]), residuals)[:, : terms.shape[1]]
        n_free, covariance = min(n_free, n_clusters - 1), changes.T @ changes * (n_clusters - 1) / n_clusters
    covariance = raised_to(covariance, least_variances(pulls.T, unexplained * len(sample) / n_spare))
    return Fit(coefficients, covariance, n_free, influence, residuals, inverse, unexplained, n_spare)


def left_by(sample: Sample, basis: Array, columns: Array) -> Array:
    """What a basis from `sample.basis` leaves unexplained."""
    return columns - basis @ (basis.T @ (columns * sample.shares[:, None])) if basis.size else columns


def with_errors_in_terms(sample: Sample, target: Array, terms: Array, errors: Array) -> Fit:
    """For terms that are measured with error, which would shrink their slopes (Fuller, 1987).

    All have been through `allowed`. `errors` [row, term] has each row's estimate of the error's variance.
    """
    gram = terms.T @ (terms * sample.shares[:, None]) - np.diag(sample.mean(errors))
    if np.linalg.eigvalsh(gram)[0] < _NOTHING_LEFT:
        raise NoVariation("Apart from the error in measuring them, the variables cannot be told apart.")
    inverse = np.linalg.inv(gram)
    slopes = inverse @ sample.mean(terms * target[:, None])
    residuals, n_spare = target - terms @ slopes, len(sample) - round(sample.leverage.sum()) - len(slopes)
    influence = (terms * residuals[:, None] + errors * slopes) @ inverse * sample.shares[:, None]
    covariance, n_free = (
        sample.covariance(influence) * len(sample) / n_spare,
        min(n_spare, sample.n_units - 1),
    )
    return Fit(
        slopes, covariance, n_free, influence, residuals, inverse, float(sample.mean(residuals**2)), n_spare
    )


def of_covariances(sample: Sample, columns: Array, formula: Callable[[Array], float]) -> tuple[float, Array]:
    """An estimate that is a function of the covariances of centred `columns`, as with instruments.

    With it come scores for `sample.covariance_of_means`, by the delta method.
    """
    covariance = columns.T @ (columns * sample.shares[:, None])
    value, gradient = formula(covariance), np.zeros(covariance.shape)
    for u, v in combinations_with_replacement(range(len(covariance)), 2):
        moved = covariance.copy()
        moved[u, v] = moved[v, u] = covariance[u, v] + _STEP
        gradient[u, v] = (formula(moved) - value) / _STEP
    return value, np.sum(columns @ gradient * columns, axis=1)


def _left_out(sample: Sample, design: Array, residuals: Array) -> Array:
    """[cluster, term]: how far the coefficients move without each cluster."""
    if sample.within is None:
        design = np.column_stack([design, np.ones(len(sample))])
    weighted = design * sample.shares[:, None]
    own = np.stack([sample.by_cluster(design * column[:, None]) for column in weighted.T], axis=1)
    # A term that one cluster alone has leaves the others nothing to solve for.
    inverses = np.linalg.pinv(own.sum(axis=0) - own, 1e-9, hermitian=True)
    return np.einsum("gij,gj->gi", inverses, sample.by_cluster(weighted * residuals[:, None]))
