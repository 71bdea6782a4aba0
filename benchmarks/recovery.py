"""How often BANG finds the exact graph, alone and refined."""

from dataclasses import replace

import pandas as pd

from bang_core.simulation.noise import ERROR_FAMILIES
from bang_core.simulation.studies.presets import StudyGrid
from bang_core.simulation.studies.summary import summarize
from benchmarks.suite import Options, Report
from benchmarks.tables import figure, markdown, paragraphs

_MAIN = StudyGrid(
    errors=("gamma", "lognormal", "uniform", "hidden-exponential"), sizes=(1500,), repetitions=200
)
_GRIDS = (
    _MAIN,
    replace(_MAIN, sizes=(500,), repetitions=50),
    replace(_MAIN, sizes=(20_000,), repetitions=10),
    replace(_MAIN, errors=("hidden-nonlinear", "hidden-uniform", "laplace")),
    replace(_MAIN, errors=("gamma", "uniform"), edges=("6+0", "0+0"), repetitions=50),
)


def run(options: Options) -> Report:
    rows = options.run(*_GRIDS)
    return Report(rows, describe(rows))


def describe(rows: pd.DataFrame) -> str:
    summary = summarize(rows)
    summary["family"] = summary["errors"].map(list(ERROR_FAMILIES).index)
    cell = ["directed", "bidirected", "family", "n"]
    lines = []
    for _, part in summary.sort_values(cell, ascending=[False, False, True, True]).groupby(cell, sort=False):
        alone, refined = (part[part["method"] == name].iloc[0] for name in ("bang", "refined"))
        lines.append(
            {
                "edges": f"{alone['directed']} + {alone['bidirected']}",
                "errors": alone["errors"],
                "n": alone["n"],
                "graphs": alone["runs"],
                "exact: BANG": figure(alone, "exact"),
                "exact: refined (95% interval)": figure(refined, "exact", interval=True),
                "wrong pairs: BANG": figure(alone, "wrong_pairs"),
                "wrong pairs: refined": figure(refined, "wrong_pairs"),
            }
        )
    return paragraphs(markdown(pd.DataFrame(lines)), rows=rows)
