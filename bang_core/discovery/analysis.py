"""One run on a table: preparation, BANG, and then the refinement."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.discovery.bang.algorithm import Bang
from bang_core.discovery.bang.moment import sample_test
from bang_core.discovery.bang.residuals import ResidualTester
from bang_core.discovery.default import Refined, refine, with_group_edges
from bang_core.discovery.flexible.run import flexible_graph
from bang_core.discovery.flexible.scales import choose_logs
from bang_core.discovery.neighbours import WIDE, neighbours
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.knowledge.constraints import Rules, as_mask
from bang_core.preparing.ordering import canonical_order
from bang_core.preparing.prepared import Prepared
from bang_core.preparing.screening import KEPT
from bang_core.preparing.table import Table
from bang_core.preparing.treatments import AUTOMATIC
from bang_core.results.settings import Settings
from bang_core.results.steps import Step
from bang_core.results.trace import Trace


@dataclass(frozen=True, eq=False)
class Analysis:
    prepared: Prepared
    trace: Trace
    moment: int | None
    refined: Refined | None


def table_of(data: pd.DataFrame | Array, settings: Settings) -> Table:
    return Table(data, **settings.roles, automatic=settings.automatic)


def analyse(table: Table, settings: Settings, monitor: Monitor) -> Analysis:
    nodes = [node for node in table.order if not table.group_level[node]]
    names = tuple(table.names[node] for node in nodes)
    monitor.report(0, "Preparing the table")
    logged, start = choose_logs(table, nodes, Rules.of(_about(settings, names).knowledge, names), monitor)
    if not logged:
        return analyse_on(table, [], start, settings, monitor.portion(0.05, 1))
    # Sums of positive errors can look just as good, backwards, on the log scale. So a linear graph that fits
    # the table as it was recorded stands, unless the logarithms give a simpler one.
    plain = analyse_on(table, [], [], settings, monitor.portion(0.1, 0.55))
    other = analyse_on(table, logged, start, settings, monitor.portion(0.55, 1))
    assert plain.refined and other.refined
    # Beyond a floor the values were drawn, so there an exact fit with more edges is no gain.
    floored = set(other.trace.treated("floors")) & set(other.trace.treated("logs"))
    if floored and other.refined.odds >= 0 and _size(other.refined) > _size(plain.refined):
        return plain
    # The flexible model tends to draw fewer edges than there are.
    needed = _size(other.refined) * (1 if other.refined.odds >= 0 else 1.25)
    return plain if plain.refined.odds >= 0 and _size(plain.refined) <= needed else other


def analyse_on(
    table: Table, logged: list[int], start: list[int], settings: Settings, monitor: Monitor
) -> Analysis:
    """With the given columns logged. `start` is a good causal order, or is empty."""
    prepared = table.prepare(logged, monitor)
    nodes = np.flatnonzero(~table.group_level).tolist()
    if settings.order == "canonical":
        nodes = [nodes[index] for index in canonical_order(prepared.columns[nodes])]
    names = tuple(table.names[node] for node in nodes)
    within = _about(settings, names)
    steps, moment, parents = _bang(prepared, nodes, within, monitor.portion(0, 0.3 if settings.refine else 1))
    refined = None
    if settings.refine:
        monitor.report(0.3, "Refining: searching over causal orders")
        flexible = flexible_graph(table, prepared, nodes, Rules.of(within.knowledge, names), start, monitor)
        refined = refine(prepared, nodes, flexible, parents, within, monitor.portion(0.45, 1))
        if table.group_level.any():
            refined = with_group_edges(refined, settings, lambda means: _of_groups(means, settings, monitor))
        steps += refined.steps
    return Analysis(prepared, Trace(table.names, (*prepared.treatments, *steps)), moment, refined)


def _size(refined: Refined) -> int:
    """Arrows and curves count once, and arcs twice."""
    return int(refined.model.parents.sum() + refined.confounded.sum()) + len(refined.model.slopes)


def _bang(
    prepared: Prepared, nodes: list[int], settings: Settings, monitor: Monitor
) -> tuple[list[Step], int | None, Array]:
    """BANG's steps, the moment that it used, and its arrows."""
    columns = prepared.columns[nodes]
    test, moment = sample_test(columns, settings, monitor)
    correlation = prepared.correlation[nodes][:, nodes]
    tester = ResidualTester(columns, correlation, test)
    bang = Bang(tuple(prepared.names[node] for node in nodes), tester, settings, monitor)
    screened = settings.refine and len(nodes) > WIDE
    steps = [bang.keep_only(neighbours(correlation, prepared.n_free))] if screened else []
    steps += bang.steps()
    return steps, moment, as_mask([residual.parents for residual in bang.residuals])


def _about(settings: Settings, names: Sequence[str]) -> Settings:
    """With only the prior knowledge that concerns `names` alone."""
    if (knowledge := settings.knowledge) is None:
        return settings
    return replace(settings, knowledge=knowledge.without(set(knowledge.names) - set(names)))


def _of_groups(means: pd.DataFrame, settings: Settings, monitor: Monitor) -> MixedGraph:
    """The graph among group-level columns, with no treatments: there are seldom groups enough."""
    plain = replace(
        _about(settings, list(means.columns)),
        groups=None,
        time=None,
        adjust=(),
        weights=None,
        without=AUTOMATIC,
    )
    means.attrs[KEPT] = tuple(means.columns)
    trace = analyse(table_of(means, plain), plain, Monitor(None, monitor.cancel)).trace
    return trace.state_at(len(trace) - 1).graph
