"""The evidence on each pair's relation: who else finds it, and by what margin.

A wrong model is wrong in every half of the data, so stability is only one witness. The others are the model
that was not chosen, plainer flexible models, and how much worse the best rival graph fits.
"""

import math
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor
from bang_core.discovery.analysis import analyse_on, table_of
from bang_core.discovery.default import Refined
from bang_core.discovery.flexible.run import flexible_graph
from bang_core.inference.resampling import half_of
from bang_core.inference.sample import Sample
from bang_core.knowledge.constraints import Rules
from bang_core.results.result import Result
from bang_core.results.settings import Settings

RELATIONS = ("none", "->", "<-", "<->")
"""Matrices of relations hold positions in this, read from the row's variable to the column's."""
NONE, FORWARD, BACKWARD, ARC = range(4)
HALVES = 8
_PLAINER = ({"curves"}, {"spreads"}, {"curves", "spreads"})
# Here BANG only supplies one of three starting points.
_QUICK_TESTS = 100
# An exact model that clearly fails on all rows gets little time in the halves.
_OUT_OF_THE_RUNNING = -5
_QUICK_EVALUATIONS = 2000


@dataclass(frozen=True, eq=False)
class Witnesses:
    """Each array is a stack of relation matrices."""

    whole: Refined
    models: Array
    """The exact and the flexible model, on all rows."""
    plainer: Array
    halves: Array
    """The final graph of each half that could be analysed."""
    half_models: Array
    """Both models in each of those halves."""


def relations(parents: Array, confounded: Array) -> Array:
    return FORWARD * parents.T + BACKWARD * parents + ARC * confounded


def hear_witnesses(result: Result, sample: Sample, monitor: Monitor) -> Witnesses:
    logged = [result.nodes.index(name) for name in result.trace.treated("logs")]
    settings = replace(result.settings, refine=True)
    quick = replace(settings, test="el", max_tests=_QUICK_TESTS)
    frame = sample.frame
    monitor.report(0, "Confidence: comparing the models")
    table = table_of(frame, settings)
    whole = analyse_on(table, logged, [], quick, Monitor(None, monitor.cancel)).refined
    assert whole is not None
    if whole.odds < _OUT_OF_THE_RUNNING:
        quick = replace(quick, max_evaluations=_QUICK_EVALUATIONS)
    plainer = []
    for dropped in _PLAINER:
        monitor.report(0.1, "Confidence: trying plainer models")
        other = copy(table)
        other.automatic = set(table.automatic) - dropped
        start = [whole.nodes[index] for index in whole.flexible.order]
        reading = flexible_graph(
            other, whole.model.prepared, whole.nodes, _rules(whole, settings), start, monitor
        )
        plainer.append(widened(whole, relations(reading.parents, reading.confounded)))
    halves = []
    for index, half in enumerate(_halves(sample)):
        monitor.report(0.25 + 0.75 * index / HALVES, f"Confidence: half {index + 1} of {HALVES}")
        with suppress(InputError):
            part = table_of(frame[half], quick)
            if part.names == table.names and set(logged) <= set(part.loggable()):
                halves.append(analyse_on(part, logged, [], quick, Monitor(None, monitor.cancel)).refined)
    size = len(result.nodes)
    return Witnesses(
        whole,
        np.array(model_relations(whole)),
        np.array(plainer),
        np.array([_final(half) for half in halves if half]).reshape(-1, size, size),
        np.array([each for half in halves if half for each in model_relations(half)]).reshape(-1, size, size),
    )


def order_margins(whole: Refined) -> Array:
    """[u, v]: how much worse the flexible model's order gets if u must follow v; 0 if it does."""
    orders, order = whole.flexible.orders, whole.flexible.order
    prices = [orders.placements(order, node) for node in order]
    margins = np.zeros((len(order),) * 2)
    for later, child in enumerate(order):
        for earlier, parent in enumerate(order[:later]):
            margins[parent, child] = min(
                prices[later][: earlier + 1].min() - prices[later][later],
                prices[earlier][later:].min() - prices[earlier][earlier],
            )
    return widened(whole, margins.clip(0))


def link_figures(whole: Refined) -> Array:
    """[figure, u, v], symmetric: the gain, misfit, log doubt and heredity of the flexible model's links."""
    figures = np.zeros((4, len(whole.nodes), len(whole.nodes)))
    for link, doubt in zip(whole.flexible.links, whole.flexible.doubts, strict=True):
        values = max(link.gain, 0), link.misfit, np.clip(math.log(doubt + 1e-9), -3, 3), link.heredity
        figures[:, link.parent, link.child] = figures[:, link.child, link.parent] = values
    return np.array([widened(whole, figure) for figure in figures])


def _halves(sample: Sample) -> list[Array]:
    """In complementary pairs, and drawn over the rows in an order that does not depend on the table's."""
    table, halves = sample.table, []
    positions = np.searchsorted(table.checked.rows, table.rows)
    groups = None if sample.groups is None else table.design.groups
    times = None if (times := sample.times) is None else times[positions]
    for seed in np.random.SeedSequence(0).spawn(HALVES // 2):
        chosen = half_of(len(positions), groups, seed, times)
        for mask in (chosen, ~chosen):
            halves.append(np.isin(np.arange(len(table.checked.rows)), positions[mask]))
    return halves


def _rules(whole: Refined, settings: Settings) -> Rules:
    return Rules.of(settings.knowledge, tuple(whole.model.prepared.names[node] for node in whole.nodes))


def _final(refined: Refined) -> Array:
    return relations(refined.model.parents, refined.confounded)


def model_relations(refined: Refined) -> list[Array]:
    graphs = (refined.exact.fit, refined.flexible)
    return [widened(refined, relations(each.parents, each.confounded)) for each in graphs]


def widened(refined: Refined, matrix: Array) -> Array:
    """From the columns that vary within groups to all. The others have only their final relations."""
    whole = _final(refined) if matrix.dtype.kind == "i" else np.zeros(refined.confounded.shape)
    whole[np.ix_(refined.nodes, refined.nodes)] = matrix
    return whole
