"""Writing files, and tables that spreadsheets open safely."""

import csv
import io
import json
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import msgspec
import pandas as pd

from bang_core.base.arguments import check_type
from bang_core.base.errors import InputError

# A spreadsheet runs a cell that starts like this as a formula. Text that already has the guard gets another,
# so that removing one always restores the original.
_FORMULA_START = re.compile(r"'*(?:[\t\r]|\s*[=+\-@＝＋－＠])")


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write UTF-8. A path may start with ~, as it may when it is read."""
    check_type("path", path, str | os.PathLike, "a file's path")
    try:
        Path(path).expanduser().write_text(text, encoding="utf-8")
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"Cannot write {path}: {getattr(error, 'strerror', error)}.") from error


def json_values(value: object) -> Any:
    """With a table as a list of its rows. Strict JSON has only null for a number that is not finite."""

    def plain(part: Any) -> object:
        return part.to_dict("records") if isinstance(part, pd.DataFrame) else part.tolist()

    return json.loads(msgspec.json.encode(value, enc_hook=plain))


def to_json(value: object, indent: int | None = 2) -> str:
    return json.dumps(json_values(value), indent=indent, ensure_ascii=False)


def csv_lines(rows: Iterable[Iterable[object]]) -> str:
    """One line a row, with the cells as they are: guarding them is up to the caller."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def guard_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula. Our arrow is none."""
    return f"'{text}" if _FORMULA_START.match(text) and text != "->" else text


def unguard_cell(text: str) -> str:
    """Undo `guard_cell`."""
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else text


def to_csv(frame: pd.DataFrame, *, index: bool = False) -> str:
    """The frame as CSV text, with every name and text cell guarded. Numbers keep all their digits."""
    guarded = frame.copy()
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "iufb":
            guarded.isetitem(position, frame.iloc[:, position].astype(object).map(_guarded).to_numpy())
    guarded = guarded.rename(columns=_guarded, index=_guarded if index else None)
    return guarded.rename_axis(index=_guarded).to_csv(index=index, lineterminator="\n")


def _guarded(cell: object) -> object:
    return guard_cell(cell) if isinstance(cell, str) else cell
