"""What a file with typed columns holds, before it becomes a table."""

import importlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any

import pandas as pd

from bang_core.base.errors import InputError
from bang_core.base.wording import quoted
from bang_core.tables.notes import Action, Note


@dataclass(frozen=True, eq=False)
class TypedColumn:
    name: str
    cells: pd.Series
    labels: Mapping[Any, str] = field(default_factory=dict)
    """The file's words for some or all of the codes."""
    is_scale: bool = False
    """Whether the file declares that the codes are in order, or are amounts."""
    is_index: bool = False
    """Whether the file keeps the column apart, as the names or the times of its rows."""


class Decoder:
    """Reads a file's strings one by one, so that a stray byte spoils only its own word."""

    def __init__(self, chosen: str | None) -> None:
        self.chosen = chosen
        self._guessed: str | None = None
        if chosen and not _is_encoding(chosen):
            raise InputError(f"Unknown encoding {quoted(chosen)}. Try utf-8 or cp1252.")

    def text(self, raw: bytes, declared: str | None) -> str:
        try:
            return raw.decode(self.chosen or (declared if declared and _is_encoding(declared) else "utf-8"))
        except UnicodeError as error:
            word = raw.decode("cp1252", errors="replace")
            if self.chosen:
                raise InputError(
                    f"The text {quoted(word, 30)} is not valid {self.chosen}. The file has another encoding.",
                    "--encoding",
                ) from error
            self._guessed = self._guessed or word
            return word

    @property
    def notes(self) -> list[Note]:
        if self._guessed is None:
            return []
        sentence = (
            "Some text is not in the encoding that the file states, and was read as cp1252. "
            f"If {quoted(self._guessed, 30)} looks wrong, set the encoding."
        )
        return [Note("reading", sentence, actions=(Action("set the encoding", "encoding"),))]


def extra_module(module: str, kind: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"Reading {kind} files needs the package {module}, which is in the extra 'formats'. "
            f"Install it with: pip install {module}"
        ) from error


def _is_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True
