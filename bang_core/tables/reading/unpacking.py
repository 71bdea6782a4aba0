"""Opening a compressed file, or the one table in a zip archive, as a stream."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO, cast

from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_FILE_BYTES, MEGABYTE
from bang_core.base.wording import named, quoted
from bang_core.tables.notes import Note

_ZIP = b"PK\x03\x04"
_TABLES = {".csv", ".tsv", ".tab", ".txt", ".dat", ".data", ".xlsx", ".xlsm", ".xls", ".gz"}
_TABLES |= {".parquet", ".dta", ".sav", ".zsav", ".sas7bdat", ".xpt", ".rds", ".rda", ".rdata"}
_PROSE = ("readme", "license", "licence", "citation", "codebook")
_DEEPEST = 2


@contextmanager
def unpacked(stream: IO[bytes], depth: int = 0) -> Iterator[tuple[IO[bytes], list[Note]]]:
    """The content of `stream`, or `stream` itself if it is not packed. It is unpacked as it is read."""
    try:
        inner, notes = _inner(stream)
        if inner is None:
            yield stream, []
            return
        if depth == _DEEPEST:
            raise InputError("The file is an archive of archives. Unpack the table first.")
        with inner, unpacked(inner, depth + 1) as (content, more):
            yield content, notes + more
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError) as error:
        raise InputError("The file cannot be unpacked: it is damaged or cut short.") from error


def start_of(stream: IO[bytes], size: int) -> bytes:
    stream.seek(0)
    start = stream.read(size)
    stream.seek(0)
    return start


def too_large_unpacked() -> InputError:
    return InputError(f"The file is too large when unpacked: the limit is {MAX_FILE_BYTES // MEGABYTE} MB.")


def _inner(stream: IO[bytes]) -> tuple[IO[bytes] | None, list[Note]]:
    start = start_of(stream, 10)
    if start.startswith(b"\x1f\x8b"):
        return cast(IO[bytes], gzip.GzipFile(fileobj=stream, mode="rb")), []
    if start.startswith(b"BZh") and start[4:] == b"1AY&SY":
        return bz2.BZ2File(stream), []
    if start.startswith(b"\xfd7zXZ"):
        return lzma.LZMAFile(stream), []
    return _member(zipfile.ZipFile(stream)) if start.startswith(_ZIP) else (None, [])


def _member(archive: zipfile.ZipFile) -> tuple[IO[bytes] | None, list[Note]]:
    if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
        return None, []  # An office document.
    paths = {member: PurePosixPath(member.filename.lower()) for member in archive.infolist()}
    files = [
        member
        for member, path in paths.items()
        if not member.is_dir() and not path.name.startswith(".") and "__macosx" not in path.parts
    ]
    tables = [
        each for each in files if paths[each].suffix in _TABLES and not paths[each].name.startswith(_PROSE)
    ]
    tables = files if len(files) == 1 else tables
    if len(tables) != 1:
        held = f": {named(member.filename for member in tables or files)}" if files else ""
        raise InputError(f"The zip archive holds {len(tables) or 'no'} tables{held}. Unpack the one to read.")
    table = tables[0]
    if table.file_size > MAX_FILE_BYTES:
        raise too_large_unpacked()
    others = [member.filename for member in files if member is not table]
    note = Note("reading", f"Read {quoted(table.filename)}. The archive also holds {named(others)}.")
    try:
        return archive.open(table), [note] if others else []
    except RuntimeError as error:
        raise InputError(
            "The zip archive has a password, or is packed in an unusual way. Unpack the table first."
        ) from error
