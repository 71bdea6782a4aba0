"""Random mixed graphs, drawn as in section 6 of Wang and Drton."""

from itertools import combinations
from typing import Literal

import numpy as np

from bang_core.base.errors import InputError
from bang_core.graph.mixed_graph import Edge, MixedGraph

Seed = int | np.random.SeedSequence | np.random.Generator
RandomKind = Literal["bow-free", "ancestral", "any"]


def random_graph(
    n_nodes: int, n_directed: int, n_bidirected: int, *, kind: RandomKind = "bow-free", seed: Seed
) -> MixedGraph:
    """A graph on X1, X2, ... whose causal order is unrelated to the names.

    Bidirected edges go on pairs that `kind` allows ("any" allows bows); if there are too few such pairs,
    all of them get one.
    """
    n_pairs = n_nodes * (n_nodes - 1) // 2
    if n_nodes < 1 or min(n_directed, n_bidirected) < 0:
        raise InputError("A random graph needs at least one node, and edge counts that are not negative.")
    if n_directed > n_pairs:
        raise InputError(f"{n_nodes} nodes have room for {n_pairs} directed edges, not {n_directed}.")
    if kind not in ("bow-free", "ancestral", "any"):
        raise InputError(f"The kind of graph must be 'bow-free', 'ancestral' or 'any', not {kind!r}.")
    random = np.random.default_rng(seed)

    def choose(pairs: list[Edge], count: int) -> list[Edge]:
        return [pairs[index] for index in random.permutation(len(pairs))[:count]]

    nodes = [f"X{number}" for number in range(1, n_nodes + 1)]
    pairs = list(combinations([nodes[index] for index in random.permutation(n_nodes)], 2))
    dag = MixedGraph(nodes, choose(pairs, n_directed))
    if kind != "any":
        barred = {node: dag.ancestors(node) if kind == "ancestral" else dag.parents(node) for node in nodes}
        pairs = [(earlier, later) for earlier, later in pairs if earlier not in barred[later]]
    return MixedGraph(nodes, dag.directed, choose(pairs, n_bidirected))
