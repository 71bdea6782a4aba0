"""Direct and total effects with confidence intervals, taking the graph as given."""

from numbers import Real

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from bang_core.arrays import Array
from bang_core.discovery.refinement.features import DEGREE
from bang_core.discovery.refinement.joint_fit import joint_fit
from bang_core.discovery.result import Result
from bang_core.errors import InputError
from bang_core.inference.sample import Data, Groups, Sample, sample_of
from bang_core.inference.sandwich import debiased_covariance, influence_covariance
from bang_core.threads import one_blas_thread

GRAPH_AS_GIVEN = (
    "The intervals take the graph as given. They allow for sampling error in the effects, not for the "
    "chance that an edge is wrong."
)
DEFAULT_CONFIDENCE = 0.95


def effect_intervals(
    result: Result, data: Data, *, confidence: float = DEFAULT_CONFIDENCE, groups: Groups = None
) -> pd.DataFrame:
    """The final graph's effects: source, target, kind, effect, lower, upper, standard_error, standardized.

    There is a "direct" row for each directed edge, and a "total" row (the sum over all directed paths) for
    each variable and each of its ancestors. All but `standardized` are in original units. The intervals take
    the graph as given. With `groups`, rows of the same group may depend on each other.
    """
    check_confidence(confidence)
    sample = sample_of(result, data, groups)
    table = point_effects(result)
    sources, targets = _positions(result, table)
    direct = (table.kind == "direct").to_numpy()
    tails, heads = sources[direct], targets[direct]
    with one_blas_thread():
        covariance = _covariance(result, sample, tails, heads) if direct.any() else np.empty((0, 0))
        paths = _path_sums(result)
        # A total effect changes with an edge's by the paths into the edge times the paths out of it.
        gradients = paths[np.ix_(targets, heads)] * paths[np.ix_(tails, sources)].T
        gradients[direct] = np.eye(len(tails))
        variances = np.einsum("ij,ij->i", gradients @ covariance, gradients)
    scales = np.array(result.scales)
    errors = np.sqrt(np.maximum(variances, 0)) * scales[targets] / scales[sources]
    margins = errors * stdtrit(sample.n_units - 1, (1 + confidence) / 2)
    table = table.assign(lower=table.effect - margins, upper=table.effect + margins, standard_error=errors)
    return table[["source", "target", "kind", "effect", "lower", "upper", "standard_error", "standardized"]]


def point_effects(result: Result) -> pd.DataFrame:
    """The rows of `effect_intervals` without the intervals, for which no data is needed."""
    graph, paths = result.graph, _path_sums(result)
    ancestors = {node: graph.ancestors(node) for node in graph.nodes}
    pairs = [(u, v) for u in graph.nodes for v in graph.nodes if u in ancestors[v]]
    totals = pd.DataFrame(pairs, columns=["source", "target"])
    sources, targets = _positions(result, totals)
    scales, standardized = np.array(result.scales), paths[targets, sources]
    totals = totals.assign(effect=standardized * scales[targets] / scales[sources], standardized=standardized)
    return pd.concat([result.effects.assign(kind="direct"), totals.assign(kind="total")], ignore_index=True)


def check_confidence(confidence: float) -> None:
    if not isinstance(confidence, Real) or not 0 < confidence < 1:
        raise InputError(f"The confidence must lie between 0 and 1, such as 0.95, not {confidence!r}.")


def _path_sums(result: Result) -> Array:
    """Entry [v, u] is the standardised total effect of u on v."""
    return np.linalg.inv(result.state.residual_weights)


def _positions(result: Result, table: pd.DataFrame) -> tuple[Array, Array]:
    nodes = pd.Index(result.nodes)
    return nodes.get_indexer(pd.Index(table.source)), nodes.get_indexer(pd.Index(table.target))


def _covariance(result: Result, sample: Sample, sources: Array, targets: Array) -> Array:
    """That of the estimator which gave the result's effects: the refinement's joint fit, or BANG's."""
    try:
        if result.trace.refinement_start < len(result.trace):
            fit = joint_fit(result.graph, sample.columns, result.state.effects)
            # The fit also estimates a weight for each feature of each variable, which tells in small samples.
            estimated = len(sources) + DEGREE * len(result.nodes)
            return influence_covariance(fit.influence, sample.groups) * (1 + estimated / len(sample.frame))
        return debiased_covariance(result.state.effects, sources, targets, sample.columns, sample.groups)
    except np.linalg.LinAlgError as error:
        raise InputError(
            "The data do not determine this graph's effects, so they have no intervals."
        ) from error
