"""Deciding which columns of a table are measurements."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_DRAWN_LABELS, MAX_LABELS
from bang_core.base.names import label_key
from bang_core.base.wording import listed, named, quoted
from bang_core.tables.notes import Note
from bang_core.tables.screening.censoring import are_limits, fill_limits, has_limits, split_limit
from bang_core.tables.screening.labels import has_order, label_codes, two_values_note
from bang_core.tables.screening.missing import MISSING_WORDS, holds_code

_WORDS = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|#")
_ID_WORDS = {"id", "identifier", "uid"}
_ADDRESS_WORDS = {"phone", "telephone", "tel", "fax", "zip", "zipcode", "postcode", "ssn", "barcode"}
_NUMBER_WORDS = {"number", "num", "no", "nr", "code", "#"}
_COUNTER_WORDS = {"index", "idx", "row", "rownames", "rowid", "unnamed", "obs", "record", "no", "nr", "#"}
_LABEL_WORDS = {"sample", "subject", "patient", "participant", "case", "plot", "code", "key", "serial"}
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{1,2}:\d\d|\d{1,2}[-/ .]+[^\W\d]{3,9}[-/ .,]+\d{2,4}$"
    r"|[^\W\d]{3,9}\.? \d{1,2},? \d{4}$"
)
_STRAY_SHARE = 0.1
_RAREST_LABEL = 5

DATES = "dates or times"
IDENTIFIER = "an identifier"
CONSTANT = "constant"


@dataclass(frozen=True)
class Column:
    """A column as numbers (NaN where missing), unless it has none, and the reason to leave it out, if any."""

    values: Array | None
    reason: str = ""
    notes: tuple[Note, ...] = ()
    """To be said if it is analysed."""
    labels: tuple[str, ...] = ()
    """As they were written, in the order of their numbers."""
    is_ordered: bool = False
    """Whether those have an order of their own."""
    beyond: Mapping[int, str] = field(default_factory=dict)
    """The text of the cells that lie beyond a limit of detection, by their positions."""

    @property
    def n_labels(self) -> int:
        return len(self.labels)

    def against(self, name: str, label: str) -> "Column":
        """With this label as the reference, which comes first."""
        keys = [label_key(each) for each in self.labels]
        if self.values is None or (key := label_key(label)) not in keys:
            raise InputError(
                f"{quoted(name)} has no label {quoted(label)}. It has {named(self.labels) or 'none'}."
            )
        order = sorted(range(len(keys)), key=lambda place: keys[place] != key)
        values = np.append(np.argsort(order), np.nan)[np.nan_to_num(self.values, nan=-1).astype(int)]
        labels = tuple(self.labels[place] for place in order)
        notes = (two_values_note(name, labels),) * (len(labels) == 2)
        return Column(values, self.reason, notes, labels, self.is_ordered and not order[0])


def screen_column(name: str, cells: pd.Series) -> Column:
    kind = cells.dtype.kind
    if kind in "iuf":
        values = cells.to_numpy(dtype=np.float64, na_value=np.nan)
        if (gaps := np.isnan(values)).any():
            # R's NA is a signalling NaN, which NumPy's `nanmin` does not skip.
            values = np.where(gaps, np.nan, values)
        return _screen_numbers(name, values, integers=kind != "f")
    if kind in "mM" or isinstance(cells.dtype, pd.PeriodDtype):
        return Column(None, DATES)
    if kind == "c":
        return Column(None, "complex numbers")
    if kind == "b" or isinstance(cells.dtype, pd.CategoricalDtype):
        return _screen_labels(name, cells)
    return _screen_objects(name, cells)


def name_words(name: str) -> list[str]:
    return [word.lower() for word in _WORDS.findall(name)]


def is_constant(values: Array) -> bool:
    """Whether the values present differ by no more than rounding error."""
    low, high = float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
    return bool(np.isfinite([low, high]).all()) and high - low <= 1e-15 * max(-low, high)


def has_two_values(values: Array) -> bool:
    inside = (values > np.fmin.reduce(values)) & (values < np.fmax.reduce(values))
    return not (inside.any() or is_constant(values))


def few_strays(n_strays: int, n_numbers: int) -> bool:
    """Whether a column with this many words among its numbers is still a column of numbers."""
    return n_strays < n_numbers and n_strays <= max(1, _STRAY_SHARE * (n_strays + n_numbers))


def stray_note(name: str, cells: Array, rows: Array) -> Note:
    places = (f"{quoted(cell, 30)} in row {row}" for cell, row in zip(cells, rows, strict=True))
    sentence = f"Column {quoted(name)} holds numbers, except for {listed(places, most=5)}. Read as missing."
    return Note("stray_text", sentence, (name,))


def _screen_numbers(name: str, values: Array, *, integers: bool) -> Column:
    if np.isnan(values).all():
        return Column(None, "empty")
    if is_constant(values):
        return Column(values, CONSTANT)
    if not integers and float(values[0]) % 1 > 0:
        return Column(values)
    words, present = name_words(name), values[~np.isnan(values)]
    # One gap is enough for pandas to keep whole numbers as floats.
    if not integers and np.any(present != np.floor(present)):
        return Column(values)
    if _is_date(words, present):
        return Column(values, DATES)
    return Column(values, IDENTIFIER if _is_identifier(words, present, integers) else "")


def _is_date(words: list[str], values: Array) -> bool:
    """20240131, or a count of days or seconds that is named as a date. A day of the year is a measurement."""
    if {"date", "datetime", "timestamp"} & set(words) and values.min() > 10_000:
        return True
    if not 1800_00_00 < values.min() < values.max() < 2200_00_00:
        return False
    months, days = values // 100 % 100, values % 100
    return bool(np.all((months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)))


def _is_identifier(words: list[str], values: Array, integers: bool) -> bool:
    """Whole numbers that are named as labels, or that count the rows."""
    if words and _ID_WORDS & {words[0], words[-1]}:
        return True
    things = set(words) - _NUMBER_WORDS
    numbered = len(things) < len(words) and things <= _COUNTER_WORDS | _LABEL_WORDS
    if things and (numbered or things <= _ADDRESS_WORDS):
        return True
    n_distinct = len(pd.unique(values))
    if n_distinct < 10:
        return False
    named_so = bool(words) and things <= _COUNTER_WORDS | _LABEL_WORDS
    counts_up = bool(np.mean(np.diff(values) == 1) > 0.8)
    if n_distinct < len(values):
        # A counter that starts again, as a logger's does. Hours and days of the year are measurements.
        is_cycle = n_distinct <= 60 or 365 <= values.max() <= 366
        return counts_up and (named_so or not is_cycle)
    # Few gaps: a counter from which some rows were deleted. Floats that are out of order are ranks.
    return named_so or ((integers or counts_up) and bool(np.ptp(values) < 1.25 * len(values)))


def _screen_labels(name: str, cells: pd.Series) -> Column:
    values, labels = label_codes(cells)
    if len(labels) < 2:
        return Column(None, CONSTANT if labels else "empty")
    if len(labels) == 2:
        rarer = min(np.count_nonzero(values == 0), np.count_nonzero(values == 1))
        reason = "nearly constant" if rarer < _RAREST_LABEL else ""
        return Column(values, reason, (two_values_note(name, labels),), tuple(labels))
    if 2 * len(labels) > np.count_nonzero(~np.isnan(values)):
        return Column(None, "text")
    reason = f"{len(labels):,} labels" * (len(labels) > MAX_DRAWN_LABELS)
    return Column(
        values if len(labels) <= MAX_LABELS else None, reason, (), tuple(labels), has_order(cells, labels)
    )


def _screen_objects(name: str, cells: pd.Series) -> Column:
    codes, found = pd.factorize(cells.astype("string"))
    if not len(found):
        return Column(None, "empty")
    spellings = np.asarray(found, dtype=object)
    if has_limits(cells):
        firsts = cells[codes >= 0].iloc[np.unique(codes[codes >= 0], return_index=True)[1]]
        numbers = pd.to_numeric(firsts, errors="coerce").to_numpy(float)
        sides = np.array([split_limit(cell)[0] for cell in spellings])
    else:
        numbers, sides = _numbers_and_sides(spellings, np.bincount(codes[codes >= 0]))
    values, cell_sides = np.append(numbers, np.nan)[codes], np.append(sides, 0)[codes]
    notes = []
    if sides.any():
        values, note = fill_limits(name, values, cell_sides, spellings[sides != 0].tolist())
        notes.append(note)
    read = values[~np.isnan(values)]
    # In a column of labels, NA may well be North America.
    absent = holds_code(pd.Series(spellings), MISSING_WORDS if len(read) else ()).to_numpy()
    strays = np.flatnonzero(np.isnan(values) & ~np.append(absent, True)[codes])
    if len(strays) and not few_strays(len(strays), len(read)):
        if len(read) > len(strays) and len(spellings) > 2:
            example = f"{quoted(spellings[codes[strays[0]]], 30)} in data row {strays[0] + 1}"
            return Column(None, f"numbers mixed with {len(strays):,} cells of text, such as {example}")
        is_dates = all(_DATE.match(cell) for cell in spellings[:20])
        return Column(None, DATES) if is_dates else _screen_labels(name, cells)
    if len(strays):
        notes.append(stray_note(name, spellings[codes[strays]], strays + 1))
    column = _screen_numbers(name, values, integers=bool((np.floor(read) == read).all()))
    beyond = {row: spellings[codes[row]] for row in np.flatnonzero(cell_sides).tolist()}
    return replace(column, notes=tuple(notes), beyond=beyond)


def _numbers_and_sides(spellings: Array, counts: Array) -> tuple[Array, Array]:
    """Each spelling as a number, and on which side of a limit it lies, if any."""

    def parsed(texts: Array) -> Array:
        return np.array(pd.to_numeric(texts, errors="coerce"), dtype=np.float64)

    numbers, sides = parsed(spellings), np.zeros(len(spellings), dtype=int)
    words = np.isnan(numbers)
    if words.all() or not words.any():
        return numbers, sides
    found, stated = np.array([split_limit(cell) for cell in spellings[words]], dtype=object).T
    limits = parsed(stated)
    sides[words] = np.where(np.isnan(limits) & (stated != ""), 0, found)
    if not are_limits(np.repeat(numbers[~words], counts[~words]), counts[sides != 0].sum()):
        return numbers, np.zeros_like(sides)
    numbers[words] = limits
    return numbers, sides
