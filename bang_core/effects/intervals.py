"""Direct and total effects with confidence intervals, taking the graph as given."""

from dataclasses import replace
from numbers import Real
from typing import Literal, get_args

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from bang_core.base.arguments import check_choice
from bang_core.base.arrays import Array, least_variances, raised_to
from bang_core.base.errors import InputError
from bang_core.base.threads import one_blas_thread
from bang_core.discovery.exact.features import DEGREE
from bang_core.discovery.exact.joint_fit import joint_fit
from bang_core.discovery.sample import Data, Groups, Sample, sample_of
from bang_core.effects.likelihood_intervals import COLUMNS, likelihood_table
from bang_core.effects.sandwich import debiased_covariance, influence_covariance
from bang_core.effects.totals import TotalEffects, arrows_of
from bang_core.graph.matrices import ancestry
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.results.result import Result
from bang_core.stats.fitting.between import Between
from bang_core.stats.fitting.contrasts import Contrasts, Size
from bang_core.stats.fitting.model import FittedGraph

GRAPH_AS_GIVEN = (
    "The intervals take the graph as given. They allow for sampling error in the effects, not for the "
    "chance that an edge is wrong."
)
NO_ONE_SLOPE = "no one slope"
"""In tables, in place of the size of an effect that passes along a curve that turns."""
DEFAULT_CONFIDENCE = 0.95
IntervalMethod = Literal["sandwich", "likelihood"]
INTERVAL_METHODS: tuple[IntervalMethod, ...] = get_args(IntervalMethod)

_OWN_ESTIMATES = " They are by empirical likelihood, which has estimates of its own."
_UNDETERMINED = "The data do not determine this graph's effects, so they have no intervals."


def effect_intervals(
    result: Result,
    data: Data,
    *,
    confidence: float = DEFAULT_CONFIDENCE,
    groups: Groups = None,
    method: IntervalMethod = "sandwich",
) -> pd.DataFrame:
    """How large the effects in the final graph are, with confidence intervals that take the graph as given.

    A direct effect is the change in the target for one more unit of the source, with the target's other
    causes held still. A total effect adds what passes along every other directed path. With curves or
    logarithms, it is the change between the source's quartiles, for each unit.

    Args:
        result: what `discover` returned.
        data: the table that it was given.
        confidence: the share of such intervals that should hold the true effect.
        groups: a column's name, or a label for each row, if rows of a group depend on each other.
        method: "sandwich" puts symmetric intervals around `result.effects`. "likelihood" profiles the
            empirical likelihood, which has estimates of its own, is slower, and needs straight effects.

    Returns:
        A "direct" row for each arrow, and a "total" row for each variable and each of its ancestors: source,
        target, kind, effect, lower, upper and standardized, which alone is not in the table's units. The
        columns standard_error and p_value are empty for the likelihood. `turns` is true where the effect
        passes along a curve that both rises and falls, so that its sign holds only between the quartiles.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import discover, effect_intervals
        >>> rain, noise = np.random.default_rng(0).exponential(size=(2, 1000))
        >>> frame = pd.DataFrame({"rain": rain, "grass": 2 * rain + noise})
        >>> effect = effect_intervals(discover(frame), frame, method="likelihood").iloc[0]
        >>> effect.source, bool(1.8 < effect.lower < 2 < effect.upper < 2.2)
        ('rain', True)

    References:
        Y. S. Wang and M. Drton, Journal of Machine Learning Research 24 (2023), the end of section 4.
    """
    check_confidence(confidence)
    check_choice("method", method, INTERVAL_METHODS)
    sample = sample_of(result, data, groups)
    with one_blas_thread():
        model = result.model(sample.prepared)
        if method == "sandwich":
            table = intervals_table(model, result_covariance(result, sample, model), sample, confidence)
            return _with_turns(table, result)
        try:
            return _with_turns(likelihood_table(result, sample, model, confidence), result)
        except np.linalg.LinAlgError as error:
            raise InputError(_UNDETERMINED) from error


def intervals_table(model: FittedGraph, covariance: Array, sample: Sample, confidence: float) -> pd.DataFrame:
    """`covariance` is that of the model's effects, in the order of `arrows_of`."""
    prepared, arrows = model.prepared, arrows_of(model)
    totals, contrasts = TotalEffects(model), Contrasts(model)
    rows = []
    for index, (child, parent) in enumerate(arrows):
        size = contrasts.direct(child, parent)
        rows.append((parent, child, "direct", *_with_error(size, np.eye(len(arrows))[index], covariance)))
    for source, target in np.argwhere(ancestry(model.parents).T).tolist():
        size = contrasts.total(source, target)
        rows.append(
            (source, target, "total", *_with_error(size, totals.gradient(source, target), covariance))
        )
    table = pd.DataFrame(rows, columns=["source", "target", "kind", "effect", "error", "standardized"])
    table = table.astype(
        {"source": int, "target": int, "effect": float, "error": float, "standardized": float}
    )
    errors, n_free = table.error, np.full(len(table), sample.n_units - 1)
    if prepared.group_level.any():
        n_free[prepared.group_level[table.source]] = max(Between(prepared).n_free - 1, 1)
    margins = errors * stdtrit(n_free, (1 + confidence) / 2)
    names = np.array(prepared.names, dtype=object)
    table = table.assign(
        source=names[table.source],
        target=names[table.target],
        lower=table.effect - margins,
        upper=table.effect + margins,
        standard_error=errors,
        p_value=2 * stdtr(n_free, -table.effect.abs() / errors),
    )
    return table[COLUMNS]


def _with_error(size: Size, gradient: Array, covariance: Array) -> tuple[float, float, float]:
    """The effect, its standard error, and its standardised size. The gradient is of its slope."""
    units = abs(size.effect / size.slope) if size.slope else np.nan
    return size.effect, units * float(np.sqrt(max(gradient @ covariance @ gradient, 0))), size.standardized


def point_effects(result: Result) -> pd.DataFrame:
    """The rows of `effect_intervals` that need no data. With curves or logarithms, the totals do."""
    if result.curved or result.trace.treated("logs"):
        return _with_turns(result.effects.assign(kind="direct"), result)
    graph, paths = result.graph, _path_sums(result)
    ancestors = {node: graph.ancestors(node) for node in graph.nodes}
    pairs = [(u, v) for u in graph.nodes for v in graph.nodes if u in ancestors[v]]
    totals = pd.DataFrame(pairs, columns=["source", "target"])
    sources, targets = _positions(result, totals)
    scales, standardized = np.array(result.scales), paths[targets, sources]
    totals = totals.assign(effect=standardized * scales[targets] / scales[sources], standardized=standardized)
    return pd.concat([result.effects.assign(kind="direct"), totals.assign(kind="total")], ignore_index=True)


def _with_turns(table: pd.DataFrame, result: Result) -> pd.DataFrame:
    graph, turns = result.graph, np.zeros(len(table), bool)
    for cause, effect in result.turning:
        above, below = graph.ancestors(cause) | {cause}, graph.descendants(effect) | {effect}
        turns |= (table.source == cause) & (table.target == effect)
        turns |= table.source.isin(above) & table.target.isin(below) & (table.kind == "total")
    return table.assign(turns=turns)


def about_intervals(method: IntervalMethod) -> str:
    return GRAPH_AS_GIVEN + _OWN_ESTIMATES * (method == "likelihood")


def check_confidence(confidence: float) -> None:
    if not isinstance(confidence, Real) or not 0 < confidence < 1:
        raise InputError(f"The confidence must lie between 0 and 1, such as 0.95, not {confidence!r}.")


def _path_sums(result: Result) -> Array:
    """Entry [v, u] is the standardised total effect of u on v."""
    return np.linalg.inv(result.state.residual_weights)


def _positions(result: Result, table: pd.DataFrame) -> tuple[Array, Array]:
    nodes = pd.Index(result.nodes)
    return nodes.get_indexer(pd.Index(table.source)), nodes.get_indexer(pd.Index(table.target))


def result_covariance(result: Result, sample: Sample, model: FittedGraph) -> Array:
    """That of the estimator which gave the effects: the flexible model's, the exact one's, or BANG's."""
    prepared, arrows = sample.prepared, arrows_of(model)
    if not arrows:
        return np.empty((0, 0))
    try:
        if result.trace.refinement_start == len(result.trace):
            targets, sources = np.array(arrows).T
            covariance = debiased_covariance(
                model.effects, sources, targets, prepared.columns, sample.clusters
            )
            return _with_floors(covariance * len(prepared.rows) / prepared.n_free, model)
        model = replace(model, influence=model.influence | model.quartile_influence)
        return model_covariance(
            model if result.flexible else _with_joint_influence(model, result.graph), sample
        )
    except np.linalg.LinAlgError as error:
        raise InputError(_UNDETERMINED) from error


def model_covariance(model: FittedGraph, sample: Sample) -> Array:
    prepared, arrows, clusters = model.prepared, arrows_of(model), sample.clusters
    influence = np.array([model.influence[arrow] for arrow in arrows])
    for row, (child, parent) in zip(influence, arrows, strict=True):
        if not prepared.group_level[parent]:
            # Drawn cells add noise and no evidence. A fit also estimates a few weights for each variable.
            seen = 1 - prepared.drawn[[child, *np.flatnonzero(model.parents[child])]].any(axis=0).mean()
            spent = len(arrows) + DEGREE * len(prepared.names)
            lost = len(prepared.rows) / prepared.n_free if clusters is None else 1
            row *= np.sqrt((1 + spent / len(prepared.rows)) * lost) / max(seen, 0.1)
    return _with_floors(influence_covariance(influence, clusters), model)


def _with_floors(covariance: Array, model: FittedGraph) -> Array:
    """For an arrow that rests on very few rows, the variance is at least that of a plain regression."""
    prepared, least = model.prepared, []
    for child, parent in arrows_of(model):
        causes = np.flatnonzero(model.parents[child]).tolist()
        columns, errors = prepared.columns[causes], model.residuals[child]
        pulls = np.linalg.pinv(columns @ columns.T, hermitian=True)[causes.index(parent)] @ columns
        least.append(least_variances(pulls, errors @ errors / prepared.n_free))
    return raised_to(covariance, np.array(least))


def _with_joint_influence(model: FittedGraph, graph: MixedGraph) -> FittedGraph:
    prepared = model.prepared
    nodes = np.flatnonzero(~prepared.group_level)
    within = graph.subgraph([prepared.names[node] for node in nodes])
    fit = joint_fit(within, prepared.columns[nodes], model.effects[np.ix_(nodes, nodes)])
    arrows = [
        (prepared.names.index(child), prepared.names.index(parent)) for parent, child in within.directed
    ]
    return replace(model, influence=model.influence | dict(zip(arrows, fit.influence, strict=True)))
