"""Who causes whom. Variables are numbered in a causal order."""

from dataclasses import dataclass

import numpy as np

from bang_core.base.arrays import Array
from bang_core.graph.matrices import as_matrices
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.simulation.broad.draws import Random
from bang_core.simulation.broad.recipe import Recipe


@dataclass(frozen=True, eq=False)
class Structure:
    parents: Array
    """Indexed [child, parent]."""
    hidden: list[list[int]]
    """The children of each hidden cause."""
    block: list[int]
    """The variables that measure the same few strong hidden causes."""
    twins: list[int]
    """The variables that measure one quantity, and so have the same parents."""

    @classmethod
    def of(cls, graph: MixedGraph) -> "Structure":
        parents, confounded = as_matrices(graph, graph.topological_order())
        return cls(parents, np.argwhere(np.triu(confounded)).tolist(), [], [])

    @property
    def confounded(self) -> Array:
        return _cliques(len(self.parents), [*self.hidden, self.block])

    def graph(self, names: list[str]) -> MixedGraph:
        directed = [(names[parent], names[child]) for child, parent in np.argwhere(self.parents)]
        return MixedGraph(
            names, directed, [(names[u], names[v]) for u, v in np.argwhere(np.triu(self.confounded))]
        )


def random_structure(size: int, recipe: Recipe, random: Random) -> Structure:
    parents = np.zeros((size, size), bool)
    n_roots = 1 + random.binomial(size - 2, 0.1)
    if recipe.wiring == "inputs":
        n_roots = int(np.clip(round(size * random.uniform(0.3, 0.9)), 1, size - 1))
    for child in range(n_roots, size):
        odds = np.ones(child)
        if recipe.wiring == "hubs":
            odds += parents[:, :child].sum(axis=0) ** 2
        elif recipe.wiring == "inputs":
            odds[:n_roots] = 12
        elif recipe.wiring == "chains":
            odds[-1] = 12
        count = (
            1 + random.poisson(recipe.parents - 1) if recipe.parents > 1 else random.random() < recipe.parents
        )
        chosen = random.choice(child, min(child, int(count)), replace=False, p=odds / odds.sum())
        parents[child, chosen] = True
    if size <= 3:
        parents &= random.random(parents.shape) < 0.93
    hidden = [
        random.choice(size, min(size, random.choice([2, 2, 2, 2, 2, 3, 3, 4])), replace=False).tolist()
        for _ in range(random.poisson(recipe.hidden * size))
    ]
    n_block = min(round(recipe.hidden_block * size), 10)
    block = list(range(size - n_block, size)) if n_block > 2 else []
    if block and recipe.wiring != "inputs":
        block = random.choice(size, n_block, replace=False).tolist()
    twins = list(range(size - min(round(recipe.twins * size), 8, size - 1), size))
    if len(twins) > 1 and not block:
        inputs = max(min(n_roots, twins[0]), min(twins[0], 2))
        parents[twins] &= (np.arange(size) < twins[0]) & (random.random((len(twins), size)) < 0.4)
        shared = random.choice(inputs, min(inputs, int(random.integers(1, 5))), replace=False)
        parents[np.ix_(np.array(twins), shared)] = True
    else:
        twins = []
    return Structure(parents & ~_cliques(size, [*hidden, block]), hidden, block, twins)


def _cliques(size: int, sets: list[list[int]]) -> Array:
    joined = np.zeros((size, size), bool)
    for members in sets:
        joined[np.ix_(members, members)] = True
    return joined & ~np.eye(size, dtype=bool)
