"""The `bang` command. Results go to stdout, and everything else to stderr."""

import argparse
import gc
import io
import sys
from collections.abc import Collection, Sequence
from importlib import import_module
from importlib.metadata import version
from types import ModuleType

from bang_core.base.errors import OUT_OF_MEMORY, Cancelled, InputError
from bang_core.cli.output import discard_stdout, notify

COMMANDS = {
    "app": "open the dashboard",
    "discover": "find the causal graph of a table",
    "effect": "estimate how much one variable affects another",
    "assess": "test a graph against a table",
    "compare": "compare a graph with the truth, or with another graph",
    "study": "measure recovery on simulated data, or plan a sample size",
}
"""Each is a module here with `add_parser(subparsers)`, which returns its parser, and `run(args)`."""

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
    words = sys.argv[1:] if argv is None else argv
    try:
        # Importing a command takes most of a short run, so only the one that is asked for is loaded.
        args = build_parser(words[:1]).parse_args(words)
        status: int = args.run(args)
    except InputError as error:
        notify(f"error: {error}" + f" Use {error.flags}." * bool(error.flags))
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


def build_parser(loaded: Collection[str] = COMMANDS) -> argparse.ArgumentParser:
    """Commands that are not `loaded` are only listed."""
    parser = argparse.ArgumentParser(
        prog="bang",
        description="Find direct effects and hidden confounding in non-Gaussian data.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"bang {version('bang-causal')}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        if name not in loaded:
            subparsers.add_parser(name, help=purpose)
            continue
        command = _command(name)
        # Abbreviated flags would stop working whenever a new flag began the same way.
        subparser = command.add_parser(subparsers)
        subparser.allow_abbrev = False
        subparser.set_defaults(run=command.run)
    return parser


def _command(name: str) -> ModuleType:
    module = f"bang_core.cli.{name}"
    if module in sys.modules:
        return sys.modules[module]
    # Imports make many objects and no garbage. The collector need not go over them again and again.
    gc.disable()
    try:
        return import_module(module)
    finally:
        gc.freeze()
        gc.enable()
