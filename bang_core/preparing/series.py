"""The past of a time series: how much of it matters, and how much of the dependence runs through it."""

import math

import numpy as np

from bang_core.base.arrays import Array
from bang_core.preparing.design import Allowance, Design

_MOST_LAGS = 4
_ROWS_PER_TERM = 10


def past(columns: Array, design: Design, lags: int) -> Array:
    """[lag and variable, row]. A row with too short a past gets arbitrary values."""
    return np.vstack([columns[:, design.earlier(steps)] for steps in range(1, lags + 1)])


def choose_lags(columns: Array, design: Design) -> int:
    """By the Bayesian information criterion, on the rows that have the longest past considered."""
    size, n_rows = columns.shape
    most = _MOST_LAGS
    while most > 1 and np.sum(design.earlier(most) >= 0) < max(_ROWS_PER_TERM * most * size, 0.8 * n_rows):
        most -= 1
    if most == 1:
        return 1
    rows = np.flatnonzero(design.earlier(most) >= 0)

    def criterion(lags: int) -> float:
        left = _left(columns, past(columns, design, lags), design, rows)
        return len(rows) * _log_volume(left) + lags * size**2 * math.log(len(rows))

    return min(range(1, most + 1), key=criterion)


def lagged_share(columns: Array, design: Design, lags: int) -> float:
    """Of the variables' dependence on each other, the share that is on other variables' past."""
    size = len(columns)
    rows = np.flatnonzero(design.earlier(lags) >= 0)
    history = past(columns, design, lags)
    left = _left(columns, history, design, rows)
    alone = np.vstack([_left(columns[[v]], history[v::size], design, rows) for v in range(size)])
    chance = math.log(len(rows)) / len(rows) * size * (size - 1)
    lagged = np.log(alone.var(axis=1) / left.var(axis=1).clip(1e-300)).sum() - lags * chance
    same_step = np.log(left.var(axis=1).clip(1e-300)).sum() - _log_volume(left)
    return float(lagged / (lagged + same_step)) if lagged > 0.02 else 0.0


def _left(columns: Array, history: Array, design: Design, rows: Array) -> Array:
    kept = design.take(rows)
    return Allowance(kept.groups, np.vstack([history[:, rows], kept.covariates]))(columns[:, rows])


def _log_volume(columns: Array) -> float:
    return float(np.linalg.slogdet(columns @ columns.T / columns.shape[1] + 1e-12 * np.eye(len(columns)))[1])
