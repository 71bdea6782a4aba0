"""Drawing values for cells that are empty, or known only to lie beyond a floor or a ceiling.

Each is its prediction from the rest of its row plus an error. A mean would invent dependence, and a Gaussian
error would hide the shapes that tell cause from effect, so an empty cell borrows the error of a row with a
similar prediction. This assumes that no cell is empty because of its own value.
"""

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from bang_core.base.arrays import Array, group_means
from bang_core.base.monitor import Monitor
from bang_core.tables.preparing.ordering import leaning
from bang_core.tables.preparing.structure import Structure

_SWEEPS = 10
_DONORS = 8


def filled(columns: Array, sides: Array, design: Structure, monitor: Monitor) -> Array:
    """`columns` with a draw for each NaN, and for each cell that `sides` marks."""
    empty = np.isnan(columns)
    random = np.random.default_rng(0)
    centres, scales = np.nanmean(columns, axis=1, keepdims=True), np.nanstd(columns, axis=1, keepdims=True)
    recorded = (columns - centres) / scales
    # Every column leans the same way while it is filled, so that its sign cannot change the draws.
    signs = np.array([[leaning(column)] for column in recorded])
    recorded, sides = recorded * signs, sides * signs
    values = np.nan_to_num(recorded)
    for _ in range(_SWEEPS):
        for node in np.flatnonzero(empty.any(axis=1) | sides.any(axis=1)).tolist():
            monitor.check()
            gaps, piled = empty[node], sides[node] != 0
            predicted = _predicted(values, node, ~gaps, design)
            errors = values[node] - predicted
            values[node, gaps] = predicted[gaps] + errors[_donors(predicted, gaps, random)]
            side, spread = sides[node, piled], errors[~gaps].std() + 1e-9
            room = side * (predicted[piled] - recorded[node, piled]) / spread
            beyond = -ndtri_exp(log_ndtr(room) + np.log(random.random(len(room))))
            values[node, piled] = predicted[piled] + side * spread * beyond
    return np.where(empty | (sides != 0), centres + values * signs * scales, columns)


def _predicted(values: Array, node: int, known: Array, design: Structure) -> Array:
    parts = [np.delete(values, node, axis=0), design.covariates, np.ones((1, len(known)))]
    if design.time is not None:
        parts += [values[:, rows] * (rows >= 0) for rows in map(design.earlier, (1, -1))]
    terms, target = np.vstack(parts), values[node]
    level: Array | float = 0.0
    if design.groups is not None:
        shares = group_means(known[None], design.groups)[0]
        means = group_means(np.vstack([target, terms]) * known, design.groups) / shares.clip(1e-12)
        level, terms = means[0, design.groups], terms - means[1:, design.groups]
    used = terms * known
    return level + np.linalg.solve(used @ terms.T + np.eye(len(terms)), used @ (target - level)) @ terms


def _donors(predicted: Array, gaps: Array, random: np.random.Generator) -> Array:
    known = np.flatnonzero(~gaps)
    known = known[np.argsort(predicted[known], kind="stable")]
    nearest = np.searchsorted(predicted[known], predicted[gaps])
    first = (nearest - _DONORS).clip(0, max(len(known) - 2 * _DONORS, 0))
    return known[first + random.integers(min(2 * _DONORS, len(known)), size=len(first))]
