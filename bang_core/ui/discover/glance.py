"""What a column looks like, small enough for one line of the sheet."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.wording import counted, listed
from bang_core.tables.design.groups import label_numbers
from bang_core.tables.preparing.piles import pile_sides
from bang_core.tables.screening.columns import DATES, Column

_BARS = 16


@dataclass(frozen=True)
class Glance:
    bars: list[float]
    """Heights from 0 to 1."""
    span: str
    gaps: str
    repeats: bool
    """Whether its values are few enough to be labels."""
    is_positive: bool = False
    has_pile: bool = False


def glance_at(cells: pd.Series, column: Column) -> Glance:
    if column.values is None or column.n_labels:
        numbers = label_numbers(cells)
        counts = np.bincount(numbers[numbers >= 0])
        labels = cells.dropna().astype(str).unique() if len(counts) <= 3 else ()
        span = listed(labels) or counted(len(counts), "date" if column.reason == DATES else "label")
        tallest = -np.sort(-counts)[:_BARS]
        return Glance(_heights(tallest), span, _gaps(numbers < 0), 2 * len(counts) <= len(cells))
    values = column.values[np.isfinite(column.values)]
    if not len(values):
        return Glance([], "", _gaps(np.isnan(column.values)), False)
    levels, counts = np.unique(values, return_counts=True)
    if len(levels) > _BARS:
        # By halves, so that the range of huge numbers stays finite.
        places = (values / 2 - levels[0] / 2) / (levels[-1] / 2 - levels[0] / 2)
        counts = np.histogram(places, _BARS)[0]
    ends = dict.fromkeys(map(_short, (levels[0], levels[-1])))
    return Glance(
        _heights(counts),
        (" or " if len(levels) == 2 else " to ").join(ends),
        _gaps(np.isnan(column.values)),
        2 * len(levels) <= len(cells),
        bool(levels[0] > 0),
        bool(pile_sides(values, is_limit=True).any()),
    )


def _heights(counts: Array) -> list[float]:
    heights: list[float] = (counts / counts.max(initial=1)).round(3).tolist()
    return heights


def _short(number: float) -> str:
    return f"{number:.0f}" if 100 <= abs(number) < 1e9 else f"{number:.3g}"


def _gaps(empty: Array) -> str:
    return "" if not empty.any() else "<1%" if empty.mean() < 0.01 else f"{empty.mean():.0%}"
