"""Comment lines above a table, and whether one of them holds the column names.

NumPy and many instruments write the names as a comment. One is taken for them only if it has a cell for each
column and does not read as prose.
"""

import re

import numpy as np

from bang_core.base.arrays import Array
from bang_core.tables.reading.grid import Grid
from bang_core.tables.reading.numbers import is_number
from bang_core.tables.screening.missing import MISSING_WORDS

_MARKER = re.compile(r"(?:#+|%+|//|!|;)$")
_PROSE = re.compile(
    r".*[:=]$|.*[a-z],$|[-=*_#]+|the|of|and|in|from|by|for|with|on|at|is|are|was|to", re.IGNORECASE
)
_MOST_COMMENTS = 10_000


def is_marked(first_cell: str, delimiter: str) -> bool:
    if delimiter == " " and _MARKER.match(first_cell):
        return True
    return first_cell == "#" or (first_cell.startswith(("# ", "##")) and bool(first_cell.strip("#")))


def _is_comment(cells: list[str], delimiter: str) -> bool:
    # `#12` may be a label in a row of data, and `#N/A` a gap.
    is_hashed = cells[0].startswith("#") and cells[0].casefold() not in MISSING_WORDS
    return is_marked(cells[0], delimiter) or (is_hashed and not any(map(is_number, cells)))


def opening_comments(grid: Grid, rows: Array) -> Array:
    """Those of `rows` that are comments and come before the first row with a number."""
    found = []
    for index in rows[:_MOST_COMMENTS].tolist():
        cells = grid.row(index)
        if _is_comment(cells, grid.delimiter):
            found.append(index)
        elif index > len(found) + 30 or any(map(is_number, cells)):
            break
    return np.array(found if len(found) < len(rows) else [], dtype=int)


def uncommented(cells: list[str], width: int) -> list[str]:
    if _MARKER.match(cells[0]) and len(cells) == width + 1:
        return cells[1:]
    if cells[0].startswith("# ") and not cells[0].startswith("# of "):
        return [cells[0][2:], *cells[1:]]
    return cells


def could_be_names(grid: Grid, index: int, comments: Array, data: Array) -> bool:
    """`data` are some rows from the table's body."""
    width = int(np.median(grid.lengths[data]))
    cells = grid.row(index)
    if all(is_number(cell) for cell in uncommented(cells, width)):
        return False
    if grid.delimiter != " ":
        filled = [cell for cell in uncommented(cells, width) if cell]
        return width >= len(filled) > max(1, width / 2) and len(cells) >= width
    if _MARKER.match(cells[0]) and not (cells[0] == "#" and len(cells) == width and _counts_rows(grid, data)):
        cells = cells[1:]
    if len(cells) != width or any(_PROSE.fullmatch(cell) for cell in cells[cells[0] == "#" :]):
        return False
    # Aligned names that run over two lines have as many words as the table has columns only by chance.
    beside = [other for other in (index - 1, index + 1) if other in comments and other in grid.aligned]
    return not any(
        grid.lengths[other] != grid.lengths[index] and _has_names(grid.row(other)) for other in beside
    )


def _has_names(cells: list[str]) -> bool:
    return any(cell[:1].isalpha() for cell in cells) and not any(cell.endswith(":") for cell in cells)


def _counts_rows(grid: Grid, data: Array) -> bool:
    cells = [grid.row(index)[0] for index in data[-5:]]
    return all(cell.isdecimal() for cell in cells) and bool(
        np.all(np.diff([int(cell) for cell in cells]) == 1)
    )
