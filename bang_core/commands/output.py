"""Where a command's words go: results to stdout or a file, notices and progress to stderr."""

import os
import re
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bang_core.errors import InputError
from bang_core.monitor import Progress

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_REDRAW_SECONDS = 0.1
_LOG_SECONDS = 10


def notify(text: str) -> None:
    print(printable(text), file=sys.stderr)


def printable(text: str) -> str:
    """Text from a file must not be able to steer the terminal."""
    return _CONTROL.sub("\ufffd", text)


@contextmanager
def progress_line() -> Iterator[Progress]:
    """Progress as one line that is redrawn in a terminal, and as an occasional line in a log."""
    live = sys.stderr.isatty()
    width = shutil.get_terminal_size().columns - 1
    last = time.monotonic()

    def show(fraction: float, message: str) -> None:
        nonlocal last
        if time.monotonic() - last >= (_REDRAW_SECONDS if live else _LOG_SECONDS):
            last = time.monotonic()
            line = printable(f"{fraction:4.0%} {message}")
            print(f"\r{line[:width]:{width}}" if live else f"{line}\n", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if live:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)


def check_output(path: str | Path | None, *inputs: str | Path) -> None:
    """Refuse a destination before a long run rather than after it."""
    if path is None or str(path) == "-":
        return
    target = Path(path)
    try:
        if target.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.")
        if not target.parent.is_dir():
            raise InputError(f"Cannot write {path}: the folder {target.parent} does not exist.")
        if not os.access(target if target.exists() else target.parent, os.W_OK):
            raise InputError(f"Cannot write {path}: permission denied.")
        if target.is_file() and any(Path(each).is_file() and target.samefile(each) for each in inputs):
            raise InputError(f"Writing {path} would overwrite an input file. Choose another name.")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error


def write_output(text: str, path: str | Path | None) -> None:
    """Write to the file, or to stdout if `path` is None or "-"."""
    text = text if text.endswith("\n") else f"{text}\n"
    if path is None or str(path) == "-":
        sys.stdout.write(text)
        return
    try:
        Path(path).write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
    notify(f"Wrote {path}.")
