"""A study's rows, in memory and as CSV.

A row depends only on its `RunKey` (its time aside), so the rows themselves say what is left to do.
"""

import csv
import threading
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, get_args, get_type_hints

import pandas as pd

from bang_core.base.errors import InputError
from bang_core.base.writing import csv_lines

FORMAT_VERSION = 1


class RunKey(NamedTuple):
    seed: int
    graphs: str
    nodes: int
    directed: int
    bidirected: int
    errors: str
    signs: str
    n: int
    replicate: int
    method: str
    alpha: float | None


class Scores(NamedTuple):
    """None where the method makes no such claim, or failed. Yes and no are 1 and 0."""

    exact: int | None = None
    wrong_pairs: int | None = None
    ancestor_accuracy: float | None = None
    pag_match: int | None = None
    equal_fit: int | None = None
    seconds: float | None = None
    caps: str = ""
    relations: str = ""
    """For a fixed model: a letter of `RELATION_LETTERS` for each pair of variables."""
    failure: str = ""


Row = tuple[RunKey, Scores]

RELATION_LETTERS = {"none": "n", "->": "f", "<-": "b", "<->": "c"}
SCENARIO_COLUMNS = ["graphs", "nodes", "directed", "bidirected", "errors", "signs"]
_TYPES = {**get_type_hints(RunKey), **get_type_hints(Scores)}
HEADER = ",".join(["format_version", *_TYPES]) + "\n"


class RowStore:
    """Finished rows. A dashboard reads it while a study's thread adds to it."""

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self._rows = dict(rows)
        self._lock = threading.Lock()

    def __contains__(self, key: RunKey) -> bool:
        return key in self._rows

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, rows: list[Row]) -> None:
        with self._lock:
            self._rows.update(rows)

    def rows(self) -> list[Row]:
        """In an order that does not depend on when they finished."""
        with self._lock:
            rows = list(self._rows.items())
        return sorted(rows, key=lambda row: (*row[0][:-1], row[0].alpha or 0))


def to_frame(rows: Iterable[Row]) -> pd.DataFrame:
    frame = pd.DataFrame([(*key, *scores) for key, scores in rows], columns=list(_TYPES))
    return frame.astype({name: float if get_args(kind) else kind for name, kind in _TYPES.items()})


def to_lines(rows: Iterable[Row]) -> str:
    """One line a row. No cell holds a user's text first: a failure starts with the kind of error."""
    return csv_lines((FORMAT_VERSION, *key, *scores) for key, scores in rows)


def from_lines(lines: Iterable[str], source: str) -> Iterator[Row]:
    """Read the lines that follow the header."""
    split = len(RunKey._fields)
    for number, line in enumerate(lines, start=2):
        try:
            version, *cells = next(csv.reader([line]))
            if version != str(FORMAT_VERSION):
                raise ValueError(f"its format_version is {version[:20]!r}, not {FORMAT_VERSION}")
            if len(cells) != len(_TYPES):
                raise ValueError(f"it has {len(cells) + 1} cells, not {len(_TYPES) + 1}")
            values = list(map(_typed, cells, _TYPES.values()))
        except (ValueError, csv.Error) as error:
            raise InputError(f"Line {number} of {source} is not a row of a study: {error}.") from error
        yield RunKey(*values[:split]), Scores(*values[split:])


def _typed(cell: str, kind: Any) -> Any:
    if optional := get_args(kind):
        return optional[0](cell) if cell else None
    return kind(cell)
