"""Table 1 of the paper: ancestor accuracy on ancestral graphs."""

from dataclasses import replace

import pandas as pd

from bang_core.simulation.studies.methods import STUDY_METHODS
from bang_core.simulation.studies.presets import PRESETS
from bang_core.simulation.studies.published import PUBLISHED_LABELS, beside_published
from bang_core.simulation.studies.summary import summarize
from benchmarks.suite import Options, Report
from benchmarks.tables import markdown, paragraphs

_TABLE = PRESETS["table1"].grid
_GRIDS = (
    replace(_TABLE, methods=("paper-el",)),
    replace(_TABLE, methods=("refined",), repetitions=50),
    replace(_TABLE, methods=("paper-hsic",), repetitions=100),
)
_TOLERANCE = 0.04


def run(options: Options) -> Report:
    rows = options.run(*_GRIDS)
    return Report(rows, describe(rows))


def describe(rows: pd.DataFrame) -> str:
    table = beside_published(summarize(rows))
    if table.empty:
        return "No sample size of the published table was run."
    counts = rows.groupby("method")["replicate"].max()
    runs = ", ".join(f"{count} for {STUDY_METHODS[str(name)].label}" for name, count in counts.items())
    findings = [f"Repetitions in each cell: {runs}."]
    findings += [_agreement(table, method) for method in ("paper-el", "paper-hsic")]
    clear = table[table["errors"] != "t"]
    ahead = clear[STUDY_METHODS["refined"].label] > clear[list(PUBLISHED_LABELS.values())].max(axis=1)
    findings.append(
        f"The refined default beats the best of the three published columns in {ahead.sum()} of the "
        f"{len(clear)} cells whose errors are not t.{_exceptions(clear[~ahead])}"
    )
    shown = table.map(lambda value: f"{value:.3f}" if isinstance(value, float) else value)
    return paragraphs("\n".join(f"- {finding}" for finding in findings), markdown(shown), rows=rows)


def _agreement(table: pd.DataFrame, method: str) -> str:
    label = STUDY_METHODS[method].label
    gaps = table[label] - table[PUBLISHED_LABELS[method]]
    near = gaps.abs() <= _TOLERANCE
    return (
        f"{label} is within {_TOLERANCE} of its published column in {near.sum()} of {len(table)} cells. "
        f"The mean difference is {gaps.mean():+.3f} and the largest {max(gaps, key=abs):+.3f}."
        + _exceptions(table[~near])
    )


def _exceptions(cells: pd.DataFrame) -> str:
    names = [f"{density} {errors} {n}" for density, errors, n in cells[["density", "errors", "n"]].to_numpy()]
    return f" The others: {', '.join(names)}." if names else ""
