"""Exact answers for a known graph, in place of a sample.

The model has one independent non-Gaussian source for each node and one for each bidirected edge, so every
variable, and every residual, is a vector of loadings on the sources. With equal kurtoses, the fourth
cross-cumulant of two residuals a and b is proportional to sum_i a_i^2 b_i^2. It is zero exactly when they
share no source, which is when they are independent.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.stats.independence.interface import Outcome

ZERO = 1e-9
"""Loadings and statistics below this are rounding error."""
# Rounding error grows with the square of a variable's spread, and passes ZERO at a few thousand.
_LARGEST_SPREAD = 500


@dataclass(frozen=True)
class OracleModel:
    """Each variable, in its own units, as a weighted sum of independent unit-variance sources."""

    sources: tuple[tuple[str, ...], ...]
    """(v,) is v's own noise; (u, v) is the hidden cause behind u <-> v."""
    loadings: tuple[tuple[float, ...], ...]
    """One row for each node of the graph, one column for each source."""


def oracle_model(graph: MixedGraph, seed: int, weights: Mapping[Edge, float] | None = None) -> OracleModel:
    """Draw generic loadings, and an effect for each directed edge that `weights` does not give."""
    for edge, weight in (weights or {}).items():
        if edge not in graph.directed or not np.isfinite(weight):
            raise InputError(f"A weight needs a directed edge of the graph and a finite value: {edge}.")
    random = np.random.default_rng(seed)

    def draw() -> float:
        return float(random.choice([-1, 1]) * random.uniform(0.6, 1))

    index = graph.nodes.index
    sources = tuple((node,) for node in graph.nodes) + graph.bidirected
    loadings = np.eye(len(graph.nodes), len(sources))
    for column, pair in enumerate(graph.bidirected, start=len(graph.nodes)):
        loadings[[index(node) for node in pair], column] = draw(), draw()
    effects = {edge: draw() for edge in graph.directed} | dict(weights or {})
    for node in graph.topological_order():
        for parent in sorted(graph.parents(node), key=index):
            loadings[index(node)] += effects[parent, node] * loadings[index(parent)]
        if not np.linalg.norm(loadings[index(node)]) <= _LARGEST_SPREAD:
            raise InputError(
                f"The effects multiply until {node} varies over {_LARGEST_SPREAD} times as much as its own "
                "noise, and rounding would spoil the oracle's answers. Make them smaller."
            )
    return OracleModel(sources, tuple(map(tuple, loadings.tolist())))


class OracleTest:
    """The p-value is 1 for independent residuals and 0 for dependent ones."""

    def prepare(self, residual: Array) -> Array:
        return residual / np.linalg.norm(residual)

    def test(self, others: list[Array], target: Array) -> Outcome:
        shared = max(float(np.linalg.norm(other * target)) for other in others)
        return Outcome(0.0, 1.0) if shared < ZERO else Outcome(shared, 0.0)
