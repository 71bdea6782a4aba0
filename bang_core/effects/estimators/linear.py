"""An effect that no adjustment gives, from the linear model: by instruments, or path by path.

The recipe is a function of the covariances, so a row moves the estimate through its own products.
"""

from dataclasses import dataclass, replace

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.effects.estimators.exposure import Exposure
from bang_core.effects.estimators.response import Response
from bang_core.effects.estimators.rows import Rows
from bang_core.graph.identification import Identification
from bang_core.stats.regression import left_by, of_covariances

# With several instruments the usual interval covers 90% only above about this F (Stock and Yogo, 2005). Below
# it the interval is left without limits.
_NEEDED, _NEEDED_FOR_EACH = 15.3, 2.3


@dataclass(frozen=True, eq=False)
class Linear:
    response: Response
    instruments: tuple[str, ...]
    strength: float | None
    """The F statistic of the weakest first stage, if there are instruments."""


def variables_in(recipe: Identification) -> list[str]:
    used = {
        name for step in recipe.regressions for name in (step.target, *step.regressors, *step.instruments)
    }
    return [name for name in recipe.nodes if name in used - {recipe.exposure, recipe.outcome}]


def linear(rows: Rows, exposure: Exposure, recipe: Identification, on_paths: set[str]) -> Linear:
    """The rows' covariates are the recipe's other variables, and then whatever else is adjusted for.

    `on_paths` has the variables on the causal paths.
    """
    others = variables_in(recipe)
    recipe = replace(recipe, nodes=(recipe.exposure, recipe.outcome, *others))
    raw = np.column_stack([rows.exposure, rows.outcome, rows.covariates])
    scaled, size = rows.standardized(raw), len(recipe.nodes)
    unit = float(np.ptp(raw[:, 1]) / np.ptp(scaled[:, 1]) / (np.ptp(raw[:, 0]) / np.ptp(scaled[:, 0])))
    left = rows.allowed(scaled)
    held = rows.basis(left[:, size:])
    columns = left_by(rows, held, left[:, :size])
    try:
        total, influence = of_covariances(rows, columns, recipe.effect)
        stages = _first_stages(rows, columns, recipe, on_paths)
    except np.linalg.LinAlgError as error:
        raise InputError("In these data the instruments say nothing about the exposure.") from error
    spent = held.shape[1] + size - 1 + rows.leverage.sum() * (rows.clusters is None)
    if (n_free := min(int(len(rows) - spent), rows.n_units - 1)) < 1:
        raise InputError("There are too few rows for all that has to be allowed for.")
    scores = np.column_stack([influence, *(products for _, products in stages)])
    joint = rows.covariance_of_means(scores) * len(rows) / (len(rows) - spent)
    steps = exposure.points - exposure.points[exposure.start]
    strengths = [1 / (len(names) * joint[place, place]) for place, (names, _) in enumerate(stages, 1)]
    counts, denominator = [len(names) for names, _ in stages], None
    if sum(counts) > 1 and min(strengths) < _NEEDED + _NEEDED_FOR_EACH * max(counts):
        denominator = np.inf, 0.0
    elif counts == [1]:
        denominator = float(joint[1, 1]), float(joint[0, 1] * unit * steps[exposure.end])
    errors = np.abs(steps - steps[:, None]) * unit * np.sqrt(joint[0, 0])
    influence = (influence - rows.mean(influence)) * rows.shares
    response = Response(exposure, total * steps * unit + 0.0, errors, n_free, np.nan, influence, denominator)
    instruments = tuple(dict.fromkeys(name for names, _ in stages for name in names))
    return Linear(response, instruments, min(strengths, default=None))


def _first_stages(
    rows: Rows, columns: Array, recipe: Identification, on_paths: set[str]
) -> list[tuple[list[str], Array]]:
    """For each arrow of the effect that needs instruments: their names, and the rows' parts in the stage.

    Those parts have a mean of 1, and the estimate is a ratio with that mean below the line.
    """
    at, left_over, stages = recipe.nodes.index, columns.copy(), []

    def slopes(terms: Array, target: Array) -> Array:
        return np.linalg.solve(terms.T * rows.shares @ terms, terms.T * rows.shares @ target)

    for step in recipe.regressions:
        instruments = left_over[:, list(map(at, step.instruments))]
        regressors = columns[:, list(map(at, step.regressors))]
        fitted = instruments @ slopes(instruments, regressors)
        effects = slopes(fitted, left_over[:, at(step.target)])
        for parent in step.found:
            place = step.regressors.index(parent)
            left_over[:, at(step.target)] -= effects[place] * regressors[:, place]
            if parent not in step.instruments and {parent, step.target} <= on_paths:
                rest = slopes(np.delete(fitted, place, axis=1), fitted[:, place])
                own, reached = (
                    each[:, place] - np.delete(each, place, axis=1) @ rest for each in (regressors, fitted)
                )
                names = [name for name in step.instruments if name not in step.regressors]
                stages.append((names or list(step.instruments), own * reached / rows.mean(own * reached)))
    return stages
