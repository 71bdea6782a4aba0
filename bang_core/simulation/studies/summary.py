"""Averages of a study's rows, with 95% confidence intervals. Failed runs are counted, not averaged."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import bdtr, stdtrit
from statsmodels.stats.proportion import proportion_confint

from bang_core.base.arrays import Array
from bang_core.base.wording import counted
from bang_core.simulation.studies.rows import SCENARIO_COLUMNS

Interval = tuple[float, float, float]
"""An estimate, and its lower and upper limits."""

CELL_COLUMNS = [*SCENARIO_COLUMNS, "n", "method"]


@dataclass(frozen=True)
class Measure:
    label: str
    meaning: str
    kind: Literal["share", "mean", "median"] = "share"
    pattern: str = ".0%"
    most: float = 1

    def text(self, value: float) -> str:
        if math.isnan(value):
            return "–"
        text = format(value, self.pattern)
        # "100%" and "0%" are read as "always" and "never", so rounding must not produce them.
        return f"{value:.1%}" if text in ("0%", "100%") and 1e-9 < value < 1 - 1e-9 else text


MEASURES = {
    "exact": Measure("Exact recovery", "How often the whole graph is right, edge for edge."),
    "wrong_pairs": Measure(
        "Wrong pairs",
        "The mean number of pairs of variables with a wrong, missing or extra edge.",
        "mean",
        ".2f",
        math.inf,
    ),
    "ancestor_accuracy": Measure(
        "Ancestor accuracy",
        "How often “does A cause B, directly or not?” gets the right answer, over all ordered pairs.",
        "mean",
        ".3f",
    ),
    "seconds": Measure("Seconds", "The median time of one run, on one core.", "median", ".3g", math.inf),
    "pag_match": Measure(
        "Same PAG",
        "How often the answer has the true partial ancestral graph (PAG), and so implies the same "
        "conditional independences. FCI sets out to find no more than this.",
    ),
    "equal_fit": Measure(
        "Same Gaussian fit",
        "How often the answer fits the covariances exactly as well as the true graph. Greedy BAP Search "
        "sets out to find no more than this.",
    ),
}


def summarize(rows: pd.DataFrame) -> pd.DataFrame:
    """One line a cell: `runs`, `failures`, and each measure with its `_low` and `_high`."""
    values = {name: rows[name].to_numpy() for name in MEASURES}
    failed = (rows["failure"] != "").to_numpy()
    cells = rows[CELL_COLUMNS].to_numpy()
    lines = []
    for members in rows.groupby(CELL_COLUMNS).indices.values():
        figures = (_interval(values[name][members], measure) for name, measure in MEASURES.items())
        counts = len(members), int(failed[members].sum())
        lines.append([*cells[members[0]], *counts, *(figure for three in figures for figure in three)])
    names = [name + end for name in MEASURES for end in ("", "_low", "_high")]
    summary = pd.DataFrame(lines, columns=[*CELL_COLUMNS, "runs", "failures", *names])
    return summary.sort_values(CELL_COLUMNS, ignore_index=True)


def failure_notices(rows: pd.DataFrame) -> list[str]:
    failed = rows[rows["failure"] != ""]
    return [
        f"{method}: {counted(len(reasons), 'run')} failed, and the averages leave them out. {reasons.iloc[0]}"
        for method, reasons in failed.groupby("method")["failure"]
    ]


def _interval(values: Array, measure: Measure) -> Interval:
    values = np.sort(values[~np.isnan(values)])
    count = len(values)
    if count == 0:
        return math.nan, math.nan, math.nan
    if measure.kind == "share":
        # Wilson's interval keeps a width at 0% and 100%.
        return values.mean(), *proportion_confint(values.sum(), count, method="wilson")
    if count == 1:
        return values[0], math.nan, math.nan
    if measure.kind == "median":
        rank = max(int(np.searchsorted(bdtr(np.arange(count), count, 0.5), 0.025)) - 1, 0)
        return float(np.median(values)), values[rank], values[-1 - rank]
    mean, half = values.mean(), stdtrit(count - 1, 0.975) * values.std(ddof=1) / math.sqrt(count)
    return mean, max(mean - half, 0.0), min(mean + half, measure.most)
