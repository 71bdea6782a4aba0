"""The size of a model's effect where curves or logarithms give it no one slope.

It is the mean change in the target as the source goes from its lower quartile to its upper, for each unit. A
mean of the rows' slopes would be ruled by the few rows where the curve is steepest.
"""

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bang_core.base.arrays import Array
from bang_core.graph.matrices import ancestry

if TYPE_CHECKING:
    from bang_core.stats.fitting.model import FittedGraph

_LEAST_TURN = 0.1
_CLEAR = 3
_NORMAL_QUARTILES = 1.349


class Size(NamedTuple):
    effect: float
    """In the table's units."""
    slope: float
    """Between the prepared columns."""
    standardized: float
    """The slope too, but a curve's source has its spread judged from its quartiles, where the slope holds."""


def quartiles(values: Array) -> Array:
    """Or the extremes, if one value fills the middle half."""
    ends = np.quantile(values, [0.25, 0.75])
    return ends if ends[0] < ends[1] else np.array([values.min(), values.max()])


class Contrasts:
    def __init__(self, model: "FittedGraph") -> None:
        self._model, self._prepared = model, model.prepared
        self._moved: dict[int, Array] = {}

    def direct(self, child: int, parent: int) -> Size:
        if self._model.is_straight(child, parent):
            slope = float(self._model.effects[child, parent])
            return Size(float(slope * self._model.units(child, parent)), slope, slope)
        moved = self._passed(child, parent, self._shifts(parent))
        return self._size(parent, child, moved, curved=(child, parent) in self._model.slopes)

    def total(self, source: int, target: int) -> Size:
        if source not in self._moved:
            parents = self._model.parents
            moved = np.zeros((len(parents), 2, len(self._prepared.rows)))
            moved[source] = self._shifts(source)
            for child in np.argsort(self._reach.sum(axis=1), kind="stable").tolist():
                for parent in np.flatnonzero(parents[child]).tolist():
                    if parent == source or self._reach[parent, source]:
                        moved[child] += self._passed(child, parent, moved[parent])
            self._moved = {source: moved}
        within = self._reach | np.eye(len(self._reach), dtype=bool)
        curved = any(within[parent, source] and within[target, child] for child, parent in self._model.slopes)
        return self._size(source, target, self._moved[source][target], curved=curved)

    def turns(self, child: int, parent: int) -> bool:
        """Whether the target clearly both rises and falls over the tenths of the arrow's source.

        It goes by the rows, with the other causes taken out: a fitted curve can ripple where they do not.
        """
        if (child, parent) not in self._model.slopes:
            return False
        values, residuals = self._prepared.values[parent], self._model.residuals[child]
        heights = np.interp(values, *self._curves[child, parent]) / self._prepared.shares[parent] + residuals
        cuts = np.quantile(values, np.arange(1, 10) / 10)
        bins = np.unique(
            np.searchsorted(cuts, values) + np.searchsorted(cuts, values, "right"), return_inverse=True
        )[1]
        counts = np.bincount(bins)
        means = np.bincount(bins, heights) / counts
        # A bin of few rows borrows the noise of all.
        variances = (np.bincount(bins, residuals**2) + residuals.var()) / counts**2
        rises = np.triu(means - means[:, None])
        least = np.maximum(_CLEAR * np.sqrt(variances + variances[:, None]), _LEAST_TURN * np.ptp(means))
        return bool((rises > least).any() and (rises < -least).any())

    @cached_property
    def _reach(self) -> Array:
        return ancestry(self._model.parents)

    @cached_property
    def _curves(self) -> dict[tuple[int, int], tuple[Array, Array]]:
        """Each curve's heights at its parent's values, by adding up its slopes."""
        curves = {}
        for (child, parent), slopes in self._model.slopes.items():
            order = np.argsort(self._prepared.values[parent])
            values, slopes = self._prepared.values[parent, order], slopes[order]
            rises = np.diff(values) * (slopes[1:] + slopes[:-1]) / 2
            curves[child, parent] = values, np.r_[0, rises.cumsum()]
        return curves

    def _shifts(self, node: int) -> Array:
        """[quartile, row]: what takes each row there."""
        values = self._prepared.values[node]
        return quartiles(values)[:, None] - values

    def _passed(self, child: int, parent: int, shifts: Array) -> Array:
        shares, values = self._prepared.shares, self._prepared.values[parent]
        if (curve := self._curves.get((child, parent))) is None:
            passed = self._model.effects[child, parent] * shifts
        else:
            passed = np.interp(values + shifts, *curve) - np.interp(values, *curve)
        return passed * shares[child] / shares[parent]

    def _size(self, source: int, target: int, moved: Array, *, curved: bool) -> Size:
        shifts, shares = self._shifts(source), self._prepared.shares
        span = float(np.mean(shifts[1] - shifts[0]))
        slope = float(np.mean(moved[1] - moved[0]) / span * shares[source] / shares[target])
        effect = self._recorded(target, moved) / self._recorded(source, shifts)
        return Size(effect, slope, slope * min(span / _NORMAL_QUARTILES, 1) if curved else slope)

    def _recorded(self, node: int, shifts: Array) -> float:
        """The mean difference between two shifts of a column, in the table's units."""
        prepared = self._prepared
        shifts = shifts * prepared.scales[node] / prepared.shares[node]
        if (sizes := prepared.stretches.get(node)) is not None:
            # A negative column's size falls as it rises.
            sign = np.sign(sizes[prepared.values[node].argmax()] - sizes[prepared.values[node].argmin()])
            shifts = sign * sizes * np.exp(sign * shifts)
        return float(np.mean(shifts[1] - shifts[0]))
