"""Empty cells.

Complete rows need no model of the empty cells, so they are used while enough of them are left. If the other
columns predict which rows are complete, those rows are weighted to stand for all. Only when few are left, and
straight lines fit them, are the covariates' cells drawn, many times over, so that the interval shows what was
not known.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from bang_core.base.arrays import Array
from bang_core.effects.estimators.records import Records
from bang_core.effects.estimators.response import Response
from bang_core.effects.estimators.rows import Rows
from bang_core.stats.families import maximum_likelihood
from bang_core.stats.regression import NoVariation
from bang_core.stats.sample import Sample

N_IMPUTATIONS = 20
_ENOUGH_COMPLETE = 300
_FEWEST_LOST = 10
_LEVEL = 0.01
_LEAST_CHANCE = 0.05
_FIRST_SWEEPS = 8
_SWEEPS = 3


def too_few_complete(n_complete: int, n_with_both: int) -> bool:
    """`n_with_both` counts the rows that have the exposure and the outcome."""
    return n_complete < min(_ENOUGH_COMPLETE, n_with_both / 2)


def standing_for_all(records: Records, rows: Rows, complete: Array) -> Rows | None:
    """The rows weighted by the inverse of their chance of being complete; None if nothing predicts that."""
    usable = records.usable
    kept = np.isin(usable, complete)
    if min(kept.sum(), (~kept).sum()) < _FEWEST_LOST:
        return None
    blocks = [variable.terms(usable) for variable in records.variables.values()]
    if not (known := [block for block in blocks if not np.isnan(block).any()]):
        return None
    everyone = Sample(weights=np.ones(len(usable)))
    predictors = everyone.basis(everyone.standardized(np.hstack(known)))
    try:
        chances = maximum_likelihood(everyone, kept.astype(float), predictors, "logistic").means(predictors)
    except NoVariation:
        return None
    gain = np.log(np.where(kept, chances / kept.mean(), (1 - chances) / (1 - kept.mean())).clip(1e-300)).sum()
    if chdtrc(predictors.shape[1], max(2 * gain, 0)) > _LEVEL:
        return None
    by_position = np.ones(records.n_rows)
    by_position[usable] = chances.clip(_LEAST_CHANCE)
    return replace(rows, weights=rows.weights / by_position[rows.positions])


def imputations(rows: Rows, exposure_terms: Array, seed: int) -> Iterator[Rows]:
    """By chained linear regressions on the other covariates, the exposure and the outcome."""
    random, empty = np.random.default_rng(seed), np.isnan(rows.covariates)
    known = rows.standardized(np.column_stack([exposure_terms, rows.outcome]))
    # What `allowed` takes out is what the groups and the past say of a row.
    known = np.column_stack([np.ones(len(rows)), known, known - rows.allowed(known)])
    values = np.where(empty, np.nanmean(rows.covariates, axis=0), rows.covariates)
    for number in range(N_IMPUTATIONS):
        for _ in range(_SWEEPS if number else _FIRST_SWEEPS):
            for column in np.flatnonzero(empty.any(axis=0)):
                others = np.hstack([known, rows.standardized(np.delete(values, column, axis=1))])
                values[empty[:, column], column] = _drawn(others, values[:, column], empty[:, column], random)
        yield replace(rows, covariates=values.copy())


def pooled(responses: Sequence[Response]) -> Response:
    """By Rubin's (1987) rules."""
    first, count = responses[0], len(responses)
    unit = first.error or 1.0
    changes = np.array([each.changes for each in responses]) / unit
    within = np.mean([(each.errors / unit) ** 2 for each in responses], axis=0)
    between = (changes[:, :, None] - changes[:, None, :]).var(axis=0, ddof=1) * (1 + 1 / count)
    ends = first.exposure.start, first.exposure.end
    lost = between[ends] / ((within + between)[ends] or 1.0)
    n_free = 1 / (lost**2 / (count - 1) + 1 / max(first.n_free * (1 - lost), 1))
    errors = np.sqrt(within + between) * unit
    return Response(first.exposure, changes.mean(axis=0) * unit, errors, max(int(n_free), 1), first.noise)


def _drawn(predictors: Array, values: Array, empty: Array, random: np.random.Generator) -> Array:
    """With the regression's own uncertainty."""
    seen = predictors[~empty]
    inverse = np.linalg.inv(seen.T @ seen + 1e-3 * np.diag(np.arange(seen.shape[1]) > 0))
    slopes = inverse @ seen.T @ values[~empty]
    n_free = max(len(seen) - np.linalg.matrix_rank(seen), 3)
    spread = np.linalg.norm(values[~empty] - seen @ slopes) / np.sqrt(random.chisquare(n_free))
    slopes += spread * np.linalg.cholesky((inverse + inverse.T) / 2) @ random.normal(size=len(slopes))
    return predictors[empty] @ slopes + spread * random.normal(size=empty.sum())
