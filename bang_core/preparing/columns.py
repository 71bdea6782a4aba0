"""Deciding which columns of a table are measurements."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bang_core.arrays import Array
from bang_core.wording import listed, quoted

_WORDS = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|#")
_ID_WORDS = {"id", "identifier", "uid"}
_COUNTER_WORDS = {"index", "idx", "row", "rownames", "rowid", "unnamed", "obs", "record", "no", "nr", "#"}
_LABEL_WORDS = {"sample", "subject", "patient", "participant", "case", "plot", "code", "key", "serial"}
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{1,2}:\d\d|\d{1,2}[-/ .]+[^\W\d]{3,9}[-/ .,]+\d{2,4}$"
    r"|[^\W\d]{3,9}\.? \d{1,2},? \d{4}$"
)
_STRAY_SHARE = 0.1

_DATES = "dates or times"
IDENTIFIER = "an identifier"
CONSTANT = "constant"


@dataclass(frozen=True)
class Column:
    """A column as numbers (NaN where missing), unless it has none, and the reason to leave it out, if any."""

    values: Array | None
    reason: str = ""
    notice: str = ""


def screen_column(name: str, cells: pd.Series) -> Column:
    kind = cells.dtype.kind
    if kind in "iuf":
        values = cells.to_numpy(dtype=np.float64, na_value=np.nan)
        return _screen_numbers(name, values, whole=kind != "f")
    if kind in "mM" or isinstance(cells.dtype, pd.PeriodDtype):
        return Column(None, _DATES)
    if kind == "b":
        return Column(None, "true or false")
    if kind == "c":
        return Column(None, "complex numbers")
    if isinstance(cells.dtype, pd.CategoricalDtype):
        return Column(None, "categories")
    return _screen_objects(name, cells)


def is_constant(values: Array) -> bool:
    """Whether the values present differ by no more than rounding error."""
    low, high = float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
    return bool(np.isfinite([low, high]).all()) and high - low <= 1e-15 * max(-low, high)


def few_strays(n_strays: int, n_numbers: int) -> bool:
    """Whether a column with this many words among its numbers is still a column of numbers."""
    return n_strays < n_numbers and n_strays <= max(1, _STRAY_SHARE * (n_strays + n_numbers))


def stray_notice(name: str, cells: Array, rows: Array) -> str:
    places = (f"{quoted(cell, 30)} in row {row}" for cell, row in zip(cells, rows, strict=True))
    return f"Column {quoted(name)} holds numbers, except for {listed(places, most=5)}. Read as missing."


def _screen_numbers(name: str, values: Array, *, whole: bool) -> Column:
    if np.isnan(values).all():
        return Column(None, "empty")
    if is_constant(values):
        return Column(values, CONSTANT)
    if not whole:
        return Column(values)
    words, present = [word.lower() for word in _WORDS.findall(name)], values[~np.isnan(values)]
    if _is_date(words, present):
        return Column(values, _DATES)
    return Column(values, IDENTIFIER if _is_identifier(words, present) else "")


def _is_date(words: list[str], values: Array) -> bool:
    """20240131, or a count of days or seconds that is named as a date. A day of the year is a measurement."""
    if {"date", "datetime", "timestamp"} & set(words) and values.min() > 10_000:
        return True
    if not 1800_00_00 < values.min() < values.max() < 2200_00_00:
        return False
    months, days = values // 100 % 100, values % 100
    return bool(np.all((months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)))


def _is_identifier(words: list[str], values: Array) -> bool:
    """Whole numbers that are named as labels, or that count the rows."""
    if words and _ID_WORDS & {words[0], words[-1]}:
        return True
    if len(values) < 10 or len(pd.unique(values)) < len(values):
        return False
    named_so = bool(words) and set(words) <= _COUNTER_WORDS | _LABEL_WORDS | {"number", "num"}
    # Few gaps: a counter from which some rows were deleted.
    return named_so or bool(np.ptp(values) < 1.25 * len(values))


def _screen_objects(name: str, cells: pd.Series) -> Column:
    present = cells.notna().to_numpy()
    text = cells[present].astype(str)
    if text.empty:
        return Column(None, "empty")
    codes, spellings = pd.factorize(text)
    numbers = pd.to_numeric(np.asarray(spellings, dtype=object), errors="coerce")
    values = np.full(len(cells), np.nan)
    values[present] = np.asarray(numbers, dtype=np.float64)[codes]
    unread = np.isnan(values[present])
    n_strays, n_numbers = int(unread.sum()), int((~unread).sum())
    rows = np.flatnonzero(present)[unread] + 1
    if n_strays and not few_strays(n_strays, n_numbers):
        if n_numbers > n_strays:
            example = f"{quoted(text[unread].iloc[0], 30)} in data row {rows[0]}"
            return Column(None, f"numbers mixed with {n_strays:,} cells of text, such as {example}")
        is_dates = all(_DATE.match(cell) for cell in spellings[:20])
        return Column(None, _DATES if is_dates else "text")
    column = _screen_numbers(name, values, whole=bool((np.floor(values) == values)[present][~unread].all()))
    notice = stray_notice(name, text[unread].to_numpy(), rows) if n_strays else ""
    return Column(column.values, column.reason, notice)
