"""What each test of a run would have seen with endless rows, given the true model.

Every variable is a sum of independent *sources*: its own error, its ancestors' errors, and their hidden
causes. The run's decisions are followed as they were made, right or wrong, but each effect is solved for
exactly. So every residual is such a sum too, and two of them are dependent when they share a source.
"""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bang_core.base.arrays import Array
from bang_core.discovery.bang.residuals import Residual, ResidualTester
from bang_core.discovery.record import steps
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.results.result import Result
from bang_core.stats.fitting.debiasing import debiased_effects
from bang_core.stats.independence.oracle import ZERO, OracleTest

Source = tuple[str, ...]
"""(v,) is v's own error, and (u, v) the hidden cause behind u <-> v."""
Terms = dict[Source, float]


@dataclass(frozen=True, eq=False)
class TrueModel:
    """Matrices are of standardised variables, in the order of the graph's nodes."""

    graph: MixedGraph
    sources: tuple[Source, ...]
    loadings: Array
    covariance: Array
    units: Array
    """What turns a standardised variable into the units in which its sum is written."""
    is_fitted: bool = False
    """Whether only the graph was given, and the effects were estimated on it."""

    @classmethod
    def behind(cls, result: Result, truth: MixedGraph, weights: Mapping[Edge, float] | None) -> "TrueModel":
        graph = MixedGraph(result.nodes, truth.directed, truth.bidirected)
        scales, correlation = np.array(result.scales), np.array(result.correlation)
        if result.oracle is not None:
            loadings = np.array(result.oracle.loadings) / scales[:, None]
            return cls(graph, result.oracle.sources, loadings, correlation, scales)
        index, size = graph.nodes.index, len(graph.nodes)
        structure = np.eye(size) - _effects(graph, correlation, scales, weights)
        # The errors' correlations come from the sample, as an error family does not keep the drawn ones.
        seen = structure @ correlation @ structure.T
        if weights is not None:
            to_unit_variance = 1 / (scales * np.sqrt(np.diag(seen)))
            seen *= np.outer(to_unit_variance, to_unit_variance)
        errors, entries = np.diag(np.diag(seen)), np.eye(size, size + len(graph.bidirected))
        for column, pair in enumerate(graph.bidirected, start=size):
            u, v = map(index, pair)
            errors[u, v] = errors[v, u] = seen[u, v]
            entries[[u, v], column] = 1, np.copysign(1, seen[u, v])
        units, mixing = np.ones(size) if weights is None else scales, np.linalg.inv(structure)
        sources = tuple((node,) for node in graph.nodes) + graph.bidirected
        loadings = mixing @ (entries / units[:, None])
        return cls(graph, sources, loadings, mixing @ errors @ mixing.T, units, weights is None)

    def terms(self, node: str, weights: Array) -> Terms:
        """A residual of `node`, given by its weights on the variables, as a sum of sources."""
        loadings = self.units[self.graph.nodes.index(node)] * weights @ self.loadings
        return {
            source: loading
            for source, loading in zip(self.sources, loadings.tolist(), strict=True)
            if abs(loading) > ZERO
        }

    def reaching(self, target: str, blocked: Iterable[str]) -> set[str]:
        """The nodes whose error gets to `target` along paths that avoid `blocked`, and does not cancel."""
        nodes = self.graph.nodes
        stopped = [nodes.index(node) for node in blocked]
        structure = np.linalg.inv(self.units[:, None] * self.loadings[:, : len(nodes)])
        structure[:, stopped] = np.eye(len(nodes))[:, stopped]
        totals = np.linalg.inv(structure)[nodes.index(target)]
        return {node for node, total in zip(nodes, totals, strict=True) if abs(total) > ZERO}


def _effects(
    graph: MixedGraph, correlation: Array, scales: Array, weights: Mapping[Edge, float] | None
) -> Array:
    if weights is None and (fitted := debiased_effects(graph, correlation)) is not None:
        return fitted
    effects = np.zeros_like(correlation)
    for edge in graph.directed:
        u, v = map(graph.nodes.index, edge)
        effects[v, u] = correlation[u, v] if weights is None else weights[edge] * scales[u] / scales[v]
    return effects


@dataclass(frozen=True)
class ExactTest:
    target: str
    subtracted: steps.Names
    """The parents whose effects are taken out of the target."""
    residual: Terms
    others: dict[str, Terms]
    parents: dict[str, steps.Names]
    """What has been subtracted from each of `others`."""
    uncorrelated: bool

    @property
    def independent(self) -> bool:
        return all(self.residual.keys().isdisjoint(terms) for terms in self.others.values())


class ExactRun:
    def __init__(self, result: Result, model: TrueModel) -> None:
        self.result, self.model = result, model
        self._tester = ResidualTester(model.loadings, model.covariance, OracleTest())

    def test(self, index: int) -> ExactTest | None:
        """None if step `index` is no test, or if its effects have no exact solution."""
        step, nodes = self.result.trace[index], self.result.nodes
        if not isinstance(step, steps.Test):
            return None
        adoptions, states = self._history
        present, others = states[bisect_left(adoptions, index)], steps.tested_against(step)
        residual: Residual | None = present[step.target]
        if not isinstance(step, steps.Screening):
            residual = self._debias(step.target, step.parents, present)
        if residual is None:
            return None
        own, rows = residual.weights(len(nodes)), {u: present[u].weights(len(nodes)) for u in others}
        return ExactTest(
            step.target,
            tuple(nodes[parent] for parent in residual.parents),
            self.model.terms(step.target, own),
            {node: self.model.terms(node, row) for node, row in rows.items()},
            {node: tuple(nodes[parent] for parent in present[node].parents) for node in others},
            all(abs(own @ self.model.covariance @ row) < ZERO for row in rows.values()),
        )

    @cached_property
    def _history(self) -> tuple[list[int], list[dict[str, Residual]]]:
        """The steps that set a variable's parents, and the residuals at the start and after each."""
        trace, position = self.result.trace, self.result.nodes.index
        adoptions, states = [], [{node: Residual(position(node)) for node in trace.nodes}]
        for index in trace.changes:
            step = trace[index]
            if isinstance(step, steps.Adoption):
                as_run = Residual(position(step.target), tuple(map(position, step.parents)), step.effects)
                exact = self._debias(step.target, step.parents, states[-1])
                adoptions.append(index)
                states.append({**states[-1], step.target: exact or as_run})
        return adoptions, states

    def _debias(self, node: str, parents: steps.Names, present: Mapping[str, Residual]) -> Residual | None:
        return self._tester.debias(self.result.nodes.index(node), [present[parent] for parent in parents])
