"""Make the corpus, train the judge and calibrate it. Run this after any change to a witness or the simulator.

The networks learn from simulations alone. The calibration also sees the data in BANG_KNOWN_DIR, and is fitted
once more without each family of it, for the benchmark to score that family by.
"""

import argparse
import json
import sys
from collections.abc import Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from bang_core.base.errors import InputError
from bang_core.base.resources import JUDGE_FILE
from bang_core.cli.output import notify, progress_line
from bang_core.cli.workers import add_worker_flags
from benchmarks.docs import ROOT
from benchmarks.machine import commit, fingerprint
from benchmarks.out_of_family import RECORD_FILE
from benchmarks.suite import Options
from benchmarks.training import corpus
from benchmarks.training.calibration import SIMULATED, by_kin, fit_calibration
from benchmarks.training.networks import train_judge

_HELD_OUT = 0.06


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.training", description=__doc__)
    add = parser.add_argument
    add("--tables", type=int, default=14_500, metavar="N", help="the number of simulated tables")
    add(
        "--corpus", type=Path, default=ROOT / "build" / "corpus", metavar="FOLDER", help="where they are kept"
    )
    add("--resume", action="store_true", help="keep the tables that are there: only if no code has changed")
    add("--networks", type=int, default=4, metavar="N", help="how many are averaged")
    add("--passes", type=int, default=14, metavar="N", help="over the tables, for each network")
    add("--seed", type=int, default=0)
    add("--output", type=Path, default=JUDGE_FILE.parent, metavar="FOLDER", help="for the weights and record")
    add_worker_flags(parser)
    args = parser.parse_args(argv)
    if not args.resume:
        corpus.forget(args.corpus)
    with progress_line() as progress:
        options = Options(workers=args.workers, scheduler=args.scheduler, progress=progress)
        real = corpus.real(args.corpus, options)
        whole = sum(kind.n_tables for kind in corpus.KINDS)
        parts = [
            corpus.simulated(kind, round(kind.n_tables * args.tables / whole), args.corpus, options)
            for kind in corpus.KINDS
        ]
    held_out = [table for part in parts for table in part[: int(_HELD_OUT * len(part)) + 1]]
    taught = [table for part in parts for table in part[int(_HELD_OUT * len(part)) + 1 :]]
    notify(f"Training on {len(taught):,} tables")
    judge = train_judge(taught, args.networks, args.passes, args.seed, args.workers or -1)
    kins = by_kin(judge, real, held_out)
    replace(judge, calibration=fit_calibration(kins)).save(args.output / JUDGE_FILE.name)
    record = {
        "recorded_by": "python -m benchmarks.training "
        + " ".join(f"--{name} {getattr(args, name)}" for name in ("tables", "networks", "passes", "seed")),
        "commit": commit(),
        "versions": {name: version(name) for name in ("numpy", "scipy", "pandas", "statsmodels", "torch")},
        "weights": fingerprint(args.output / JUDGE_FILE.name),
        "trained_on": len(taught),
        "calibration_without": {kin: fit_calibration(kins, kin).tolist() for kin in kins if kin != SIMULATED},
    }
    (args.output / RECORD_FILE.name).write_text(json.dumps(record) + "\n", encoding="utf-8")


if __name__ == "__main__":
    try:
        main()
    except (InputError, OSError) as error:
        notify(f"error: {error}")
        sys.exit(2)
