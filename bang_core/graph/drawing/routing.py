"""Finds each edge a curve that touches no other node and keeps apart from the edges before it.

A few hundred single cubics are scored against a raster of the picture so far. When all of them hit a
node, the edge takes the shortest way round the boxes instead.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from bang_core.base.arrays import Array
from bang_core.graph.drawing.detours import Detours
from bang_core.graph.drawing.geometry import Box, bezier_basis, sample, trim_start

END_GAP = 3.0
"""Between a box and the end of an edge."""

_CLEARANCE = 9.0
_COMFORT = 22.0
_BORDER = 240.0
_MAX_CELLS_ACROSS = 900
_BASIS = bezier_basis(72)
_FREE = -1
_GOOD_ENOUGH = 14.0


def _shapes(bends: Sequence[float], reaches: Sequence[float]) -> Array:
    """Rows of: how far each inner control point lies to the side, and how far along from its end."""
    signed = sorted({sign * bend for bend in bends for sign in (1, -1)})
    return np.array(list(product(signed, signed, reaches)))


_GENTLE = _shapes([0, 0.08, 0.16, 0.26, 0.4], [0.3])
_BOLD = _shapes([0, 0.15, 0.3, 0.45, 0.62, 0.85], [0.05, 0.3, 0.55])
_HURRIED = _shapes([0, 0.26], [0.3])
_MAX_CAREFUL_EDGES = 250


class Router:
    def __init__(self, boxes: Sequence[Box], n_edges: int) -> None:
        self._boxes = boxes
        # So many edges cannot be told apart anyway, and only keep clear of the nodes.
        self._hurried = n_edges > _MAX_CAREFUL_EDGES
        self._centres = np.array([(box.x, box.y) for box in boxes])
        corners = np.concatenate([box.corners() for box in boxes])
        self._low, self._high = corners.min(axis=0), corners.max(axis=0)
        extent = self._high - self._low + 2 * _BORDER
        self._cell = max(3.0, extent.max() / _MAX_CELLS_ACROSS)
        self._shape = (extent / self._cell).astype(int) + 1
        self._solid, self._near = self._owners(_CLEARANCE), self._owners(_COMFORT)
        self._ink = np.zeros(self._shape, dtype=np.float32)
        self._ends: list[list[Array]] = [[] for _ in boxes]
        self._detours = Detours(boxes)

    def find(self, first: int, second: int, *, arched: bool) -> Array:
        """Control points from the outline of one box to that of the other."""
        curve, cost = self._best(first, second, _HURRIED if self._hurried else _GENTLE, arched)
        if cost > _GOOD_ENOUGH and not self._hurried:
            curve, cost = min((curve, cost), self._best(first, second, _BOLD, arched), key=lambda x: x[1])
        if cost == np.inf and (detour := self._detours.find(first, second)) is not None:
            curve = detour
        curve = trim_start(curve, self._boxes[first], END_GAP)
        return trim_start(curve[::-1], self._boxes[second], END_GAP)[::-1]

    def reserve(self, first: int, second: int, curve: Array) -> None:
        """Make later edges keep away from this one."""
        if self._hurried:
            return
        columns, rows = self._cells(sample(curve, 160))
        # Repeated cells in one indexed addition count once, so the ink is even along the curve.
        for reach in (1, 3):
            offsets = np.arange(-reach, reach + 1)
            across = np.clip(columns[:, None, None] + offsets[:, None], 0, self._shape[0] - 1)
            self._ink[across, np.clip(rows[:, None, None] + offsets, 0, self._shape[1] - 1)] += 0.5
        self._ends[first].append(curve[0])
        self._ends[second].append(curve[-1])

    def _best(self, first: int, second: int, shapes: Array, arched: bool) -> tuple[Array, float]:
        start, stop = self._centres[first], self._centres[second]
        chord = stop - start
        length = max(float(np.hypot(*chord)), 1.0)
        # Short edges bend more, for their length, than long ones.
        normal = np.array([-chord[1], chord[0]]) * (200 / length) ** 0.35
        if normal @ ((start + stop) / 2 - self._centres.mean(axis=0) - [0, 1]) < 0:
            normal = -normal
        bend_out, bend_in, reach = shapes.T
        curves = np.empty((len(shapes), 4, 2))
        curves[:, 0], curves[:, 3] = start, stop
        curves[:, 1] = start + np.outer(reach, chord) + np.outer(bend_out, normal)
        curves[:, 2] = stop - np.outer(reach, chord) + np.outer(bend_in, normal)

        bend = (bend_out + bend_in) / 2
        costs = 14 * np.abs(np.abs(bend) - (0.26 if arched else 0)) + 7 * np.abs(bend_out - bend_in)
        costs += 0.6 * (bend < 0) + 6 * np.abs(reach - 0.3) + (8 * (np.abs(bend) < 0.1) if arched else 0)
        costs += self._clutter(first, second, _BASIS @ curves, length / len(_BASIS))
        return curves[costs.argmin()], float(costs.min())

    def _clutter(self, first: int, second: int, points: Array, step: float) -> Array:
        cells = self._cells(points)
        solid, near = self._solid[cells], self._near[cells]
        costs = 0.05 * step * ((near != _FREE) & (near != first) & (near != second)).sum(axis=1)
        costs += 0.075 * step * self._ink[cells].sum(axis=1)
        overhang = np.maximum(self._low - points, points - self._high).max(axis=(1, 2))
        costs += 0.05 * np.maximum(overhang - 12, 0)
        for node, path in ((first, points), (second, points[:, ::-1])):
            if self._ends[node]:
                exits = _exits(path, self._boxes[node])
                apart = np.linalg.norm(exits[:, None] - np.array(self._ends[node]), axis=2).min(axis=1)
                costs += 0.7 * np.maximum(14 - apart, 0)
        costs[((solid != _FREE) & (solid != first) & (solid != second)).any(axis=1)] = np.inf
        return costs

    def _cells(self, points: Array) -> tuple[Array, Array]:
        cells = np.clip(((points - self._low + _BORDER) / self._cell).astype(int), 0, self._shape - 1)
        return cells[..., 0], cells[..., 1]

    def _owners(self, margin: float) -> Array:
        owners = np.full(self._shape, _FREE, dtype=np.int16)
        for index, box in enumerate(self._boxes):
            columns, rows = self._cells(box.corners(margin))
            owners[columns[0] : columns[2] + 1, rows[0] : rows[2] + 1] = index
        return owners


def _exits(paths: Array, box: Box) -> Array:
    """Roughly where each path, which starts at the box's centre, crosses its outline."""
    centre = np.array([box.x, box.y])
    rays = paths[np.arange(len(paths)), box.contains(paths, END_GAP).argmin(axis=1)] - centre
    overshoot = (np.abs(rays) / [box.width / 2 + END_GAP, box.height / 2 + END_GAP]).max(axis=1)
    return centre + rays / np.maximum(overshoot, 1)[:, None]
