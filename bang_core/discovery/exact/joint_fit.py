"""The refinement's effects for a given graph, and how each row of data moves them."""

from dataclasses import dataclass

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.discovery.exact.features import ScoredRows
from bang_core.discovery.exact.fitting import Fitter, curvature
from bang_core.graph.matrices import as_matrices
from bang_core.graph.mixed_graph import MixedGraph


@dataclass(frozen=True, eq=False)
class JointFit:
    effects: Array
    """Between standardised variables, indexed [child, parent]."""
    influence: Array
    """[directed edge, row], edges as in the graph: an effect's error is about the mean of its row here."""


def joint_fit(graph: MixedGraph, columns: Array, effects: Array | None = None) -> JointFit:
    """Fit a bow-free graph to standardised `columns`. Given fitted `effects`, only find their influence."""
    parents, confounded = as_matrices(graph, graph.nodes)
    fitter = Fitter(ScoredRows(columns, Monitor()), np.zeros_like(parents))
    if effects is None:
        order = map(graph.nodes.index, graph.topological_order())
        fit = fitter.converge(fitter.refit(parents, np.zeros(parents.shape), order), confounded)
    else:
        fit = fitter.score(parents, effects)
    independent = fitter.others & ~confounded
    features = fit.basis.values()
    own = np.einsum("vi,vin->vn", fit.features.slopes, features)
    children, causes = np.nonzero(parents)
    equations = fit.instruments(independent).T @ features.reshape(-1, columns.shape[1]) * own[children]
    influence = np.linalg.solve(curvature(fit, independent), equations)
    return JointFit(fit.effects, influence[np.lexsort((children, causes))])
