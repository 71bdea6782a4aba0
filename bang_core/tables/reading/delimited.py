"""Splitting text into cells.

The delimiter is the one under which most of the text reads as numbers. Rows of equal length are not
enough: `1,5;2,5` has them under both the comma and the semicolon, and titles break them under every one.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import pyarrow.compute as pc

from bang_core.base.errors import InputError
from bang_core.base.wording import listed, quoted
from bang_core.tables.notes import Note
from bang_core.tables.reading.grid import Grid
from bang_core.tables.reading.numbers import is_number, read_number

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}

_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_MARKUP = re.compile(r'\s*(?:(?P<JSON>\[\s*[\[{]|\{\s*")|<(?:\?xml|!doctype|html|table))', re.IGNORECASE)
_ALIGNED_COMMENT = re.compile(r"\s*[#%/!;].*?(?:  |\t)\s*\S")
_SAMPLE_LETTERS = 50_000


def split_text(text: str, delimiter: str | None = None) -> tuple[Grid, list[Note]]:
    if markup := _MARKUP.match(text):
        raise InputError(
            f"This is {markup.lastgroup or 'HTML or XML'}, not a table. Save it as CSV or Excel."
        )
    if hint := _EXCEL_HINT.match(text):
        text, delimiter = text[hint.end() :], delimiter or hint[1]
    delimiter = _detect(text) if delimiter is None else _checked(delimiter)
    grid = _split(text, delimiter)
    if delimiter == " ":
        lines = enumerate(islice(_lines(text[: 20 * _SAMPLE_LETTERS], ""), 10_000))
        grid = replace(
            grid, aligned=frozenset(index for index, line in lines if _ALIGNED_COMMENT.match(line))
        )
    return grid, _swallowed_rows(grid)


def _checked(delimiter: str) -> str:
    letter = {**DELIMITERS, "\\t": "\t"}.get(delimiter, delimiter)
    if len(letter) != 1 or letter in '"\r\n':
        known = listed(DELIMITERS)
        raise InputError(f"The delimiter must be one character or one of {known}, not {quoted(delimiter)}.")
    return letter


def _lines(text: str, delimiter: str) -> Iterator[str]:
    # Through bytes, because StringIO would keep four bytes a letter.
    lines = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), encoding="utf-8")
    return (line.replace("\t", " ").strip() for line in lines) if delimiter == " " else lines


def _rows(text: str, delimiter: str, *, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(_lines(text, delimiter), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _detect(text: str) -> str:
    start = text[: 20 * _SAMPLE_LETTERS]
    lines = (line for line in _lines(start, "") if line.strip() and not line.startswith("#"))
    sample = "".join(islice(lines, 400))[:_SAMPLE_LETTERS]
    scores = {delimiter: _score(sample, delimiter) for delimiter in DELIMITERS.values()}
    # Splitting at spaces also splits at tabs, and inside text, so it must win clearly.
    scores[" "] *= 0.1 if scores["\t"] > 0.05 and scores[" "] < 0.9 else 0.8
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] > 0.005 else ","


def _score(sample: str, delimiter: str) -> float:
    rows = list(_rows(sample, delimiter))
    split = [row for row in rows if len(row) > 1]
    if not split:
        return 0
    cells = Counter(cell.strip() for row in split for cell in row)
    letters = sum(len(cell) * count for cell, count in cells.items())
    numeric = sum(len(cell) * count for cell, count in cells.items() if read_number(cell))
    regular = max(Counter(map(len, split)).values()) / len(rows)
    return (numeric / max(letters, 1) + 0.01) * (regular + len(split) / len(rows)) / 2


def _split(text: str, delimiter: str) -> Grid:
    try:
        return Grid.of(_rows(text, delimiter, strict=True), delimiter)
    except csv.Error:
        return Grid.of(_one_row_a_line(text, delimiter), delimiter)


def _one_row_a_line(text: str, delimiter: str) -> Iterator[list[str]]:
    """Untidy quotation marks, as in `"a" ,b`, are harmless as long as none joins two lines."""
    for number, line in enumerate(_lines(text, delimiter), start=1):
        try:
            row = next(csv.reader([line.rstrip("\n") + "\n"], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"Line {number} has a cell that is too long to belong to a table.") from error
        if row and row[-1].endswith("\n"):
            raise InputError(
                f"Line {number} opens a quotation mark that is not closed: {quoted(line.strip())}. "
                "Remove it or close it."
            )
        yield row


def _swallowed_rows(grid: Grid) -> list[Note]:
    """Two stray quotation marks make a valid file in which the rows between them are one cell."""
    for place in pc.indices_nonzero(pc.match_substring(grid.cells, "\n"))[:1000].to_pylist():
        row = int(grid.starts.searchsorted(place, side="right")) - 1
        cell = grid.cells[place].as_py()
        parts = re.split(f"[\n{re.escape(grid.delimiter)}]", cell)
        if len(parts) >= grid.lengths[row] > 1 and sum(map(is_number, parts)) >= max(2, len(parts) / 3):
            sentence = (
                f"A quoted cell in row {row + 1} runs over lines that look like data: {quoted(cell)}. "
                "They were read as one cell. If they are rows, remove the quotation marks."
            )
            return [Note("reading", sentence)]
    return []
