"""The graphs that the data leave open, drawn from the chances of each pair's relation."""

from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd

from bang_core.graph.mixed_graph import MixedGraph

DEFAULT_RESAMPLES = 100
_RELATIONS = ["none", "forward", "backward", "arc"]
# A wide table has thousands of pairs, whose slight chances would fill every graph with stray edges.
_SLIGHT = 0.03


def plausible_graphs(
    found: MixedGraph, chances: pd.DataFrame, count: int, seed: int
) -> dict[MixedGraph, float]:
    """Each with its share of `count` draws. The one that was found comes first, even with no share.

    `chances` has a row for each pair: first, second, and the chances of none, forward, backward and arc. The
    surest arrows are placed first. One that would close a cycle is turned round if that has a chance.
    """
    random = np.random.default_rng(seed)
    table = chances[_RELATIONS].to_numpy(float)
    table = np.where(table < _SLIGHT, 0, table)
    linked = table[:, 1:].any(axis=1)
    pairs, table = chances[["first", "second"]].to_numpy()[linked], table[linked]
    bounds = (table.cumsum(axis=1) / table.sum(axis=1, keepdims=True))[:, :-1]
    # Each pair's draws are spread evenly, so that its relations get their shares however few the draws are.
    places = random.permuted(np.tile(np.arange(count) + 0.5, (len(pairs), 1)), axis=1) / count
    draws = Counter(map(tuple, (places.T[:, :, None] >= bounds).sum(axis=2).tolist()))
    shares = {found: 0.0}
    for relations, times in draws.items():
        dag, arcs = nx.DiGraph(), []
        dag.add_nodes_from(found.nodes)
        for index in np.argsort(-table[np.arange(len(pairs)), list(relations)], kind="stable").tolist():
            if (relation := relations[index]) == _RELATIONS.index("arc"):
                arcs.append(tuple(pairs[index]))
            elif relation:
                source, target = pairs[index][:: 1 if relation == 1 else -1]
                if not nx.has_path(dag, target, source):
                    dag.add_edge(source, target)
                elif table[index, 3 - relation]:
                    dag.add_edge(target, source)
        graph = MixedGraph(found.nodes, dag.edges, arcs)
        shares[graph] = shares.get(graph, 0) + times / count
    return shares
