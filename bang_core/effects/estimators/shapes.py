"""The shapes that a response may have, from a straight line to a spline with many bends."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from bang_core.base.arrays import Array
from bang_core.effects.estimators.exposure import Exposure

Kind = Literal["levels", "straight", "log", "spline"]

_SPLINE_TERMS = (3, 5, 8)
_ROWS_PER_TERM = 10


@dataclass(frozen=True)
class Shape:
    kind: Kind
    terms: Callable[[Array], Array]
    """From values of the exposure to [value, term], on a scale of about 1."""


def shapes_for(exposure: Exposure, values: Array, n_units: int, without: tuple[str, ...] = ()) -> list[Shape]:
    """The simplest first."""
    if exposure.has_levels:
        return [Shape("levels", lambda x: (x[:, None] == exposure.points[1:]).astype(float))]
    shapes = [straight_line(values)]
    if "curves" in without:
        return shapes
    scale = _scaled(np.asarray, values)
    if (least := values.min()) > 0 and "logs" not in without:
        # Straight below the data, so that a contrast from 0 keeps the model.
        log = _scaled(lambda x: np.log(x.clip(least)) + (x - least).clip(max=0) / least, values)
        shapes.append(Shape("log", lambda x: log(x)[:, None]))
        scale = log if exposure.log_scale else scale
    sizes = set()
    for n_terms in _SPLINE_TERMS:
        knots = _knots(scale(values), n_terms)
        if len(knots) not in sizes and 2 < len(knots) <= n_units // _ROWS_PER_TERM + 1:
            sizes.add(len(knots))
            shapes.append(Shape("spline", _natural_spline(scale, knots)))
    return shapes


def straight_line(values: Array) -> Shape:
    scale = _scaled(np.asarray, values)
    return Shape("straight", lambda x: scale(x)[:, None])


def _scaled(function: Callable[[Array], Array], values: Array) -> Callable[[Array], Array]:
    seen = function(values)
    middle = seen.mean()
    spread = np.abs(seen - middle).mean()
    return lambda x: (function(x) - middle) / spread


def _knots(values: Array, n_terms: int) -> Array:
    """At quantiles of the rows or, if a pile of equal values would take several, of the distinct values."""
    tail = 0.25 / (n_terms + 2)
    places = np.linspace(tail, 1 - tail, n_terms + 1)
    knots = np.unique(np.quantile(values, places, method="nearest"))
    if len(knots) <= n_terms:
        knots = np.unique(np.quantile(np.unique(values), np.linspace(0, 0.9, n_terms + 1), method="nearest"))
    return knots


def _natural_spline(scale: Callable[[Array], Array], knots: Array) -> Callable[[Array], Array]:
    """Cubic between the knots, and straight beyond them."""
    from scipy.interpolate import CubicSpline

    spline = CubicSpline(knots, np.eye(len(knots))[:, 1:], bc_type="natural")

    def terms(values: Array) -> Array:
        scaled = scale(values)
        inside = scaled.clip(knots[0], knots[-1])
        return spline(inside) + spline(inside, 1) * (scaled - inside)[:, None]

    return terms
