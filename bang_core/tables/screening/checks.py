"""The one door through which data enter an analysis."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.names import default_name, unique_names
from bang_core.base.wording import counted, listed, named, quoted
from bang_core.tables.notes import Note, distinct, notes_of
from bang_core.tables.screening.cautions import cautions
from bang_core.tables.screening.collinearity import Relation, computed_relation, exact_relation
from bang_core.tables.screening.columns import CONSTANT, Column, is_constant
from bang_core.tables.screening.gaps import require_overlap, require_rows, standardized_with_gaps, usable_rows
from bang_core.tables.screening.labels import for_assigned
from bang_core.tables.screening.matrices import MATRIX_REFUSAL, is_covariance
from bang_core.tables.screening.table import KEPT, Screened, left_out_notes, left_out_sentence, screen_table

_ASSIGNED = 2


@dataclass(frozen=True, eq=False)
class CheckedTable:
    """Finite, non-collinear measurements, and an account of all that was done to get them."""

    names: tuple[str, ...]
    values: Array
    """Rows by columns, as float64. NaN marks a gap, and occurs only under `keep_incomplete`."""
    notes: tuple[Note, ...]
    rows: Array
    """The positions in the input of the rows that were kept."""
    columns: Mapping[str, Column] = field(default_factory=dict)
    """Every column of the input, as it was screened."""

    @property
    def notices(self) -> tuple[str, ...]:
        return tuple(note.notice for note in self.notes)

    @property
    def frame(self) -> pd.DataFrame:
        """Marked as screened, or a resample that repeats a far value would seem to hold a missing code."""
        frame = pd.DataFrame(self.values, columns=list(self.names))
        frame.attrs[KEPT] = self.names
        return frame


def check_table(
    data: pd.DataFrame | Array,
    *,
    keep_incomplete: bool = False,
    assigned: Collection[str] = (),
    computed: bool = False,
) -> CheckedTable:
    """Keep the measurement columns and complete rows of `data`, or say why it cannot be analysed.

    With `keep_incomplete`, rows with gaps are kept too, unless they are nearly empty; a gap is NaN. One
    column of each exact relation is left out, and with `computed` one of each rounded sum and product too.
    An `assigned` column is analysed whatever it looks like, and is the last to go.
    """
    frame = as_frame(data)
    if frame.empty:
        raise InputError(f"The table is empty: it has no {'rows' if frame.shape[1] else 'columns'}.")
    if len(frame) == 1:
        require_rows(1, max(2, frame.shape[1]))
    if is_covariance(_numbers_if_square(frame)):
        raise InputError(MATRIX_REFUSAL)
    notes = notes_of(frame) + [Note("renamed", notice) for notice in unique_names(frame.columns.tolist())[1]]
    screened = screen_table(with_unique_names(frame), assigned=assigned)
    _require_finite(screened.usable)
    # Tables often hold a label beside its code, or a full set of dummies, and then the label should go.
    holds = {name: int(not column.n_labels) for name, column in screened.columns.items()}
    holds |= dict.fromkeys(assigned, _ASSIGNED)
    try:
        return _checked(screened, notes, keep_incomplete, holds, computed)
    except InputError as refusal:
        # These may be the real cause, and a refused table has no other place for notes.
        suspects = [note.notice for note in notes + screened.notes if note.kind in ("missing_code", "zeros")]
        raise InputError(" ".join([*suspects[:3], str(refusal)])) from None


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


def with_unique_names(frame: pd.DataFrame) -> pd.DataFrame:
    renamed, labels = frame.copy(deep=False), frame.columns.tolist()
    if (names := unique_names(labels)[0]) != labels or frame.columns.name is not None:
        renamed.columns = pd.Index(names)
    return renamed


def _checked(
    screened: Screened, earlier: list[Note], keep_incomplete: bool, holds: Mapping[str, int], computed: bool
) -> CheckedTable:
    relations: list[Note] = []
    every = dict(screened.columns)
    while True:
        names, columns, rows, gaps = _usable(screened, keep_incomplete)
        standardized = standardized_with_gaps(columns)
        arguments = names, columns, standardized, [holds[name] for name in names]
        found = exact_relation(*arguments)
        if computed and not isinstance(found, Relation):
            found = computed_relation(*arguments) or found
        if not isinstance(found, Relation):
            break
        if len(names) == 2:
            raise InputError(f"The only two usable columns are collinear: {found.formula}.")
        # The rows are chosen again, so that they do not depend on a column that is gone.
        del screened.columns[found.target]
        relations.append(found.note)

    about_cells = [note for note in screened.notes if note.kind == "missing_code" or note.columns[0] in names]
    notes = [*earlier, *about_cells, *left_out_notes(screened.left_out), *relations]
    notes += [Note("gaps", gaps)] * bool(gaps) + ([found] if found else [])
    assigned = {name for name in names if holds[name] == _ASSIGNED}
    notes = [
        each for note in notes for each in (for_assigned(note) if assigned & {*note.columns} else [note])
    ]
    notes += cautions(names, columns, standardized, assigned)
    return CheckedTable(tuple(names), columns.T, distinct(notes), rows, every | screened.columns)


def _usable(screened: Screened, keep_incomplete: bool) -> tuple[list[str], Array, Array, str]:
    """The names, their values, the positions of the rows that those are from, and a notice of any gaps."""
    names, columns = _stacked(screened)
    rows, gaps = usable_rows(names, columns, keep_incomplete)
    require_rows(len(rows), len(names), gaps, "usable row" if keep_incomplete else "complete row")
    if gaps:
        for name, column in zip(names, columns[:, rows], strict=True):
            if np.isnan(column).all() or is_constant(column):
                reason = f"{CONSTANT} in the complete rows"
                screened.columns[name] = replace(screened.columns[name], reason=reason)
        names, columns = _stacked(screened, rows)
        if keep_incomplete:
            require_overlap(names, columns)
    return names, columns, rows, gaps


def _stacked(screened: Screened, rows: Array | slice = slice(None)) -> tuple[list[str], Array]:
    usable = screened.usable
    if len(usable) < 2:
        found = f"only one usable numeric column, {named(usable)}" if usable else "no usable numeric columns"
        left_out = left_out_sentence(screened.left_out)
        raise InputError(f"The table has {found}; at least 2 are needed. {left_out}".strip())
    return list(usable), np.stack([values[rows] for values in usable.values()])


def _numbers_if_square(frame: pd.DataFrame) -> list[Array]:
    if frame.shape[1] - len(frame) not in (0, 1):
        return []
    numeric = (cells for _, cells in frame.items() if cells.dtype.kind in "iuf")
    return [cells.to_numpy(dtype=np.float64, na_value=np.nan) for cells in numeric]


def _require_finite(columns: dict[str, Array]) -> None:
    infinite = [
        f"{quoted(name)} ({counted(len(rows), 'value')}, first in data row {rows[0] + 1})"
        for name, column in columns.items()
        if len(rows := np.flatnonzero(np.isinf(column)))
    ]
    if infinite:
        raise InputError(
            f"Infinite values in {listed(infinite)}. They often come from a division by zero or the "
            "logarithm of zero. Correct them, or leave the column out."
        )
