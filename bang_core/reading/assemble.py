"""From a grid of cells to a DataFrame with named, typed columns."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from bang_core.arrays import Array
from bang_core.errors import InputError
from bang_core.limits import MAX_FILE_CELLS
from bang_core.names import default_name, tidy_name, unique_names
from bang_core.preparing.columns import few_strays, stray_notice
from bang_core.reading.body import check_row_lengths, data_rows
from bang_core.reading.decimals import settle_decimals, table_mark
from bang_core.reading.grid import Grid
from bang_core.reading.header import Header, find_header
from bang_core.reading.numbers import NumberCells, read_cells
from bang_core.wording import counted, quoted


@dataclass(frozen=True, eq=False)
class _Column:
    label: str
    text: pa.Array
    cells: NumberCells

    @cached_property
    def mostly_numbers(self) -> bool:
        return bool(self.cells.numbers.sum() > self.cells.words.sum())

    @property
    def is_blank(self) -> bool:
        return not self.label and self.text.unique().to_pylist() == [""]

    @property
    def labels_rows(self) -> bool:
        """Whether the cells could be R's row names or a pandas index."""
        values = self.cells.values
        distinct = len(self.text.unique()) == len(self.text)
        if not self.mostly_numbers:
            return distinct
        whole = bool(np.all(np.isfinite(values) & (values == np.floor(values))))
        return whole and (distinct or bool(np.mean(np.diff(values) == 1) > 0.5))

    def take(self, kept: Array) -> "_Column":
        return _Column(self.label, self.text.filter(kept), self.cells.take(kept))


def assemble(
    grid: Grid, *, header: int | None, decimal: str | None, missing: Collection[str]
) -> tuple[pd.DataFrame, list[str]]:
    found = find_header(grid, header)
    if not len(found.body):
        raise InputError("The file has a header but no rows of data.")
    columns, rows, notices = _columns(grid, found, missing)

    if n_blank := sum(column.is_blank for column in columns):
        columns = [column for column in columns if not column.is_blank]
        notices.append(f"Skipped {counted(n_blank, 'empty column')}.")
    if found.labels is None:
        names = [default_name(position) for position in range(len(columns))]
    else:
        if len(columns) > 1 and columns[0].label in ("", "Unnamed: 0") and columns[0].labels_rows:
            del columns[0]
            notices.append("Left out the first column, which has no name and labels the rows (a row index).")
        names, renamed = unique_names(column.label for column in columns)
        notices += renamed

    in_table = table_mark(column.cells for column in columns if column.mostly_numbers)
    series = {}
    for name, column in zip(names, columns, strict=True):
        series[name], remarks = _typed(name, column, rows + 1, decimal, in_table, grid.delimiter)
        notices += filter(None, remarks)
    return pd.DataFrame(series), [*found.notices, *notices]


def _columns(grid: Grid, header: Header, missing: Collection[str]) -> tuple[list[_Column], Array, list[str]]:
    """The columns over the rows that hold data, those rows, and notices."""
    rows = header.body
    usual = int(np.bincount(grid.lengths[rows]).argmax())
    labels = list(header.labels or [])
    if not grid.delimiter:
        labels += [""] * (int(grid.lengths[rows].max()) - len(labels))
    elif header.labels is None:
        labels = [""] * usual
    if len(rows) * len(labels) > MAX_FILE_CELLS:
        raise InputError(f"The table has more than {MAX_FILE_CELLS:,} cells, which is the limit.")

    def column(position: int, label: str) -> _Column:
        text, stored = grid.column(position, rows)
        return _Column(tidy_name(label), text, read_cells(text, stored, missing))

    # R's write.table gives the row names no heading, so the header is one cell short.
    one_short = usual == len(labels) + 1 and np.mean(grid.filled(len(labels))[rows] > 0) > 0.5
    if one_short and column(0, "").labels_rows:
        labels.insert(0, "")
    while len(labels) > usual and grid.delimiter and not labels[-1] and not grid.filled(usual)[rows].any():
        labels.pop()
    columns = [column(position, label) for position, label in enumerate(labels)]
    kept, notices = data_rows(grid, rows, labels, [each.cells for each in columns if each.mostly_numbers])
    if not kept.any():
        raise InputError("The file has no rows of data, only text.")
    notices += check_row_lengths(grid, rows[kept], len(labels))
    return (columns if kept.all() else [each.take(kept) for each in columns]), rows[kept], notices


def _typed(
    name: str, column: _Column, row_numbers: Array, decimal: str | None, in_table: str | None, delimiter: str
) -> tuple[pd.Series, list[str]]:
    """A column as numbers if all but a few cells are, and otherwise as text."""

    def place(position: int) -> str:
        return f"{quoted(column.text[position].as_py(), 30)} (row {row_numbers[position]})"

    cells = column.cells
    words = np.flatnonzero(cells.words)
    if len(words) and not few_strays(len(words), int(cells.numbers.sum())):
        text = column.text.to_pandas()
        notice = (
            f"Column {quoted(name)} was read as text, because {len(words):,} cells such as {place(words[0])} "
            "are not numbers. If they mean “not measured”, name them as missing-value codes (--missing)."
        )
        # In a column of labels, NA may well be North America.
        absent = cells.missing if cells.numbers.any() else text == ""
        return text.mask(absent), [notice] if column.mostly_numbers else []
    values, doubt = settle_decimals(name, cells, place, given=decimal, in_table=in_table, delimiter=delimiter)
    notices = [doubt]
    if cells.unit:
        notices.append(f"Column {quoted(name)} was read as numbers in units of {quoted(cells.unit)}.")
    if len(words):
        notices.append(stray_notice(name, column.text.take(words).to_pylist(), row_numbers[words]))
    return _narrowed(values), notices


def _narrowed(values: Array) -> pd.Series:
    """Whole numbers get an integer type, which is how identifiers are recognised later."""
    present = values[~np.isnan(values)]
    if not len(present) or np.any(present != np.floor(present)) or np.abs(present).max() >= 2.0**63:
        return pd.Series(values)
    return pd.Series(values).astype("int64" if len(present) == len(values) else "Int64")
