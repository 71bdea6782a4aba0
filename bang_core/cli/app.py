"""`bang app`: the dashboard, from any folder."""

import argparse
import os
import subprocess
import sys
from typing import Any

from bang_core.base.errors import InputError
from bang_core.base.resources import APP_DIR


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = subparsers.add_parser(
        "app",
        description="Serve the dashboard to this computer only, and open it in a browser. Ctrl+C stops it.",
    )
    parser.add_argument("--port", type=int, metavar="N", help="default: the first free port from 8501")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    return parser


def run(args: argparse.Namespace) -> int:
    # Streamlit puts the .streamlit/config.toml beside a script above the user's own settings files.
    # -P keeps a stray numpy.py or streamlit.py in the working folder from being imported.
    command = [sys.executable, "-P", "-m", "streamlit", "run", str(APP_DIR / "app.py")]
    if args.port is not None:
        if not 1 <= args.port <= 65535:
            raise InputError(f"The port must be from 1 to 65535, not {args.port}.")
        command.append(f"--server.port={args.port}")
    if args.no_browser:
        command.append("--server.headless=true")
    if os.name == "posix":
        # Becoming the server means that a signal to this process stops it, and leaves no orphan.
        os.execv(sys.executable, command)
    return subprocess.call(command)
