"""Getting one sheet of an Excel workbook as a grid of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES, MEGABYTE, rows_needed
from bang_core.base.wording import named, quoted
from bang_core.tables.notes import Action, Note
from bang_core.tables.reading.grid import Grid
from bang_core.tables.reading.numbers import is_number

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_LAST_ROW = 1_048_576


@dataclass(frozen=True)
class _Sheet:
    name: str
    visible: bool
    rows: Callable[[], Iterable[Sequence[object]]]


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIP, _OLD_EXCEL))


def sheet_names(raw: bytes) -> list[str]:
    with _opened(raw, any_sheet=False) as sheets:
        return [sheet.name for sheet in sheets]


def read_sheet(raw: bytes, choice: str | int | None) -> tuple[Grid, list[Note]]:
    """The sheet with that name or number (from 1), or else the first that holds a table of numbers."""
    with _opened(raw, any_sheet=choice is None) as sheets:
        sheet = max(sheets, key=_promise) if choice is None else _chosen(sheets, choice)
        others = [other.name for other in sheets if other is not sheet]
        sentence = f"Read the sheet {quoted(sheet.name)}. The workbook also has {named(others)}."
        note = Note("reading", sentence, actions=(Action("choose the sheet", "sheet"),))
        return _grid(sheet), [note] if others and choice is None else []


@contextmanager
def _opened(raw: bytes, any_sheet: bool) -> Iterator[list[_Sheet]]:
    """With `any_sheet`, one oversized sheet is enough to refuse the workbook."""
    try:
        with warnings.catch_warnings():
            # About styles and extensions, which are not read.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield _xlsx_sheets(raw, any_sheet) if raw.startswith(_ZIP) else _xls_sheets(raw)
    except (InputError, MemoryError):
        raise
    # The readers promise no particular exception for a damaged file, and raise a dozen kinds.
    except Exception as error:
        raise InputError(
            "The file cannot be opened as an Excel workbook: it is damaged, protected by a password, or "
            "another kind of document. Save it again as .xlsx or CSV."
        ) from error


def _xlsx_sheets(raw: bytes, any_sheet: bool) -> list[_Sheet]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        # zipfile never unpacks more than a member declares, so the declared sizes can be trusted.
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"The workbook unpacks to {unpacked // MEGABYTE:,} MB, and the limit is "
                f"{MAX_UNPACKED_BYTES // MEGABYTE} MB. Save the sheet as CSV."
            )
        sheets = [each for each in archive.infolist() if re.search(r"worksheets/[^/]+$", each.filename)]
        if sheets and (any if any_sheet else all)(_is_oversized(archive, sheet) for sheet in sheets):
            raise InputError(
                f"A sheet has more than {MAX_SHEET_CELLS:,} cells. Save it as CSV, or choose another.",
                "--sheet",
            )
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError(
                "This is an OpenDocument file, not an Excel workbook. Give the table as .xlsx or CSV."
            )
    book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        # Some programs record a wrong size, which would cut rows off.
        sheet.reset_dimensions()
    return [
        _Sheet(sheet.title, sheet.sheet_state == "visible", partial(sheet.iter_rows, values_only=True))
        for sheet in book.worksheets
    ]


def _is_oversized(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bool:
    """Counting tags takes a second where parsing them takes minutes."""
    n_cells = 0
    if member.file_size > len("<c></c>") * MAX_SHEET_CELLS:
        with archive.open(member) as sheet:
            while n_cells <= MAX_SHEET_CELLS and (block := sheet.read(4 * MEGABYTE)):
                n_cells += block.count(b"</c>")
    return n_cells > MAX_SHEET_CELLS


def _xls_sheets(raw: bytes) -> list[_Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=raw, ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(sheet: Any) -> Iterator[list[object]]:
        return ([value(cell) for cell in row] for row in sheet.get_rows())

    return [_Sheet(sheet.name, not sheet.visibility, partial(rows, sheet)) for sheet in book.sheets()]


def _promise(sheet: _Sheet) -> tuple[bool, int]:
    """Ranks visible tables first, and above a cover sheet or a short summary."""
    numeric = sum(sum(is_number(_text(cell)) for cell in row[:200]) > 1 for row in islice(sheet.rows(), 100))
    return sheet.visible and numeric > 0, min(numeric, rows_needed(2))


def _chosen(sheets: list[_Sheet], choice: str | int) -> _Sheet:
    by_number = {str(number): sheet for number, sheet in enumerate(sheets, start=1)}
    by_name = {sheet.name.strip().casefold(): sheet for sheet in sheets}
    known = by_number | by_name if isinstance(choice, str) else by_number
    if (found := known.get(str(choice).strip().casefold())) is None:
        names = named(sheet.name for sheet in sheets)
        raise InputError(f"The workbook has no sheet {quoted(choice)}. Its sheets, from 1, are {names}.")
    return found


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return "" if cell is None else str(cell)


def _grid(sheet: _Sheet) -> Grid:
    stored: list[Array] = [np.empty(0)]

    def rows() -> Iterator[list[str]]:
        n_cells = 0
        for number, row in enumerate(sheet.rows(), start=1):
            n_cells += len(row)
            if n_cells > MAX_SHEET_CELLS or number > _LAST_ROW:
                raise InputError(f"The sheet has more than {MAX_SHEET_CELLS:,} cells. Save it as CSV.")
            if row:
                stored.append(
                    np.array([cell if type(cell) in (int, float) else np.nan for cell in row], float)
                )
            yield [_text(cell) for cell in row]

    grid = Grid.of(rows())
    return replace(grid, stored=np.concatenate(stored))
