"""Whether the covariances of a linear model determine a total effect, and how.

An *instrument* for a variable is anything that is uncorrelated with its error. Each one gives a linear
equation in the effects of the variable's parents, and enough of them determine an effect. Once an effect is
known it can be subtracted from its target, and what is left may be an instrument where the target was not
(the auxiliary variables of Chen, Pearl and Bareinboim, 2016). In a bow-free graph this finds every effect.
With a bow, `x -> y` and `x <-> y`, it takes a variable such as `z` in `z -> x`.

Which equations are independent is the same for almost all effects, so it is worked out on one random model,
in exact arithmetic modulo a prime. A yes is certain, and comes with its recipe. A no means that neither
instruments nor adjustment give the effect; in rare graphs nonlinear equations or higher moments would.
"""

import random
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np

from bang_core.base.arrays import Array
from bang_core.graph.adjustment import adjustment_set
from bang_core.graph.marginal import marginalize
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.graph.paths import causal_paths

_PRIME = 2**61 - 1


@dataclass(frozen=True)
class Stage:
    """Two-stage least squares, with the effects found so far subtracted from the target and instruments."""

    target: str
    regressors: tuple[str, ...]
    instruments: tuple[str, ...]
    found: tuple[str, ...]
    """The regressors whose slopes are their effects on the target."""


@dataclass(frozen=True)
class Identification:
    """A recipe for an effect."""

    nodes: tuple[str, ...]
    exposure: str
    outcome: str
    regressions: tuple[Stage, ...]
    is_direct: bool = False
    """Whether it is for the arrow between the two, and not for all their paths."""

    def effect(self, covariance: Array) -> float:
        """The covariance matrix follows `nodes`."""
        left_over = to_errors(self.nodes, self.regressions, covariance)
        effects = -left_over if self.is_direct else np.linalg.inv(left_over)
        return float(effects[self.nodes.index(self.outcome), self.nodes.index(self.exposure)])


def to_errors(nodes: Sequence[str], regressions: Sequence[Stage], covariance: Array) -> Array:
    """The identity less the effects that the regressions find, as [child, parent]. All follow `nodes`."""
    at = nodes.index
    left_over = np.eye(len(nodes))
    for step in regressions:
        instruments = left_over[list(map(at, step.instruments))]
        moments = instruments @ covariance
        with_regressors = moments[:, list(map(at, step.regressors))]
        first_stage = np.linalg.solve(moments @ instruments.T, with_regressors).T
        with_target = moments @ left_over[at(step.target)]
        slopes = np.linalg.solve(first_stage @ with_regressors, first_stage @ with_target)
        for parent in step.found:
            left_over[at(step.target), at(parent)] = -slopes[step.regressors.index(parent)]
    return left_over


def identify(graph: MixedGraph, exposure: str, outcome: str) -> Identification | None:
    """How to get the total effect of `exposure` on `outcome` from covariances; None if no way is known."""
    causal = causal_paths(graph, exposure, outcome).directed
    regressions = regressions_for(causal, graph)
    if regressions is None and (adjusted := adjustment_set(graph, exposure, outcome)) is not None:
        regressions = (Stage(outcome, (exposure, *adjusted), (exposure, *adjusted), (exposure,)),)
    # With the mediators hidden, the total effect is one arrow; with the bottlenecks left, it is a chain.
    mediators = {target for _, target in causal} - {outcome}
    bottlenecks = set(nx.articulation_points(nx.Graph(causal)))
    for hidden in (mediators, mediators - bottlenecks):
        if regressions is None:
            reduced = marginalize(graph, hidden)
            regressions = regressions_for(causal_paths(reduced, exposure, outcome).directed, reduced)
    if regressions is None:
        return None
    return Identification(graph.nodes, exposure, outcome, regressions)


def identify_arrow(graph: MixedGraph, source: str, target: str) -> Identification | None:
    regressions = regressions_for([(source, target)], graph)
    return None if regressions is None else Identification(graph.nodes, source, target, regressions, True)


def regressions_for(wanted: Collection[Edge], graph: MixedGraph) -> tuple[Stage, ...] | None:
    """Steps that find the effect of each wanted arrow; None if instruments do not give them all."""
    order = graph.topological_order()
    effects, covariance = _random_model(graph)
    # Row v holds the covariances of v, less its effects found so far, with each variable.
    moments = {node: dict(row) for node, row in covariance.items()}
    unknown = {node: [parent for parent in order if (parent, node) in effects] for node in order}
    lineage = {node: graph.ancestors(node) | {node} for node in order}
    regressions: list[Stage] = []

    def next_regression(target: str) -> Stage | None:
        tainted = graph.siblings(target) | {target}
        instruments = [
            node
            for node in order
            if node not in tainted
            and all(tainted.isdisjoint(lineage[parent]) for parent in unknown[node])
            and any(moments[node][parent] for parent in unknown[target])
        ]
        parents = unknown[target]
        rows = _row_reduced([[moments[node][parent] for parent in parents] for node in instruments])
        # An effect is determined when some equation holds no other.
        found = tuple(parents[pivot] for pivot, row in rows.items() if sum(map(bool, row)) == 1)
        regressors = tuple(parents[pivot] for pivot in rows)
        return Stage(target, regressors, tuple(instruments), found) if found else None

    while any(source in unknown[target] for source, target in wanted):
        step = next(filter(None, (next_regression(node) for node in order if unknown[node])), None)
        if step is None:
            return None
        regressions.append(step)
        for parent in step.found:
            unknown[step.target].remove(parent)
            row, effect = moments[step.target], effects[parent, step.target]
            row.update({node: (row[node] - effect * covariance[parent][node]) % _PRIME for node in order})
    return tuple(regressions)


def _random_model(graph: MixedGraph) -> tuple[dict[Edge, int], dict[str, dict[str, int]]]:
    """Effects, and the covariances that they imply, modulo the prime."""
    draw = random.Random(0).randrange
    effects = {edge: draw(1, _PRIME) for edge in graph.directed}
    table = {node: dict.fromkeys(graph.nodes, 0) for node in graph.nodes}
    for u, v in (*graph.bidirected, *((node, node) for node in graph.nodes)):
        table[u][v] = table[v][u] = draw(1, _PRIME)
    # From the errors' covariances, pass each row down the arrows; then do the same with the columns.
    for _ in range(2):
        for node in graph.topological_order():
            for parent in graph.parents(node):
                effect, row = effects[parent, node], table[parent]
                table[node] = {
                    other: (own + effect * row[other]) % _PRIME for other, own in table[node].items()
                }
        table = {u: {v: table[v][u] for v in graph.nodes} for u in graph.nodes}
    return effects, table


def _row_reduced(matrix: Sequence[list[int]]) -> dict[int, list[int]]:
    """The reduced row echelon form modulo the prime: the rows that are not zero, by their pivot column."""
    reduced: dict[int, list[int]] = {}
    for row in matrix:
        for pivot, other in reduced.items():
            row = _less(row, row[pivot], other)
        if any(row):
            pivot = next(column for column, value in enumerate(row) if value)
            inverse = pow(row[pivot], -1, _PRIME)
            row = [value * inverse % _PRIME for value in row]
            reduced = {at: _less(other, other[pivot], row) for at, other in reduced.items()} | {pivot: row}
    return reduced


def _less(row: list[int], factor: int, other: list[int]) -> list[int]:
    return [(value - factor * taken) % _PRIME for value, taken in zip(row, other, strict=True)]
