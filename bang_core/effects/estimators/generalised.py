"""The effect on a yes or no, a count, levels or a time to an event, by the regression of its own family.

Its coefficients are ratios: of odds, of rates or of hazards. The change in the outcome's own units is the
mean over the rows of what the fit predicts with the exposure set to each value (standardisation).
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from bang_core.base.arrays import Array
from bang_core.effects.estimators.exposure import Exposure
from bang_core.effects.estimators.response import Response
from bang_core.effects.estimators.rows import Rows
from bang_core.effects.estimators.shapes import Shape
from bang_core.stats.families import COUNTS, Family, LikelihoodFit, likeliest_fit
from bang_core.stats.regression import NoVariation

_FEWEST_EVENTS = 10
_EVENTS_PER_TERM = 3
_MOST_GROUPS = 200
# A constant for each of many small groups would bias the odds.
_ROWS_PER_GROUP = 20
# On the log scale. A larger error means that some level has only one outcome, and so no ratio.
_ENDLESS = 20
_MANY = 10**6


@dataclass(frozen=True, eq=False)
class Ratios:
    name: str
    """Such as "odds ratio"."""
    family: str
    logs: tuple[Response, ...]
    """Their logarithms. A target of labels has one for each label but the first."""

    def between(self, place: int, confidence: float, *, of: int = 0, per: float = 1) -> tuple[float, ...]:
        """From the contrast's start to this point, with its limits."""
        log = self.logs[of]
        is_known = log.errors[log.exposure.start, place] < _ENDLESS
        figures = np.array([log.changes[place], *log.band(confidence)[:, place]])
        return tuple(np.exp(figures / per).tolist()) if is_known else (np.nan,) * 3


class Generalised:
    """One fit. `terms` are the exposure's, and may be none."""

    def __init__(self, rows: Rows, family: Family, terms: Array) -> None:
        self._rows, self._size = rows, terms.shape[1]
        self.target = rows.outcome if family in COUNTS else np.unique(rows.outcome, return_inverse=True)[1]
        self.design = np.hstack([terms, held_terms(rows)])
        n_events = len(rows) - np.unique(rows.outcome, return_counts=True)[1].max()
        n_groups = 1 if rows.within is None else int(rows.within.max()) + 1
        is_crowded = family not in COUNTS and len(rows) < _ROWS_PER_GROUP * n_groups
        if is_crowded or n_events < max(_FEWEST_EVENTS, _EVENTS_PER_TERM * (self.design.shape[1] - n_groups)):
            raise NoVariation(f"There is too little to compare for a {family} regression.")
        if np.linalg.matrix_rank(rows.standardized(self.design)) < self.design.shape[1]:
            raise NoVariation("Nothing is left of the exposure after all that has to be allowed for.")
        self.fit: LikelihoodFit = likeliest_fit(rows, self.target, self.design, family)
        self._n_free = _MANY if rows.clusters is None else rows.n_units - 1

    def working_rows(self) -> Rows:
        """On the scale of the link. A weighted regression of these is a step of the fit, or a score test."""
        means, slopes = self._predicted(index := self._index())
        slopes = slopes.clip(1e-8)
        spread = 1 + self.fit.parameters[-1] * means if self.fit.family == "negative binomial" else 1
        outcome, weights = index + (self.target - means) / slopes, self._rows.weights * slopes / spread
        return replace(self._rows, outcome=outcome, weights=weights / weights.max())

    def ratios(self, exposure: Exposure, shape: Shape) -> Ratios:
        steps, width = _steps(exposure, shape), self.design.shape[1] + 1
        firsts = range(0, len(self.fit.parameters) if self.fit.family == "multinomial" else 1, width)
        blocks = (slice(first, first + self._size) for first in firsts)
        logs = (
            Response.of(
                exposure,
                steps @ self.fit.parameters[at],
                steps @ self.fit.covariance[at, at] @ steps.T,
                self._n_free,
                1,
            )
            for at in blocks
        )
        return Ratios(
            f"{'rate' if self.fit.family in COUNTS else 'odds'} ratio", self.fit.family, tuple(logs)
        )

    def response(self, exposure: Exposure, shape: Shape, *, straight: bool = False) -> Response:
        """With `straight`, an amount gets the mean of the rows' own slopes."""
        rows, nudge = self._rows, 1e-4 * exposure.span
        if straight and shape.kind == "straight" and len(exposure.points) > 2:
            means, gradients = self._at([shape.terms(rows.exposure + each) for each in (0, nudge)])
            steps = (exposure.points - exposure.points[exposure.start]) / nudge
            means, gradients = (np.outer(each[:, 1] - each[:, 0], steps) for each in (means, gradients))
        else:
            means, gradients = self._at(list(shape.terms(exposure.points)[:, None]))
            means, gradients = (each - each[:, [exposure.start]] for each in (means, gradients))
        size = len(gradients)
        covariance = gradients.T @ self.fit.covariance[:size, :size] @ gradients + rows.covariance_of_means(
            means
        )
        unit = 1.0 if self.fit.family in COUNTS else float(np.ptp(rows.outcome))
        return Response.of(exposure, rows.mean(means), covariance, self._n_free, unit)

    def _at(self, settings: Sequence[Array]) -> tuple[Array, Array]:
        """[row, setting] the predictions with the exposure's terms so, and [parameter, setting] their mean's
        slopes."""
        size, rows = self._size, self._rows
        rest = self._index() - self.design[:, :size] @ self.fit.parameters[:size]
        means, gradients = [], []
        for terms in settings:
            mean, slopes = self._predicted(rest + terms @ self.fit.parameters[:size])
            pulls = slopes * rows.shares
            means.append(mean)
            gradients.append(
                np.r_[(terms * pulls[:, None]).sum(axis=0), pulls @ self.design[:, size:], pulls.sum()]
            )
        return np.array(means).T, np.array(gradients).T

    def _index(self) -> Array:
        width = self.design.shape[1]
        return np.asarray(self.design @ self.fit.parameters[:width] + self.fit.parameters[width])

    def _predicted(self, index: Array) -> tuple[Array, Array]:
        """The means, and their derivatives."""
        if self.fit.family in COUNTS:
            return (means := np.exp(index.clip(max=50))), means
        return (means := expit(index)), means * (1 - means)


def held_terms(rows: Rows) -> Array:
    """The covariates, the past and the groups, as terms on a scale of 1."""
    blocks = [rows.covariates, *([] if rows.controls is None else [rows.controls])]
    if rows.within is not None:
        if rows.within.max() >= _MOST_GROUPS:
            raise NoVariation("There are too many groups for each to have a term.")
        blocks.append(np.eye(rows.within.max() + 1)[rows.within, 1:])
    return rows.basis(rows.standardized(np.hstack(blocks)))


def hazard_ratios(rows: Rows, exposure: Exposure, shape: Shape, times: Array, events: Array) -> Ratios:
    """By Cox's (1972) regression, with a baseline for each group. It assumes that they stay the same."""
    from statsmodels.duration.hazard_regression import PHReg

    if np.ptp(rows.weights):
        raise NoVariation("A hazard ratio is not given with weights.")
    terms, steps = shape.terms(rows.exposure), _steps(exposure, shape)
    design, size = np.hstack([terms, held_terms(replace(rows, within=None))]), terms.shape[1]
    model = PHReg(times[rows.positions], design, events[rows.positions], strata=rows.within, ties="efron")
    with warnings.catch_warnings(action="ignore"):
        fit = model.fit(groups=rows.clusters)
    covariance, n_free = fit.cov_params()[:size, :size], _MANY if rows.clusters is None else rows.n_units - 1
    logs = Response.of(exposure, steps @ fit.params[:size], steps @ covariance @ steps.T, n_free, 1)
    return Ratios("hazard ratio", "Cox", (logs,))


def _steps(exposure: Exposure, shape: Shape) -> Array:
    at_points = shape.terms(exposure.points)
    return np.asarray(at_points - at_points[exposure.start])
