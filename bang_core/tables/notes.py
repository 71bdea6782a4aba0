"""What was done to a table or noticed about it, as records. Every notice about a table is made from one."""

import shlex
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import msgspec
import pandas as pd

from bang_core.base.wording import named, quoted
from bang_core.base.writing import csv_lines

NOTICES = "bang_notices"
"""The key in `DataFrame.attrs` under which a frame tells, as text, what was done to it. Notes that travel so
are only ever repeated: no number or graph depends on them."""
_RECORDS = "bang_notes"

Kind = Literal[
    "reading", "renamed", "stray_text", "spelling", "weights", "detection_limit", "missing_code", "zeros",
    "pile", "two_values", "logged", "excluded", "kept", "missing", "rows", "distinct", "identifier",
    "nearly_empty", "category", "unusable", "gaps", "redundant", "parts", "collinear", "derived",
    "duplicates", "serial", "likely_groups", "likely_time", "hidden_cause", "implied",
    "unsearched", "other",
]  # fmt: skip
CHOSEN: tuple[Kind, ...] = ("rows", "distinct", "logged")
"""The kinds that say what the numbers are about."""
Option = Literal[
    "sheet", "encoding", "decimal", "header", "missing", "keep", "exclude", "group", "time", "adjust",
    "limit", "without",
]  # fmt: skip


@dataclass(frozen=True)
class Action:
    """A way to undo or accept a note: give `option` these values, besides any that it has.

    The command words it as a flag, and a page as a button.
    """

    label: str
    """An imperative in lower case, fit for a button."""
    option: Option
    values: tuple[str, ...] = ()
    """Empty if the user has to supply the value."""

    @property
    def flags(self) -> list[str]:
        is_list = self.option in ("keep", "exclude", "adjust", "limit")
        values = [join_names(self.values)] if is_list else self.values
        return [word for value in values for word in flag_words(self.option, value)] or [f"--{self.option}"]


@dataclass(frozen=True)
class Note:
    kind: Kind
    sentence: str
    """Names no flag, so that a page can put buttons beside it."""
    columns: tuple[str, ...] = ()
    actions: tuple[Action, ...] = ()

    @property
    def notice(self) -> str:
        """The sentence with the flags of its actions."""
        hints = [shlex.join(each.flags) + f" to {each.label}" * bool(each.values) for each in self.actions]
        return f"{self.sentence.removesuffix('.')} ({'; '.join(hints)})." if hints else self.sentence


def distinct(notes: Iterable[Note]) -> tuple[Note, ...]:
    """A table that is checked twice says each thing once."""
    first: dict[object, Note] = {}
    for note in notes:
        first.setdefault((note.kind, note.sentence), note)
    return tuple(first.values())


def attach_notes(frame: pd.DataFrame, notes: Iterable[Note]) -> pd.DataFrame:
    """Replace the notes that `frame` carries, and return it."""
    records = distinct(notes)
    frame.attrs[NOTICES] = tuple(note.notice for note in records)
    # As JSON, because pandas copies `attrs` deeply at every step, and writes them into Parquet files.
    frame.attrs[_RECORDS] = msgspec.json.encode(records).decode()
    return frame


def notes_of(frame: pd.DataFrame) -> list[Note]:
    records = msgspec.json.decode(frame.attrs.get(_RECORDS, "[]"), type=list[Note])
    by_notice = {note.notice: note for note in records}
    return [by_notice.get(notice) or Note("other", notice) for notice in frame.attrs.get(NOTICES, ())]


def flag_words(option: str, value: str) -> list[str]:
    # A separate word that starts with a hyphen would be taken for a flag.
    return [f"--{option}={value}"] if value.startswith("-") else [f"--{option}", value]


def join_names(names: Iterable[str]) -> str:
    return csv_lines([list(names)]).removesuffix("\n")


def logged_in(notes: Iterable[Note]) -> frozenset[str]:
    return frozenset(name for note in notes if note.kind == "logged" for name in note.columns)


def merged(notes: Iterable[Note]) -> list[Note]:
    """Those that say the same of different columns, and offer nothing, become one."""
    alike: dict[object, list[Note]] = {}
    for note in notes:
        is_plain = (
            len(note.columns) == 1 and not note.actions and note.kind not in ("excluded", "kept", "logged")
        )
        key = (note.kind, note.sentence.replace(quoted(note.columns[0]), "")) if is_plain else note
        alike.setdefault(key, []).append(note)
    found = []
    for first, *rest in alike.values():
        others = [note.columns[0] for note in rest if note != first]
        found.append(
            replace(first, sentence=f"{first.sentence} The same goes for {named(others)}.")
            if others
            else first
        )
    return found
