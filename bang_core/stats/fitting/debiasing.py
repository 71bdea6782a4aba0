"""Effects that leave a variable's residual uncorrelated with its parents' residuals."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import lapack

from bang_core.base.arrays import Array
from bang_core.graph.mixed_graph import MixedGraph

_WORST_CONDITION = 1e10


def debiased_effects(graph: MixedGraph, correlation: Array) -> Array | None:
    """The effect matrix [child, parent] of a whole graph, solved causes first; None if ill-posed."""
    effects = np.zeros_like(correlation)
    for name in graph.topological_order():
        node, parents = graph.nodes.index(name), sorted(map(graph.nodes.index, graph.parents(name)))
        if parents:
            row = solve_debiased(correlation[parents] - effects[parents] @ correlation, parents, node)
            if row is None:
                return None
            effects[node, parents] = row
    return effects


def solve_debiased(covariances: Array, parents: Sequence[int], node: int) -> Array | None:
    """Debiased effects, from the covariances of the parents' residuals with every variable."""
    factors, _, effects, singular = lapack.dgesv(covariances.take(parents, 1), covariances[:, node])
    # Standardised variables give entries of order 1, so the inverse's size alone is the condition.
    if singular or lapack.dgecon(factors, 1.0)[0] < 1 / _WORST_CONDITION:
        return None
    return effects
