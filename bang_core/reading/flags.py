"""The command-line spelling of how a table was read and which columns were chosen, in both directions."""

import csv
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from bang_core.errors import InputError
from bang_core.wording import quoted
from bang_core.writing import csv_lines

_HINT = re.compile(r" \(--(?:sheet|encoding|delimiter|decimal|header|missing)\b[^()]*\)")


def without_flags(message: str) -> str:
    """A message for the dashboard, which has a control where the command has a flag."""
    return _HINT.sub("", message)


def table_flags(options: Mapping[str, Any]) -> list[str]:
    """Flags for the arguments of `read_table` and `select_columns`; those left open give none."""
    flags = []
    for name, value in options.items():
        if name in ("columns", "log"):
            values = [join_names(value)] if value else []
        else:
            values = list(value or ()) if name == "missing" else [] if value is None else [value]
        for text in map(str, values):
            # A separate word that starts with a hyphen would be taken for a flag.
            flags += [f"--{name}={text}"] if text.startswith("-") else [f"--{name}", text]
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


def join_names(names: Sequence[str]) -> str:
    return csv_lines([names]).removesuffix("\n")
