"""Finding cells that are mistakes, without mistaking a long tail for one.

A true extreme lies where its column's own tail leads, or shows in the related columns too. A slip does
neither. One clear slip says little about the other cells, but several show that the table is contaminated,
and then any far cell that the rest of its row does not back up is suspect.
"""

import math

import numpy as np

from bang_core.base.arrays import Array

_FAR = 4.5
_FALSE_ALARMS = 0.001
_CONTAMINATED = 3
_BACKED_UP = 0.25
_FEWEST_VALUES = 5


def wild_cells(columns: Array) -> Array:
    """A mask over variables by rows. NaN is never wild."""
    centres = np.nanmedian(columns, axis=1, keepdims=True)
    offsets = np.nan_to_num(columns - centres)
    far, beyond = np.zeros((2, *columns.shape), bool)
    for node, offset in enumerate(offsets):
        seen = np.sort(offset[~np.isnan(columns[node])])
        if np.count_nonzero(np.diff(seen)) >= _FEWEST_VALUES:
            for side, rising in ((1, seen), (-1, -seen[::-1])):
                usual, utmost = _reaches(rising, columns.size)
                far[node] |= side * offset > usual
                beyond[node] |= side * offset > utmost
    if not beyond.any():
        return beyond
    alone = far & ~_backed_up(offsets, far)
    return alone if np.count_nonzero(alone & beyond) >= _CONTAMINATED else alone & beyond


def _reaches(rising: Array, n_cells: int) -> tuple[float, float]:
    """How far above its median a sorted column usually reaches, and how far its own tail could lead."""
    top = min(max(1 / 80, 5 / len(rising)), 0.1)
    ratio = math.sqrt(min(16 * top, 0.4) / top)
    shares = np.array([0.25, 0.75, 1 - max(0.0015, top), 1 - top * ratio**2, 1 - top * ratio, 1 - top])
    low, high, edge, first, second, third = rising[(shares * (len(rising) - 1)).round().astype(int)]
    spread = max(edge / 1.96, (high - low) / 1.35)
    if spread == 0:
        return math.inf, math.inf
    # Each step out is `ratio` times rarer. The steps lengthen in a heavy tail, by no more than a power law.
    step = max(third - second, spread / 2)
    growth = min(max(step / max(second - first, spread / 2), 1.1), math.sqrt(ratio))
    steps = math.log(top * n_cells / _FALSE_ALARMS) / math.log(ratio)
    return _FAR * spread, max(_FAR * spread, third + step * growth * (growth**steps - 1) / (growth - 1))


def _backed_up(offsets: Array, far: Array) -> Array:
    """The cells that the rest of their row predicts a good part of."""
    core = offsets[:, ~far.any(axis=0)]
    if core.shape[1] < 2 * len(core) or not (sizes := np.abs(core).mean(axis=1, keepdims=True)).all():
        return np.zeros_like(far)
    precision = np.linalg.inv(np.cov(core / sizes) + 1e-6 * np.eye(len(core)))
    scaled = offsets / sizes
    unexplained = precision @ scaled / np.diag(precision)[:, None]
    return np.abs(unexplained) < (1 - _BACKED_UP) * np.abs(scaled)
