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
    from bang_core.fitting.model import Model

_TAIL = 0.025
_LEAST_TURN = 0.1
# Two distant points of a fitted curve differ by chance about as the means of n / 5 rows each do.
_CLEAR = 3 * np.sqrt(10)


class Size(NamedTuple):
    effect: float
    """In the table's units."""
    standardized: float
    """Between the prepared columns."""


def quartiles(values: Array) -> Array:
    """Or the extremes, if one value fills the middle half."""
    ends = np.quantile(values, [0.25, 0.75])
    return ends if ends[0] < ends[1] else np.array([values.min(), values.max()])


class Contrasts:
    def __init__(self, model: "Model") -> None:
        self._model, self._prepared = model, model.prepared
        self._moved: dict[int, Array] = {}

    def direct(self, child: int, parent: int) -> Size:
        if self._model.is_straight(child, parent):
            slope = float(self._model.effects[child, parent])
            return Size(float(slope * self._model.units(child, parent)), slope)
        return self._size(parent, child, self._passed(child, parent, self._shifts(parent)))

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
        return self._size(source, target, self._moved[source][target])

    def turns(self, child: int, parent: int) -> bool:
        """Whether the arrow's curve clearly both rises and falls, leaving aside the outermost rows."""
        if (child, parent) not in self._model.slopes:
            return False
        values, heights = self._curves[child, parent]
        low, high = np.quantile(values, [_TAIL, 1 - _TAIL])
        heights = heights[(low <= values) & (values <= high)] / self._prepared.shares[parent]
        rise, fall = (np.max(each - np.minimum.accumulate(each)) for each in (heights, -heights))
        noise = self._model.residuals[child].std() / np.sqrt(len(values))
        return bool(min(rise, fall) > max(_LEAST_TURN * max(rise, fall), _CLEAR * noise))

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

    def _size(self, source: int, target: int, moved: Array) -> Size:
        shifts, shares = self._shifts(source), self._prepared.shares
        standardized = np.mean(moved[1] - moved[0]) / np.mean(shifts[1] - shifts[0])
        effect = self._recorded(target, moved) / self._recorded(source, shifts)
        return Size(effect, float(standardized * shares[source] / shares[target]))

    def _recorded(self, node: int, shifts: Array) -> float:
        """The mean difference between two shifts of a column, in the table's units."""
        prepared = self._prepared
        shifts = shifts * prepared.scales[node] / prepared.shares[node]
        if (sizes := prepared.stretches.get(node)) is not None:
            # A negative column's size falls as it rises.
            sign = np.sign(sizes[prepared.values[node].argmax()] - sizes[prepared.values[node].argmin()])
            shifts = sign * sizes * np.exp(sign * shifts)
        return float(np.mean(shifts[1] - shifts[0]))
