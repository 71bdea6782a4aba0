"""Running the witnesses on a table. They report what they find, and decide nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.discovery.bang.algorithm import Bang
from bang_core.discovery.bang.moment import sample_test
from bang_core.discovery.bang.residuals import ResidualTester
from bang_core.discovery.exact.run import ExactModel
from bang_core.discovery.flexible.links import FlexibleGraph
from bang_core.discovery.flexible.run import flexible_graph
from bang_core.discovery.flexible.scales import choose_logs
from bang_core.discovery.gaussian import GaussianGraph, gaussian_graph
from bang_core.discovery.knowledge.constraints import Rules
from bang_core.discovery.neighbours import WIDE, neighbours
from bang_core.discovery.record.settings import Settings
from bang_core.discovery.record.steps import Step
from bang_core.discovery.record.trace import Trace
from bang_core.graph.matrices import as_matrices
from bang_core.tables.preparing.ordering import canonical_order
from bang_core.tables.preparing.prepared import Prepared
from bang_core.tables.preparing.table import Table


@dataclass(frozen=True, eq=False)
class BangRun:
    """BANG on the prepared columns that vary within groups. Matrices follow `nodes`, as [child, parent]."""

    prepared: Prepared
    nodes: list[int]
    settings: Settings
    """With only the knowledge that concerns `nodes`."""
    steps: list[Step]
    moment: int | None

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.prepared.names[node] for node in self.nodes)

    def widened(self, matrix: Array) -> Array:
        """From `nodes` to the table's columns."""
        whole = np.zeros((len(self.prepared.names),) * 2, matrix.dtype)
        whole[np.ix_(self.nodes, self.nodes)] = matrix
        return whole

    def matrices(self) -> tuple[Array, Array]:
        graph = Trace(self.names, tuple(self.steps)).state_at(len(self.steps) - 1).graph
        return as_matrices(graph, self.names)


@dataclass(frozen=True, eq=False)
class Hearing:
    """All the witnesses, on one scale of the table. Their matrices follow `bang.nodes`."""

    bang: BangRun
    exact: ExactModel
    exact_steps: list[Step]
    flexible: FlexibleGraph
    gaussian: GaussianGraph
    rules: Rules


def run_bang(prepared: Prepared, settings: Settings, monitor: Monitor) -> BangRun:
    nodes = np.flatnonzero(~prepared.group_level).tolist()
    if settings.order == "canonical":
        nodes = [nodes[index] for index in canonical_order(prepared.columns[nodes])]
    names, columns = tuple(prepared.names[node] for node in nodes), prepared.columns[nodes]
    settings, correlation = about(settings, names), prepared.correlation[nodes][:, nodes]
    test, moment = sample_test(columns, settings, monitor)
    bang = Bang(names, ResidualTester(columns, correlation, test), settings, monitor)
    screened = settings.refine and len(nodes) > WIDE
    steps = [bang.keep_only(neighbours(correlation, prepared.n_free))] if screened else []
    return BangRun(prepared, nodes, settings, [*steps, *bang.steps()], moment)


def hear_scales(table: Table, settings: Settings, monitor: Monitor) -> list[Hearing]:
    """On the table as recorded and, if the flexible model prefers some columns logged, on that scale too."""
    nodes = [node for node in table.order if not table.group_level[node]]
    names = tuple(table.names[node] for node in nodes)
    rules = Rules.of(about(settings, names).knowledge, names).for_arrows_alone()
    logged, start = choose_logs(table, nodes, rules, monitor)
    if not logged:
        return [hear(table, [], start, settings, monitor.portion(0.05, 1))]
    return [
        hear(table, [], start, settings, monitor.portion(0.1, 0.55)),
        hear(table, logged, start, settings, monitor.portion(0.55, 1)),
    ]


def hear(table: Table, logged: list[int], start: list[int], settings: Settings, monitor: Monitor) -> Hearing:
    """With the given columns logged. `start` is a good causal order, or is empty."""
    prepared = table.prepare(logged, monitor)
    bang = run_bang(prepared, settings, monitor.portion(0, 0.3))
    nodes, rules = bang.nodes, Rules.of(bang.settings.knowledge, bang.names)
    monitor.report(0.3, "Refining: searching over causal orders")
    looser = rules.for_arrows_alone()
    flexible = flexible_graph(table, prepared, nodes, looser, start, monitor)
    correlation = prepared.correlation[nodes][:, nodes]
    gaussian = gaussian_graph(correlation, max(prepared.n_free, 3), looser, flexible.order, monitor)
    exact = ExactModel(bang.names, prepared.columns[nodes], bang.settings, monitor.portion(0.45, 1))
    steps = list(exact.steps(bang.matrices()[0], flexible.parents & rules.allowed))
    return Hearing(bang, exact, steps, flexible, gaussian, rules)


def about(settings: Settings, names: Sequence[str]) -> Settings:
    """With only the prior knowledge that concerns `names` alone."""
    if (knowledge := settings.knowledge) is None:
        return settings
    return replace(settings, knowledge=knowledge.without(set(knowledge.names) - set(names)))
