"""Accuracy, time and peak memory beside RCD, ParceLiNGAM and DirectLiNGAM, on the same tables."""

from dataclasses import replace

import pandas as pd

from bang_core.simulation.studies.engine import replicates
from bang_core.simulation.studies.methods import STUDY_METHODS
from bang_core.simulation.studies.presets import StudyGrid
from bang_core.simulation.studies.summary import summarize
from benchmarks.machine import run_with_memory
from benchmarks.suite import Options, Report
from benchmarks.tables import figure, markdown, paragraphs

_METHODS = ("refined", "bang", "refined-hsic", "bang-hsic", "rcd", "parce-lingam", "direct-lingam")
_CONFOUNDED = StudyGrid(sizes=(1500,), methods=_METHODS, repetitions=30)
# DirectLiNGAM assumes that nothing is hidden, so it also gets graphs of which that is true.
_PLAIN = replace(_CONFOUNDED, edges=("6+0",), repetitions=10)


def run(options: Options) -> Report:
    rows = options.run(_CONFOUNDED, _PLAIN)
    first = next(replicates(options.study(_CONFOUNDED)))
    peaks = {name: run_with_memory(replace(first, methods=(name,)))[1] for name in _METHODS}
    measured = (rows["replicate"] == first.number) & (rows["bidirected"] > 0)
    rows["peak_mb"] = rows["method"].map(peaks).where(measured)
    return Report(rows, describe(rows))


def describe(rows: pd.DataFrame) -> str:
    summary = summarize(rows)
    peaks = rows.groupby(["bidirected", "method"])["peak_mb"].max()
    lines = []
    for bidirected in sorted(set(summary["bidirected"]), reverse=True):
        cells = summary[summary["bidirected"] == bidirected].set_index("method")
        for name in _METHODS:
            cell, peak = cells.loc[[name]].iloc[0], peaks[bidirected, name]
            lines.append(
                {
                    "edges": f"{cell['directed']} + {bidirected}",
                    "graphs": cell["runs"],
                    "method": STUDY_METHODS[name].label,
                    "exact": figure(cell, "exact"),
                    "wrong pairs": figure(cell, "wrong_pairs"),
                    "ancestor accuracy": figure(cell, "ancestor_accuracy"),
                    "seconds": figure(cell, "seconds"),
                    "times faster than RCD": f"{cells['seconds']['rcd'] / cell['seconds']:.1f}",
                    "peak MB": "–" if pd.isna(peak) else f"{peak:.0f}",
                }
            )
    return paragraphs(markdown(pd.DataFrame(lines)), rows=rows)
