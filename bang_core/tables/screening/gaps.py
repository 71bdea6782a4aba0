"""Deciding which rows of a table with missing cells are analysed. Arrays are variables by rows."""

from collections.abc import Sequence

import numpy as np

from bang_core.base.arrays import Array, standardize
from bang_core.base.errors import InputError
from bang_core.base.limits import rows_needed
from bang_core.base.wording import counted, listed, quoted

_LEAST_FILLED = 0.25


def usable_rows(names: Sequence[str], columns: Array, keep_incomplete: bool) -> tuple[Array, str]:
    """The positions of the rows to analyse, and a notice if any cell is missing."""
    present = ~np.isnan(columns)
    n_columns, n_rows = columns.shape
    if present.all():
        return np.arange(n_rows), ""
    filled = present.sum(axis=0)
    rows = np.flatnonzero(filled >= (max(2, _LEAST_FILLED * n_columns) if keep_incomplete else n_columns))
    missing = zip(names, (~present).sum(axis=1), strict=True)
    counts = listed((f"{count:,} in {quoted(name)}" for name, count in missing if count), most=100)
    done = f"Dropped {counted(n_rows - len(rows), 'incomplete row')} of {n_rows:,}"
    if n_kept := int(np.count_nonzero(filled[rows] < n_columns)):
        done = f"Kept {counted(n_kept, 'incomplete row')} of {n_rows:,}"
        done += f", and dropped {counted(n_rows - len(rows), 'nearly empty row')}" * (len(rows) < n_rows)
    return rows, f"{done}. Missing values: {counts}."


def require_rows(n_rows: int, n_columns: int, gaps: str = "", kind: str = "complete row") -> None:
    if n_rows < rows_needed(n_columns):
        layout = "Variables go in columns, and observations in rows." if n_columns > n_rows > 1 else ""
        raise InputError(
            f"Too few rows: the table has {counted(n_rows, kind)}, and {n_columns} columns need at "
            f"least {rows_needed(n_columns)}. {gaps or layout}".strip()
        )


def require_overlap(names: Sequence[str], columns: Array) -> None:
    """Nothing can be learnt about two columns that are hardly ever measured together."""
    present = (~np.isnan(columns)).astype(float)
    shared = present @ present.T + np.diag(np.full(len(names), np.inf))
    first, second = np.unravel_index(shared.argmin(), shared.shape)
    if shared[first, second] < rows_needed(2):
        raise InputError(
            f"Too few rows: {quoted(names[first])} and {quoted(names[second])} both have a value in "
            f"{counted(int(shared[first, second]), 'row')}, and at least {rows_needed(2)} are needed. "
            "Leave out one of them."
        )


def standardized_with_gaps(columns: Array) -> Array:
    """Mean 0 and variance 1 over the values present."""
    if not np.isnan(columns).any():
        return standardize(columns.T)[0]
    scaled = columns / np.nanmax(np.abs(columns), axis=1, keepdims=True)
    scaled -= np.nanmean(scaled, axis=1, keepdims=True)
    return scaled / np.nanstd(scaled, axis=1, keepdims=True)
