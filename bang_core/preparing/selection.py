"""Choosing the columns to analyse, and taking logarithms of some."""

from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np
import pandas as pd

from bang_core.arrays import Array
from bang_core.errors import InputError
from bang_core.names import tidy_name
from bang_core.preparing.checks import NOTICES
from bang_core.preparing.columns import CONSTANT, screen_column
from bang_core.wording import counted, listed, named, quoted


def select_columns(
    frame: pd.DataFrame, columns: Sequence[str] | None = None, log: Sequence[str] = ()
) -> pd.DataFrame:
    """The named columns in that order (or all of them), with the natural logarithm of those in `log`.

    Columns keep their names, so that knowledge files and reference graphs still match. A column that is asked
    for by name is analysed even if it looks like an identifier, and refused if it holds no numbers.
    """
    if columns is None:
        chosen = frame.copy(deep=False)
    else:
        names = [find_column(frame, name) for name in columns]
        if repeated := {name for name in names if names.count(name) > 1}:
            raise InputError(f"Chosen more than once: {named(sorted(repeated))}.")
        chosen = pd.DataFrame({name: _numbers(frame, name) for name in names}, index=frame.index)
    notices = list(frame.attrs.get(NOTICES, ()))
    logged = list(dict.fromkeys(find_column(frame, name) for name in log))
    for name in logged:
        if name not in chosen:
            raise InputError(f"The logarithm of {quoted(name)} was asked for, but that column is not chosen.")
        chosen[name] = _logarithm(name, _numbers(frame, name))
    if logged:
        notices.append(f"Took the natural logarithm of {named(logged)}; effects are on that scale.")
    chosen.attrs[NOTICES] = tuple(notices)
    return chosen


def measurement_columns(frame: pd.DataFrame) -> tuple[list[str], dict[str, str]]:
    """The columns that are analysed unless the user chooses, and the reason against each of the others."""
    reasons = {str(name): screen_column(str(name), cells).reason for name, cells in frame.items()}
    against = {name: reason for name, reason in reasons.items() if reason}
    return [name for name in reasons if name not in against], against


def find_column(frame: pd.DataFrame, name: str) -> str:
    """The column that a user means by a typed name."""
    for spelling in (name, tidy_name(name)):
        if spelling in frame.columns:
            return spelling
    known = {str(column).casefold(): str(column) for column in frame.columns}
    close = [quoted(known[match]) for match in get_close_matches(name.casefold(), known, n=1)]
    hint = f"Did you mean {listed(close)}? " if close else ""
    raise InputError(f"There is no column {quoted(name)}. {hint}The columns are {named(frame.columns)}.")


def _numbers(frame: pd.DataFrame, name: str) -> Array:
    column = screen_column(name, frame[name])
    if column.values is None or column.reason == CONSTANT:
        raise InputError(f"Column {quoted(name)} cannot be analysed ({column.reason}). Leave it out.")
    return column.values


def _logarithm(name: str, values: Array) -> Array:
    if len(rows := np.flatnonzero(values <= 0)):
        raise InputError(
            f"Cannot take the logarithm of {quoted(name)}: it has {counted(len(rows), 'value')} of zero or "
            f"less, the first being {values[rows[0]]:g} in data row {rows[0] + 1}."
        )
    return np.log(values)
