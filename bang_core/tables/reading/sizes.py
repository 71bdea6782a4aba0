"""Refusing a file that is past a limit before it is parsed, and without holding it in memory."""

from statistics import median
from typing import IO

from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_FILE_BYTES, MAX_FILE_CELLS, MAX_FILE_COLUMNS, MAX_FILE_ROWS, MEGABYTE
from bang_core.tables.reading.delimited import split_text
from bang_core.tables.reading.encoding import decode_text
from bang_core.tables.reading.grid import Grid
from bang_core.tables.reading.numbers import is_number
from bang_core.tables.reading.unpacking import start_of, too_large_unpacked
from bang_core.tables.screening.table import too_wide

_COMPARED_ROWS = 6


def check_shape(n_rows: int, n_columns: int) -> None:
    _check_count(n_columns, MAX_FILE_COLUMNS, "columns")
    _check_count(n_rows, MAX_FILE_ROWS, "rows")
    check_cells(n_rows * n_columns)


def check_cells(n_cells: int) -> None:
    _check_count(n_cells, MAX_FILE_CELLS, "cells")


def _check_count(count: int, limit: int, noun: str) -> None:
    if count > limit:
        raise InputError(f"The table has more than {limit:,} {noun}, which is the limit.")


def check_bytes(stream: IO[bytes]) -> None:
    stream.seek(MAX_FILE_BYTES)
    if stream.read(1):
        raise too_large_unpacked()


def check_text(
    stream: IO[bytes], encoding: str | None, delimiter: str | None, most_numeric: int | None
) -> None:
    """Count bytes, lines and cells in one pass. A near miss is left for the parser to refuse."""
    head = _head(start_of(stream, MEGABYTE // 4), encoding, delimiter)
    if head and most_numeric is not None:
        _check_width(head, most_numeric)
    width = int(median(head.lengths)) if head else 1
    between = head.delimiter.encode() if head else b","
    n_bytes = n_lines = n_gaps = 0
    while block := stream.read(4 * MEGABYTE):
        n_bytes += len(block)
        n_lines += block.count(b"\n") or block.count(b"\r")
        n_gaps += block.count(between)
        if n_bytes > MAX_FILE_BYTES:
            raise too_large_unpacked()
        if n_lines > MAX_FILE_ROWS:
            raise InputError(f"The file has more than {MAX_FILE_ROWS:,} lines, which is the limit.")
        if n_bytes > MEGABYTE and between != b" ":
            check_shape(0, n_gaps // (n_lines + 1))
        if n_gaps + n_lines > MAX_FILE_CELLS:
            check_shape(n_lines, width)


def _head(start: bytes, encoding: str | None, delimiter: str | None) -> Grid | None:
    try:
        text, _ = decode_text(start, encoding)
        grid, _ = split_text(text[: text.rfind("\n") + 1], delimiter)
    except InputError:
        return None  # The cut may be to blame. If not, the parser will say so.
    return grid if len(grid.cells) else None


def _check_width(head: Grid, most_numeric: int) -> None:
    """Columns that hold different numbers in the last rows of the head are all but sure to be analysed."""
    if len(head.lengths) < 3 or head.lengths[-1] <= most_numeric:
        return
    rows = [head.row(index) for index in range(1, len(head.lengths))[-_COMPARED_ROWS:]]
    count = 0
    for cells in zip(*rows, strict=False):
        count += len(set(cells)) > 1 and all(map(is_number, set(cells)))
        if count > most_numeric:
            raise too_wide(f"over {most_numeric:,} numeric columns ({head.lengths[-1]:,} in all)")
