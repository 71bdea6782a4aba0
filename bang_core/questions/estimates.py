"""One total effect in one graph, and what regressions would have said of it."""

from dataclasses import dataclass, replace

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor
from bang_core.discovery.flexible.scales import LOG_FEE, choose_logs
from bang_core.fitting.between import Between
from bang_core.fitting.model import Model, linear_model
from bang_core.graph.identification import identify
from bang_core.graph.matrices import ancestry, as_matrices
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.projection import project
from bang_core.inference.effects import combined_error, model_covariance
from bang_core.inference.sample import Sample
from bang_core.inference.sandwich import influence_covariance
from bang_core.inference.totals import TotalEffects
from bang_core.knowledge.constraints import Rules
from bang_core.preparing.prepared import Prepared
from bang_core.preparing.table import Table
from bang_core.questions.given import Fitting
from bang_core.questions.misfit import Misfit

_STEP = 1e-6
# With a standard error above this, between standardised variables, the first stage's F is below about 10.
_WEAK = 0.3


@dataclass(frozen=True)
class Estimate:
    """In the table's units."""

    effect: float
    error: float
    n_free: int
    direct: float | None
    """None if the total is identified but its parts are not."""
    curved: tuple[tuple[str, str], ...] = ()
    notices: tuple[str, ...] = ()


NO_EFFECT = Estimate(0.0, 0.0, 1, 0.0)


def prepare_for(graph: MixedGraph, table: Table, monitor: Monitor) -> Prepared:
    """With the logarithms that suit this graph, if it fits clearly better with them."""
    nodes = [node for node in table.order if not table.group_level[node]]
    within = graph.subgraph(table.names[node] for node in nodes)
    parents, confounded = as_matrices(within, within.nodes)
    logged = choose_logs(table, nodes, Rules(parents | confounded, parents, confounded), monitor)[0]
    plain = table.prepare([], monitor)
    if not logged:
        return plain
    other = table.prepare(logged, monitor)
    before, after = (Misfit(table, each, monitor).price(project(within)).total for each in (plain, other))
    return other if after < before - LOG_FEE / 2 else plain


def estimate_in(
    graph: MixedGraph, fitting: Fitting, sample: Sample, exposure: str, outcome: str
) -> Estimate | None:
    """None if the effect is not identified."""
    if exposure not in (upstream := graph.ancestors(outcome)):
        return NO_EFFECT
    if any(child in upstream | {outcome} for _, child in graph.bows):
        return _by_instruments(graph, sample, exposure, outcome)
    names = sample.prepared.names
    parents, confounded = as_matrices(graph, names)
    model = fitting.model(parents & np.isin(names, [*upstream, outcome])[:, None], confounded)
    estimate = estimate_from(model, model_covariance(model, sample), sample, exposure, outcome)
    level = sample.prepared.group_level
    if level[names.index(exposure)] and (ancestry(model.parents) & confounded & level).any():
        notice = "Effects between groups are plain regressions, which an arc to an ancestor can bias."
        return replace(estimate, notices=(notice,))
    return estimate


def estimate_from(model: Model, covariance: Array, sample: Sample, exposure: str, outcome: str) -> Estimate:
    """`covariance` is that of the model's effects."""
    prepared, names = model.prepared, model.prepared.names
    source, target = names.index(exposure), names.index(outcome)
    total = TotalEffects(model).between(source, target)
    n_free = Between(prepared).n_free if prepared.group_level[source] else sample.n_units
    return Estimate(
        float(total.slopes.mean()),
        combined_error(total.gradient, covariance, total.slopes, sample),
        max(n_free - 1, 1),
        float(model.unit_effects()[target, source]),
        tuple((names[parent], names[child]) for child, parent in model.slopes),
    )


def regression_slope(table: Table, exposure: str, outcome: str, others: tuple[str, ...]) -> float:
    """By least squares on the complete rows as they were recorded, with nothing done to them."""
    values = table.values[[table.names.index(name) for name in (outcome, exposure, *others)]]
    values = values[:, ~np.isnan(values).any(axis=0)]
    if values.shape[1] <= len(values) or not (scales := values.std(axis=1))[:2].all():
        return np.nan
    values = (values - values.mean(axis=1, keepdims=True)) / np.where(scales, scales, 1)[:, None]
    return float(np.linalg.lstsq(values[1:].T, values[0])[0][0] * scales[0] / scales[1])


def _by_instruments(graph: MixedGraph, sample: Sample, exposure: str, outcome: str) -> Estimate | None:
    """The recipe is a function of the covariances, so a row moves it through its own products."""
    prepared = sample.prepared
    names = prepared.names
    if identify(graph, exposure, outcome) is None:
        return None
    nodes = np.flatnonzero(~prepared.group_level)
    within = graph.subgraph(names[node] for node in nodes)
    if not {exposure, outcome} <= set(within.nodes) or not (recipe := identify(within, exposure, outcome)):
        raise InputError(
            "Past a bow, this effect would rest on a column that is constant within groups. Keep one row for "
            "each group, and name no groups."
        )
    columns, covariance = prepared.columns[nodes], prepared.correlation[np.ix_(nodes, nodes)]
    gradient = np.zeros(covariance.shape)
    try:
        total, direct = recipe.effects(covariance)
        for u, v in zip(*np.triu_indices(len(nodes)), strict=True):
            moved = covariance.copy()
            moved[u, v] = moved[v, u] = covariance[u, v] + _STEP
            gradient[u, v] = (recipe.effects(moved)[0] - total) / _STEP
    except np.linalg.LinAlgError as error:
        raise InputError("In these data the instruments say nothing about the exposure.") from error
    influence = np.sum(gradient @ columns * columns, axis=0)
    variance = influence_covariance((influence - influence.mean())[None], sample.clusters)
    variance *= len(prepared.rows) / prepared.n_free if sample.clusters is None else 1
    units = np.asarray(
        linear_model(prepared, np.eye(len(names))).units(*map(names.index, (outcome, exposure)))
    )
    notices = ["The graph has a bow, so this effect comes from instruments, with straight lines only."]
    if variance[0, 0] > _WEAK**2:
        notices.append("The instruments are weak for this many rows, so even the interval is unreliable.")
    return Estimate(
        float(total * units.mean()),
        combined_error(units.mean()[None], variance, total * units, sample),
        sample.n_units - 1,
        None if direct is None else float(direct * units.mean()),
        notices=tuple(notices),
    )
