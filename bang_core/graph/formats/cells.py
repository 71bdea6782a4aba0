"""Reading and writing the cells of the two formats that are tables."""

import csv
import io
import re

from bang_core.base.errors import InputError
from bang_core.graph.formats.naming import printable


def legalize(name: str) -> str:
    """Readers trim the spaces that people type round a cell, so a name cannot keep its own."""
    return printable(name).strip() or "_"


def read_rows(text: str) -> list[tuple[int, list[str]]]:
    """The rows that are not empty, each with its line number. The first separator met is the file's."""
    first_line = text.strip().partition("\n")[0]
    separator = re.search(r"[,;\t]", re.sub(r'"[^"]*"', "", first_line))
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator[0] if separator else " ", skipinitialspace=True
    )
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"Line {reader.line_num} cannot be read as a table: {error}.") from error
    return [(line, row) for line, row in rows if any(row)]
