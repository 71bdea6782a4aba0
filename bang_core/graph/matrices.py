"""A graph as matrices, indexed [child, parent]."""

from collections.abc import Sequence

import numpy as np

from bang_core.base.arrays import Array
from bang_core.graph.mixed_graph import MixedGraph


def as_matrices(graph: MixedGraph, names: Sequence[str]) -> tuple[Array, Array]:
    """The arrows, indexed [child, parent], and the arcs."""
    arrows, arcs = set(graph.directed), set(map(frozenset, graph.bidirected))
    return (
        np.array([[(u, v) in arrows for u in names] for v in names]),
        np.array([[frozenset((u, v)) in arcs for u in names] for v in names]),
    )


def ancestry(parents: Array) -> Array:
    """[v, u] is true when u is an ancestor of v."""
    reach = parents.astype(np.float32)
    for _ in range((len(parents) - 1).bit_length()):
        reach = np.minimum(reach + reach @ reach, 1)
    return reach > 0
