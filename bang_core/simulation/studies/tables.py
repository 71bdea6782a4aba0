"""A study's figures as tables for people: the same in the terminal and on the page."""

import pandas as pd

from bang_core.graph.edges import SIGNS
from bang_core.simulation.studies.methods import STUDY_METHODS
from bang_core.simulation.studies.summary import MEASURES


def summary_table(summary: pd.DataFrame) -> pd.DataFrame:
    """The estimates as text, without the measures that no method claims."""
    table = pd.DataFrame(
        {
            "Edges": summary["directed"].astype(str) + "+" + summary["bidirected"].astype(str),
            "Errors": summary["errors"],
            "n": summary["n"],
            "Method": [STUDY_METHODS[name].label for name in summary["method"]],
            "Runs": summary["runs"],
        }
    )
    if summary["nodes"].nunique() > 1:
        table.insert(0, "Variables", summary["nodes"])
    if summary["failures"].any():
        table["Failed"] = summary["failures"]
    for name, measure in MEASURES.items():
        if summary[name].notna().any():
            table[measure.label] = summary[name].map(measure.text)
    return table


def plan_table(shares: pd.DataFrame, summary: pd.DataFrame) -> pd.DataFrame:
    """The planner's shares under names, with the whole graph's first."""
    whole = summary.set_index("n")["exact"].to_frame("The whole graph").T
    pairs = shares.set_axis([pair_name(*pair) for pair in shares.index])
    return pd.concat([whole, pairs]).rename(columns=lambda n: f"n = {n:,}").rename_axis(columns=None)


def pair_name(first: str, relation: str, second: str) -> str:
    return f"{first}, {second}: no edge" if relation == "none" else f"{first} {SIGNS[relation]} {second}"
