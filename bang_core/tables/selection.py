"""Choosing the rows and columns to analyse, and how to take them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bang_core.base.arguments import check_type
from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.wording import counted, named, quoted
from bang_core.tables.frames import Names, as_list, find_column, find_columns, with_unique_names
from bang_core.tables.notes import Note, attach_notes, notes_of
from bang_core.tables.screening.censoring import has_limits, with_limits
from bang_core.tables.screening.missing import holds_code, missing_codes, split_code
from bang_core.tables.screening.table import screen_table


@dataclass(frozen=True)
class RowRule:
    """Keep the rows whose `column` is one of `labels`, or else lies in `span`. None is the row's number."""

    column: str | None
    span: tuple[float, float] = (0, 0)
    labels: tuple[str, ...] = ()

    def keeps(self, table: pd.DataFrame) -> Array:
        cells = (
            pd.Series(range(1, len(table) + 1))
            if self.column is None
            else table[find_column(table, self.column)]
        )
        found = cells.astype("string").isin(self.labels) if self.labels else cells.between(*self.span)
        return found.fillna(False).to_numpy(dtype=bool)

    def __str__(self) -> str:
        subject = "the row number" if self.column is None else quoted(self.column)
        if self.labels:
            return f"{subject} is {'one of ' * (len(self.labels) > 1)}{named(self.labels)}"
        return f"{subject} is from {self.span[0]:.10g} to {self.span[1]:.10g}"


@dataclass(frozen=True)
class Selection:
    """The choices of `select_columns` and of the command's flags, and a filter on the rows."""

    columns: tuple[str, ...] | None = None
    log: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    rows: tuple[RowRule, ...] = ()
    distinct: tuple[str, ...] = ()
    """Of the rows that agree in all these columns, only the first is kept."""

    def resolved(self, frame: pd.DataFrame) -> "Selection":
        """In the frame's own names, or an error if the choices contradict each other."""
        log, exclude, keep = (
            tuple(dict.fromkeys(find_columns(frame, x))) for x in (self.log, self.exclude, self.keep)
        )
        names = tuple(frame.columns) if self.columns is None else find_columns(frame, self.columns)
        if len(set(names)) < len(names):
            raise InputError(
                f"Chosen more than once: {named(sorted({x for x in names if names.count(x) > 1}))}."
            )
        names = tuple(name for name in names if name not in exclude)
        for asked, what in ((log, "The logarithm of {} was asked for"), (keep, "{} is to be kept")):
            if absent := [name for name in asked if name not in names]:
                raise InputError(f"{what.format(quoted(absent[0]))}, but that column is not chosen.")
        return replace(
            self, columns=None if self.columns is None else names, log=log, exclude=exclude, keep=keep
        )

    def applied(self, frame: pd.DataFrame) -> tuple[pd.DataFrame, Array, list[Note]]:
        """Every column over the kept rows, the positions of those rows, and a note for each choice."""
        notes = [Note("excluded", f"Left out {quoted(name)}, as asked.", (name,)) for name in self.exclude]
        notes += map(missing_note, self.missing)
        notes += [Note("kept", f"Analysed {quoted(name)} as written.", (name,)) for name in self.keep]
        rows = np.arange(len(frame))
        for rule in self.rows:
            rows = rows[rule.keeps(frame)[rows]]
            notes.append(Note("rows", f"Kept the rows where {rule}: {len(rows):,} of {len(frame):,}."))
        if self.rows and not len(rows):
            raise InputError(f"There is no row where {' and '.join(map(str, self.rows))}.")
        if self.distinct:
            rows = rows[~frame.iloc[rows].duplicated(find_columns(frame, self.distinct)).to_numpy()]
            notes.append(
                Note("distinct", f"Dropped duplicate rows, which left {len(rows):,} of {len(frame):,}.")
            )
        frame = with_missing(frame.iloc[rows] if len(rows) < len(frame) else frame, self.missing)
        notes += _as_numbers(frame, self.log, self)
        if self.log:
            sentence = f"Took the natural logarithm of {named(self.log)}; effects are on that scale."
            notes.append(Note("logged", sentence, self.log))
        return frame, rows, notes


def select_columns(
    frame: pd.DataFrame,
    columns: Names = None,
    log: Names = (),
    *,
    exclude: Names = (),
    keep: Names = (),
    missing: str | Iterable[str | float] = (),
) -> pd.DataFrame:
    """A copy of `frame` to give to `discover`, with the choices that the command's flags make.

    Columns keep their names, so that knowledge files and reference graphs still match.

    Args:
        columns: the columns to analyse, in this order; by default, all that are measurements. One that is
            named here is refused if it holds neither numbers nor labels.
        log: columns to take the natural logarithm of.
        exclude: columns to leave out.
        keep: columns to take as they are written when their logarithm is taken, or whose ordered labels are
            to be numbered. To overrule the checks of an analysis, give `keep` to `discover`.
        missing: values that mean "not measured": -999 for every column, or "depth=0" for one.

    Example:
        >>> import pandas as pd
        >>> from bang_core import select_columns
        >>> frame = pd.DataFrame({"rain": [3.1, 0.0], "grass": [1.2, 0.7], "cost": [9.5, 4.0]})
        >>> select_columns(frame, exclude="cost", missing="rain=0").to_dict("list")
        {'rain': [3.1, nan], 'grass': [1.2, 0.7]}
    """
    check_type("frame", frame, pd.DataFrame, "a DataFrame")
    table, names = with_unique_names(frame), None if columns is None else tuple(as_list(columns))
    log, exclude, keep = (tuple(as_list(each)) for each in (log, exclude, keep))
    selection = Selection(names, log, exclude, keep, tuple(missing_codes(missing))).resolved(table)
    table, _, notes = selection.applied(table)
    names = (
        tuple(name for name in table if name not in selection.exclude)
        if columns is None
        else selection.columns
    )
    wanted = dict.fromkeys([*(selection.columns or ()), *selection.keep])
    notes += _as_numbers(table, [name for name in wanted if name not in selection.log], selection)
    screened = screen_table(table[list(names or ()) if keep else []], any_width=True)
    if undone := [name for name in selection.keep if name in screened.left_out or name in screened.codes]:
        raise InputError(f"A frame cannot carry the choice to keep {named(undone)}. Give `keep` to discover.")
    chosen = table[list(names or ())].copy(deep=False)
    earlier = [note for note in notes_of(frame) if not note.columns or set(note.columns) & set(chosen)]
    earlier = [x for x in earlier if x.kind != "detection_limit" or has_limits(chosen[x.columns[0]])]
    return attach_notes(chosen, [*earlier, *(note for note in notes if note.kind != "missing")])


def missing_note(code: str) -> Note:
    return Note("missing", f"Read {code} as missing.")


def with_missing(frame: pd.DataFrame, missing: str | Iterable[str | float]) -> pd.DataFrame:
    """A copy with gaps in place of the codes. `depth=0` is a code for one column."""
    masked = frame.copy(deep=False)
    for name, codes in codes_by_column(frame, missing).items():
        cells = masked[name]
        if (found := holds_code(cells, codes)).any():
            cells = cells.convert_dtypes() if cells.dtype.kind in "iub" else cells.copy()
            cells[found.to_numpy()] = None if cells.dtype.kind != "O" else np.nan
            masked[name] = cells
    return masked


def codes_by_column(frame: pd.DataFrame, missing: str | Iterable[str | float]) -> dict[str, list[str]]:
    """The codes that apply to each column that has any."""
    found: dict[str, list[str]] = {}
    for name, code in map(split_code, missing_codes(missing)):
        for column in [find_column(frame, name)] if name else frame.columns:
            found.setdefault(column, []).append(code)
    return found


def _as_numbers(frame: pd.DataFrame, names: Iterable[str], selection: Selection) -> list[Note]:
    """In place. They are screened first, so that no missing code is blamed for having no logarithm."""
    names = list(names)
    screened = screen_table(frame[names], wanted=names, kept=selection.keep)
    for name, column in screened.left_out.items():
        raise InputError(f"Column {quoted(name)} cannot be analysed ({column.reason}). Leave it out.")
    for name, values in screened.usable.items():
        column = screened.columns[name]
        if name in selection.log and column.n_labels:
            raise InputError(f"Cannot take the logarithm of {quoted(name)}: it holds labels.")
        if not column.n_labels or (column.is_ordered and name in selection.keep):
            values = _logarithm(name, values) if name in selection.log else values
            frame[name] = with_limits(values, column.beyond).set_axis(frame.index)
    return [note for note in screened.notes if note.kind in ("missing_code", "stray_text")]


def _logarithm(name: str, values: Array) -> Array:
    if len(rows := np.flatnonzero(values <= 0)):
        raise InputError(
            f"Cannot take the logarithm of {quoted(name)}: it has {counted(len(rows), 'value')} of zero or "
            f"less, the first being {values[rows[0]]:g} in data row {rows[0] + 1}."
        )
    return np.log(values)
