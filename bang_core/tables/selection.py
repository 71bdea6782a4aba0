"""Choosing the columns to analyse, and how to take them."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

import numpy as np
import pandas as pd

from bang_core.base.arguments import check_type
from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.names import tidy_name
from bang_core.base.wording import counted, listed, named, quoted
from bang_core.tables.notes import Note, attach_notes, notes_of
from bang_core.tables.screening.checks import with_unique_names
from bang_core.tables.screening.missing import holds_code, missing_codes, split_code
from bang_core.tables.screening.table import KEPT, screen_table

Names = str | Sequence[str]


def select_columns(
    frame: pd.DataFrame,
    columns: Names | None = None,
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
            named here is analysed even if it looks like an identifier, and refused if it holds no numbers.
        log: columns to take the natural logarithm of.
        exclude: columns to leave out.
        keep: columns to analyse as they are written, even if they seem to be an identifier, to be nearly
            empty, or to hold a code for "not measured".
        missing: values that mean "not measured": -999 for every column, or "depth=0" for one.

    Example:
        >>> import pandas as pd
        >>> from bang_core import select_columns
        >>> frame = pd.DataFrame({"rain": [3.1, 0.0], "grass": [1.2, 0.7], "cost": [9.5, 4.0]})
        >>> select_columns(frame, exclude="cost", missing="rain=0").to_dict("list")
        {'rain': [3.1, nan], 'grass': [1.2, 0.7]}
    """
    check_type("frame", frame, pd.DataFrame, "a DataFrame")
    table = with_missing(with_unique_names(frame), missing)
    logged, excluded, kept = (list(dict.fromkeys(_found(table, names))) for names in (log, exclude, keep))
    names = list(table.columns) if columns is None else _found(table, columns)
    if len(set(names)) < len(names):
        raise InputError(f"Chosen more than once: {named(sorted({x for x in names if names.count(x) > 1}))}.")
    names = [name for name in names if name not in excluded]
    for asked, what in ((logged, "The logarithm of {} was asked for"), (kept, "{} is to be kept")):
        if absent := [name for name in asked if name not in names]:
            raise InputError(f"{what.format(quoted(absent[0]))}, but that column is not chosen.")

    chosen = table[names].copy(deep=False)
    chosen.attrs[KEPT] = (*frame.attrs.get(KEPT, ()), *kept)
    notes = [note for note in notes_of(table) if not note.columns or set(note.columns) & set(names)]
    notes += [Note("excluded", f"Left out {quoted(name)}, as asked.", (name,)) for name in excluded]
    # Screened now, so that no missing code is blamed for having no logarithm.
    wanted = list(dict.fromkeys([*logged, *kept])) if columns is None else names
    screened = screen_table(chosen[wanted], wanted=wanted)
    for name, column in screened.left_out.items():
        raise InputError(f"Column {quoted(name)} cannot be analysed ({column.reason}). Leave it out.")
    for name, values in screened.usable.items():
        chosen[name] = _logarithm(name, values) if name in logged else values
    chosen.attrs[KEPT] = (*chosen.attrs[KEPT], *wanted)
    notes += screened.notes
    if logged:
        sentence = f"Took the natural logarithm of {named(logged)}; effects are on that scale."
        notes.append(Note("logged", sentence, tuple(logged)))
    return attach_notes(chosen, notes)


def with_missing(frame: pd.DataFrame, missing: str | Iterable[str | float]) -> pd.DataFrame:
    """`frame` with gaps in place of the codes. `depth=0` is a code for one column."""
    masked, notes = frame.copy(deep=False), notes_of(frame)
    for name, codes in codes_by_column(frame, missing).items():
        cells = masked[name]
        found = holds_code(cells, codes)
        for note in [note for note in notes if note.kind == "detection_limit" and name in note.columns]:
            if (limits := _named_limits(note, cells, codes)) is not None:
                found |= limits
                notes.remove(note)
                attach_notes(masked, notes)
        if found.any():
            masked[name] = (cells.convert_dtypes() if cells.dtype.kind in "iub" else cells).mask(found)
    return masked


def codes_by_column(frame: pd.DataFrame, missing: str | Iterable[str | float]) -> dict[str, list[str]]:
    """The codes that apply to each column that has any."""
    found: dict[str, list[str]] = {}
    for name, code in map(split_code, missing_codes(missing)):
        for column in [find_column(frame, name)] if name else frame.columns:
            found.setdefault(column, []).append(code)
    return found


def _named_limits(note: Note, cells: pd.Series, codes: list[str]) -> Array | None:
    """The cells of the note, if `codes` name them. They are numbers by now, and only it knows their rows."""
    spellings = {split_code(code)[1].casefold() for action in note.actions for code in action.values}
    if not (asked := spellings & {code.casefold() for code in codes}):
        return None
    rows = cells.index.isin(note.rows)
    if asked != spellings or cells[rows].nunique() > len(spellings):
        raise InputError(
            f"The cells {named(sorted(asked))} of {quoted(cells.name)} were read as limits of detection, "
            "and can no longer be told from the others. Name them as missing when the file is read."
        )
    return rows


def with_columns(chosen: pd.DataFrame, table: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """`chosen` with the groups, time or covariates of `table` that its choice of columns left out."""
    joined = chosen.copy(deep=False)
    for name in names:
        if name not in joined.columns:
            joined[name] = table[name]
    return joined


def find_column(frame: pd.DataFrame, name: str) -> str:
    """The column that a user means by a typed name."""
    for spelling in (name, tidy_name(name)):
        if spelling in frame.columns:
            return spelling
    known = {str(column).casefold(): str(column) for column in frame.columns}
    close = [quoted(known[match]) for match in get_close_matches(name.casefold(), known, n=1)]
    hint = f"Did you mean {listed(close)}? " if close else ""
    raise InputError(f"There is no column {quoted(name)}. {hint}The columns are {named(frame.columns)}.")


def _found(frame: pd.DataFrame, names: Names) -> list[str]:
    return [
        find_column(frame, str(name)) for name in (names if pd.api.types.is_list_like(names) else [names])
    ]


def _logarithm(name: str, values: Array) -> Array:
    if len(rows := np.flatnonzero(values <= 0)):
        raise InputError(
            f"Cannot take the logarithm of {quoted(name)}: it has {counted(len(rows), 'value')} of zero or "
            f"less, the first being {values[rows[0]]:g} in data row {rows[0] + 1}."
        )
    return np.log(values)
