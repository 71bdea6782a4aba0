"""The test of one claim: that two variables are independent, given some others.

The later one is regressed on the earlier and on those others, by its own family. A column of labels is tested
as a whole. The plain test stands until the data speak against what it assumes: straight lines in what is held
fixed, and even noise.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.special import chdtrc, ndtri

from bang_core.base.arrays import Array, curve_terms
from bang_core.base.errors import InputError
from bang_core.base.wording import listed
from bang_core.effects.estimators.generalised import Generalised
from bang_core.effects.estimators.partialling import is_additive_and_straight
from bang_core.effects.estimators.records import Records
from bang_core.effects.estimators.rows import Rows
from bang_core.effects.estimators.shapes import Shape
from bang_core.graph.basis_set import Claim
from bang_core.stats.families import COUNTS, Family
from bang_core.stats.regression import NoVariation, regress, with_errors_in_terms
from bang_core.validation.graph_test.likelihoods import log_likelihood, residuals

LEVEL = 0.05
# Of the checks for curves and for uneven noise.
_STRICT = 0.001
_ROWS_PER_TERM = 8
_NOTHING_LEFT = 1e-12


@dataclass(frozen=True)
class ClaimTest:
    """All NaN if the data cannot give it."""

    log_p: float = math.nan
    correlation: float = math.nan
    """With labels it has no sign."""
    df: float = math.nan
    n: int = 0
    family: str = "linear"
    remark: str = ""
    """What had to be allowed for."""

    @property
    def p_value(self) -> float:
        return math.exp(self.log_p)


def tested(claim: Claim, records: Records, *, curved: bool = False) -> ClaimTest:
    """`curved` lets what is held fixed act along curves whether or not the data call for it."""
    first, second, given = claim
    family = None if records.grouping(first, second).averaged else records.variables[second].family
    try:
        rows = records.rows(first, second, [*given, *records.adjust], curved=records.adjust)
        terms = rows.exposure[:, None]
        if records.variables[first].by_level:
            terms = (terms == np.unique(terms)[1:]).astype(float)
        terms, bent = rows.standardized(terms), _with_curves(rows, given)
        is_curved = (
            bent is not rows
            and "curves" not in records.without
            and (curved or _bends(rows, bent, terms, family))
        )
        is_labels = records.variables[second].by_level and family in (None, "multinomial")
        test = _by_line(bent if is_curved else rows, terms, is_labels, robust=is_curved or family is not None)
    except InputError:
        return ClaimTest()
    if family is not None and not math.isnan(test.log_p):
        with suppress(NoVariation, np.linalg.LinAlgError):
            log_p, name = _by_family(bent if is_curved else rows, terms, family)
            test = replace(test, log_p=log_p, family=name)
    test = replace(test, remark="What is held fixed was allowed to act along curves." * is_curved)
    if not is_labels and (errors := records.errors_in(rows, terms.shape[1])).any():
        with suppress(NoVariation):
            remark = "The error in measuring the hidden causes was allowed for."
            return replace(test, log_p=_log_p(rows, terms, errors), family="linear", remark=remark)
    coarse = [name for name in given if records.variables[name].family == "ordered"]
    if coarse and test.p_value < LEVEL and not is_labels:
        with suppress(NoVariation):
            if (log_p := _log_p(rows, terms, _of_coarseness(rows, terms.shape[1], coarse))) > test.log_p:
                remark = (
                    f"The coarse scale of {listed(coarse)} was allowed for, since it leaves a link behind."
                )
                return replace(test, log_p=log_p, family="linear", remark=remark)
    return test


def _with_curves(rows: Rows, given: tuple[str, ...]) -> Rows:
    """With curves of each amount, then of its logarithm, then products, as far as the rows can bear them."""
    own = [x for x, name in zip(rows.covariates.T, rows.owners, strict=True) if name in given]
    amounts, scaled = [x for x in own if len(np.unique(x)) > 2], rows.standardized
    wanted = (
        [curve_terms(scaled(x))[1:].T for x in amounts],
        [np.c_[curve_terms(scaled(np.log(x))).T, scaled(1 / x)] for x in amounts if x.min() > 0],
        [(scaled(x) * scaled(y))[:, None] for x, y in combinations(own, 2)],
    )
    terms = rows.covariates
    for blocks in wanted:
        if (more := np.hstack([terms, *blocks])).shape[1] * _ROWS_PER_TERM <= len(rows):
            terms = more
    return rows if terms.shape == rows.covariates.shape else replace(rows, covariates=terms)


def _bends(rows: Rows, bent: Rows, terms: Array, family: Family | None) -> bool:
    if family is None:
        return not is_additive_and_straight(rows, [Shape("levels", lambda _: terms)], _STRICT)
    with suppress(NoVariation, np.linalg.LinAlgError):
        return _likelihood_ratio(rows, bent, family) < LEVEL / 5
    return True


def _likelihood_ratio(smaller: Rows, larger: Rows, family: Family) -> float:
    (less, fewer), (more, most) = (log_likelihood(rows, family) for rows in (smaller, larger))
    return float(chdtrc(max(most - fewer, 1), max(2 * (more - less), 0)))


def _by_line(rows: Rows, terms: Array, is_labels: bool, *, robust: bool) -> ClaimTest:
    """Each of a target's labels is tested by itself, at a share of the level."""
    held = rows.standardized(rows.covariates)
    targets = (rows.outcome == np.unique(rows.outcome)[:, None]) * 1.0 if is_labels else rows.outcome[None]
    fit = min((regress(rows, rows.standardized(x), terms, held) for x in targets), key=lambda x: -x.f_ratio)
    explained = float(fit.coefficients @ np.linalg.solve(fit.inverse, fit.coefficients))
    if explained + fit.unexplained < _NOTHING_LEFT:
        return ClaimTest(n=len(rows))
    if not (robust := robust or rows.clusters is not None or bool(np.ptp(rows.weights))) and held.size:
        # The test of Breusch and Pagan (1979).
        noise = regress(rows, rows.standardized(residuals(rows) ** 2), rows.basis(rows.allowed(held)))
        robust = noise.ordinary_p_value < _STRICT
    size, slope = terms.shape[1], fit.coefficient(classical=not robust)
    log_p = slope.log_p if size == 1 else _log(fit.p_value if robust else fit.ordinary_p_value)
    sign = np.sign(slope.value) if size == 1 and not is_labels else 1
    correlation = sign * math.sqrt(explained / (explained + fit.unexplained))
    return ClaimTest(min(log_p + math.log(len(targets)), 0), correlation, slope.n_free, len(rows))


def _by_family(rows: Rows, terms: Array, family: Family) -> tuple[float, str]:
    """By the likelihood ratio or, where the likelihood may misstate the spread, by a robust score test."""
    name = Generalised(rows, family, terms).fit.family
    if rows.is_plain and family not in COUNTS:
        larger = replace(rows, covariates=np.hstack([terms, rows.covariates]))
        return _log(_likelihood_ratio(rows, larger, family)), name
    if family in ("ordered", "multinomial"):
        raise NoVariation("Levels and labels have no score test.")
    working = Generalised(rows, family, terms[:, :0]).working_rows()
    fit = regress(
        working, working.standardized(working.outcome), terms, working.standardized(rows.covariates)
    )
    return fit.coefficient().log_p if terms.shape[1] == 1 else _log(fit.p_value), name


def _of_coarseness(rows: Rows, size: int, coarse: list[str]) -> Array:
    """Takes each coarse scale for a normal amount that was cut into levels, as a polyserial correlation
    does."""
    errors = np.zeros((len(rows), size + len(rows.owners)))
    for place, (name, values) in enumerate(zip(rows.owners, rows.covariates.T, strict=True), size):
        if name in coarse and rows.owners.count(name) == 1:
            levels, counts = np.unique(values, return_counts=True)
            heights = np.exp(-(ndtri(counts.cumsum()[:-1] / len(values)) ** 2) / 2) / math.sqrt(2 * math.pi)
            errors[:, place] = 1 - (heights @ np.diff(levels)) ** 2 / values.var()
    if not errors.any():
        raise NoVariation("Levels that are held one by one have no scale.")
    return errors


def _log_p(rows: Rows, terms: Array, errors: Array) -> float:
    """Of the terms together. `errors` has the share of each term's variance, and each covariate's, that is
    error."""
    left, size = (
        rows.allowed(rows.standardized(np.column_stack([rows.outcome, terms, rows.covariates]))),
        terms.shape[1],
    )
    fit = with_errors_in_terms(rows, left[:, 0], left[:, 1:], errors)
    values = fit.coefficients[:size]
    return _log(chdtrc(size, values @ np.linalg.solve(fit.covariance[:size, :size], values)))


def _log(p_value: float) -> float:
    return math.log(max(p_value, 1e-300))
