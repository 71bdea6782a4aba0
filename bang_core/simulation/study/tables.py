"""A study's figures as tables for people: the same in the terminal and on the page."""

import pandas as pd

from bang_core.simulation.study.methods import STUDY_METHODS
from bang_core.simulation.study.summary import MEASURES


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
    if summary["failures"].any():
        table["Failed"] = summary["failures"]
    for name, measure in MEASURES.items():
        if summary[name].notna().any():
            table[measure.label] = summary[name].map(measure.text)
    return table


def pair_table(recovery: pd.DataFrame) -> pd.DataFrame:
    """The planner's shares: one line a pair and one column a sample size."""
    pairs = ["first", "relation", "second"]
    table = recovery.pivot(index=pairs, columns="n", values="share")
    return table.loc[pd.MultiIndex.from_frame(recovery[pairs].drop_duplicates())]


def pair_name(first: str, relation: str, second: str) -> str:
    return f"{first}, {second}: no edge" if relation == "none" else f"{first} {relation} {second}"
