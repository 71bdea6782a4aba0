"""Stretches an arrangement of nodes to fill a frame."""

from collections.abc import Mapping

import numpy as np

from bang_core.graph.geometry import Point, box_for

_MARGINS = np.array([26, 44])
_CLEARANCE = np.array([40, 40])
_ROOM_PER_NODE = np.array([190, 150])
_MOST_GROWTH = 4


def fitted(positions: Mapping[str, Point], frame: tuple[int, int]) -> dict[str, Point]:
    """Centred in the frame and filling it, or larger than it where the boxes would otherwise crowd."""
    if not positions:
        return {}
    points = np.array(list(positions.values()), dtype=float)
    points /= np.abs(points).max() or 1
    sizes = np.array([(box.width, box.height) for box in map(box_for, positions)])
    spans = np.ptp(points, axis=0)
    # A row drawn by hand is never quite level, and must not be stretched into a zigzag.
    shares = (points - points.min(axis=0) - spans / 2) / np.maximum(spans, 0.3 * spans.max() or 1)
    room = np.minimum(np.array(frame) - 2 * _MARGINS - sizes.max(axis=0), _ROOM_PER_NODE * (len(points) - 1))
    offsets = shares * np.maximum(room, 1)

    first, second = np.triu_indices(len(points), 1)
    needed = (sizes[first] + sizes[second]) / 2 + _CLEARANCE
    shortfall = needed / np.maximum(np.abs(offsets[first] - offsets[second]), 1e-9)
    # Either axis may part a pair, so find the growth of each that costs the least size on screen.
    growths = np.geomspace(1, _MOST_GROWTH, 30)
    options = [(x, min(shortfall[shortfall[:, 0] > x, 1].max(initial=1), _MOST_GROWTH**2)) for x in growths]
    extent = np.ptp(offsets, axis=0)
    growth = min(options, key=lambda each: max((extent * each + sizes.max(axis=0)) / frame))
    centres = (np.array(frame) / 2 + offsets * growth).round().tolist()
    return {name: (x, y) for name, (x, y) in zip(positions, centres, strict=True)}
