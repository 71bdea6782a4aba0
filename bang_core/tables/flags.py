"""The command-line spelling of how a table was read and which columns were chosen, in both directions."""

import csv
from collections.abc import Collection, Mapping
from typing import Any

from bang_core.base.errors import InputError
from bang_core.base.wording import quoted
from bang_core.tables.notes import flag_words, join_names


def table_flags(options: Mapping[str, Any]) -> list[str]:
    """Flags for the arguments of `read_table` and `select_columns`; those left open give none."""
    flags = []
    for name, value in options.items():
        if name in ("columns", "log", "exclude", "keep", "labels"):
            values = [join_names(value)] if value else []
        else:
            values = list(value or ()) if name == "missing" else [] if value is None else [value]
        flags += [word for value in values for word in flag_words(name, str(value))]
    return flags


def split_names(text: str, known: Collection[str] = ()) -> list[str]:
    """Names separated by commas. One that holds a comma is in quotation marks, or is one of `known`."""
    try:
        parts = next(csv.reader([text], skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"Cannot read {quoted(text)} as names separated by commas.") from error
    squeezed = {name.replace(", ", ","): name for name in known if "," in name}
    names = []
    while parts:
        spans = (size for size in range(2, len(parts) + 1) if ",".join(parts[:size]) in squeezed)
        size = 1 if parts[0] in known else next(spans, 1)
        names.append(squeezed[",".join(parts[:size])] if size > 1 else parts[0].strip())
        parts = parts[size:]
    return [name for name in names if name]
