"""Getting the bytes of a file that a user names or hands over."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_FILE_BYTES, MEGABYTE

Source = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]
"""A path, a file's content, or an open file. A string is always a path, never a URL."""


def read_bytes(source: Source) -> bytes:
    with opened(source) as stream:
        return stream.read()


@contextmanager
def opened(source: Source) -> Iterator[IO[bytes]]:
    """A stream that can be rewound, and is within the limit. A regular file is not loaded."""
    is_path = isinstance(source, str | os.PathLike)
    with _open_path(source) if isinstance(source, str | os.PathLike) else _in_memory(source) as stream:
        try:
            yield stream
        except OSError as error:
            name = source if is_path else "the file"
            raise InputError(f"Cannot read {name!s}: {error.strerror or error}.") from error


def _in_memory(source: object) -> IO[bytes]:
    if isinstance(source, bytes | bytearray):
        content: bytes | str = bytes(source)
    elif hasattr(source, "read"):
        content = _read_stream(cast(IO[bytes], source))
    else:
        raise InputError(f"Expected a path or an open file, not {type(source).__name__}.")
    raw = content.encode(errors="replace") if isinstance(content, str) else content
    _require_size(len(raw))
    return io.BytesIO(raw)


def _open_path(source: str | os.PathLike[str]) -> IO[bytes]:
    if source == "":
        raise InputError("The name of the file to read is empty.")
    try:
        path = Path(source).expanduser()
        if path.is_dir():
            raise InputError(f"{source} is a folder, not a file.")
        _require_size(path.stat().st_size)
        if path.is_file():
            return path.open("rb")
        with path.open("rb") as pipe:
            return _in_memory(pipe)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"File not found: {source}") from None
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"Cannot read {source}: {getattr(error, 'strerror', error)}.") from error


def _read_stream(stream: IO[bytes] | IO[str]) -> bytes | str:
    try:
        return stream.read(MAX_FILE_BYTES + 1)
    except UnicodeError as error:
        raise InputError("The file was opened in the wrong encoding. Pass its path instead.") from error
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read the file: {error}.") from error


def _require_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"The file is too large: the limit is {MAX_FILE_BYTES // MEGABYTE} MB.")
