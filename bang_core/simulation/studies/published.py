"""Table 1 of Wang and Drton, and a study's ancestor accuracy set beside it."""

from functools import cache

import pandas as pd

from bang_core.base.resources import DATA_DIR
from bang_core.simulation.studies.methods import STUDY_METHODS
from bang_core.simulation.studies.presets import DENSITIES, PAPER_NODES, edge_counts
from bang_core.simulation.studies.rows import SCENARIO_COLUMNS

PUBLISHED_LABELS = {
    "paper-el": "Published EL",
    "paper-hsic": "Published HSIC",
    "parce-lingam": "Published ParceLiNGAM",
}


@cache
def published_accuracy() -> pd.DataFrame:
    """One line a cell of the table: its density, scenario and n, and a column for each of its methods."""
    table = pd.read_csv(DATA_DIR / "benchmarks" / "published-table1.csv", comment="#")
    counts = {density: edge_counts(density, PAPER_NODES) for density in DENSITIES}
    return table.assign(
        graphs="ancestral",
        nodes=PAPER_NODES,
        directed=[counts[density][0] for density in table["density"]],
        bidirected=[counts[density][1] for density in table["density"]],
        signs="mixed",
    )


def beside_published(summary: pd.DataFrame) -> pd.DataFrame:
    """The cells that a summary shares with the table, each method next to its published column."""
    cell = [*SCENARIO_COLUMNS, "n"]
    ours = summary.pivot(index=cell, columns="method", values="ancestor_accuracy").dropna(axis=1, how="all")
    table = published_accuracy().rename(columns=PUBLISHED_LABELS).merge(ours.reset_index(), on=cell)
    order = [column for name in STUDY_METHODS for column in (name, PUBLISHED_LABELS.get(name))]
    table = table[["density", "errors", "n", *(column for column in order if column in table.columns)]]
    return table.rename(columns={name: method.label for name, method in STUDY_METHODS.items()})
