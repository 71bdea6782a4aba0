"""Finding a column that is a curved or stepped function of another: its logarithm, its square, its classes.

With the rows sorted by x, the ranks of a function of x change smoothly, and those of all else jump about.
Their second differences have six times the variance that x leaves unexplained, whatever the function's shape.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.wording import quoted
from bang_core.tables.notes import Action, Note

_MOST_ROWS = 1000
_LEAST_ROWS = 30
_LEAST_VALUES = 20
_UNEXPLAINED = 1e-3
_STRAIGHT = 0.998
_MOST_NOTES = 5
_GLANCE = 200
_PLAINLY_ROUGH = 0.1


def derived_columns(names: Sequence[str], standardized: Array) -> list[Note]:
    """`standardized` is variables by rows, with NaN for a gap."""
    found = list(computed_columns(standardized).items())
    return [_note(names[target], names[source]) for target, source in found[:_MOST_NOTES]]


def computed_columns(standardized: Array) -> dict[int, int]:
    """Each such column, with the one that it is a function of."""
    n_rows = standardized.shape[1]
    # Shuffled, or the file's order would pass for smoothness among ties.
    sample = standardized[:, np.random.default_rng(0).choice(n_rows, min(n_rows, _MOST_ROWS), replace=False)]
    if _all_rough(sample[:, :_GLANCE]):
        return {}
    ranks = pd.DataFrame(sample.T).rank(pct=True).to_numpy().T
    sources: dict[int, int] = {}
    for source, column in enumerate(sample):
        order = np.argsort(column, kind="stable")[: np.count_nonzero(~np.isnan(column))]
        if source in sources or len(np.unique(column[order])) < _LEAST_VALUES:
            continue
        rough = _unexplained(ranks[:, order])
        for target in np.flatnonzero(rough < 0.2).tolist():
            is_new = target != source and target not in sources and target not in sources.values()
            if is_new and _is_curved_function(column[order], sample[target, order], rough[target]):
                sources[target] = source
    return sources


def _all_rough(columns: Array) -> bool:
    """A quick look at a few rows, which clears most tables. Ties and gaps need the full one."""
    order = columns.argsort(axis=1)
    if not (np.diff(np.take_along_axis(columns, order, axis=1)) > 0).all():
        return False
    ranks, n_rows = order.argsort(axis=1).astype(float), columns.shape[1]
    steps = np.diff(ranks[:, order], 2)
    shares = np.einsum("ijk,ijk->ij", steps, steps) / (n_rows**3 / 2)
    return bool((shares + np.eye(len(columns)) > _PLAINLY_ROUGH).all())


def _unexplained(ranks: Array) -> Array:
    ranks = np.ma.masked_invalid(ranks) if np.isnan(ranks).any() else ranks
    with np.errstate(all="ignore"):
        return np.ma.filled((np.diff(ranks, 2) ** 2).mean(axis=1) / (6 * ranks.var(axis=1)), 1)


def _is_curved_function(x: Array, y: Array, unexplained: float) -> bool:
    x, y = x[~np.isnan(y)], y[~np.isnan(y)]
    if len(y) < _LEAST_ROWS or not np.ptp(x) or not np.ptp(y):
        return False
    if np.corrcoef(x, y)[0, 1] ** 2 > _STRAIGHT:
        return False  # A straight line is reported as collinearity.
    steps = np.diff(y)
    return bool(unexplained < _UNEXPLAINED or (steps >= 0).all() or (steps <= 0).all())


def _note(target: str, source: str) -> Note:
    sentence = (
        f"Column {quoted(target)} is almost exactly a function of {quoted(source)}. If one was computed from "
        "the other, the graph around them means little."
    )
    actions = tuple(Action(f"leave out {quoted(name)}", "exclude", (name,)) for name in (target, source))
    return Note("derived", sentence, (target, source), actions)
