"""Stretches an arrangement of nodes to fill a frame."""

import math
from collections.abc import Mapping

import numpy as np

from bang_core.base.arrays import Array
from bang_core.graph.drawing.geometry import Point, box_for

_MARGINS = np.array([26, 44])
_CLEARANCE = np.array([40, 40])
_ROOM_PER_NODE = np.array([190, 150])
_GROWTHS = np.geomspace(1, 4, 30)
_WORTH_A_GRID = 1.25


def fitted(positions: Mapping[str, Point], frame: tuple[int, int]) -> dict[str, Point]:
    """Centred in the frame and filling it, or larger than it where the boxes would otherwise crowd."""
    if not positions:
        return {}
    points = np.array(list(positions.values()), dtype=float)
    points /= np.abs(points).max() or 1
    sizes = np.array([(box.width, box.height) for box in map(box_for, positions)])
    largest = sizes.max(axis=0)

    def overflow(offsets: Array) -> float:
        return float(max((np.ptp(offsets, axis=0) + largest) / frame))

    room = np.minimum(np.array(frame) - 2 * _MARGINS - largest, _ROOM_PER_NODE * (len(points) - 1))
    grid = min((_in_rows(points, count, largest) for count in range(1, len(points) + 1)), key=overflow)
    offsets = min(_parted(_shares(points) * np.maximum(room, 1), sizes), key=overflow)
    # Many long names stay legible only if they are packed.
    coincide = len(np.unique(points, axis=0)) < len(points)
    if coincide or overflow(offsets) > _WORTH_A_GRID * max(overflow(grid), 1):
        offsets = grid
    centres = (np.array(frame) / 2 + offsets).round().tolist()
    return {name: (x, y) for name, (x, y) in zip(positions, centres, strict=True)}


def _shares(points: Array) -> Array:
    """From -1/2 to 1/2. A row drawn by hand is never quite level, and must not be stretched into a zigzag."""
    spans = np.ptp(points, axis=0)
    return (points - points.min(axis=0) - spans / 2) / np.maximum(spans, 0.3 * spans.max() or 1)


def _parted(offsets: Array, sizes: Array) -> list[Array]:
    """Ways to stretch the arrangement so that every two boxes are apart, either across or down."""
    first, second = np.triu_indices(len(offsets), 1)
    needed = (sizes[first] + sizes[second]) / 2 + _CLEARANCE
    shortfall = needed / np.maximum(np.abs(offsets[first] - offsets[second]), 1e-9)
    growths = ((across, shortfall[shortfall[:, 0] > across, 1].max(initial=1)) for across in _GROWTHS)
    return [offsets * growth for growth in growths]


def _in_rows(points: Array, per_row: int, size: Array) -> Array:
    """On a grid, in the same order from top to bottom and, within a row, from left to right."""
    rows = np.array_split(np.argsort(points[:, 1], kind="stable"), math.ceil(len(points) / per_row))
    offsets = np.empty_like(points)
    for number, row in enumerate(rows):
        across = np.arange(len(row)) - (len(row) - 1) / 2
        down = np.full(len(row), number - (len(rows) - 1) / 2)
        offsets[row[np.argsort(points[row, 0], kind="stable")]] = np.c_[across, down]
    return offsets * (size + _CLEARANCE)
