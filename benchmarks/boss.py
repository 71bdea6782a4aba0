"""causal-learn's BOSS (Andrews et al., 2023), with the Gaussian BIC."""

import random
from itertools import combinations

import pandas as pd

from bang_core.base.arrays import standardize
from bang_core.tables.preparing.checks import check_table

PENALTIES = {"boss": 2, "boss-1": 1}
"""Of each parent, times log n: causal-learn's default, and half of it."""
RELATIONS = {(0, 0): "none", (-1, 1): "->", (1, -1): "<-", (-1, -1): "--"}


def boss_relations(frame: pd.DataFrame, penalty: float) -> dict[tuple[str, str], str]:
    """For each pair: "none", "->", "<-", or "--" where it finds no direction."""
    from causallearn.search.PermutationBased.BOSS import boss

    table = check_table(frame)
    # It shuffles with Python's own generator.
    random.seed(0)
    ends = boss(standardize(table.values)[0].T, parameters={"lambda_value": penalty}, verbose=False).graph
    pairs = combinations(enumerate(table.names), 2)
    return {(first, second): RELATIONS[ends[u, v], ends[v, u]] for (u, first), (v, second) in pairs}
