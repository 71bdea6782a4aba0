"""Telling rows of data from the notes, units, totals and repeated headers among them."""

import math
import re

import numpy as np
import pyarrow.compute as pc

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.wording import counted, quoted, rows_named
from bang_core.tables.notes import Note
from bang_core.tables.reading.comments import is_marked
from bang_core.tables.reading.grid import Grid
from bang_core.tables.reading.numbers import NumberCells

_TOTAL = r"(?:sub-?)?(?:totals?|totale|totaal|sum|summe|somme|suma|gesamt|ergebnis)"
_SUMMARY = re.compile(
    rf"(?:grand |overall )?(?:{_TOTAL}|mean|average|avg|median|mittelwert|moyenne)[.:]?", re.IGNORECASE
)
# These are also states, countries and names, so they count only beside a row that is surely a summary.
_STATISTIC = re.compile(
    r"(?:min|minimum|max|maximum|n|count|s[de]|std|st\.? ?dev|variance)[.:]?", re.IGNORECASE
)
_LABEL_COLUMNS = 3
_MOST_SUMMARY_ROWS = 10
_MOST_SUBTOTALS = 2000


def data_rows(
    grid: Grid, rows: Array, labels: list[str], columns: list[NumberCells]
) -> tuple[Array, list[Note]]:
    """Which of `rows` hold observations, and notes about the others. `columns` are those of numbers."""
    if not columns:
        return np.ones(len(rows), dtype=bool), []
    n_numbers = sum((column.numbers for column in columns), np.zeros(len(rows), dtype=int))
    n_words = sum((column.words for column in columns), np.zeros(len(rows), dtype=int))
    cut_short = (grid.lengths[rows] < len(labels)) & bool(grid.delimiter)
    notes = (n_numbers == 0) & ((n_words > 0) | cut_short)
    notes |= _commented(grid, rows, n_words > 0)
    _refuse_second_table(grid, rows, labels, notes & (n_words > len(columns) / 2), n_numbers > 0)
    summaries = _summaries(grid, rows, np.flatnonzero(n_numbers * ~notes), columns)

    notices = []
    for skipped, what in ((notes, "text, not data"), (summaries, "a total or other summary")):
        if skipped.any():
            first = quoted(" ".join(filter(None, grid.row(rows[skipped][0]))))
            notices.append(f"Skipped {rows_named(rows[skipped] + 1)} as {what}: {first}.")
    if n_empty := int(rows[-1] - rows[0] + 1 - len(rows)):
        notices.append(f"Skipped {counted(n_empty, 'empty row')}.")
    return ~notes & ~summaries, [Note("reading", notice) for notice in notices]


def check_row_lengths(grid: Grid, rows: Array, width: int) -> list[Note]:
    """Refuse rows whose cells cannot be matched with columns; report those that merely stop early."""
    if not grid.delimiter:
        return []
    short = rows[grid.lengths[rows] < width]
    wrong = rows[grid.filled(width)[rows] > 0]
    advice = "A cell may hold the delimiter without quotation marks, or a name may be missing."
    if grid.delimiter == " ":
        # With spaces, nothing shows which cell is the absent one. A last row may just be cut off.
        wrong = np.union1d(wrong, short[short != rows[-1:]])
        advice = "With spaces as the delimiter, quote text that has spaces and write NA for a missing value."
    if len(wrong):
        cells = grid.row(wrong[0])
        raise InputError(
            f"Row {wrong[0] + 1} has {counted(len(cells), 'cell')}, but the table has "
            f"{counted(width, 'column')}: {quoted(grid.delimiter.join(cells))}. {advice} "
            "Correct the file, or set the delimiter or the header row.",
            "--delimiter or --header",
        )
    if len(short):
        sentence = f"Fewer than {width} cells in {rows_named(short + 1)}. The last ones were read as missing."
        return [Note("reading", sentence)]
    return []


def _commented(grid: Grid, rows: Array, suspects: Array) -> Array:
    found = np.zeros(len(rows), dtype=bool)
    first_cells = grid.column(0, rows[suspects])[0].to_pylist()
    found[suspects] = [is_marked(cell, grid.delimiter) for cell in first_cells]
    return found


def _refuse_second_table(grid: Grid, rows: Array, labels: list[str], wordy: Array, valued: Array) -> None:
    """Other names in the midst of the data would put unlike values into one column."""
    places = np.flatnonzero(valued)
    for row in rows[places[0] : places[-1]][wordy[places[0] : places[-1]]]:
        cells = [cell for cell in grid.row(row) if cell]
        is_header_again = set(cells) <= set(labels) and cells == [label for label in labels if label in cells]
        is_prose = cells[0].startswith("#") or is_marked(cells[0], grid.delimiter) or len(cells) > len(labels)
        if len(set(cells)) == len(cells) > 1 and not is_header_again and not is_prose:
            raise InputError(
                f"Row {row + 1} looks like the header of a second table: {quoted(' '.join(cells))}. Keep one "
                f"table in the file, or read from there on by setting the header row to {row + 1}.",
                f"--header {row + 1}",
            )


def _summaries(grid: Grid, rows: Array, valued: Array, columns: list[NumberCells]) -> Array:
    """Subtotals, and the last rows if they have a label such as Mean that the data lack, or sum them up."""
    found = _subtotals(grid, rows, valued, columns)
    valued = valued[~found[valued]]
    before = rows[valued[:-_MOST_SUMMARY_ROWS][-200:]]
    earlier = {cell for row in before for cell in grid.row(row)[:_LABEL_COLUMNS]}
    closing, sure = [], False
    for count in range(1, min(_MOST_SUMMARY_ROWS, len(valued) - 1) + 1):
        last, above = valued[-count], valued[:-count]
        labels = set(grid.row(rows[last])[:_LABEL_COLUMNS]) - earlier
        if any(map(_SUMMARY.fullmatch, labels)) or (len(above) >= 10 and _sums_up(columns, last, above)):
            sure = True
        elif not any(map(_STATISTIC.fullmatch, labels)):
            break
        closing.append(last)
    found[closing] = sure
    return found


def _subtotals(grid: Grid, rows: Array, valued: Array, columns: list[NumberCells]) -> Array:
    """Rows labelled as a total that do equal the sum of the rows since the last such row."""
    labelled = np.zeros(len(valued), dtype=bool)
    for position in range(_LABEL_COLUMNS):
        text = grid.column(position, rows[valued])[0]
        labelled |= np.asarray(pc.match_substring_regex(text, rf"\b{_TOTAL}\b", ignore_case=True))
    found = np.zeros(len(rows), dtype=bool)
    start = 0
    for place in np.flatnonzero(labelled)[:_MOST_SUBTOTALS]:
        found[valued[place]] = place > start and _sums_up(columns, valued[place], valued[start:place])
        start = place + 1
    return found


def _sums_up(columns: list[NumberCells], last: int, above: Array) -> bool:
    matches = 0
    for column in columns:
        value, values = column.values[last], column.values[above]
        with np.errstate(all="ignore"):
            total = np.nansum(values)
            mean = total / np.count_nonzero(~np.isnan(values))
        is_total = math.isclose(value, total, rel_tol=1e-3)
        is_mean = math.isclose(value, mean, rel_tol=1e-9)
        # A value that occurs above proves nothing: think of a constant column, or one of zeros.
        matches += bool((is_total or is_mean) and (len(above) == 1 or value not in values))
    return matches >= max(2, len(columns) / 2)
