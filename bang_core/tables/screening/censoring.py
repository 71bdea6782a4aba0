"""Cells such as `<0.45`, `>1000` and `ND`: not gaps, but values known to lie beyond a limit.

Dropping their rows would select on the column, which invents confounding. Each takes the value of its limit.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Self

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.wording import counted, listed, quoted
from bang_core.tables.notes import Action, Note

BELOW, ABOVE = -1, 1

_LIMIT = r"[lm]?(?:lod|loq|dl|ql|rl|ld|lq)|lor|u(?:loq|ql|dl)|(?:detection )?limit"
_SIGNED = re.compile(r"([<≤＜>≥＞])=? ?(.+)")
_BELOW_WORDS = re.compile(
    rf"b\.?d\.?l\.?|bl[dq]|blo[dq]|bql|n\.?d\.?|non-?detect|(?:not |un)detected|below (?:detection|{_LIMIT})"
)
_ENOUGH_MEASURED = 10


class Limit(float):
    """Such a cell in a frame. It counts as its limit, and is shown as it was written."""

    text: str

    def __new__(cls, value: float, text: str = "") -> Self:
        cell = super().__new__(cls, value)
        cell.text = text
        return cell

    def __repr__(self) -> str:
        return self.text


def with_limits(values: Array, written: Mapping[int, str]) -> pd.Series:
    """`written` has the text of the cells that lie beyond a limit, by their positions."""
    cells = pd.Series(values, dtype=object if written else float)
    for row, text in written.items():
        cells.iat[row] = Limit(values[row], text)
    return cells


def has_limits(cells: pd.Series) -> bool:
    return cells.dtype == object and any(isinstance(cell, Limit) for cell in cells)


def split_limit(cell: str) -> tuple[int, str]:
    """The side on which the value lies, or 0 for any other cell, and the text of the limit if it is given."""
    text = cell.strip()
    if signed := _SIGNED.fullmatch(text):
        side = BELOW if signed[1] in "<≤＜" else ABOVE
        if re.fullmatch(_LIMIT, signed[2].casefold()):
            return side, ""
        return (side, signed[2]) if re.search(r"\d", signed[2]) else (0, "")
    return (BELOW if _BELOW_WORDS.fullmatch(text.casefold()) else 0), ""


def are_limits(measured: Array, n_limits: int) -> bool:
    """Beside few numbers they are labels, like the classes `<5` and `>5`, or North Dakota."""
    return len(measured) > n_limits or len(np.unique(measured)) >= _ENOUGH_MEASURED


def fill_limits(name: str, values: Array, sides: Array, spellings: Sequence[str]) -> tuple[Array, Note]:
    """Give the cells that state no limit the column's last value on their side, the best guess at it.

    `spellings` are the distinct texts of the cells whose `sides` are not 0.
    """
    filled, clauses = values.copy(), []
    for side, word, end, pick in (
        (BELOW, "below", "lowest", np.nanmin),
        (ABOVE, "above", "highest", np.nanmax),
    ):
        if count := int(np.count_nonzero(sides == side)):
            unstated = (sides == side) & np.isnan(values)
            filled[unstated] = pick(values)
            examples = listed(
                (quoted(cell, 20) for cell in spellings if split_limit(cell)[0] == side), most=3
            )
            guess = f", taken to be the column's {end} value, {pick(values):g}" * bool(unstated.any())
            clauses.append(f"{counted(count, 'value')} {word} a limit of detection ({examples}){guess}")
    sentence = f"Column {quoted(name)} has {listed(clauses)}. The rows are kept, with the limit as the value."
    undo = Action("read them as missing", "missing", tuple(f"{name}={cell}" for cell in spellings))
    return filled, Note("detection_limit", sentence, (name,), (undo,) if len(spellings) <= 8 else ())
