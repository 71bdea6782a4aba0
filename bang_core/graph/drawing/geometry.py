"""Boxes and Bézier curves, in pixels with y pointing down."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache

import numpy as np

from bang_core.base.arrays import Array

Point = tuple[float, float]
Bounds = tuple[float, float, float, float]
"""Left, top, width, height."""

FONT_SIZE = 14
LINE_HEIGHT = 17
_LINE_WIDTH = 132
_MAX_LINES = 3
_WORD = re.compile(r"[^ _./-]+[ _./-]*|[ _./-]+")


@dataclass(frozen=True)
class Box:
    """A node's outline around the centre (x, y), and its name broken into lines."""

    x: float
    y: float
    width: float
    height: float
    lines: tuple[str, ...]

    def contains(self, points: Array, margin: float = 0.0) -> Array:
        across = np.abs(points[..., 0] - self.x) < self.width / 2 + margin
        return across & (np.abs(points[..., 1] - self.y) < self.height / 2 + margin)

    def corners(self, margin: float = 0.0) -> Array:
        reach = np.array([self.width, self.height]) / 2 + margin
        return np.array([self.x, self.y]) + reach * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])


def box_for(name: str) -> Box:
    """A box at the origin that holds `name`. A very long name loses its middle."""
    lines = _wrapped(" ".join(name.split()))
    if len(lines) > _MAX_LINES:
        lines = [lines[0], lines[1] + "…", lines[-1]]
    width = max(44, round(max(map(text_width, lines))) + 22)
    return Box(0.0, 0.0, width, len(lines) * LINE_HEIGHT + 19, tuple(lines))


def text_width(text: str, size: float = FONT_SIZE) -> float:
    """An estimate for Arial and its kin, on the wide side."""
    return size * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF" or letter in "MW@%":
        return 1.0
    if letter in "mw":
        return 0.82
    if letter in " fijlrtI.,:;'!|()[]/-":
        return 0.32
    return 0.73 if letter.isupper() else 0.57


def _wrapped(text: str) -> list[str]:
    """As few lines as fit, and those as even as they can be."""
    pieces: list[str] = []
    for word in _WORD.findall(text):
        pieces += [word] if text_width(word.rstrip()) <= _LINE_WIDTH else list(word)
    choices = [_filled(pieces, width) for width in range(_LINE_WIDTH, _LINE_WIDTH // 2, -12)]
    return min(choices, key=lambda lines: (len(lines), max(map(text_width, lines))))


def _filled(pieces: list[str], width: float) -> list[str]:
    lines = [""]
    for piece in pieces:
        if lines[-1] and text_width(lines[-1] + piece.rstrip()) > width:
            lines.append("")
        lines[-1] += piece
    return [line.strip() for line in lines]


def bounds_of(points: Array, margin: float) -> Bounds:
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    return float(low[0]), float(low[1]), float(high[0] - low[0]), float(high[1] - low[1])


@cache
def bezier_basis(count: int) -> Array:
    """The count x 4 weights that turn four control points into evenly spaced samples."""
    t = np.linspace(0, 1, count)[:, None]
    return np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])


def sample(curve: Array, count: int = 48) -> Array:
    """Points along a chain of cubics given by 3k + 1 control points, `count` to each cubic."""
    basis = bezier_basis(count)
    return np.concatenate([basis @ curve[start : start + 4] for start in range(0, len(curve) - 1, 3)])


def trim_start(curve: Array, box: Box, margin: float) -> Array:
    """The curve from where its first cubic leaves `box`, grown by `margin`."""
    points = bezier_basis(600) @ curve[:4]
    t = int(box.contains(points, margin).argmin()) / (len(points) - 1)
    # De Casteljau's construction gives the control points of the part after t.
    once = curve[:3] + t * (curve[1:4] - curve[:3])
    twice = once[:2] + t * (once[1:] - once[:2])
    return np.vstack([twice[0] + t * (twice[1] - twice[0]), twice[1], once[2], curve[3:]])
