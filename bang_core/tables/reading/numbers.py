"""Reading numbers as people write them.

Most spellings have one meaning: `1,5`, `1.234,5`, `1 234`. Only a single mark before exactly three digits has
two (`1,234` and `1.234`). Each cell is therefore read together with what it shows about the decimal mark, and
`decimals.py` settles the doubtful cells from the others.
"""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bang_core.base.arrays import Array
from bang_core.tables.screening.censoring import are_limits, split_limit
from bang_core.tables.screening.missing import MISSING_WORDS


class Mark(IntEnum):
    """What a number's spelling says about the decimal mark."""

    NONE = 0
    POINT = 1
    COMMA = 2
    DOUBTFUL_POINT = 3
    DOUBTFUL_COMMA = 4


class Number(NamedTuple):
    value: float
    """With a doubtful mark taken as the decimal mark."""
    mark: Mark
    unit: str


@dataclass(frozen=True, eq=False)
class NumberCells:
    """A column read as numbers. A cell is a number, missing, or else a word."""

    values: Array
    marks: Array
    missing: Array
    unit: str
    sides: Array
    """Not 0 where a cell lies beyond a limit. Its value is the limit, or missing if it states none."""

    @property
    def numbers(self) -> Array:
        return ~np.isnan(self.values)

    @property
    def words(self) -> Array:
        return np.isnan(self.values) & ~self.missing

    def take(self, rows: Array) -> "NumberCells":
        return NumberCells(
            self.values[rows], self.marks[rows], self.missing[rows], self.unit, self.sides[rows]
        )


_PLAIN = r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?"
_DOUBTFUL = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([., '])(?:[0-9]{2,3}\2)*[0-9]{3})(?:(?!\2)([.,])([0-9]*))?")
_CURRENCY = "[$€£¥₹]"
_DRESSED = re.compile(
    rf"(?P<sign>[+-]?) ?(?:(?P<before>(?:[A-Z]{{1,2}})?{_CURRENCY}) ?(?P<late_sign>-?))?"
    r"(?P<digits>[.,]?[0-9](?:[0-9., ']{0,400}[0-9.,])?(?:[eEdD][+-]?[0-9]+)?)(?P<last_sign>-?)"
    rf" ?(?P<after>{_CURRENCY}|[%‰]|°?[^\W\d_][^\W\d_]{{0,5}}(?:/\w{{1,5}})?|°)?"
)
_LOOKALIKES = str.maketrans(
    "−–‐‑－＋．，％’\xa0\u2009\u202f０１２３４５６７８９",
    "-----+.,%'   0123456789",
    "\u200b\u200e\u200f\u2060",
)


def read_number(cell: str) -> Number | None:
    """The number in a cell, or None."""
    # Both `'12` and `="12"` are ways to stop a spreadsheet from reformatting a value.
    text = cell.translate(_LOOKALIKES).strip().removeprefix("'")
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    if text.lower().lstrip("+-") in ("inf", "infinity", "∞"):
        return Number(-np.inf if text[0] == "-" else np.inf, Mark.NONE, "")
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    parts = _DRESSED.fullmatch(text)
    if not parts or not (found := _read_digits(re.sub("[dD]", "e", parts["digits"]))):
        return None
    sign = parts["sign"] + (parts["late_sign"] or "") + parts["last_sign"]
    unit = (parts["before"] or "") + (parts["after"] or "")
    return Number(-found[0] if sign == "-" else found[0], found[1], unit) if len(sign) < 2 else None


def is_number(cell: str) -> bool:
    """Whether a cell on its own looks like a value. `16S` and `10 cm` could as well be names."""
    number = read_number(cell)
    return number is not None and not number.unit.isalpha()


def read_cells(text: pa.Array, stored: Array | None, missing_codes: Collection[str]) -> NumberCells:
    """Read a whole column. Plain numbers take a vectorised path; the rest are read once a spelling."""
    values, marks = _read_plain(text)
    if stored is not None:
        values, marks = np.where(np.isnan(stored), values, stored), np.where(np.isnan(stored), marks, 0)
    missing = np.zeros(len(values), dtype=bool)
    rest = np.flatnonzero(np.isnan(values))
    unit, sides = "", np.zeros(len(values), dtype=np.int8)
    if len(rest):
        encoded = text.take(rest).dictionary_encode()
        codes, spellings = encoded.indices.to_numpy(), encoded.dictionary.to_pylist()
        absent = MISSING_WORDS | {code.casefold() for code in missing_codes}
        missing[rest] = np.array([spelling.casefold() in absent for spelling in spellings])[codes]
        found = [read_number(spelling) for spelling in spellings]
        units = Counter({"": len(values) - len(rest)})
        for number, count in zip(found, np.bincount(codes), strict=True):
            units[number.unit if number else ""] += count if number else 0
        unit = units.most_common(1)[0][0]
        # Cells in another unit than most are words: 12% and 0.12 must not meet as 12 and 0.12.
        if unit:
            values[:], marks[:] = np.nan, Mark.NONE
        read = np.array([number[:2] if number and number.unit == unit else (np.nan, 0) for number in found])
        values[rest], marks[rest] = read[codes].T
        limits = np.array(
            [
                (0, np.nan, 0) if number else _read_limit(cell, unit)
                for cell, number in zip(spellings, found, strict=True)
            ]
        )[codes]
        censored = (limits[:, 0] != 0) & ~missing[rest]
        if censored.any() and are_limits(values[~np.isnan(values)], int(censored.sum())):
            places = rest[censored]
            sides[places], values[places], marks[places] = limits[censored].T
            missing[places] = np.isnan(values[places])
    coded = [number.value for code in missing_codes if (number := read_number(code))]
    missing |= np.isin(values, coded) & (sides == 0)
    values[missing], marks[missing] = np.nan, Mark.NONE
    return NumberCells(values, marks, missing, unit, sides)


def _read_limit(cell: str, unit: str) -> tuple[int, float, Mark]:
    side, stated = split_limit(cell)
    if not stated:
        return side, np.nan, Mark.NONE
    limit = read_number(stated)
    return (side, limit.value, limit.mark) if limit and limit.unit in (unit, "") else (0, np.nan, Mark.NONE)


def _read_digits(digits: str) -> tuple[float, Mark] | None:
    if re.fullmatch(_PLAIN, digits):
        mark = Mark.POINT if "." in digits else Mark.COMMA if "," in digits else Mark.NONE
        doubtful = re.fullmatch(_DOUBTFUL, digits)
        return float(digits.replace(",", ".")), Mark(mark + 2) if doubtful else mark
    if grouped := _GROUPED.fullmatch(digits):
        whole, grouper, decimal, fraction = grouped.groups("")
        decimal = decimal or {".": ",", ",": "."}.get(grouper, "")
        mark = {".": Mark.POINT, ",": Mark.COMMA}.get(decimal, Mark.NONE)
        return float(f"{whole.replace(grouper, '')}.{fraction}"), mark
    return None


def _read_plain(text: pa.Array) -> tuple[Array, Array]:
    def where(found: pa.Array) -> Array:
        return found.to_numpy(zero_copy_only=False)

    plain = pc.match_substring_regex(text, f"^{_PLAIN}$")
    pointed = pc.replace_substring(pc.if_else(plain, text, "nan"), ",", ".")
    values = np.array(pc.cast(pointed, pa.float64()))
    marks = np.zeros(len(values), dtype=np.int8)
    marks[where(pc.match_substring(text, "."))] = Mark.POINT
    marks[where(pc.match_substring(text, ","))] = Mark.COMMA
    marks[where(pc.match_substring_regex(text, f"^{_DOUBTFUL}$"))] += 2
    return values, marks * where(plain)
