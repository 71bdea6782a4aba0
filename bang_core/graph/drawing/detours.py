"""The shortest way between two boxes that goes round all the others, from corner to corner."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from bang_core.base.arrays import Array
from bang_core.graph.drawing.geometry import Box

_CORNER_MARGIN = 17.0
_CLEARANCE = 8.0
_ROUNDING = 26.0
_THIRDS = np.array([[1], [2], [3]]) / 3


class Detours:
    def __init__(self, boxes: Sequence[Box]) -> None:
        self._boxes = boxes
        self._corners = np.concatenate([box.corners(_CORNER_MARGIN) for box in boxes])
        self._outlines = np.array([box.corners(_CLEARANCE)[[0, 2]] for box in boxes])

    def find(self, first: int, second: int) -> Array | None:
        """Control points from centre to centre, or None if overlapping boxes leave no way."""
        distances, previous = self._between_corners
        entries, exits = (np.flatnonzero(np.isfinite(self._to_corners[box])) for box in (first, second))
        totals = distances[np.ix_(entries, exits)] + self._to_corners[second][exits]
        totals += self._to_corners[first][entries, None]
        if not np.isfinite(totals).any():
            return None
        row, column = np.unravel_index(totals.argmin(), totals.shape)
        entry, corner = entries[row], exits[column]
        visited = [corner]
        while visited[-1] != entry:
            visited.append(previous[entry, visited[-1]])
        start, stop = self._boxes[first], self._boxes[second]
        return _rounded(np.vstack([(start.x, start.y), self._corners[visited[::-1]], (stop.x, stop.y)]))

    @cached_property
    def _between_corners(self) -> tuple[Array, Array]:
        sight = np.array([self._sight(corner, self._outlines) for corner in self._corners])
        return dijkstra(csr_array(np.where(np.isfinite(sight), sight, 0)), return_predecessors=True)

    @cached_property
    def _to_corners(self) -> list[Array]:
        return [
            self._sight(np.array([box.x, box.y]), np.delete(self._outlines, index, axis=0))
            for index, box in enumerate(self._boxes)
        ]

    def _sight(self, point: Array, outlines: Array) -> Array:
        """The distance from `point` to each corner, infinite where an outline is in the way."""
        rays = self._corners - point
        shares = (outlines - point) / np.where(rays == 0, 1e-9, rays)[:, None, None]
        enters, leaves = shares.min(axis=2).max(axis=2), shares.max(axis=2).min(axis=2)
        blocked = ((enters < leaves) & (leaves > 0) & (enters < 1)).any(axis=1)
        # The constant makes a path with fewer turns the better one.
        return np.where(blocked, np.inf, np.hypot(*rays.T) + 10)


def _rounded(points: Array) -> Array:
    """A polyline as a chain of cubics: straight stretches joined by round turns."""
    curve = [points[0]]
    for before, corner, after in zip(points, points[1:], points[2:], strict=False):
        turn_in, turn_out = _towards(corner, before), _towards(corner, after)
        curve.extend(curve[-1] + _THIRDS * (turn_in - curve[-1]))
        curve.extend([(turn_in + 2 * corner) / 3, (turn_out + 2 * corner) / 3, turn_out])
    curve.extend(curve[-1] + _THIRDS * (points[-1] - curve[-1]))
    return np.array(curve)


def _towards(corner: Array, other: Array) -> Array:
    distance = max(float(np.hypot(*(other - corner))), 1.0)
    return corner + (other - corner) * min(_ROUNDING / distance, 0.25)
