"""Every way in which a column of times can be read. `times.py` chooses among them.

A reading must fit every cell. Its numbers are NaN where it does not.
"""

import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array

DAY = 86_400
Scale = Literal["date", "seconds", "months", "number"]
"""A date is in seconds since 1970. The next two are lengths of time from any start."""

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH_NAME = re.compile(rf"({'|'.join(_MONTHS)})[a-z]*\.?")
_WEEKDAY = r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+"
_CLOCK = r"(?P<H>\d+)[:h](?P<M>[0-5]\d)(?::(?P<S>[0-6]\d(?:[.,]\d+)?))?\s*(?P<half>[ap]\.?m\.?)?"
_ZONE = r"\s*(?:z|utc|gmt)?(?:(?P<sign>[+-])(?P<zone_H>\d\d):?(?P<zone_M>\d\d)?)?"
_WITH_CLOCK = (
    rf"(?P<date>.+?)(?:[\st_,]+|(?<=\d{{4}}):){_CLOCK}{_ZONE}",
    r"(?P<date>\d{8})[:t_ -]?(?P<H>[0-2]\d)(?:(?P<M>[0-5]\d)(?P<S>[0-5]\d)?)?z?",
)
_GAP = r"[\s./,_-]+"
_YEAR, _DAY, _MONTH = r"(?P<y>\d{4}|\d\d)", r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<m>\d\d?|#\d+#)"
_FULL_YEAR = r"(?P<y>(?:1[5-9]|2[01])\d\d)"
_LAYOUTS = (
    ("year, month, day", _GAP.join([_YEAR, _MONTH, _DAY])),
    ("day, month, year", _GAP.join([_DAY, _MONTH, _YEAR]) + r"\.?"),
    ("month, day, year", _GAP.join([_MONTH, _DAY, _YEAR])),
    ("year, month", _YEAR + rf"(?:{_GAP}m?|m)" + _MONTH),
    ("month, year", _MONTH + _GAP + _YEAR),
    ("day, month", _DAY + _GAP + _MONTH + r"\.?"),
    ("month, day", _MONTH + _GAP + _DAY),
    ("year, quarter", _YEAR + r"[\s./_:-]*q(?P<q>[1-4])"),
    ("quarter, year", r"q(?P<q>[1-4])[\s./_'-]*" + _YEAR),
    ("year, week", _FULL_YEAR + r"[\s._-]*w(?P<w>\d\d?)(?:-?(?P<weekday>[1-7]))?"),
    ("year, week", _FULL_YEAR + r"[/_-]?(?P<w>\d\d)"),
    ("year, day of the year", _FULL_YEAR + r"-?(?P<j>\d{3})"),
    ("year, month, day", _FULL_YEAR + r"(?P<m>\d\d)(?P<d>\d\d)"),
    ("day, month, year", r"(?P<d>\d\d?)(?P<m>\d\d)" + _FULL_YEAR),
    ("month, day, year", r"(?P<m>\d\d?)(?P<d>\d\d)" + _FULL_YEAR),
    ("year, month", _FULL_YEAR + r"(?P<m>\d\d)"),
    ("month, year", r"(?P<m>\d\d?)" + _FULL_YEAR),
    ("year, month, day", r"(?P<y>\d\d)(?P<m>\d\d)(?P<d>\d\d)"),
    ("day, month, year", r"(?P<d>\d\d?)(?P<m>\d\d)(?P<y>\d\d)"),
    ("month, day, year", r"(?P<m>\d\d?)(?P<d>\d\d)(?P<y>\d\d)"),
    ("a span of years", _FULL_YEAR + r"[/-](?P<end>\d\d|\d{4})"),
    ("months", r"(?P<m>#\d+#)"),
)
_LEAP_YEAR = 2000
_FEWEST_CLOCK_TIMES = 24


@dataclass(frozen=True, eq=False)
class Reading:
    numbers: Array
    scale: Scale
    layout: str = ""
    """How the cells were taken, where there could be doubt: "day, month, year"."""
    cycle: float = 0
    """The length after which such times start again, as those of a clock do."""
    word: str = ""
    """What stands beside the number in labels such as "week 3"."""


def readings(cells: pd.Series) -> Iterator[Reading]:
    """The plainest first. Some may not fit every cell."""
    if isinstance(cells.dtype, pd.CategoricalDtype) and cells.cat.ordered:
        yield Reading(pd.factorize(cells, sort=True)[0].astype(float), "number")
    elif isinstance(cells.dtype, pd.PeriodDtype):
        yield Reading(_seconds(cells.dt.start_time), "date")
    elif cells.dtype.kind == "M":
        yield Reading(_seconds(cells), "date")
    elif cells.dtype.kind == "m":
        yield Reading(cells.dt.total_seconds().to_numpy(float), "seconds")
    else:
        codes, distinct = pd.factorize(cells.astype(object), use_na_sentinel=False)
        for found in _of_distinct(pd.Series(distinct, dtype=object)):
            yield Reading(found.numbers[codes], found.scale, found.layout, found.cycle, found.word)


def released_ranks(cells: pd.Series) -> Array:
    """The order that the first releases gave the rows. Only the results that they saved need it."""
    ordered = isinstance(cells.dtype, pd.CategoricalDtype) and cells.cat.ordered
    if not ordered and cells.dtype.kind not in "iufmMb" and not isinstance(cells.dtype, pd.PeriodDtype):
        numbers, text = pd.to_numeric(cells.astype(object), errors="coerce"), cells.astype(str).str.strip()
        ways = (_guessed(text, day_first) for day_first in (False, True))
        cells = numbers if numbers.notna().all() else max(ways, key=pd.Series.count)
    return pd.factorize(cells, sort=True)[0]


def _of_distinct(cells: pd.Series) -> Iterator[Reading]:
    numbers = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
    yield Reading(np.where(np.isfinite(numbers), numbers, np.nan), "number")
    if np.isfinite(numbers).all():
        yield from _in_numbers(numbers)
        return
    text = cells.map(lambda cell: str(cell).strip().lower())
    found = [*_clock_times(text), *_dates(text), *_labels(text)]
    yield from found
    if not any(np.isfinite(reading.numbers).all() for reading in found):
        for day_first, layout in ((False, "month before day"), (True, "day before month")):
            yield Reading(_seconds(_guessed(cells.astype(str).str.strip(), day_first)), "date", layout)


def _in_numbers(numbers: Array) -> Iterator[Reading]:
    """Dates that a spreadsheet took for numbers, losing their zeros: 1012019 and 10.198."""
    if numbers.min() < 0 or numbers.max() > 1e14:
        return
    if (numbers % 1).any():
        for places in (4, 2):
            if np.allclose(numbers.round(places), numbers, rtol=0, atol=1e-9):
                yield from _dates(pd.Series([f"{number:.{places}f}" for number in numbers]))
    elif numbers.max() > 2400:
        yield from _dates(pd.Series([f"{number:06.0f}" for number in numbers]))
    elif len(numbers) >= _FEWEST_CLOCK_TIMES and (numbers % 100 < 60).all():
        yield Reading(numbers // 100 * 3600 + numbers % 100 * 60, "seconds", "hours and minutes", DAY)


def _clock_times(text: pd.Series) -> Iterator[Reading]:
    if (parts := _parts(text, _CLOCK + _ZONE)) is not None:
        seconds = _time_of_day(parts)
        yield Reading(seconds, "seconds", cycle=DAY if np.nanmax(seconds) <= DAY else 0)


def _dates(text: pd.Series) -> Iterator[Reading]:
    text, seconds = text.str.replace(_WEEKDAY, "", regex=True), np.zeros(len(text))
    for pattern in _WITH_CLOCK:
        # Spreadsheets write midnight as the date alone, so the first cell may have no time.
        if (parts := _parts(text, pattern, tried=3)) is not None:
            text, seconds = parts["date"].fillna(text), np.nan_to_num(_time_of_day(parts))
            break
    codes, distinct = pd.factorize(text)
    days = pd.Series([_MONTH_NAME.sub(_month_number, day).strip() for day in distinct])
    for layout, pattern in _LAYOUTS:
        if (parts := _parts(days, pattern)) is not None:
            cycle = 0 if "y" in parts else 366 * DAY
            yield Reading(_days(parts)[codes] * DAY + seconds, "date", layout, cycle)


def _labels(text: pd.Series) -> Iterator[Reading]:
    """One word with a number: "wave 2", "T3" or "12 h"."""
    parts = _parts(text, r"(?P<before>[^\W\d]*)[\s.]*(?P<number>-?\d+(?:\.\d+)?)\s*(?P<after>[^\W\d]*)")
    if parts is not None:
        one = (parts["before"] == "") | (parts["after"] == "")
        words = (parts["before"] + parts["after"]).where(one).str.strip("_")
        same = (words == words.iloc[0]).to_numpy(bool, na_value=False)
        yield Reading(np.where(same, _numbers(parts, "number"), np.nan), "number", word=str(words.iloc[0]))


def _month_number(name: re.Match[str]) -> str:
    """Marked, so that it cannot pass for a day."""
    return f" #{_MONTHS.index(name[1]) + 1}# "


def _parts(text: pd.Series, pattern: str, tried: int = 1) -> pd.DataFrame | None:
    """The pattern's named groups in each cell; None if it does not even fit the first cells."""
    if not any(re.fullmatch(pattern, cell) for cell in text.iloc[:tried]):
        return None
    return text.astype(object).str.extract(f"^(?:{pattern})$")


def _numbers(parts: Mapping[str, pd.Series] | pd.DataFrame, name: str, absent: float = np.nan) -> Array:
    if name not in parts:
        return np.array(absent)
    cells = (cell.strip("#").replace(",", ".") if isinstance(cell, str) else absent for cell in parts[name])
    return np.array([float(cell) for cell in cells])


def _time_of_day(parts: pd.DataFrame) -> Array:
    hours = _numbers(parts, "H")
    if "half" in parts:
        half = np.array([cell[0] if isinstance(cell, str) else "" for cell in parts["half"]])
        hours = np.where(half == "", hours, hours % 12 + 12 * (half == "p"))
        ahead = _numbers(parts, "zone_H", 0) + _numbers(parts, "zone_M", 0) / 60
        hours = hours - np.where(parts["sign"].isin(["-"]), -ahead, ahead)
    return hours * 3600 + _numbers(parts, "M", 0) * 60 + _numbers(parts, "S", 0)


def _days(parts: pd.DataFrame) -> Array:
    """Days since 1970."""
    fits = parts.iloc[:, 0].notna().to_numpy()
    year = _with_century(np.where(fits, _numbers(parts, "y", _LEAP_YEAR), _LEAP_YEAR))
    month = 3 * _numbers(parts, "q", 1) - 2 if "q" in parts else _numbers(parts, "m", 1)
    day = _numbers(parts, "j" if "j" in parts else "d", 1)
    first = _first_day(year, month)
    fits = fits & (month >= 1) & (month <= 12) & (day >= 1)
    fits &= first + day <= _first_day(year, month + (12 if "j" in parts else 1))
    if "end" in parts:
        fits &= _numbers(parts, "end") % 100 == (year + 1) % 100
    if "w" in parts:
        # ISO 8601: the first week is the one with 4 January. 1 January 1970 was a Thursday.
        week, monday = _numbers(parts, "w"), first + 3 - (first + 6) % 7
        fits &= (week >= 1) & (week <= 53)
        return np.where(fits, monday + 7 * (week - 1) + _numbers(parts, "weekday", 1) - 1, np.nan)
    return np.where(fits, first + day - 1, np.nan)


def _first_day(year: Array, month: Array) -> Array:
    months = ((year - 1970) * 12 + month - 1).astype(np.int64)
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(float)


def _with_century(years: Array) -> Array:
    """Years of two digits get the centuries that keep them closest together."""
    short = np.unique(years[years < 100])
    if not len(short):
        return years
    earliest = short[np.argmax(np.diff(short, prepend=short[-1] - 100))]
    century = np.where(years >= earliest, 1900, 2000) if short[-1] >= 69 else 2000
    return np.where(years < 100, years + century, years)


def _guessed(text: pd.Series, day_first: bool) -> pd.Series:
    with warnings.catch_warnings(action="ignore"):
        return pd.to_datetime(text, errors="coerce", dayfirst=day_first, utc=True)


def _seconds(dates: pd.Series) -> Array:
    if dates.dt.tz is not None:
        # Daily times keep their local days; within a day, the hour that repeats in autumn must not.
        local = dates.dt.tz_localize(None)
        dates = local if (local == local.dt.normalize()).all() else dates.dt.tz_convert(None)
    micro = dates.to_numpy().astype("datetime64[us]")
    return np.where(np.isnat(micro), np.nan, micro.astype(np.int64) / 1e6)
