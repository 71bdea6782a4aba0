"""From a grid of cells to a DataFrame with named, typed columns."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.names import default_name, tidy_name, unique_names
from bang_core.base.wording import counted, quoted
from bang_core.tables.design.groups import has_group_name
from bang_core.tables.frames import find_column
from bang_core.tables.notes import Action, Note
from bang_core.tables.reading.body import check_row_lengths, data_rows
from bang_core.tables.reading.decimals import settle_decimals, table_mark
from bang_core.tables.reading.grid import Grid
from bang_core.tables.reading.header import Header, find_header
from bang_core.tables.reading.numbers import NumberCells, is_number, read_cells
from bang_core.tables.reading.sizes import check_shape
from bang_core.tables.screening.censoring import fill_limits, with_limits
from bang_core.tables.screening.columns import DATES, few_strays, screen_column, stray_note
from bang_core.tables.screening.matrices import MATRIX_REFUSAL
from bang_core.tables.screening.missing import holds_code, split_code
from bang_core.tables.selection import codes_by_column

_GLANCE = 64


@dataclass(frozen=True, eq=False)
class _Column:
    label: str
    text: pa.Array
    stored: Array | None
    codes: Collection[str]
    """Those that the user named as missing."""
    cells: NumberCells

    @classmethod
    def read(cls, label: str, text: pa.Array, stored: Array | None, codes: Collection[str]) -> "_Column":
        return cls(label, text, stored, codes, read_cells(text, stored, codes))

    def with_codes(self, codes: Collection[str]) -> "_Column":
        return self if set(codes) == set(self.codes) else self.read(self.label, self.text, self.stored, codes)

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
        stored = None if self.stored is None else self.stored[kept]
        return _Column(
            self.label, self.text.filter(pa.array(kept)), stored, self.codes, self.cells.take(kept)
        )


def assemble(
    grid: Grid,
    *,
    header: int | None,
    decimal: str | None,
    missing: Collection[str],
    labels: Sequence[str] = (),
) -> tuple[pd.DataFrame, list[Note]]:
    if _is_triangle(grid):
        raise InputError(MATRIX_REFUSAL)
    found = find_header(grid, header)
    if not len(found.body):
        raise InputError("The file has a header but no rows of data.")
    columns, rows, notes = _columns(grid, found, [code for code in missing if not split_code(code)[0]])

    if n_blank := sum(column.is_blank for column in columns):
        columns = [column for column in columns if not column.is_blank]
        notes.append(Note("reading", f"Skipped {counted(n_blank, 'empty column')}."))
    if found.labels is None:
        names = [default_name(position) for position in range(len(columns))]
    else:
        if len(columns) > 1 and columns[0].label in ("", "Unnamed: 0") and columns[0].labels_rows:
            sentence = "Left out the first column, which has no name and labels the rows (a row index)."
            if screen_column("", columns[0].text.to_pandas()).reason == DATES:
                columns[0] = replace(columns[0], label="date" if "date" not in found.labels else "row date")
                sentence = (
                    f"The first column has dates and no name, so it is called {quoted(columns[0].label)}."
                )
            else:
                del columns[0]
            notes.append(Note("reading", sentence))
        names, renamed = unique_names(column.label for column in columns)
        notes += [Note("renamed", notice) for notice in renamed]

    codes = codes_by_column(pd.DataFrame(columns=names), missing)
    columns = [column.with_codes(codes.get(name, ())) for name, column in zip(names, columns, strict=True)]
    in_table = table_mark(column.cells for column in columns if column.mostly_numbers)
    series, as_typed = {}, [find_column(pd.DataFrame(columns=names), name) for name in labels]
    for name, column in zip(names, columns, strict=True):
        if name in as_typed or _numbers_would_lose_labels(name, column):
            series[name] = _as_text(column).astype("category") if name in as_typed else _as_text(column)
            continue
        series[name], remarks = _typed(name, column, rows + 1, decimal, in_table, grid.delimiter)
        notes += remarks
    return pd.DataFrame(series), [*found.notes, *notes]


def _is_triangle(grid: Grid) -> bool:
    """Rows of 1, 2, 3 and more numbers, below at most a sample size and names, as Tetrad and LISREL write."""
    rows = np.flatnonzero(grid.filled())
    if not 3 <= len(rows) <= grid.lengths.max() + 4:
        return False
    size = sum(map(is_number, grid.row(rows[-1])))
    if not 1 < size <= len(rows) <= size + 4 or (size == 2 and not is_number(grid.row(rows[0])[0])):
        return False
    return all(sum(map(is_number, grid.row(row))) == count for count, row in enumerate(rows[-size:], start=1))


def _columns(grid: Grid, header: Header, missing: Collection[str]) -> tuple[list[_Column], Array, list[Note]]:
    """The columns over the rows that hold data, those rows, and notes."""
    rows = header.body
    usual = int(np.bincount(grid.lengths[rows]).argmax())
    labels = list(header.labels or [])
    if not grid.delimiter:
        labels += [""] * (int(grid.lengths[rows].max()) - len(labels))
    elif header.labels is None:
        labels = [""] * usual
    check_shape(len(rows), len(labels))

    def column(position: int, label: str) -> _Column:
        return _Column.read(tidy_name(label), *grid.column(position, rows), missing)

    # R's write.table gives the row names no heading, so the header is one cell short.
    one_short = usual == len(labels) + 1 and np.mean(grid.filled(len(labels))[rows] > 0) > 0.5
    if one_short and column(0, "").labels_rows:
        labels.insert(0, "")
    while len(labels) > usual and grid.delimiter and not labels[-1] and not grid.filled(usual)[rows].any():
        labels.pop()
    columns = [column(position, label) for position, label in enumerate(labels)]
    kept, notes = data_rows(grid, rows, labels, [each.cells for each in columns if each.mostly_numbers])
    if not kept.any():
        raise InputError("The file has no rows of data, only text.")
    notes += check_row_lengths(grid, rows[kept], len(labels))
    return (columns if kept.all() else [each.take(kept) for each in columns]), rows[kept], notes


def _typed(
    name: str, column: _Column, row_numbers: Array, decimal: str | None, in_table: str | None, delimiter: str
) -> tuple[pd.Series, list[Note]]:
    """A column as numbers if all but a few cells are, and otherwise as text."""

    def place(position: int) -> str:
        return f"{quoted(column.text[position].as_py(), 30)} (row {row_numbers[position]})"

    cells = column.cells
    words = np.flatnonzero(cells.words)
    if len(words) and not few_strays(len(words), int(cells.numbers.sum())):
        sentence = (
            f"Column {quoted(name)} was read as text, because {len(words):,} cells such as {place(words[0])} "
            "are not numbers. If they mean “not measured”, name them as missing-value codes."
        )
        code = Action("read that as missing", "missing", (column.text[words[0]].as_py(),))
        note = Note("stray_text", sentence, (name,), (code,))
        return _as_text(column), [note] if column.mostly_numbers else []
    values, notes = settle_decimals(name, cells, place, given=decimal, in_table=in_table, delimiter=delimiter)
    if cells.unit:
        sentence = f"Column {quoted(name)} was read as numbers in units of {quoted(cells.unit)}."
        notes.append(Note("reading", sentence, (name,)))
    written = {}
    if cells.sides.any() and cells.numbers.any():
        spellings = column.text.filter(pa.array(cells.sides != 0)).unique().to_pylist()
        values, note = fill_limits(name, values, cells.sides, spellings)
        notes.append(note)
        written = {row: column.text[row].as_py() for row in np.flatnonzero(cells.sides).tolist()}
    if len(words):
        notes.append(stray_note(name, column.text.take(words).to_pylist(), row_numbers[words]))
    return with_limits(values, written) if written else narrowed(values), notes


def _as_text(column: _Column) -> pd.Series:
    text, cells = column.text.to_pandas(), column.cells
    # In a column of labels, NA may well be North America, and "none" is a label.
    is_gap = cells.missing & (cells.sides == 0) & (text.str.casefold() != "none")
    absent = is_gap if cells.numbers.any() else text == ""
    return text.mask(holds_code(text, column.codes) | absent)


def _numbers_would_lose_labels(name: str, column: _Column) -> bool:
    """Whether the column seems to label groups, and as numbers `17B` would be blank or `1.10` be `1.1`."""
    cells = column.cells
    if not column.mostly_numbers or (
        len(column.text[:_GLANCE].unique()) > _GLANCE / 2 and not has_group_name(name)
    ):
        return False
    codes = column.text.filter(pa.array(~cells.missing)).dictionary_encode().indices.to_numpy()
    n_labels = len(np.unique(codes))
    is_in_blocks = np.count_nonzero(np.diff(codes)) == n_labels - 1 and np.bincount(codes).min() > 1
    is_lossy = len(np.unique(cells.values[cells.numbers])) < n_labels
    return (
        is_lossy
        and 2 * n_labels <= len(codes)
        and (is_in_blocks or has_group_name(name))
        and not cells.sides.any()
    )


def narrowed(values: Array) -> pd.Series:
    """Whole numbers get an integer type, which is how identifiers are recognised later."""
    present = values[~np.isnan(values)]
    if not len(present) or np.any(present != np.floor(present)) or np.abs(present).max() >= 2.0**63:
        return pd.Series(values)
    return pd.Series(values).astype("int64" if len(present) == len(values) else "Int64")
