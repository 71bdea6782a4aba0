"""What is compared: the exposure's levels or its range, and the two ends of the contrast."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from bang_core.base.arrays import Array, weighted_quantiles
from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_DRAWN_LABELS
from bang_core.base.names import label_key
from bang_core.base.wording import listed, quoted

Value = float | str
Contrast = Sequence[Value] | None

_MOST_LEVELS = 8
_FEWEST_IN_LEVEL = 10
_GRID = 41
_TAIL = 0.025


@dataclass(frozen=True, eq=False)
class Exposure:
    name: str
    points: Array
    """Where the response is worked out, in rising order: every level, or a grid over the range."""
    start: int
    end: int
    """The places in `points` of the contrast's two ends."""
    has_levels: bool
    labels: tuple[str, ...] = ()
    """If the column holds labels, that of each point."""
    log_scale: bool = False
    """Whether its values are spread more evenly on a logarithmic axis."""

    def shown(self, place: int) -> Value:
        return self.labels[place] if self.labels else float(self.points[place])

    @property
    def contrast(self) -> tuple[Value, Value]:
        return self.shown(self.start), self.shown(self.end)

    @property
    def span(self) -> float:
        """The units between the two ends. From one label to another is one unit."""
        return 1.0 if self.labels else float(self.points[self.end] - self.points[self.start])


def exposure_of(
    name: str,
    values: Array,
    weights: Array,
    labels: Sequence[str],
    contrast: Contrast,
    *,
    assigned: bool = False,
) -> Exposure:
    """By default the contrast is from the first level to the last, or between an amount's quartiles."""
    levels, counts = np.unique(values, return_counts=True)
    if len(levels) < 2:
        raise InputError(f"{quoted(name)} has only one value in the rows that can be used.")
    if contrast is not None and (isinstance(contrast, str) or np.shape(contrast) != (2,)):
        raise InputError(f"The contrast must be two values of {quoted(name)}, from and to, not {contrast!r}.")
    if (
        labels
        or len(levels) == 2
        or (len(levels) <= _MOST_LEVELS and counts.min() >= (2 if assigned else _FEWEST_IN_LEVEL))
    ):
        present = tuple(labels[int(level)] for level in levels) if labels else ()
        if len(levels) > MAX_DRAWN_LABELS:
            raise InputError(
                f"{quoted(name)} has {len(levels)} labels; at most {MAX_DRAWN_LABELS} are compared."
            )
        if np.sort(counts)[-2] < 2:
            rare = present[counts.argmin()] if present else f"{levels[counts.argmin()]:g}"
            raise InputError(f"Only one row has {quoted(rare)} in {quoted(name)}, which is too few.")
        places = [0, len(levels) - 1]
        if contrast is not None:
            places = [_place(name, levels, present, end) for end in contrast]
        return _checked(Exposure(name, levels, places[0], places[1], True, present))
    ends = default_contrast(values, weights) if contrast is None else [_amount(name, end) for end in contrast]
    low, middle, high = np.quantile(values, [_TAIL, 0.5, 1 - _TAIL])
    log_scale = bool(levels[0] > 0 and high - middle > 4 * (middle - low))
    grid = (np.geomspace if log_scale and min(ends) > 0 else np.linspace)(
        min(low, *ends), max(high, *ends), _GRID
    )
    points = np.unique([*grid, *ends])
    start, end = np.searchsorted(points, ends).tolist()
    return _checked(Exposure(name, points, start, end, False, log_scale=log_scale))


def default_contrast(values: Array, weights: Array) -> list[float]:
    """The quartiles. If one value fills the middle half, from it to the median of the larger side."""
    low, high = weighted_quantiles(values, weights, [0.25, 0.75]).tolist()
    if low < high:
        return [low, high]
    side = max(values > low, values < low, key=np.count_nonzero)
    return sorted([low, float(weighted_quantiles(values[side], weights[side], [0.5])[0])])


def _checked(exposure: Exposure) -> Exposure:
    if exposure.start == exposure.end:
        raise InputError(f"The contrast needs two different values of {quoted(exposure.name)}.")
    return exposure


def _amount(name: str, given: Value) -> float:
    try:
        if isinstance(given, str | Real | np.bool_) and np.isfinite(value := float(given)):
            return value
    except ValueError:
        pass
    raise InputError(f"{quoted(name)} holds numbers, so its contrast cannot have {quoted(given)}.")


def _place(name: str, levels: Array, labels: Sequence[str], given: Value) -> int:
    if labels:
        found = [label_key(label) == label_key(given) for label in labels]
    else:
        found = np.isclose(levels, _amount(name, given), rtol=1e-6, atol=0).tolist()
    if not any(found):
        known = listed(
            map(quoted, labels) if labels else (f"{level:g}" for level in levels), MAX_DRAWN_LABELS
        )
        raise InputError(f"{quoted(name)} has no level {quoted(given)}. Its levels are {known}.")
    return found.index(True)
