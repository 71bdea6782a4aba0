"""Finding again, in a table, the values that a result was computed from."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.wording import named
from bang_core.tables.notes import notes_of
from bang_core.tables.screening.checks import CheckedTable, as_frame, with_unique_names
from bang_core.tables.screening.columns import Column, screen_column
from bang_core.tables.screening.table import screen_table


def possible_tables(data: pd.DataFrame | Array, names: Sequence[str]) -> Iterator[CheckedTable]:
    """The complete rows of the named columns, under each way in which they may have been screened.

    The caller takes the first that fits. Besides today's way there are the columns as written, which is how
    `keep` takes them, and that with limits of detection as gaps, which is how release 0.1.0 took them.
    """
    frame = with_unique_names(as_frame(data))
    if missing := [name for name in names if name not in frame.columns]:
        raise InputError(f"The data has no column named {named(missing)}.")
    # A column that was left out in the end can still have cost some rows, or shown what a code is.
    for part, way in product((frame[list(names)], frame), (_screened, _as_written, _without_limits)):
        columns = way(part, names)
        if all(name in columns for name in names):
            rows = np.flatnonzero(~np.isnan(list(columns.values())).any(axis=0))
            yield CheckedTable(tuple(names), np.stack([columns[name][rows] for name in names]).T, (), rows)


def _screened(frame: pd.DataFrame, names: Sequence[str]) -> dict[str, Array]:
    return screen_table(frame, wanted=names, any_width=True).usable


def _as_written(frame: pd.DataFrame, names: Sequence[str]) -> dict[str, Array]:
    return {name: values for name, values, _ in _numeric(frame, names)}


def _without_limits(frame: pd.DataFrame, names: Sequence[str]) -> dict[str, Array]:
    read = {note.columns[0]: frame.index.isin(note.rows) for note in notes_of(frame) if note.rows}
    columns = {}
    for name, values, column in _numeric(frame, names):
        columns[name] = np.where(read.get(name, False), np.nan, values)
        columns[name][[row for note in column.notes for row in note.rows]] = np.nan
    return columns


def _numeric(frame: pd.DataFrame, names: Sequence[str]) -> Iterator[tuple[str, Array, Column]]:
    for label, cells in frame.items():
        column = screen_column(str(label), cells)
        if column.values is not None and (label in names or not (column.reason or column.n_labels)):
            yield str(label), column.values, column
