"""Every way in which a column of times can be read. `times.py` chooses among them.

A reading must fit every cell. Its numbers are NaN where it does not.
"""

import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array

DAY = 86_400
Scale = Literal["date", "seconds", "months", "number"]
"""A date is in seconds since 1970. The next two are lengths of time from any start."""

_MONTH_NAME = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_WEEKDAY = r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+"
_CLOCK = r"(?P<H>\d+)[:h](?P<M>[0-5]\d)(?::(?P<S>[0-6]\d(?:[.,]\d+)?))?\s*(?P<half>[ap]\.?m\.?)?"
_ZONE = r"\s*(?:z|utc|gmt)?(?:(?P<sign>[+-])(?P<zone_H>\d\d):?(?P<zone_M>\d\d)?)?"
_WITH_CLOCK = (
    rf"(?P<date>.+?)(?:[\st_,]+|(?<=\d{{4}}):){_CLOCK}{_ZONE}",
    r"(?P<date>\d{8})[:t_ -]?(?P<H>[0-2]\d)(?:(?P<M>[0-5]\d)(?P<S>[0-5]\d)?)?z?",
)
_ORDERS = ("Y m d", "d m Y", "m d Y", "Y m", "m Y", "d m", "m d", "Y j", "b")
_FIELDS = {"Y": "year", "m": "month", "b": "month", "d": "day", "j": "day of the year"}
_WIDTHS = {"Y": 4, "y": 2, "m": 2, "d": 2, "j": 3}
_YEARS = (1500, 2199)
_LEAP_YEAR = 2000
_FEWEST_CLOCK_TIMES = 24


@dataclass(frozen=True, eq=False)
class Times:
    numbers: Array
    scale: Scale
    layout: str = ""
    """How the cells were taken, where there could be doubt: "day, month, year"."""
    cycle: float = 0
    """The length after which such times start again, as those of a clock do."""
    word: str = ""
    """What stands beside the number in labels such as "week 3"."""


def readings(cells: pd.Series) -> Iterator[Times]:
    """The plainest first. Some may not fit every cell."""
    if isinstance(cells.dtype, pd.CategoricalDtype) and cells.cat.ordered:
        yield Times(pd.factorize(cells, sort=True)[0].astype(float), "number")
    elif isinstance(cells.dtype, pd.PeriodDtype):
        yield Times(_seconds(cells.dt.start_time), "date")
    elif cells.dtype.kind == "M":
        yield Times(_seconds(cells), "date")
    elif cells.dtype.kind == "m":
        yield Times(cells.dt.total_seconds().to_numpy(float), "seconds")
    else:
        codes, distinct = pd.factorize(cells.astype(object), use_na_sentinel=False)
        for found in _of_distinct(pd.Series(distinct, dtype=object)):
            yield replace(found, numbers=found.numbers[codes])


def _of_distinct(cells: pd.Series) -> Iterator[Times]:
    numbers = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
    yield Times(np.where(np.isfinite(numbers), numbers, np.nan), "number")
    if np.isfinite(numbers).all():
        yield from _in_numbers(numbers)
        return
    text = cells.map(lambda cell: str(cell).strip().lower())
    found = [*_clock_times(text), *_dates(text), *_labels(text)]
    yield from found
    if not any(np.isfinite(reading.numbers).all() for reading in found):
        for day_first, layout in ((False, "month before day"), (True, "day before month")):
            yield Times(_seconds(_guessed(cells.astype(str).str.strip(), day_first)), "date", layout)


def _in_numbers(numbers: Array) -> Iterator[Times]:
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
        yield Times(numbers // 100 * 3600 + numbers % 100 * 60, "seconds", "hours and minutes", DAY)


def _clock_times(text: pd.Series) -> Iterator[Times]:
    if (parts := _parts(text, _CLOCK + _ZONE)) is not None:
        seconds = _time_of_day(parts)
        yield Times(seconds, "seconds", cycle=DAY if np.nanmax(seconds) <= DAY else 0)


def _dates(text: pd.Series) -> Iterator[Times]:
    text, seconds = text.str.replace(_WEEKDAY, "", regex=True), np.zeros(len(text))
    for pattern in _WITH_CLOCK:
        # Spreadsheets write midnight as the date alone, so the first cell may have no time.
        if (parts := _parts(text, pattern, tried=3)) is not None:
            text, seconds = parts["date"].fillna(text), np.nan_to_num(_time_of_day(parts))
            break
    codes, distinct = pd.factorize(text)
    for layout, days in _calendar_days(pd.Series(distinct, dtype=object)):
        cycle = 0 if "year" in layout else 366 * DAY
        yield Times(days[codes] + seconds, "date", layout, cycle)


def _calendar_days(text: pd.Series) -> Iterator[tuple[str, Array]]:
    """Each layout that fits the first cell, with the cells' seconds since 1970."""
    for layout, pattern, year_first in (
        ("year, quarter", r"(\d\d|\d{4})[\s./_:-]*q([1-4])", r"\1 \2"),
        ("quarter, year", r"q([1-4])[\s./_'-]*(\d\d|\d{4})", r"\2 \1"),
    ):
        if re.fullmatch(pattern, text[0]):
            quarters = text.str.replace(f"^{pattern}$", year_first, regex=True)
            months = quarters.str.replace(r"\d$", lambda last: str(3 * int(last[0]) - 2), regex=True)
            yield from ((layout, days) for year in "Yy" for days in _parsed(months, [year, "m"]))
    for mark in (r"[\s._-]*w", "[/_-]?"):
        if (parts := _parts(text, rf"(\d{{4}}){mark}(\d\d?)(?:-?(?<=\d\d.)([1-7]))?")) is not None:
            weeks = parts[0] + " " + parts[1] + " " + parts[2].fillna("1")
            found = _parsed(weeks, ["G", "V", "u"]) if "w" in mark or parts[2].isna().all() else ()
            yield from (("year, week", days) for days in found)
    plain = text.str.replace(_MONTH_NAME, r" \1 ", regex=True)
    plain = plain.str.replace(r"(?<=\d)(?:st|nd|rd|th|m(?=\d))|[\s./,_-]m(?=\d)", " ", regex=True)
    plain = plain.str.replace(r"[\s./,_-]+", " ", regex=True).str.strip()
    month = "b" if re.search(_MONTH_NAME, plain[0]) else "m"
    for year in "Yy":
        for order in (each.split() for each in _ORDERS if year == "Y" or "Y" in each):
            fields = [{"Y": year, "m": month}.get(each, each) for each in order]
            yield from ((", ".join(map(_FIELDS.__getitem__, order)), days) for days in _parsed(plain, fields))
    if (parts := _parts(text, r"(\d{4})[/-](\d\d|\d{4})")) is not None:
        follows = (parts[0].astype(float) + 1) % 100 == parts[1].astype(float) % 100
        yield from (("a span of years", days) for days in _parsed(parts[0].where(follows, ""), ["Y"]))


def _parsed(text: pd.Series, fields: list[str]) -> Iterator[Array]:
    """By the fields of `strptime`, which stand apart or, at their full widths, run together."""
    between, width = " ", sum(_WIDTHS.get(field, 0) for field in fields)
    if len(fields) > 1 and str(text[0]).isdigit():
        if width < 6 or "b" in fields:
            return
        # A spreadsheet drops the zero in front of a day or a month.
        text, between = text if fields[0] == "Y" else text.str.zfill(width), ""
        text = text.where(text.str.len() == width, "")
    elif not {"Y", "y", "G"} & set(fields):
        text, fields = text + f" {_LEAP_YEAR}", [*fields, "Y"]
    layout = between.join(f"%{field}" for field in fields)
    if pd.to_datetime(text[:1], format=layout, errors="coerce").notna().all():
        dates = pd.to_datetime(text, format=layout, errors="coerce")
        dates = dates.where(dates.dt.year.between(*_YEARS))
        if "y" in fields and dates.notna().all():
            parts = {"year": _with_century(dates.dt.year.to_numpy() % 100), "month": dates.dt.month}
            dates = pd.to_datetime(pd.DataFrame(parts | {"day": dates.dt.day}), errors="coerce")
        yield _seconds(dates)


def _labels(text: pd.Series) -> Iterator[Times]:
    """One word with a number: "wave 2", "T3" or "12 h"."""
    parts = _parts(text, r"(?P<before>[^\W\d]*)[\s.]*(?P<number>-?\d+(?:\.\d+)?)\s*(?P<after>[^\W\d]*)")
    if parts is not None:
        one = (parts["before"] == "") | (parts["after"] == "")
        words = (parts["before"] + parts["after"]).where(one).str.strip("_")
        same = (words == words.iloc[0]).to_numpy(bool, na_value=False)
        yield Times(np.where(same, _numbers(parts, "number"), np.nan), "number", word=str(words.iloc[0]))


def _parts(text: pd.Series, pattern: str, tried: int = 1) -> pd.DataFrame | None:
    """The pattern's named groups in each cell; None if it does not even fit the first cells."""
    if not any(re.fullmatch(pattern, cell) for cell in text.iloc[:tried]):
        return None
    return text.astype(object).str.extract(f"^(?:{pattern})$")


def _numbers(parts: Mapping[str, pd.Series] | pd.DataFrame, name: str, absent: float = np.nan) -> Array:
    if name not in parts:
        return np.array(absent)
    cells = (cell.replace(",", ".") if isinstance(cell, str) else absent for cell in parts[name])
    return np.array([float(cell) for cell in cells])


def _time_of_day(parts: pd.DataFrame) -> Array:
    hours = _numbers(parts, "H")
    if "half" in parts:
        half = np.array([cell[0] if isinstance(cell, str) else "" for cell in parts["half"]])
        hours = np.where(half == "", hours, hours % 12 + 12 * (half == "p"))
        ahead = _numbers(parts, "zone_H", 0) + _numbers(parts, "zone_M", 0) / 60
        hours = hours - np.where(parts["sign"].isin(["-"]), -ahead, ahead)
    return hours * 3600 + _numbers(parts, "M", 0) * 60 + _numbers(parts, "S", 0)


def _with_century(years: Array) -> Array:
    """Years of two digits get the centuries that keep them closest together."""
    short = np.unique(years)
    earliest = short[np.argmax(np.diff(short, prepend=short[-1] - 100))]
    century = np.where(years >= earliest, 1900, 2000) if short[-1] >= 69 else 2000
    return np.asarray(years + century)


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
