"""A first guess at a yes-or-no or a count outcome, by logistic or Poisson regression.

Such an outcome responds in proportion to where it stands, so no straight line fits all rows. The estimators
take this guess as given and correct it from its residuals. So it helps if it is right, and does no harm if
it is wrong.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import expit

from bang_core.base.arrays import Array
from bang_core.effects.estimators.learners import N_FOLDS, Learner
from bang_core.effects.estimators.rows import Rows
from bang_core.stats.families import maximum_likelihood
from bang_core.stats.regression import NoVariation, regress
from bang_core.stats.sample import Sample

Link = Literal["logistic", "Poisson"]

_FEWEST_EVENTS = 20


@dataclass(frozen=True, eq=False)
class Guess:
    link: Link
    seen: Array
    """For each row, at its own exposure."""
    at_points: Array
    """[row, point]"""


def link_for(outcome: Array) -> Link | None:
    levels, counts = np.unique(outcome, return_counts=True)
    if len(outcome) - counts.max() < _FEWEST_EVENTS:
        return None
    if len(levels) == 2:
        return "logistic"
    return "Poisson" if levels[0] >= 0 and not np.any(levels % 1) else None


def first_guess(rows: Rows, learner: Learner, terms: Array, at_points: Array) -> Guess | None:
    """`terms` are the exposure's. None for other outcomes, or if straight lines predict better."""
    if (link := link_for(rows.outcome)) is None:
        return None

    low, high = rows.outcome.min() * (link == "logistic"), rows.outcome.max()
    outcome = (rows.outcome - low) / (high - low)
    design, size = np.hstack([terms, learner.straight]), terms.shape[1]
    seen, straight, curve = np.empty(len(rows)), np.empty(len(rows)), np.empty((len(rows), len(at_points)))

    def mean(index: Array) -> Array:
        return expit(index) if link == "logistic" else np.exp(index.clip(max=0))

    for part in (learner.folds == fold for fold in range(N_FOLDS)):
        training = Sample(weights=rows.weights[~part])
        if not np.ptp(outcome[~part]):
            return None
        try:
            *slopes, constant = maximum_likelihood(training, outcome[~part], design[~part], link).parameters
            line = regress(training, outcome[~part], design[~part]).coefficients
        except NoVariation:
            return None
        rest = learner.straight[part] @ slopes[size:] + constant
        seen[part] = mean(rest + terms[part] @ slopes[:size])
        curve[part] = mean(rest[:, None] + at_points @ slopes[:size])
        straight[part] = training.mean(outcome[~part]) + (design[part] - training.mean(design[~part])) @ line
    if rows.mean((outcome - seen) ** 2) > rows.mean((outcome - straight) ** 2):
        return None
    return Guess(link, seen * (high - low), curve * (high - low))
