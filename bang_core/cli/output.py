"""Where a command's words go: results to stdout or a file, notices and progress to stderr."""

import argparse
import os
import re
import shutil
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from bang_core.base.errors import InputError
from bang_core.base.monitor import Progress
from bang_core.base.wording import listed

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_REDRAW_SECONDS = 0.1
_LOG_SECONDS = 10
# Plain text under one of these names would be a file that does not open.
_FOREIGN_EXTENSIONS = (".docx", ".eps", ".html", ".jpeg", ".jpg", ".pdf", ".png", ".xls", ".xlsx")


def notify(text: str) -> None:
    print(printable(text), file=sys.stderr)


def notify_each(notices: Iterable[str]) -> None:
    for notice in notices:
        notify(f"note: {notice}")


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


def add_output_options(parser: argparse.ArgumentParser, formats: Iterable[str], remark: str = "") -> None:
    """`formats` are those beside "table"."""
    choices = ["table", *formats]
    names = "; ".join(filter(None, [", ".join(choices), remark]))
    add = parser.add_argument_group("output").add_argument
    add(
        "--format",
        choices=choices,
        metavar="NAME",
        help=f"{names} (default: by the extension of --output, else table)",
    )
    add("--output", metavar="PATH", help="write to this file, not to standard output")


def output_format(args: argparse.Namespace, by_extension: Mapping[str, str]) -> str:
    """--format, or else the one that the extension of --output stands for, or else "table"."""
    extension = Path(args.output or "").suffix.lower()
    if args.format is None and extension in _FOREIGN_EXTENSIONS and extension not in by_extension:
        known = listed(sorted(by_extension))
        raise InputError(f"--output cannot write a {extension} file. The extensions it knows are {known}.")
    return args.format or by_extension.get(extension, "table")


def check_output(path: str | Path | None, *inputs: str | Path) -> None:
    """Refuse a destination before a long run rather than after it."""
    if path is None or str(path) == "-":
        return
    if not str(path):
        raise InputError("The name of the file to write is empty.")
    try:
        target, *sources = (Path(each).expanduser() for each in (path, *inputs))
        if target.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.")
        if not target.parent.is_dir():
            raise InputError(f"Cannot write {path}: the folder {target.parent} does not exist.")
        if not os.access(target if target.exists() else target.parent, os.W_OK):
            raise InputError(f"Cannot write {path}: permission denied.")
        if target.is_file() and any(each.is_file() and target.samefile(each) for each in sources):
            raise InputError(f"Writing {path} would overwrite an input file. Choose another name.")
    except (OSError, RuntimeError) as error:
        raise InputError(f"Cannot write {path}: {getattr(error, 'strerror', error)}.") from error


def write_output(text: str, path: str | Path | None) -> None:
    """Write to the file, or to stdout if `path` is None or "-"."""
    text = text if text.endswith("\n") else f"{text}\n"
    if path is None or str(path) == "-":
        _write_stdout(text)
        return
    from bang_core.base.writing import write_text  # It brings pandas, which `bang --help` does without.

    write_text(path, text)
    notify(f"Wrote {path}.")


def discard_stdout() -> None:
    """After a failed write. Python would otherwise try again at exit, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _write_stdout(text: str) -> None:
    if sys.stdout is None:
        raise InputError("Cannot write the result: standard output is closed.")
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        discard_stdout()
        raise InputError(f"Cannot write the result: {error.strerror}.") from error
