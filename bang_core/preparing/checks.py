"""The one door through which data enter an analysis."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bang_core.arrays import Array
from bang_core.errors import InputError
from bang_core.limits import MAX_ANALYSED_COLUMNS
from bang_core.names import default_name, unique_names
from bang_core.preparing.cautions import cautions
from bang_core.preparing.collinearity import check_collinearity
from bang_core.preparing.columns import CONSTANT, is_constant, screen_column
from bang_core.preparing.gaps import require_overlap, require_rows, standardized_with_gaps, usable_rows
from bang_core.wording import counted, listed, named, quoted

NOTICES = "bang_notices"
"""The key in `DataFrame.attrs` under which a frame carries what was done to it while it was read."""


@dataclass(frozen=True, eq=False)
class CheckedTable:
    """Finite, non-collinear measurements, and an account of all that was left out."""

    names: tuple[str, ...]
    values: Array
    """Rows by columns, as float64. NaN marks a gap, and occurs only under `keep_incomplete`."""
    notices: tuple[str, ...]
    rows: Array
    """The positions in the input of the rows that were kept."""

    @property
    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.values, columns=list(self.names))


def check_table(data: pd.DataFrame | Array, *, keep_incomplete: bool = False) -> CheckedTable:
    """Keep the measurement columns and complete rows of `data`, or say why it cannot be analysed.

    With `keep_incomplete`, rows with gaps are kept too, unless they are nearly empty; a gap is NaN.
    """
    frame = as_frame(data)
    if frame.empty:
        raise InputError(f"The table is empty: it has no {'rows' if frame.shape[1] else 'columns'}.")
    if len(frame) == 1:
        require_rows(1, max(2, frame.shape[1]))
    names, notices = unique_names(frame.columns)
    notices = [*frame.attrs.get(NOTICES, ()), *notices]

    kept: dict[str, Array] = {}
    left_out: dict[str, str] = {}
    for name, (_, cells) in zip(names, frame.items(), strict=True):
        column = screen_column(name, cells)
        if column.reason or column.values is None:
            left_out[name] = column.reason
        else:
            kept[name] = column.values
            notices.append(column.notice)
    _require_columns(list(kept), left_out)

    columns = np.stack(list(kept.values()))
    _require_finite(list(kept), columns)
    rows, dropped = usable_rows(list(kept), columns, keep_incomplete)
    require_rows(len(rows), len(kept), dropped, "usable row" if keep_incomplete else "complete row")
    if dropped:
        columns = columns[:, rows]
        flat = [is_constant(column) for column in columns]
        for name in np.compress(flat, np.array(list(kept), dtype=object)):
            left_out[name] = f"{CONSTANT} in the complete rows"
            del kept[name]
        _require_columns(list(kept), left_out)
        columns = columns[np.logical_not(flat)] if any(flat) else columns

    names = list(kept)
    if dropped and keep_incomplete:
        require_overlap(names, columns)
    standardized = standardized_with_gaps(columns)
    notices += [left_out_notice(left_out), dropped]
    notices += check_collinearity(names, standardized)
    notices += cautions(names, columns, standardized)
    return CheckedTable(tuple(names), columns.T, tuple(dict.fromkeys(filter(None, notices))), rows)


def as_frame(data: object) -> pd.DataFrame:
    """`data` itself if it is a DataFrame; an array's columns are named X1, X2 and so on."""
    if isinstance(data, pd.DataFrame):
        return data
    try:
        array = np.asanyarray(data)
        if isinstance(data, dict) or array.dtype.names:
            return pd.DataFrame(data if isinstance(data, dict) else array)
        if array.ndim == 2:
            return pd.DataFrame(array, columns=[default_name(index) for index in range(array.shape[1])])
    except (TypeError, ValueError) as error:
        raise InputError(f"The data do not form a table of rows and columns: {error}") from error
    given = f"an array of shape {array.shape}" if array.ndim else f"a {type(data).__name__}"
    raise InputError(
        f"The data must be a DataFrame or an array of rows and columns, not {given}. "
        "To open a file, use read_table."
    )


def left_out_notice(reasons: dict[str, str]) -> str:
    found = listed((f"{quoted(name)} ({reason})" for name, reason in reasons.items()), most=100)
    return f"Left out {counted(len(reasons), 'column')}: {found}." if reasons else ""


def _require_columns(names: list[str], left_out: dict[str, str]) -> None:
    if len(names) < 2:
        found = f"only one usable numeric column, {named(names)}" if names else "no usable numeric columns"
        raise InputError(f"The table has {found}; at least 2 are needed. {left_out_notice(left_out)}".strip())
    if len(names) > MAX_ANALYSED_COLUMNS:
        raise InputError(
            f"The table has {len(names):,} numeric columns, and at most {MAX_ANALYSED_COLUMNS} can be "
            "analysed together. Choose fewer columns."
        )


def _require_finite(names: list[str], columns: Array) -> None:
    infinite = [
        f"{quoted(name)} ({counted(len(rows), 'value')}, first in data row {rows[0] + 1})"
        for name, column in zip(names, columns, strict=True)
        if len(rows := np.flatnonzero(np.isinf(column)))
    ]
    if infinite:
        raise InputError(
            f"Infinite values in {listed(infinite)}. They often come from a division by zero or the "
            "logarithm of zero. Correct them, or leave the column out."
        )
