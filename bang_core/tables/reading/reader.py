"""The one reader behind the dashboard, the command and the library."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from numbers import Integral

import pandas as pd

from bang_core.base.arguments import check_type
from bang_core.base.errors import InputError
from bang_core.base.wording import quoted
from bang_core.tables.frames import find_column
from bang_core.tables.notes import Action, Note, attach_notes
from bang_core.tables.reading.assemble import assemble
from bang_core.tables.reading.decimals import DECIMAL_MARKS
from bang_core.tables.reading.delimited import split_text
from bang_core.tables.reading.encoding import decode_text
from bang_core.tables.reading.grid import Grid
from bang_core.tables.reading.sizes import check_bytes, check_text
from bang_core.tables.reading.source import Source, opened
from bang_core.tables.reading.typed_files import read_typed, typed_format, typed_sheets
from bang_core.tables.reading.unpacking import start_of, unpacked
from bang_core.tables.reading.workbook import is_workbook, read_sheet, sheet_names
from bang_core.tables.screening.missing import missing_codes
from bang_core.tables.selection import with_missing

FORMAT_NAMES = "CSV, TSV, text, Excel, Parquet, Stata, SPSS, SAS or R data, also as gzip or zip"

_Assemble = Callable[[Grid], tuple[pd.DataFrame, list[Note]]]


def read_table(
    source: Source,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    missing: str | Iterable[str | float] = (),
    labels: str | Sequence[str] = (),
    most_numeric: int | None = None,
) -> pd.DataFrame:
    """Read a table, given as a path, as bytes or as an open file.

    It may be CSV, TSV, text, Excel, Parquet, Stata, SPSS, SAS or R data, and compressed or in a zip archive.
    Whatever is left as None is worked out from the content.

    Args:
        sheet: a workbook's sheet, by name or by number from 1.
        encoding: a text file's encoding, such as "cp1252".
        delimiter: one character, or "comma", "semicolon", "tab", "bar" or "space".
        decimal: "." or ",". It settles numbers like 1,234; others have only one meaning.
        header: the row of column names, counted from 1 as in a spreadsheet, or 0 if there is none.
        missing: further codes for a missing value, such as -999, or "depth=0" for one column.
        labels: columns to keep as they are typed, as categories, even if they look like numbers.
        most_numeric: refuse a text file at once if it clearly has more numeric columns than this.

    Returns:
        Every column, text included. What was skipped or assumed is listed in
        `frame.attrs["bang_notices"]`, and `discover` repeats it in its result's notices.

    Raises:
        InputError: the file cannot be read, or could be read in two ways.

    Examples:
        >>> from bang_core import read_table
        >>> read_table(b"site;rain;grass\\nA;3,1;1,2\\nB;-999;0,7\\n", missing=-999).to_dict("list")
        {'site': ['A', 'B'], 'rain': [3.1, nan], 'grass': [1.2, 0.7]}
    """
    check_type("header", header, Integral | None, "a row's number")
    for name, value in (("encoding", encoding), ("delimiter", delimiter)):
        check_type(name, value, str | None, "text")
    if decimal not in (None, *DECIMAL_MARKS):
        raise InputError(f"The decimal mark must be '.' or ',', not {quoted(decimal)}.")
    check_type("most_numeric", most_numeric, Integral | None, "a number of columns")
    codes = missing_codes(missing)
    check_type("labels", labels, str | list | tuple, "a list of names")
    labels = [labels] if isinstance(labels, str) else list(map(str, labels))
    to_frame = partial(assemble, header=header, decimal=decimal, missing=codes, labels=labels)
    with opened(source) as file, unpacked(file) as (stream, unpacking):
        is_sheet, format = is_workbook(start_of(stream, 8)), typed_format(stream)
        if sheet is not None and not (is_sheet or (format and format.has_sheets)):
            raise InputError("A sheet was chosen, but the file is not an Excel workbook or an R file.")
        if format:
            if (header, delimiter, decimal) != (None, None, None):
                raise InputError(f"{format.name} files have no header row, delimiter or decimal mark to set.")
            frame, opening = read_typed(stream, format, encoding, sheet)
            frame, notes = with_missing(frame, codes), list[Note]()
            frame = frame.astype({find_column(frame, name): "category" for name in labels})
        elif is_sheet:
            check_bytes(stream)
            grid, opening = read_sheet(start_of(stream, -1), sheet)
            frame, notes = _from_grid(grid, to_frame)
        else:
            check_text(stream, encoding, delimiter, most_numeric)
            text, guesses = decode_text(start_of(stream, -1), encoding)
            action = Action("set the encoding", "encoding")
            opening = [Note("reading", guess, actions=(action,)) for guess in guesses]
            frame, notes = _from_text(text, delimiter, to_frame)
    return attach_notes(frame, [*unpacking, *opening, *notes])


def options_for(raw: bytes) -> tuple[tuple[str, ...], list[str]]:
    """The options of `read_table` that apply to a file, and any sheets or tables that it has."""
    with opened(raw) as file, unpacked(file) as (stream, _):
        if format := typed_format(stream):
            return format.options, typed_sheets(stream, format)
        if is_workbook(start_of(stream, 8)):
            check_bytes(stream)
            return ("decimal", "header", "missing"), sheet_names(start_of(stream, -1))
    return ("encoding", "delimiter", "decimal", "header", "missing"), []


def _from_text(text: str, delimiter: str | None, to_frame: _Assemble) -> tuple[pd.DataFrame, list[Note]]:
    grid, splitting = split_text(text, delimiter)
    try:
        frame, notes = _from_grid(grid, to_frame)
    except InputError as refusal:
        if grid.delimiter != " ":
            raise
        # Aligned columns may have single spaces inside names and text, and wider gaps between them.
        aligned, splitting = split_text(re.sub(r"(?<=\S)(?:[ \t]{2,}|\t)(?=\S)", "\t", text), "\t")
        lengths = aligned.lengths[aligned.filled() > 0]
        if not len(lengths) or not 1 < lengths.min() == lengths.max():
            raise refusal from None
        frame, notes = to_frame(aligned)
    return frame, [*splitting, *notes]


def _from_grid(grid: Grid, to_frame: _Assemble) -> tuple[pd.DataFrame, list[Note]]:
    # A CSV file opened with the wrong delimiter and saved again has each whole line in one cell.
    if len(grid.cells) and grid.lengths.max() == 1:
        lines = "\n".join("".join(grid.row(index)) for index in range(len(grid.lengths)))
        inner, _ = split_text(lines)
        grid = inner if inner.lengths.max(initial=0) > 2 else grid
    return to_frame(grid)
