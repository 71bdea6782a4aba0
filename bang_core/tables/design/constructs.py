"""A hidden cause that several columns measure: its loadings, and each row's score with that score's error.

One factor is fitted to the columns. The score is Bartlett's (1937): the hidden cause, in units of its
standard deviation, plus an error whose variance is known, so that a regression can allow for it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.wording import named, quoted

_MOST_SHARED = 0.95
# Below it, more than two thirds of the score is error, and a correction for that would swamp any finding.
_LEAST_RELIABLE = 0.3


@dataclass(frozen=True)
class Construct:
    name: str
    columns: tuple[str, ...]
    loadings: tuple[float, ...]
    """Each column's correlation with it. One that runs the other way has a negative one."""
    reliability: float
    """The share of its score's variance that is not error."""


def one_factor(correlation: Array) -> Array:
    """The loadings, by iterated principal axes. Most of their weight is positive."""
    shared = np.full(len(correlation), 0.5)
    for _ in range(200):
        strengths, axes = np.linalg.eigh(correlation + np.diag(shared - 1))
        loadings = (axes[:, -1] * np.sqrt(max(strengths[-1], 0))).clip(
            -np.sqrt(_MOST_SHARED), np.sqrt(_MOST_SHARED)
        )
        shared = loadings**2
    return np.asarray(loadings * (np.sign(np.sign(loadings).sum()) or np.sign(loadings[0]) or 1))


def measured(name: str, columns: Sequence[str], values: Array) -> tuple[Construct, Array, Array]:
    """From [row, column] with gaps: the construct, the scores, and each row's estimated error variance."""
    items = (values - np.nanmean(values, axis=0)) / np.nanstd(values, axis=0)
    loadings = one_factor(pd.DataFrame(items).corr().fillna(0).to_numpy())
    noise, seen = 1 - loadings**2, ~np.isnan(items)
    precision = float(np.sum(loadings**2 / noise))
    if (reliability := precision / (1 + precision)) < _LEAST_RELIABLE:
        raise InputError(f"{named(columns)} have too little in common to measure {quoted(name)}.")
    precisions = np.where(seen.any(axis=1), seen @ (loadings**2 / noise), np.nan)
    # A row that has only the weakest columns would get a wild score.
    precisions[precisions < precision / 4] = np.nan
    scores = np.nan_to_num(items) @ (loadings / noise) / precisions
    misfits = np.nansum((items - np.outer(scores, loadings)) ** 2 / noise, axis=1)
    n_spare = seen.sum(axis=1) - 1
    errors = np.where(n_spare > 0, misfits / n_spare.clip(1), 1) / precisions
    return (
        Construct(name, tuple(columns), tuple(loadings.round(6).tolist()), round(reliability, 6)),
        scores,
        errors,
    )
