"""Counting what an R file holds without parsing it.

R writes an object as a word of flags, whose lowest byte is the type, then the object's own values, then the
objects inside it (R Internals, "Serialization Formats"). So one flat pass finds every vector's length.
"""

import io
import re
from enum import IntEnum
from typing import Literal

from bang_core.base.errors import InputError
from bang_core.tables.reading.sizes import check_cells


class RType(IntEnum):
    PAIRLIST = 2
    ENVIRONMENT = 4
    SPECIAL = 7
    BUILTIN = 8
    STRING = 9
    LOGICAL = 10
    INTEGER = 13
    DOUBLE = 14
    COMPLEX = 15
    STRINGS = 16
    LIST = 19
    EXPRESSION = 20
    BYTE_CODE = 21
    RAW = 24
    COMPACT = 238
    NAMESPACE = 249
    NULL = 254
    REFERENCE = 255


_TEXTS = {RType.STRING, RType.SPECIAL, RType.BUILTIN}
_CONTAINERS = {RType.STRINGS, RType.LIST, RType.EXPRESSION}
_WIDTHS = {RType.RAW: 1, RType.LOGICAL: 4, RType.INTEGER: 4, RType.DOUBLE: 8, RType.COMPLEX: 16}
_OTHER_WORDS = {RType.ENVIRONMENT: 1, RType.NAMESPACE: 2}
_START = re.compile(rb"(?:RD[XBA][23]\r?\n)?([XBA])\r?\n")
_SHORTEST_STRING = 8
MAX_R_OBJECTS = 5_000_000


class _Words:
    """The file in any of its forms: big-endian, little-endian, or text with one value a line."""

    def __init__(self, raw: bytes) -> None:
        start = _START.match(raw)
        if start is None:
            raise ValueError("the header is damaged")
        self._file, self._size, self._is_text = io.BytesIO(raw), len(raw), start[1] == b"A"
        self._order: Literal["big", "little"] = "little" if start[1] == b"B" else "big"
        self._file.seek(start.end())

    @property
    def left(self) -> int:
        return self._size - self._file.tell()

    def integer(self) -> int:
        if self._is_text:
            return int(self._file.readline())
        return int.from_bytes(self._file.read(4), self._order, signed=True)

    def length(self) -> int:
        # -1 announces a vector of 2**31 cells or more.
        return 2**31 if (length := self.integer()) < 0 else length

    def skip(self, n_bytes: int, n_lines: int) -> None:
        if (n_lines if self._is_text else n_bytes) > self.left:
            raise ValueError("it is cut short")
        if self._is_text:
            for _ in range(n_lines):
                self._file.readline()
        else:
            self._file.seek(n_bytes, io.SEEK_CUR)

    def skip_text(self) -> None:
        if (length := self.integer()) >= 0:  # -1 is NA.
            self.skip(length, 1)


def check_r_size(raw: bytes) -> None:
    """A cell of text takes the parser hundreds of bytes, so these have a lower limit than numbers."""
    words = _Words(raw)
    version, *_ = (words.integer() for _ in range(3))
    if version == 3:
        words.skip_text()  # The encoding.
    n_cells = n_announced = n_seen = 0
    while words.left > 0:
        flags = words.integer()
        kind = flags & 0xFF
        n_seen += 1
        if kind in _TEXTS:
            words.skip_text()
        elif kind in _WIDTHS or kind in _CONTAINERS:
            n_cells += (length := words.length())
            check_cells(n_cells)
            if kind in _CONTAINERS:
                n_announced += length
            else:
                words.skip(length * _WIDTHS[RType(kind)], length * (1 + (kind == RType.COMPLEX)))
        elif kind in _OTHER_WORDS or flags == RType.REFERENCE:
            n_words = _OTHER_WORDS.get(RType(kind), 1)
            words.skip(4 * n_words, n_words)
        elif kind == RType.BYTE_CODE:
            # A compiled function has a layout of its own, so assume the worst of what follows it.
            _check_objects(n_seen + words.left // _SHORTEST_STRING)
            return
        _check_objects(max(n_announced, n_seen))


def _check_objects(count: int) -> None:
    if count > MAX_R_OBJECTS:
        raise InputError(
            f"The R file holds more than {MAX_R_OBJECTS:,} cells of text or other objects, which is the "
            "limit. Save the table alone with saveRDS, with its text as factors, or save it as CSV."
        )
