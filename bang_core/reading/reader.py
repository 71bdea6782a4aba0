"""The one reader behind the dashboard, the command and the library."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from numbers import Integral

import pandas as pd

from bang_core.arguments import check_type
from bang_core.errors import InputError
from bang_core.preparing.checks import NOTICES
from bang_core.reading.assemble import assemble
from bang_core.reading.decimals import DECIMAL_MARKS
from bang_core.reading.delimited import split_text
from bang_core.reading.encoding import decode_text
from bang_core.reading.grid import Grid
from bang_core.reading.source import Source, read_bytes
from bang_core.reading.workbook import is_workbook, read_sheet
from bang_core.wording import quoted

_Assemble = Callable[[Grid], tuple[pd.DataFrame, list[str]]]


def read_table(
    source: Source,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    missing: str | Iterable[str | float] = (),
) -> pd.DataFrame:
    """Read a CSV, TSV, text or Excel file, given as a path, as bytes or as an open file.

    Whatever is left as None is worked out from the content.

    Args:
        sheet: a workbook's sheet, by name or by number from 1.
        encoding: a text file's encoding, such as "cp1252".
        delimiter: one character, or "comma", "semicolon", "tab", "bar" or "space".
        decimal: "." or ",". It settles numbers like 1,234; others have only one meaning.
        header: the row of column names, counted from 1 as in a spreadsheet, or 0 if there is none.
        missing: further words or numbers that mean a missing value, such as -999.

    Returns:
        Every column, text included. What was skipped or assumed is listed in
        `frame.attrs["bang_notices"]`, and `discover` repeats it in its result's notices.

    Raises:
        InputError: the file cannot be read, or could be read in two ways.
    """
    check_type("header", header, Integral | None, "a row's number")
    for name, value in (("encoding", encoding), ("delimiter", delimiter)):
        check_type(name, value, str | None, "text")
    if decimal not in (None, *DECIMAL_MARKS):
        raise InputError(f"The decimal mark must be '.' or ',', not {quoted(decimal)}.")
    codes = [str(code).strip() for code in (missing if pd.api.types.is_list_like(missing) else [missing])]
    to_frame = partial(assemble, header=header, decimal=decimal, missing=codes)
    raw = read_bytes(source)
    if is_workbook(raw):
        grid, opening = read_sheet(raw, sheet)
        frame, notices = _from_grid(grid, to_frame)
    elif sheet is not None:
        raise InputError("A sheet was chosen, but the file is not an Excel workbook.")
    else:
        text, opening = decode_text(raw, encoding)
        frame, notices = _from_text(text, delimiter, to_frame)
    frame.attrs[NOTICES] = (*opening, *notices)
    return frame


def _from_text(text: str, delimiter: str | None, to_frame: _Assemble) -> tuple[pd.DataFrame, list[str]]:
    grid, splitting = split_text(text, delimiter)
    try:
        frame, notices = _from_grid(grid, to_frame)
    except InputError as refusal:
        if grid.delimiter != " ":
            raise
        # Aligned columns may have single spaces inside names and text, and wider gaps between them.
        aligned, splitting = split_text(re.sub(r"(?<=\S)(?:[ \t]{2,}|\t)(?=\S)", "\t", text), "\t")
        lengths = aligned.lengths[aligned.filled() > 0]
        if not len(lengths) or not 1 < lengths.min() == lengths.max():
            raise refusal from None
        frame, notices = to_frame(aligned)
    return frame, [*splitting, *notices]


def _from_grid(grid: Grid, to_frame: _Assemble) -> tuple[pd.DataFrame, list[str]]:
    # A CSV file opened with the wrong delimiter and saved again has each whole line in one cell.
    if len(grid.cells) and grid.lengths.max() == 1:
        lines = "\n".join("".join(grid.row(index)) for index in range(len(grid.lengths)))
        inner, _ = split_text(lines)
        grid = inner if inner.lengths.max(initial=0) > 2 else grid
    return to_frame(grid)
