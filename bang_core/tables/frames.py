"""Getting a frame with names of its own from whatever a user gives, and finding a column in it."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

import numpy as np
import pandas as pd

from bang_core.base.errors import InputError
from bang_core.base.names import default_name, tidy_name, unique_names
from bang_core.base.wording import listed, named, quoted

Names = str | Sequence[str] | None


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


def find_column(frame: pd.DataFrame, name: str) -> str:
    """The column that a user means by a typed name."""
    for spelling in (name, tidy_name(name)):
        if spelling in frame.columns:
            return spelling
    known = {str(column).casefold(): str(column) for column in frame.columns}
    close = [quoted(known[match]) for match in get_close_matches(name.casefold(), known, n=1)]
    hint = f"Did you mean {listed(close)}? " if close else ""
    raise InputError(f"There is no column {quoted(name)}. {hint}The columns are {named(frame.columns)}.")


def find_columns(frame: pd.DataFrame, names: Names) -> tuple[str, ...]:
    return tuple(find_column(frame, str(name)) for name in as_list(names))


def as_list(given: object) -> list:
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
