"""Total effects: sums over directed paths, taken row by row where a slope differs between rows."""

import math

import numpy as np

from bang_core.base.arrays import Array
from bang_core.graph.matrices import ancestry
from bang_core.stats.fitting.model import Arrow, FittedGraph

_MOST_CELLS = 20_000_000


def arrows_of(model: FittedGraph) -> list[Arrow]:
    """In the order of a graph's directed edges: by parent, then by child."""
    return [(child, parent) for parent, child in np.argwhere(model.parents.T).tolist()]


class TotalEffects:
    def __init__(self, model: FittedGraph) -> None:
        size, n_rows = model.residuals.shape
        self._model, self._arrows = model, np.array(arrows_of(model), dtype=int).reshape(-1, 2)
        self._rows = slice(0, None, math.ceil(size * size * n_rows / _MOST_CELLS))
        width = len(range(n_rows)[self._rows]) if model.slopes else 1
        # Entry [v, u, row] is the total effect of u on v.
        self._paths = np.repeat(np.eye(size)[:, :, None], width, axis=2)
        for child in np.argsort(ancestry(model.parents).sum(axis=1), kind="stable").tolist():
            for parent in np.flatnonzero(model.parents[child]).tolist():
                self._paths[child] += self._thinned(model.slope(child, parent)) * self._paths[parent]

    def gradient(self, source: int, target: int) -> Array:
        """How the standardised total changes with the effect of each arrow in `arrows_of`."""
        # That is the paths into the arrow times the paths out of it.
        paths = self._paths
        return (paths[target, self._arrows[:, 0]] * paths[self._arrows[:, 1], source]).mean(axis=1)

    def _thinned(self, values: Array | float) -> Array | float:
        return values[self._rows] if isinstance(values, np.ndarray) else values
