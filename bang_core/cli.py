"""The `bang` command. Results go to stdout, and everything else to stderr."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib.metadata import version

from bang_core.commands import app, compare, discover, study
from bang_core.commands.output import discard_stdout, notify
from bang_core.errors import OUT_OF_MEMORY, Cancelled, InputError

COMMANDS = (app, discover, compare, study)
"""Each module has `add_parser(subparsers)`, which returns its parser, and `run(args)`."""

_BAD_INPUT = 2
_INTERRUPTED = 130
_BROKEN_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    if sys.stderr is None:
        # With no stream to print to, Python would put the notices among the results.
        sys.stderr = io.StringIO()
    # A redirected stream on Windows defaults to a code page that lacks most of the letters in the world.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    args = build_parser().parse_args(argv)
    try:
        status: int = args.run(args)
    except InputError as error:
        notify(f"error: {error}")
        return _BAD_INPUT
    except MemoryError:
        notify(f"error: {OUT_OF_MEMORY}")
        return _BAD_INPUT
    except (KeyboardInterrupt, Cancelled):
        notify("Interrupted.")
        return _INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has had enough.
        discard_stdout()
        return _BROKEN_PIPE
    return status


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bang",
        description="Find direct effects and hidden confounding in non-Gaussian data.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"bang {version('bang-causal')}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        # Abbreviated flags would stop working whenever a new flag began the same way.
        subparser = command.add_parser(subparsers)
        subparser.allow_abbrev = False
        subparser.set_defaults(run=command.run)
    return parser
