"""Run suites, record their rows in data/benchmarks/, and rewrite their tables in docs/."""

import argparse
import importlib
import re
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from bang_core.base.errors import InputError
from bang_core.cli.output import notify, progress_line
from bang_core.cli.workers import add_worker_flags
from bang_core.simulation.studies.recordings import RECORDINGS_DIR, Recording
from benchmarks import known
from benchmarks.docs import ROOT, section, write_section
from benchmarks.machine import commit, fingerprint, hardware
from benchmarks.suite import Options

SUITES = {
    "known": "Data with a known graph",
    "broad": "Many faults at once",
    "trials": "The arrows of an assigned column",
    "asking": "Asking the researcher",
    "faults": "One assumption broken at a time",
    "recovery": "Exact recovery, alone and refined",
    "table1": "The paper's Table 1",
    "classes": "Beside FCI+ and Greedy BAP Search",
    "peers": "Beside other methods",
    "speed": "Beside a plain implementation",
    "startup": "Starting the command",
    "scale": "Many variables, many rows",
    "stress": "Data that does not fit",
    "calibration": "Intervals, warnings and the bootstrap",
    "effects": "The size of an effect",
    "readings": "Effects in a discovered graph",
    "paths": "Path analysis",
    "questions": "Verdicts on a given graph",
    "series": "Time series",
    "mixed": "Counts, yes or no, and labels",
    "experiments": "Designed experiments",
    "hidden": "Hidden causes that columns measure",
}
"""Each is a module here with `run(options) -> Report`."""


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    status = 0
    for name in args.suites or SUITES:
        try:
            _run_suite(name, args)
        except (InputError, OSError) as error:
            notify(f"{name}: error: {error}")
            status = 2
        except KeyboardInterrupt:
            notify(f"Interrupted. Add --resume to keep the finished runs of {name}.")
            return 130
    return status


def _run_suite(name: str, args: argparse.Namespace) -> None:
    row_file = (args.output or ROOT / "build") / f"{name}-unfinished.csv"
    row_file.parent.mkdir(parents=True, exist_ok=True)
    if not args.resume:
        row_file.unlink(missing_ok=True)
    notify(f"{name}: {SUITES[name]}")
    started = time.perf_counter()
    with progress_line() as progress:
        options = Options(args.repetitions, args.rows, args.workers, args.scheduler, progress, row_file)
        report = importlib.import_module(f"benchmarks.{name}").run(options)
    limits = [f"--{flag} {value}" for flag in ("repetitions", "rows") if (value := getattr(args, flag))]
    machine = "a Dask cluster, driven from " * bool(args.scheduler) + hardware()
    command = " ".join(["python -m benchmarks", name, *limits])
    recording = Recording(name, SUITES[name], command, machine, report.rows, commit(), fingerprint())
    recording.save(args.output or RECORDINGS_DIR)
    text = section(recording, report.text)
    print(f"## {SUITES[name]}\n\n{text}\n", flush=True)
    if args.output is None:
        write_section(name, text)
        if name == "known":
            write_section(name, known.headline(report.rows), ROOT)
    row_file.unlink(missing_ok=True)
    notify(f"{name}: done in {time.perf_counter() - started:.0f} s")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("suites", nargs="*", type=_suite, metavar="SUITE", help=f"{', '.join(SUITES)} (default: all)")
    add("--repetitions", type=_count, metavar="R", help="at most this many repetitions in a cell")
    add("--rows", type=_count, metavar="N", help="at most this many rows in a simulated table")
    add("--output", type=Path, metavar="FOLDER", help="record here, and leave data/ and docs/ as they are")
    add("--resume", action="store_true", help="keep the finished runs of an interrupted suite")
    add_worker_flags(parser)
    return parser


def _suite(name: str) -> str:
    if name not in SUITES:
        raise argparse.ArgumentTypeError(f"there is no suite {name!r}; choose from {', '.join(SUITES)}")
    return name


def _count(text: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]*", text):
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 1, not {text!r}")
    return int(text)


if __name__ == "__main__":
    sys.exit(main())
