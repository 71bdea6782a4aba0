"""How long the command takes to start, against importing pandas, which any such tool must pay for."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from bang_core.base.resources import APP_DIR
from benchmarks.suite import Options, Report
from benchmarks.tables import markdown, paragraphs

_YARDSTICK = 'python -c "import pandas"'
_COMMANDS = (
    "bang --help",
    "bang discover data/examples/lakes.csv --no-refine",
    "bang discover data/examples/lakes.csv",
)
_ROUNDS = 11


def run(options: Options) -> Report:
    bang = str(Path(sys.executable).with_name("bang"))
    commands = {_YARDSTICK: [sys.executable, "-c", "import pandas"]}
    commands |= {text: [bang, *text.split()[1:]] for text in _COMMANDS}
    rounds, lines = options.repetitions(_ROUNDS), []
    with tempfile.TemporaryDirectory() as cache:
        # An installed package has its bytecode compiled. Round 0 does that, and is not counted.
        environment = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        for number in range(rounds + 1):
            options.report(number / (rounds + 1), f"Round {number} of {rounds}")
            for text, command in commands.items():
                started = time.perf_counter()
                subprocess.run(command, cwd=APP_DIR, env=environment, capture_output=True, check=True)
                lines.append((text, number, round(time.perf_counter() - started, 4)))
    rows = pd.DataFrame(lines, columns=["command", "round", "seconds"]).query("round > 0")
    return Report(rows, describe(rows))


def describe(rows: pd.DataFrame) -> str:
    medians = rows.groupby("command", sort=False)["seconds"].median()
    lines = [
        (f"`{text}`", f"{each:.2f}", f"{each / medians[_YARDSTICK]:.2f}") for text, each in medians.items()
    ]
    table = pd.DataFrame(lines, columns=["command", "seconds", "times importing pandas"])
    return paragraphs(
        markdown(table), f"Each is the median of {rows['round'].nunique()} runs, taken in turns."
    )
