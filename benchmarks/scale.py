"""A hundred variables, and a million rows."""

from dataclasses import replace

import pandas as pd

from bang_core.simulation.studies.engine import replicates
from bang_core.simulation.studies.methods import STUDY_METHODS
from bang_core.simulation.studies.presets import StudyGrid
from bang_core.simulation.studies.rows import to_frame
from bang_core.simulation.studies.summary import summarize
from benchmarks.machine import run_with_memory
from benchmarks.suite import Options, Report
from benchmarks.tables import figure, markdown, paragraphs

_WIDE = StudyGrid(nodes=20, sizes=(5000,), methods=("refined",), repetitions=20)
_WIDEST = replace(_WIDE, nodes=100, edges=("120+33",), errors=("hidden-exponential",), repetitions=5)
_LONG = replace(_WIDE, nodes=10, sizes=(10_000, 100_000, 1_000_000), repetitions=1)
_LONG_HSIC = StudyGrid(sizes=(1500, 50_000), methods=("bang-hsic",), repetitions=1)


def run(options: Options) -> Report:
    tasks = [task for grid in (_WIDE, _WIDEST, _LONG, _LONG_HSIC) for task in replicates(options.study(grid))]
    parts = []
    for done, task in enumerate(tasks):
        options.report(done / len(tasks), f"{task.scenario.nodes} variables, {task.n:,} rows")
        measured, peak = run_with_memory(task)
        parts.append(to_frame(measured).assign(peak_mb=peak))
    rows = pd.concat(parts, ignore_index=True)
    return Report(rows, describe(rows))


def describe(rows: pd.DataFrame) -> str:
    lines = []
    for _, part in rows.groupby(["nodes", "n", "method"], sort=False):
        cell = summarize(part).iloc[0]
        lines.append(
            {
                "variables": cell["nodes"],
                "n": f"{cell['n']:,}",
                "method": STUDY_METHODS[cell["method"]].label,
                "graphs": cell["runs"],
                "wrong pairs": figure(cell, "wrong_pairs"),
                "seconds": figure(cell, "seconds"),
                "slowest": f"{part['seconds'].max():.3g}",
                "µs a row": f"{1e6 * cell['seconds'] / cell['n']:.0f}",
                "peak MB": part["peak_mb"].max(),
                "runs that reached a cap": (part["caps"] != "").sum(),
            }
        )
    return paragraphs(markdown(pd.DataFrame(lines)), rows=rows)
