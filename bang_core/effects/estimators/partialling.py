"""An effect by regression, once the covariates have been taken out of the exposure and the outcome.

With a learner to take them out, this is double machine learning (Chernozhukov and others, 2018). With
straight lines it is the plain adjusted regression. Either way the exposure gets the simplest shape that the
data do not reject, and a slope that may differ with the covariates that clearly change it.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import chdtrc

from bang_core.base.arrays import Array, curve_terms
from bang_core.effects.estimators.doubly_robust import unlikely_share
from bang_core.effects.estimators.exposure import Exposure
from bang_core.effects.estimators.learners import Learner
from bang_core.effects.estimators.links import Link, first_guess
from bang_core.effects.estimators.response import Response
from bang_core.effects.estimators.rows import Rows
from bang_core.effects.estimators.shapes import Shape
from bang_core.stats.regression import Fit, NoVariation, least_squares, left_by

LEVEL = 0.01
"""Of the tests for a curve, and of that for a slope that differs with any of the covariates."""
_MOST_MODIFIERS = 3
_UNITS_PER_TERM = 15
# Twice the log of the likelihood ratio by which a logarithm must beat a straight line to be tried first.
_LOG_GAIN = 4.0
_FAR = 3.0


@dataclass(frozen=True, eq=False)
class Partialled:
    response: Response
    shape: Shape
    modifiers: tuple[int, ...]
    """The covariates' terms with which the slope differs, the clearest first."""
    unreached: float
    """The share of the rows that are very unlikely to have one of the contrast's two values."""
    link: Link | None = None


def partialled(
    rows: Rows, exposure: Exposure, shapes: Sequence[Shape], learner: Learner | None, *, modified: bool = True
) -> Partialled:
    regression = _Regression(rows, shapes, learner)
    shape = regression.simplest_shape()
    modifiers = regression.modifiers(shape) if modified else []
    at_points = shape.terms(exposure.points)
    steps = at_points - at_points[exposure.start]
    guess = None
    if learner is not None and not exposure.has_levels:
        guess = first_guess(rows, learner, shape.terms(rows.exposure), at_points)
    unit = regression.unit
    fit = regression.fit(shape, modifiers, None if guess is None else guess.seen / unit)
    size = steps.shape[1]
    changes = steps @ fit.coefficients[:size]
    covariance = steps @ fit.covariance[:size, :size] @ steps.T
    # Rows differ in their effects, so their mean has an error of its own.
    slopes = fit.coefficients[size:].reshape(-1, size) @ steps.T
    if guess is None:
        covariance += slopes.T @ rows.covariance_of_means(regression.covariates[:, modifiers]) @ slopes
    else:
        own = (guess.at_points - guess.at_points[:, [exposure.start]]) / unit
        changes += rows.mean(own)
        covariance += rows.covariance_of_means(own + regression.covariates[:, modifiers] @ slopes)
    step = steps[exposure.end]
    noise = unit * np.sqrt(fit.unexplained * step @ fit.inverse[:size, :size] @ step)
    response = Response.of(
        exposure, changes, covariance, fit.n_free, unit, noise=noise, influence=fit.influence[:, :size] @ step
    )
    unreached = regression.unreached(exposure)
    return Partialled(response, shape, tuple(modifiers), unreached, guess.link if guess else None)


def is_additive_and_straight(rows: Rows, shapes: Sequence[Shape], level: float = LEVEL) -> bool:
    """Whether straight lines in the covariates leave nothing in the outcome that a learner could find.

    The curves and the logarithm of each covariate, each product of two, and the curves of their fitted sum
    (Ramsey, 1969) are tried. The most promising is then tested, at a level that is shared among them all.
    """
    straight = rows.standardized(rows.covariates)
    held = rows.basis(
        rows.allowed(
            np.hstack([*(shape.terms(rows.exposure) for shape in (*shapes[:2], *shapes[2:][-1:])), straight])
        )
    )
    outcome = rows.allowed(rows.standardized(rows.outcome[:, None]))
    left = left_by(rows, held, outcome)[:, 0]
    sums = rows.standardized(straight @ np.linalg.lstsq(rows.allowed(straight), outcome)[0])
    blocks = [curve_terms(column)[1:].T for column in np.hstack([straight, sums][: straight.shape[1]]).T]
    blocks += [rows.standardized(np.log(x[:, None])) for x in rows.covariates.T if x.min() > 0]
    blocks += [(first * second)[:, None] for first, second in combinations(straight.T, 2)]
    best, least = held[:, :0], 1.0
    for block in blocks:
        new = rows.basis(left_by(rows, held, rows.allowed(block)))
        gain = len(rows) * np.sum(rows.mean(new * left[:, None]) ** 2) / (rows.mean(left**2) + 1e-16)
        if new.size and (p_value := chdtrc(new.shape[1], gain)) < least:
            best, least = new, p_value
    with suppress(NoVariation):
        level /= max(len(blocks), 1)
        return least > level or least_squares(rows, left, best, held).p_value > level
    return True


class _Regression:
    def __init__(self, rows: Rows, shapes: Sequence[Shape], learner: Learner | None) -> None:
        self._rows, self._shapes, self._learner = rows, list(shapes), learner
        self.covariates = rows.standardized(rows.covariates)
        self.unit = float(np.abs(rows.outcome - rows.mean(rows.outcome)).mean()) or 1.0
        self._outcome = rows.outcome / self.unit
        blocks = [shape.terms(rows.exposure) for shape in shapes]
        self._raw = dict(zip(shapes, blocks, strict=True))
        left = rows.allowed(np.column_stack([self._outcome, *blocks]))
        self._held = rows.basis(rows.allowed(self.covariates))
        if learner is not None:
            # If straight lines leave nothing of the exposure, a learner's errors must not pass for some.
            least_squares(rows, left[:, 0], left[:, 1 : 1 + blocks[0].shape[1]], self._held)
            left = rows.allowed(left - learner.predict(left, judged=1 + blocks[0].shape[1]))
            self._held = self._held[:, :0]
        self._target = left[:, 0]
        ends = np.cumsum([block.shape[1] for block in blocks])
        self._terms = dict(zip(shapes, np.split(left[:, 1:], ends[:-1], axis=1), strict=True))

    def fit(self, shape: Shape, modifiers: Sequence[int] = (), guess: Array | None = None) -> Fit:
        rows, target = self._rows, self._target
        if guess is not None and self._learner is not None:
            left = rows.allowed((self._outcome - guess)[:, None])
            target = rows.allowed(left - self._learner.predict(left))[:, 0]
        terms = [self._terms[shape], *(self._product(shape, modifier) for modifier in modifiers)]
        return least_squares(rows, target, np.hstack(terms), self._held)

    def simplest_shape(self) -> Shape:
        shapes = list(self._shapes)
        if len(shapes) > 1 and shapes[1].kind == "log":
            straight, log = (self.fit(shape).unexplained for shape in shapes[:2])
            if straight > log * np.exp(_LOG_GAIN / self._rows.n_units):
                del shapes[0]
        chosen = shapes[0]
        for place, shape in enumerate(shapes):
            try:
                self.fit(shape)
            except NoVariation:
                if not place:
                    raise
                break
            chosen, splines = shape, [each for each in shapes[place + 1 :] if each.kind == "spline"]
            # The plainest spline sees a gentle bend best, and the richest a wave.
            rivals = dict.fromkeys(splines[:1] + splines[-1:])
            terms = self._terms[shape]
            if all(self._p_value(terms, self._terms[rival]) > LEVEL / len(rivals) for rival in rivals):
                break
        return chosen

    def modifiers(self, shape: Shape) -> list[int]:
        rows, terms = self._rows, self._terms[shape]
        chosen: list[int] = []
        waiting = np.flatnonzero(self.covariates.any(axis=0)).tolist()
        level, size = LEVEL / max(len(waiting), 1), terms.shape[1]
        room = len(rows) // _UNITS_PER_TERM
        while waiting and len(chosen) < _MOST_MODIFIERS and terms.shape[1] + size <= room:
            tests = {each: self._p_value(terms, self._product(shape, each), whole=True) for each in waiting}
            if tests[best := min(tests, key=tests.__getitem__)] > level:
                break
            waiting.remove(best)
            chosen.append(best)
            terms = np.hstack([terms, self._product(shape, best)])
        return chosen

    def unreached(self, exposure: Exposure) -> float:
        """Judged by how far the contrast's ends lie from what a row's covariates predict."""
        rows, ends = self._rows, exposure.points[[exposure.start, exposure.end]]
        simple = [each for each in self._shapes if each.kind != "spline"]
        if not simple or exposure.has_levels != (simple[0].kind == "levels"):
            return 0.0
        shape = simple[-1] if exposure.log_scale else simple[0]
        raw, left = self._raw[shape], left_by(rows, self._held, self._terms[shape])
        predicted = rows.allowed(raw) - left
        if exposure.has_levels:
            usual, moved = rows.mean(raw), np.column_stack([-predicted.sum(axis=1), predicted])
            usual = np.r_[1 - usual.sum(), usual]
            return unlikely_share(rows, exposure, usual + moved, usual)
        # Groups and time spread the exposure too, but no row is compared across them.
        reach = (shape.terms(ends) - rows.mean(raw)) * np.std(rows.allowed(raw)) / np.std(raw)
        far = np.abs(predicted - reach.T).max(axis=1) > _FAR * np.sqrt(rows.mean(left**2))
        return float(rows.mean(far))

    def _product(self, shape: Shape, modifier: int) -> Array:
        """Of a term times a covariate, the covariates leave that covariate times the term's residual."""
        terms = self._raw[shape] if self._learner is None else self._terms[shape]
        return self._rows.allowed(terms * self.covariates[:, [modifier]])

    def _p_value(self, terms: Array, more: Array, *, whole: bool = False) -> float:
        """For adding `more` to the terms. With `whole`, only if none of it repeats what is there."""
        rows = self._rows
        present = np.hstack([self._held, rows.basis(left_by(rows, self._held, terms))])
        new = rows.basis(left_by(rows, present, more))
        if not new.size or (whole and new.shape != more.shape):
            return 1.0
        try:
            return least_squares(rows, self._target, new, present).p_value
        except NoVariation:
            return 1.0
