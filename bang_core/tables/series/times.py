"""From a column of times to each row's place in its series, counted in steps.

Of the readings that fit every cell, the one that keeps the file in order wins, and then the one with the most
even steps. If two remain and they order the rows differently, the user is asked.
"""

from dataclasses import dataclass, replace
from math import inf

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.wording import quoted
from bang_core.tables.screening.columns import name_words
from bang_core.tables.series.dates import DAY, Times, readings

_YEAR = 365.25 * DAY
_SECONDS = {"week": 7 * DAY, "day": DAY, "hour": 3600, "minute": 60, "second": 1}
_MONTHS = {"year": 12, "quarter": 3, "month": 1}
_SHORT = {"yr": "year", "wk": "week", "doy": "day", "hr": "hour", "h": "hour", "min": "minute"}
_SHORT |= {"sec": "second", "s": "second"}
_JITTER = 0.25
"""A difference within this share of a step is that step."""
_EVEN_REACH, _UNEVEN_REACH = 1.5, 5
_CLEARLY_MORE_EVEN = 0.02


@dataclass(frozen=True)
class Step:
    """The time from one row of a series to the next."""

    size: float = 1
    unit: str = "step"

    def length(self, count: float) -> str:
        return f"{round(count * self.size, 6):,g}"

    def times(self, count: float) -> str:
        """So many steps, in the user's units: "2 days"."""
        length = self.length(count)
        return f"{length} {self.unit}{'' if length == '1' else 's'}"


@dataclass(frozen=True)
class Clock:
    step: Step = Step()
    reach: float = inf
    """Rows that are more steps apart than this have a gap between them."""
    cycles: tuple[tuple[str, float], ...] = ()
    """The cycles of the calendar, each with its length in steps."""
    uneven: str = ""
    """If the steps are uneven, the range of their lengths in words."""
    layout: str = ""
    reordered: bool = False
    """Whether the file has the rows of a series in another order."""


@dataclass(frozen=True, eq=False)
class _Candidate:
    reading: Times
    in_order: bool
    evenness: float


def read_times(name: str, cells: pd.Series, groups: Array | None = None) -> tuple[Clock, Array]:
    """The clock, and each row's time in steps since the earliest. `groups` numbers the series of a panel."""
    series = np.zeros(len(cells), int) if groups is None else groups
    reading = _chosen(name, cells, series)
    numbers = reading.numbers
    usual = _usual(_differences(numbers, series))
    step, cycles = _step(usual, reading, name)
    clock = Clock(step, _EVEN_REACH, cycles, layout=reading.layout)
    clock = replace(clock, reordered=bool((_in_file(numbers, series) < 0).any()))
    differences = _differences(numbers, series) / usual
    differences = differences[differences > 0]
    if len(differences) and not _is_even(differences):
        lengths = np.quantile(differences[differences <= _UNEVEN_REACH], [0, 1]) * usual
        ends = (_length(length, reading, name) for length in lengths)
        clock = replace(clock, step=Step(), reach=_UNEVEN_REACH, uneven=" to ".join(ends))
    return clock, (numbers - numbers.min()) / usual


def in_order(cells: pd.Series, groups: Array | None = None) -> Array:
    """Numbers in the order of time, for a column that may not be one: NaN for a cell that gives none."""
    times, present = np.full(len(cells), np.nan), cells.notna().to_numpy()
    if present.any():
        try:
            times[present] = read_times("", cells[present], None if groups is None else groups[present])[1]
        except InputError:
            times[present] = max((way.numbers for way in readings(cells[present])), key=_n_read)
    return times


def _chosen(name: str, cells: pd.Series, series: Array) -> Times:
    candidates, closest = [], np.full(len(cells), np.nan)
    for way in readings(cells):
        closest = max(closest, way.numbers, key=_n_read)
        if np.isfinite(way.numbers).all():
            candidates.append(_candidate(_by_calendar(_unwrapped(way, series), series), series))
            if candidates[-1].in_order and candidates[-1].evenness == 1 and way.scale == "number":
                break
    if not candidates:
        raise InputError(
            f"Cannot put the rows in the order of {quoted(name)}: {quoted(cells[np.isnan(closest)].iloc[0])} "
            "is neither a number nor a date written like the others."
        )
    candidates = [each for each in candidates if each.in_order] or candidates
    most_even = max(each.evenness for each in candidates)
    best, *rivals = (each for each in candidates if each.evenness >= most_even - _CLEARLY_MORE_EVEN)
    if best.reading.scale == "number":
        dated = [each for each in rivals if each.evenness > best.evenness]
        return (dated or [best])[0].reading
    order = np.lexsort((best.reading.numbers, series))
    for rival in rivals:
        if not np.array_equal(order, np.lexsort((rival.reading.numbers, series))):
            raise InputError(
                f"The dates in {quoted(name)} could be written as {best.reading.layout} or as "
                f"{rival.reading.layout}, and their order depends on which. Which is it? Sort the rows from "
                "the earliest to the latest, or write the dates like 2024-12-31."
            )
    best = max([best, *rivals], key=lambda each: each.evenness)
    steps = {_step_of(each.reading, series) for each in (best, *rivals) if each.evenness == best.evenness}
    if len(steps) > 1:
        # The order is sure, but not whether these are days or months.
        return Times(best.reading.numbers, "number")
    return best.reading


def _n_read(numbers: Array) -> int:
    return int(np.isfinite(numbers).sum())


def _step_of(reading: Times, series: Array) -> Step:
    return _step(_usual(_differences(reading.numbers, series)), reading, "")[0]


def _candidate(reading: Times, series: Array) -> _Candidate:
    moves, differences = _in_file(reading.numbers, series), _differences(reading.numbers, series)
    even = np.abs(differences / _usual(differences) - 1) <= _JITTER
    return _Candidate(
        reading, bool((moves >= 0).all() or (moves <= 0).all()), even.mean() if even.size else 1
    )


def _in_file(numbers: Array, series: Array) -> Array:
    """The change from each row of a series to its next row in the file."""
    order = np.argsort(series, kind="stable")
    return np.diff(numbers[order])[np.diff(series[order]) == 0]


def _differences(numbers: Array, series: Array) -> Array:
    order = np.lexsort((numbers, series))
    return np.diff(numbers[order])[np.diff(series[order]) == 0]


def _usual(differences: Array) -> float:
    positive = differences[differences > 0]
    return float(np.quantile(positive, 0.5, method="lower")) if len(positive) else 1.0


def _is_even(differences: Array) -> bool:
    """Whether most are one step, and nearly all the others are gaps."""
    single = np.abs(differences - 1) <= _JITTER
    return bool(single.mean() >= 0.5 and (single | (differences >= 2 - _JITTER)).mean() >= 0.9)


def _unwrapped(reading: Times, series: Array) -> Times:
    """Times of day that run past midnight, and days that run past New Year, go on counting."""
    if not reading.cycle:
        return reading
    moves = pd.Series(reading.numbers).groupby(series).diff().fillna(0)
    wraps = moves < 0
    if (moves[wraps] > -reading.cycle / 2).any():
        return reading
    return replace(
        reading, numbers=reading.numbers + reading.cycle * wraps.groupby(series).cumsum().to_numpy()
    )


def _by_calendar(reading: Times, series: Array) -> Times:
    """Months differ in length and weekends may be skipped, yet such steps are even."""
    if reading.scale != "date":
        return reading
    differences, days = _differences(reading.numbers, series), np.floor(reading.numbers / DAY)
    usual, dates = _usual(differences), days.astype(np.int64).astype("datetime64[D]")
    if usual >= 28 * DAY and (np.ptp(differences) > 0 or usual >= 365 * DAY):
        months = dates.astype("datetime64[M]").astype(float)
        in_months = _differences(months, series)
        if ((in_months > 0) == (differences > 0)).all() and np.mean(differences == 28 * DAY) < 0.5:
            return replace(reading, numbers=months, scale="months")
    if usual == DAY and np.ptp(days) >= 21 and np.is_busday(dates).all() and (differences == 3 * DAY).any():
        count = np.busday_count(dates.min(), dates).astype(float)
        return replace(reading, numbers=count, scale="number", word="working day")
    return reading


def _step(length: float, reading: Times, name: str) -> tuple[Step, tuple[tuple[str, float], ...]]:
    """A length on the reading's scale in the user's units, and the calendar's cycles in such lengths."""
    if reading.word == "working day":
        return Step(length, reading.word), (("weekly", 5 / length), ("yearly", _YEAR / DAY * 5 / 7 / length))
    unit = {"date": "second", "seconds": "second", "months": "month"}.get(reading.scale)
    unit = unit or _unit_in(reading.word) or _unit_in(name)
    if unit is None:
        return Step(), ()
    units = _MONTHS if unit in _MONTHS else _SECONDS
    total = length * units[unit]
    if reading.scale != "number":
        whole = (word for word, size in units.items() if total >= size and total % size < 1e-6)
        unit = next(whole, unit)
    periods = {"yearly": 12} if units is _MONTHS else {"daily": DAY, "weekly": 7 * DAY, "yearly": _YEAR}
    cycles = tuple((word, period / total) for word, period in periods.items() if period / total >= 2)
    return Step(float(f"{total / units[unit]:.6g}"), unit), cycles


def _length(length: float, reading: Times, name: str) -> str:
    step = _step(length, reading, name)[0]
    return f"{length:.3g}" if step == Step() else step.times(1)


def _unit_in(name: str) -> str | None:
    """The first unit that is named: "day of year" counts days."""
    words = (_SHORT.get(word, word.removesuffix("s")) for word in name_words(name))
    return next((word for word in words if word in _SECONDS or word in _MONTHS), None)
