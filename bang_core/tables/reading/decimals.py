"""Settling whether `1,234` and `1.234` mean a little over one or over a thousand.

The user's word comes first, then the rest of the column, then the rest of the table. Where none of them
tells, the file is refused rather than read a thousandfold wrong.
"""

from collections.abc import Callable, Iterable

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.wording import quoted
from bang_core.tables.notes import Action, Note
from bang_core.tables.reading.numbers import Mark, NumberCells
from bang_core.tables.screening.columns import few_strays

DECIMAL_MARKS = (".", ",")


def table_mark(columns: Iterable[NumberCells]) -> str | None:
    """The decimal mark that nearly all telling cells agree on, if there is one."""
    return _prevailing(sum((_counts(column) for column in columns), np.zeros(len(Mark), dtype=int)))


def settle_decimals(
    name: str,
    column: NumberCells,
    place: Callable[[int], str],
    *,
    given: str | None,
    in_table: str | None,
    delimiter: str,
) -> tuple[Array, list[Note]]:
    """The column's values, and a note if other columns decided that a mark groups thousands.

    `place` describes the cell at a position.
    """
    counts = _counts(column)
    doubtful = np.flatnonzero(column.marks >= Mark.DOUBTFUL_POINT)
    if not len(doubtful):
        return column.values, []
    mark = given or _prevailing(counts)
    inferred = mark is None
    if inferred and not counts[Mark.POINT] and not counts[Mark.COMMA]:
        mark = in_table or _customary(column, counts, delimiter)
    if mark is None:
        raise InputError(
            f"Column {quoted(name)} is ambiguous: in {place(doubtful[0])} the mark could separate decimals "
            "or thousands. Set the decimal mark.",
            "--decimal . or --decimal ,",
        )
    thousands = column.marks == (Mark.DOUBTFUL_COMMA if mark == "." else Mark.DOUBTFUL_POINT)
    values = column.values.copy()
    values[thousands] = np.round(values[thousands] * 1000)
    if not (inferred and thousands.any()):
        return values, []
    first = int(np.argmax(thousands))
    sentence = (
        f"In column {quoted(name)}, {place(first)} was read as {values[first]:.0f}. "
        "If that is wrong, set the decimal mark."
    )
    return values, [Note("reading", sentence, (name,), (Action("set the decimal mark", "decimal"),))]


def _counts(column: NumberCells) -> Array:
    return np.bincount(column.marks[column.numbers], minlength=len(Mark))


def _prevailing(counts: Array) -> str | None:
    points, commas = counts[Mark.POINT], counts[Mark.COMMA]
    return "." if few_strays(commas, points) else "," if few_strays(points, commas) else None


def _customary(column: NumberCells, counts: Array, delimiter: str) -> str | None:
    """The mark to assume with no telling cell anywhere: a point, unless something speaks against it."""
    # Fixed decimals would put a mark in every cell, so bare whole numbers suggest thousands.
    some_bare = bool(np.any((column.marks == Mark.NONE) & column.numbers & (column.values != 0)))
    if counts[Mark.DOUBTFUL_COMMA]:
        return "." if delimiter == "," and some_bare else None
    return "." if delimiter == "," or not (some_bare or delimiter == ";") else None
