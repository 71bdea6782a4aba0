"""Residual against residual, as SVG.

Two independent skewed variables make a lopsided cloud, which the eye takes for dependence. Their ranks fill
a square evenly, whatever their shapes, so most plots show ranks, with quartile lines that should be flat.
"""

import numpy as np
from markupsafe import Markup

from bang_core.base.arrays import Array
from bang_core.teaching.markup import tag

_DOTS = 900
_SIDE = 1000
_ROWS_PER_BIN = 250
_BINS = (4, 10)
_TAIL = 0.002
_MOST_TICKS = 5

Ticks = dict[str, float]
"""Each label, and its place on the axis from 0 to 1."""
_RANK_TICKS: Ticks = {"0": 0, "50": 0.5, "100%": 1}


def rank_plot(x: Array, y: Array, *, title: object, x_label: object, y_label: object) -> Markup:
    across, up = _ranks(x), _ranks(y)
    bins = np.array_split(np.argsort(across), int(np.clip(len(x) // _ROWS_PER_BIN, *_BINS)))
    centres = np.array([across[rows].mean() for rows in bins])
    quartiles = np.array([np.quantile(up[rows], [0.25, 0.5, 0.75]) for rows in bins]).T
    guides = tag("path", cls="guide", d="".join(f"M0 {_SIDE * share // 4}H{_SIDE}" for share in (1, 2, 3)))
    lines = (tag("polyline", cls="quartile", points=" ".join(_points(centres, line))) for line in quartiles)
    return _figure([_dots(across, up), guides, *lines], title, (x_label, y_label), (_RANK_TICKS, _RANK_TICKS))


def value_plot(x: Array, y: Array, *, title: object, x_label: object, y_label: object) -> Markup:
    """In standard deviations of each residual."""
    (across, x_ticks), (up, y_ticks) = _spread(x), _spread(y)
    return _figure([_dots(across, up)], title, (x_label, y_label), (x_ticks, y_ticks))


def _ranks(values: Array) -> Array:
    """From 0 to 1. Ties are broken at random: by row order they would look like dependence."""
    # The seed depends on the values, so that two tied variables are not shuffled alike.
    seed = np.frombuffer(values[:64].tobytes(), dtype=np.uint32)
    shuffled = np.random.default_rng(seed).permutation(len(values))
    ranks = np.empty(len(values))
    ranks[shuffled[np.argsort(values[shuffled], kind="stable")]] = np.arange(len(values))
    return (ranks + 0.5) / len(values)


def _spread(values: Array) -> tuple[Array, Ticks]:
    """From about 0 to 1, with the few most extreme values on the border."""
    values = values / (values.std() or 1)
    low, high = np.quantile(values, [_TAIL, 1 - _TAIL])
    gain = 0.92 / ((high - low) or 1)
    step = int((high - low) // _MOST_TICKS) + 1
    marked = range(step * int(np.ceil(low / step)), int(np.floor(high)) + 1, step)
    ticks = {str(tick).replace("-", "−"): 0.04 + gain * (tick - low) for tick in marked}
    return np.clip(0.04 + gain * (values - low), 0, 1), ticks


def _points(across: Array, up: Array) -> list[str]:
    return [f"{x:.0f},{y:.0f}" for x, y in zip(_SIDE * across, _SIDE * (1 - up), strict=True)]


def _dots(across: Array, up: Array) -> Markup:
    rows = np.linspace(0, len(up) - 1, min(len(up), _DOTS)).astype(int)
    return tag("path", cls="dots", d="".join(f"M{point}h0.1" for point in _points(across[rows], up[rows])))


def _figure(
    shapes: list[Markup], title: object, axes: tuple[object, object], ticks: tuple[Ticks, Ticks]
) -> Markup:
    x_label, y_label = axes
    described = f"Scatter plot of {y_label} against {x_label}"
    box = f"0 0 {_SIDE} {_SIDE}"
    plot = tag("svg", *shapes, viewBox=box, preserveAspectRatio="none", role="img", aria_label=described)
    labels = tag("span", y_label, cls="y", title=y_label), tag("span", x_label, cls="x", title=x_label)
    scales = (
        tag("div", *(tag("span", text, style=f"--at: {at:.1%}") for text, at in each.items()), cls=cls)
        for each, cls in zip(ticks, ("x-ticks", "y-ticks"), strict=True)
    )
    return tag("figure", tag("figcaption", title), plot, *scales, *labels, cls="scatter")
