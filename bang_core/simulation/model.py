"""Linear models on a mixed graph, and samples from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd

from bang_core.base.arguments import check_choice
from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.simulation.graphs import Seed
from bang_core.simulation.noise import ERROR_FAMILIES, ErrorFamily

Signs = Literal["mixed", "positive"]

_SMALLEST_EIGENVALUE = 0.01
_SHRINKAGE = 0.97


@dataclass(frozen=True)
class Model:
    """A graph with a direct effect on each directed edge and an error correlation on each bidirected one."""

    graph: MixedGraph
    weights: Mapping[Edge, float]
    correlations: Mapping[Edge, float]

    def __post_init__(self) -> None:
        if set(self.weights) != set(self.graph.directed):
            raise InputError("A model needs one weight for each directed edge, and no others.")
        if sorted(map(sorted, self.correlations)) != sorted(map(sorted, self.graph.bidirected)):
            raise InputError("A model needs one correlation for each bidirected edge, and no others.")
        for (u, v), weight in self.weights.items():
            if not np.isfinite(weight):
                raise InputError(f"The effect of {u} on {v} must be a finite number, not {weight}.")
        for (u, v), correlation in self.correlations.items():
            if not -1 < correlation < 1:
                raise InputError(f"The correlation of {u} and {v} must be between -1 and 1: {correlation}.")
        if _smallest_eigenvalue(self.graph, self.correlations) < 1e-10:
            raise InputError("These error correlations cannot all hold at once. Make some of them weaker.")


def check_signs(signs: str) -> None:
    if signs not in get_args(Signs):
        raise InputError(f"The signs must be 'mixed' or 'positive', not {signs!r}.")


def random_model(graph: MixedGraph, *, signs: Signs = "mixed", seed: Seed) -> Model:
    """Effects of size 0.6 to 1 and correlations of size 0.3 to 0.5, shrunk until they are compatible."""
    check_signs(signs)
    random = np.random.default_rng(seed)

    def draw(edges: tuple[Edge, ...], low: float, high: float) -> dict[Edge, float]:
        values = random.uniform(low, high, len(edges))
        flips = random.choice([-1, 1], len(edges))
        return dict(zip(edges, (values * flips if signs == "mixed" else values).tolist(), strict=True))

    weights, correlations = draw(graph.directed, 0.6, 1), draw(graph.bidirected, 0.3, 0.5)
    return Model(graph, weights, compatible_correlations(graph, correlations))


def compatible_correlations(graph: MixedGraph, correlations: Mapping[Edge, float]) -> dict[Edge, float]:
    """Shrink all correlations together until they form a positive definite matrix."""
    while _smallest_eigenvalue(graph, correlations) <= _SMALLEST_EIGENVALUE:
        correlations = {edge: value * _SHRINKAGE for edge, value in correlations.items()}
    return dict(correlations)


def simulate(model: Model, n: int, *, errors: str | ErrorFamily = "gamma", seed: Seed) -> pd.DataFrame:
    """Draw `n` independent rows, with errors from a family or from the one so named in `ERROR_FAMILIES`."""
    if isinstance(errors, str):
        check_choice("error family", errors, ERROR_FAMILIES)
        errors = ERROR_FAMILIES[errors]
    if n < 1:
        raise InputError(f"A sample needs at least one row, not {n}.")
    graph, index = model.graph, model.graph.nodes.index
    correlation = _correlation_matrix(graph, model.correlations)
    values = errors.draw(correlation, n, np.random.default_rng(seed))
    for node in graph.topological_order():
        for parent in sorted(graph.parents(node), key=index):
            values[:, index(node)] += model.weights[parent, node] * values[:, index(parent)]
    return pd.DataFrame(values, columns=list(graph.nodes), copy=False)


def _correlation_matrix(graph: MixedGraph, correlations: Mapping[Edge, float]) -> Array:
    matrix = np.eye(len(graph.nodes))
    for pair, value in correlations.items():
        u, v = map(graph.nodes.index, pair)
        matrix[u, v] = matrix[v, u] = value
    return matrix


def _smallest_eigenvalue(graph: MixedGraph, correlations: Mapping[Edge, float]) -> float:
    return float(np.linalg.eigvalsh(_correlation_matrix(graph, correlations)).min(initial=1.0))
