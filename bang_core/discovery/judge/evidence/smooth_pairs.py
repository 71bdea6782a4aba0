"""Each likely pair on its own: one column as a smooth mean and spread of the other, both ways round.

In the causal direction what is left tends to be independent of the cause, and the likelihood to be higher.
"""

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.discovery.judge.evidence.features import Features
from bang_core.discovery.judge.evidence.shapes import standard
from bang_core.stats.fitting.entropy import entropy

_MOST_ROWS = 5000
_WAVES = 8
_SPREAD_TERMS = 5
_NAMES = ("variance", "spread", "even gain", "gain", "even dependence", "dependence")


def describe_pairs(features: Features, columns: Array, wanted: Array, monitor: Monitor) -> None:
    columns = standard(columns[:, :: -(-columns.shape[1] // _MOST_ROWS)])
    n_rows, found = columns.shape[1], np.zeros((len(_NAMES), *wanted.shape))
    entropies = np.array([entropy(column) for column in columns])
    count = min(_WAVES, max(n_rows // 25, 2))
    waves = np.sqrt(2) * np.cos(np.pi * np.arange(count + 1)[:, None] * (np.arange(n_rows) + 0.5) / n_rows)
    waves[0] = 1
    for cause in np.flatnonzero(wanted.any(axis=1)):
        monitor.check()
        rows, effects = np.argsort(columns[cause]), np.flatnonzero(wanted[cause])
        found[:, cause, effects] = _smoothed(columns[cause, rows], columns[effects][:, rows], waves)
        found[2:4, cause, effects] += entropies[effects]
    for name, matrix in zip(_NAMES, found, strict=True):
        features.contrast(f"pair {name}", matrix)


def _smoothed(cause: Array, effects: Array, waves: Array) -> list[Array]:
    """The rows are sorted by `cause`, and `waves` are orthonormal cosines of its rank."""
    n_rows = len(cause)
    terms = np.vstack([waves, cause, cause.clip(-4, 4) ** 2])
    gram = terms @ terms.T + 1e-6 * n_rows * np.eye(len(terms))
    left = effects - np.linalg.solve(gram, terms @ effects.T).T @ terms
    scales = left.std(axis=1) + 1e-9
    left /= scales[:, None]
    sizes, slow = np.log(np.abs(left) + 0.1), waves[1 : _SPREAD_TERMS + 1]
    log_spreads = 1.2 * (sizes @ slow.T / n_rows) @ slow
    errors = left * np.exp(-log_spreads)
    gains = [-np.array([entropy(each) for each in stack]) - np.log(scales) for stack in (left, errors)]
    return [
        np.log(scales),
        log_spreads.std(axis=1),
        *gains,
        _dependence(left, slow),
        _dependence(errors, waves[1:]),
    ]


def _dependence(residuals: Array, waves: Array) -> Array:
    """How much of four bounded functions of each residual the waves predict, beyond chance."""
    bounded = np.tanh(residuals / residuals.std(axis=1, keepdims=True).clip(1e-9))
    square = bounded * bounded
    shapes = np.vstack([bounded, square, bounded * (square - 0.6), square * (square - 0.85)])
    n_rows = shapes.shape[1]
    # The waves have mean 0, so the shapes need no centring.
    variances = np.vecdot(shapes, shapes) / n_rows - shapes.mean(axis=1) ** 2
    shares = ((shapes @ waves.T / n_rows) ** 2 / variances.clip(1e-12)[:, None] - 1 / n_rows).sum(axis=1)
    return np.asarray(shares.reshape(4, -1).sum(axis=0))
