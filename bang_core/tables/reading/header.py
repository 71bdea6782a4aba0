"""Finding the row of column names among titles, comments and units.

The data begin at the first row that has numbers where the rows below have them. The header is the fullest row
of words above that which does not give units.
"""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.wording import named, quoted, rows_named
from bang_core.tables.notes import Action, Note
from bang_core.tables.reading.comments import could_be_names, opening_comments, uncommented
from bang_core.tables.reading.grid import Grid
from bang_core.tables.reading.numbers import is_number, read_number
from bang_core.tables.screening.censoring import split_limit
from bang_core.tables.screening.missing import MISSING_WORDS

_NO_HEADER = Action("read the table with no header", "header", ("0",))
_HEAD_ROWS = 600
_HEAD_CELLS = 30_000
_UNIT = re.compile(
    r"[(\[].*[)\]]|\w{0,5}(?:[/°%‰²³].{0,6}|-[123])|-|[kcdmµμun]?(?:m[23]?|g|l|s|mol|pa|w|j|v|hz)|\d+[sdn]"
    r"|h|ha|min|days?|y(?:ea)?rs?|pp[mbt]|psu|deg.?[cf]?|percent|count|n|units?|none|lbs?|ft|in|usd|eur",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Header:
    labels: list[str] | None
    """None when the table has no header."""
    body: Array
    """The rows below it that are not blank."""
    notes: list[Note]


@dataclass(frozen=True)
class _Row:
    index: int
    cells: list[str]
    numbers: frozenset[int]
    words: frozenset[int]

    @classmethod
    def at(cls, grid: Grid, index: int) -> "_Row":
        cells = grid.row(index)
        numbers = frozenset(place for place, cell in enumerate(cells) if is_number(cell))
        present = frozenset(place for place, cell in enumerate(cells) if cell.casefold() not in MISSING_WORDS)
        words = frozenset(place for place in present - numbers if not split_limit(cells[place])[0])
        return cls(index, cells, numbers, words)

    @property
    def filled(self) -> list[int]:
        return [place for place, cell in enumerate(self.cells) if cell]


def find_header(grid: Grid, given: int | None) -> Header:
    """`given` is the header's row, counted from 1; 0 says that there is none."""
    rows = np.flatnonzero(grid.filled())
    if not len(rows):
        raise InputError("The file is empty." if grid.delimiter else "The sheet is empty.")
    notes: list[Note] = []
    comments = opening_comments(grid, rows)
    if given is None:
        start, has_names, notes = _detect_among_comments(grid, rows, comments)
    elif given == 0:
        start, has_names = np.setdiff1d(rows[: len(comments) + 1], comments)[0], False
    elif given - 1 in rows:
        start, has_names = given - 1, True
    else:
        raise InputError(f"Row {given} cannot be the header: it is empty or not in the file.")
    if len(above := rows[rows < start]):
        first = quoted(" ".join(filter(None, grid.row(above[0]))))
        sentence = f"Skipped {rows_named(above + 1)} above the table, starting {first}."
        notes.insert(0, Note("reading", sentence, actions=(Action("set the header row", "header"),)))
    if not has_names:
        return Header(None, rows[rows >= start], notes)
    body = rows[rows > start]
    lengths = grid.lengths[np.setdiff1d(body[: len(comments) + 20], comments)]
    return Header(uncommented(grid.row(start), int(lengths.max(initial=0))), body, notes)


def _detect_among_comments(grid: Grid, rows: Array, comments: Array) -> tuple[int, bool, list[Note]]:
    """Of all the comments, only the likeliest to hold names competes with the other rows."""
    plain = np.setdiff1d(rows[: len(comments) + _HEAD_ROWS], comments)
    plain = plain[: max(30, int(np.searchsorted(grid.lengths[plain].cumsum(), _HEAD_CELLS)))]
    fitting = [index for index in comments[-10:].tolist() if could_be_names(grid, index, comments, plain)]
    best = sorted(fitting, key=lambda index: not _are_units(grid.row(index)))[-1:]
    head = [_Row.at(grid, index) for index in sorted([*best, *plain.tolist()])]
    start, has_names, notes = _detect(head, grid.delimiter)
    if start in best and not has_names:
        start = int(plain[plain > start][0]) if plain[-1] > start else start
    elif start in best:
        names = uncommented(grid.row(start), int(np.median(grid.lengths[plain])))
        # Any few words could be a title.
        if grid.delimiter == " " or (grid.row(start)[0] != names[0] and any(" " in name for name in names)):
            sentence = f"The names were taken from the comment in row {start + 1}: {named(names)}."
            notes = [Note("reading", sentence, actions=(_NO_HEADER,))]
    return start, has_names, notes


def _are_units(cells: list[str]) -> bool:
    return (
        sum(bool(_UNIT.fullmatch(cell)) for cell in cells) >= sum(cell not in ("", "#") for cell in cells) / 2
    )


def _detect(head: list[_Row], delimiter: str) -> tuple[int, bool, list[Note]]:
    """The table's first row, whether it holds names, and a note if that was a close call."""
    valued = [row for row in head if row.numbers]
    numbers = Counter(place for row in valued for place in row.numbers)
    words = Counter(place for row in valued for place in row.words)
    numeric = {place for place, count in numbers.items() if count > words[place]}
    if not numeric:
        return max(head, key=lambda row: len(row.words)).index, True, []
    width = Counter(len(row.cells) for row in valued).most_common(1)[0][0]
    first = _first_data(head, numeric, median(len(row.numbers & numeric) for row in valued))
    row, numbered = head[first], _names_are_numbers(head[first:], numeric)

    names = _best_names(head[:first], row, numeric, width, delimiter)
    if names and (len(set(names.cells) - {""}) >= len(numeric) or not numbered):
        return names.index, True, []
    if numbered or row.words & numeric:
        sentence = f"Row {row.index + 1} holds numbers, but was taken as the header."
        return row.index, True, [Note("reading", sentence, actions=(_NO_HEADER,))]
    # Leading rows of mostly missing values are data too.
    while first and len(head[first - 1].cells) == width and not head[first - 1].words & numeric:
        first -= 1
    action = Action(f"take the names from row {row.index + 1}", "header", (str(row.index + 1),))
    sentence = "No header row was found: the columns are X1, X2 and so on."
    return head[first].index, False, [Note("reading", sentence, actions=(action,))]


def _first_data(head: list[_Row], numeric: set[int], usual_numbers: float) -> int:
    def holds_data(row: _Row) -> bool:
        return len(row.numbers & numeric) > max(usual_numbers / 2, len(row.words & numeric))

    def is_all_names(row: _Row) -> bool:
        return not row.numbers and len(row.words & numeric) > len(numeric) / 2 and len(set(row.cells)) > 1

    first = next((place for place, row in enumerate(head) if holds_data(row)), len(head) - 1)
    if any(map(is_all_names, head[max(0, first - 3) : first])):
        return first
    # A preamble can hold numbers too ("Position, 52.1, 4.3"); then the names come soon after.
    soon = range(first + 2, min(first + 10, len(head)))
    return next((place for place in soon if is_all_names(head[place - 1]) and holds_data(head[place])), first)


def _best_names(above: list[_Row], data: _Row, numeric: set[int], width: int, delimiter: str) -> _Row | None:
    full = [row for row in above if row.words & numeric and len(row.filled) > max(1, len(numeric) / 2)]
    if not full:
        # A header with few names, unless it is a title (one cell, at the left) or a row of NA.
        last = above[-1] if above else data
        is_title = len(last.filled) == 1 and last.filled[0] <= data.filled[0] and width > 2
        is_missing = not last.words & numeric and len({last.cells[place] for place in last.filled}) < 3
        return None if last.numbers or is_title or is_missing else last
    taken = {row.index for row in above}
    block = max(index for index in taken if index - 1 not in taken and index <= full[-1].index)
    # Of two full rows the upper is the header, unless a title could have split into that many cells.
    downwards = 1 if delimiter == " " or (delimiter == "," and width <= 3) else -1

    def rank(row: _Row) -> tuple[int, ...]:
        """Prefer the data's width, no units or comment, many names, and nearness; then terse over wordy."""
        cells = uncommented(row.cells, width)
        fits = not any(cells[width:]) and len(cells) >= width - 1
        under_names = any(other.index == row.index - 1 for other in full)
        wordy = sum(cell.count(" ") for cell in cells) > 2 * len(cells)
        kind = fits, not (_are_units(cells) and under_names), cells == row.cells
        return *kind, len(set(cells) - {""}), row.index >= block, not wordy, downwards * row.index

    return max(full, key=rank)


def _names_are_numbers(rows: list[_Row], numeric: set[int]) -> bool:
    """Years, wavelengths or 0, 1, 2: whole numbers in even steps, unlike the values below them."""
    first, *rest = rows
    places = sorted(first.numbers & numeric)

    def values(row: _Row) -> list[float]:
        found = (read_number(row.cells[place]) for place in places if place in row.numbers)
        return [number.value for number in found if number]

    def in_even_steps(row: _Row) -> bool:
        steps = {after - before for before, after in pairwise(values(row))}
        return len(steps) == 1 and min(steps) > 0 and all(value.is_integer() for value in values(row))

    below = [value for row in rest[:50] for value in values(row)]
    if not below or not in_even_steps(first) or any(map(in_even_steps, rest[:50])):
        return False
    mostly_fractions = sum(value.is_integer() for value in below) < len(below) / 4
    return mostly_fractions or len(places) > 3 or min(values(first)) > max(below)
