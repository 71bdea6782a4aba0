"""The mean outcome under each level, by augmented inverse-probability weighting.

A model of the outcome predicts every row under every level. Its errors at a level are then averaged, with
more weight on the rows that were unlikely to have that level. The estimate is right if either the outcome's
model or the chances are (Robins, Rotnitzky and Zhao, 1994).
"""

import numpy as np

from bang_core.base.arrays import Array
from bang_core.effects.estimators.exposure import Exposure
from bang_core.effects.estimators.learners import N_FOLDS, Learner
from bang_core.effects.estimators.links import Link, first_guess
from bang_core.effects.estimators.response import Response
from bang_core.effects.estimators.rows import Rows
from bang_core.stats.regression import least_squares

LEAST_CHANCE = 0.01
"""Smaller chances are raised to this, so that no row counts for more than a hundred."""
_FEWEST_IN_LEVEL = 30
_UNLIKELY = 0.1


def suits(rows: Rows, exposure: Exposure, learner: Learner) -> bool:
    """Chances cannot be learned for each group of rows, nor for a level with few rows."""
    if not exposure.has_levels or rows.within is not None or rows.serial:
        return False
    members = [rows.exposure == level for level in exposure.points]
    return all(
        each.sum() >= max(_FEWEST_IN_LEVEL, 2 * LEAST_CHANCE * len(rows))
        and len(set(learner.folds[each])) == N_FOLDS
        for each in members
    )


def doubly_robust(rows: Rows, exposure: Exposure, learner: Learner) -> tuple[Response, float, Link | None]:
    """Also the share of rows that are very unlikely to have one of the contrast's levels, and any link."""
    levels = np.searchsorted(exposure.points, rows.exposure)
    has = np.eye(len(exposure.points))[levels]
    unit = float(np.abs(rows.outcome - rows.mean(rows.outcome)).mean()) or 1.0
    outcome = rows.outcome / unit
    predicted, link = _predicted(rows, outcome, unit, has, learner)
    chances = learner.chances(levels)
    pulls = has / chances.clip(LEAST_CHANCE)
    pulls /= rows.mean(pulls)
    residuals = outcome - (predicted * has).sum(axis=1)
    scores = predicted + pulls * residuals[:, None]
    scores -= scores[:, [exposure.start]]
    changes, ends = rows.mean(scores), [exposure.start, exposure.end]
    noise = unit * np.sqrt(rows.mean(residuals**2) * rows.mean(pulls[:, ends].sum(axis=1) ** 2))
    influence = (scores - changes)[:, exposure.end] * rows.shares
    covariance = rows.covariance_of_means(scores)
    response = Response.of(
        exposure, changes, covariance, rows.n_units - 1, unit, noise=noise, influence=influence
    )
    return response, unlikely_share(rows, exposure, chances, rows.mean(has)), link


def unlikely_share(rows: Rows, exposure: Exposure, chances: Array, usual: Array) -> float:
    """Of the rows whose chance of one of the contrast's levels is far below the usual one."""
    return float(rows.mean((chances < _UNLIKELY * usual)[:, [exposure.start, exposure.end]].max(axis=1)))


def _predicted(
    rows: Rows, outcome: Array, unit: float, has: Array, learner: Learner
) -> tuple[Array, Link | None]:
    """[row, level]. What the levels share is learned from all rows, and only the rest from each one's own."""
    guess = first_guess(rows, learner, has[:, 1:], np.eye(has.shape[1])[:, 1:])
    if guess is None:
        left, held = rows.allowed(np.column_stack([outcome, has[:, 1:]])), rows.basis(learner.straight)
        predicted = np.r_[0, least_squares(rows, left[:, 0], left[:, 1:], held).coefficients] + 0 * has
    else:
        predicted = guess.at_points / unit

    def residuals() -> Array:
        return (outcome - (predicted * has).sum(axis=1))[:, None]

    predicted = predicted + learner.predict(residuals())
    predicted = predicted + np.hstack([learner.predict(residuals(), among=level) for level in has.T])
    return predicted, guess.link if guess else None
