"""Each pair's status and chances as a table. Every page, report and export reads them from here."""

from itertools import combinations

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.discovery.record.judgement import CHANCE_COLUMNS
from bang_core.graph.matrices import as_matrices
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.relations import BACKWARD, NONE, RELATIONS, relations

FIRM = 0.8
TENTATIVE = 0.5


def firm_pairs(table: pd.DataFrame | None) -> set[frozenset[str]]:
    """Those with a firm edge in a confidence table."""
    if table is None:
        return set()
    return set(map(frozenset, table.loc[table["kind"] == "firm", ["first", "second"]].to_numpy()))


def confidence_table(graph: MixedGraph, chances: Array) -> pd.DataFrame:
    """From [u, v, relation], to a row for each pair with its cause first. See `edge_confidence`."""
    drawn = relations(*as_matrices(graph, graph.nodes))
    pairs = [(v, u) if drawn[u, v] == BACKWARD else (u, v) for u, v in combinations(range(len(drawn)), 2)]
    first, second = np.array(pairs, int).reshape(-1, 2).T
    found, own = drawn[first, second], chances[first, second]
    taken = np.arange(len(RELATIONS)) == found[:, None]
    confidence, linked = own[taken], 1 - own[:, NONE]
    kinds = np.select(
        [found == NONE, confidence >= FIRM, (confidence < TENTATIVE) & (linked > TENTATIVE)],
        ["none", "firm", "linked"],
        "tentative",
    )
    return pd.DataFrame(
        {
            "first": [graph.nodes[node] for node in first],
            "second": [graph.nodes[node] for node in second],
            "relation": np.array(RELATIONS)[found],
            "confidence": confidence,
            "runner_up": np.array(RELATIONS)[np.where(taken, -1, own).argmax(axis=1)],
            "linked": linked,
            "kind": kinds,
            **dict(zip(CHANCE_COLUMNS, own.T, strict=True)),
        }
    )
