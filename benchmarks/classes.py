"""Section 6.2 of the paper: finding the class of the true graph, beside FCI+ and Greedy BAP Search."""

from dataclasses import replace

import pandas as pd

from bang_core.simulation.studies.account import CLASS_MEASURES, EXPLANATION, beside_account
from bang_core.simulation.studies.methods import STUDY_METHODS
from bang_core.simulation.studies.presets import PRESETS, StudyGrid
from benchmarks.suite import Options, Report
from benchmarks.tables import markdown, paragraphs


def run(options: Options) -> Report:
    rows = options.run(*(_smaller(PRESETS[graphs].grid) for graphs in CLASS_MEASURES))
    return Report(rows, describe(rows))


def _smaller(grid: StudyGrid) -> StudyGrid:
    """Half of the paper's sample sizes, and few repetitions: Greedy BAP Search takes seconds a table."""
    methods = tuple(name for name in grid.methods if name != "fci")
    return replace(grid, sizes=(500, 2000, 25_000), methods=methods, repetitions=12)


def describe(rows: pd.DataFrame) -> str:
    account = beside_account(rows)
    if account.empty:
        return "Too few graphs were run to compare with the paper."
    cells = account.assign(cell=account["Here"] + ": " + account["Verdict"]).set_index("In the paper")
    wide = pd.DataFrame({str(graphs): part["cell"] for graphs, part in cells.groupby("Graphs")})
    table = wide.reindex(cells.index.unique()).fillna("–").reset_index()
    return paragraphs(markdown(table), f"{EXPLANATION} {_default_method(rows)}", rows=rows)


def _default_method(rows: pd.DataFrame) -> str:
    runs = rows[(rows["method"] == "refined") & (rows["errors"] != "t")]
    shares = [
        f"{part[CLASS_MEASURES[str(graphs)]].mean():.0%} of the {graphs} runs"
        for graphs, part in runs.groupby("graphs")
    ]
    return f"Without t errors, {STUDY_METHODS['refined'].label} finds the class in {' and '.join(shares)}."
