"""One search, of a table or of a known graph."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.limits import rows_needed
from bang_core.base.monitor import Monitor
from bang_core.base.threads import one_blas_thread
from bang_core.base.wording import named
from bang_core.discovery.bang.algorithm import Bang
from bang_core.discovery.bang.residuals import ResidualTester
from bang_core.discovery.default import default_run
from bang_core.discovery.hearing import run_bang
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.record.found import BangEffect, Discovery, fingerprint
from bang_core.discovery.record.judgement import Judgement, as_matrix
from bang_core.discovery.record.settings import Settings
from bang_core.discovery.record.steps import CapReached, PairsScreened, Step
from bang_core.discovery.record.trace import Trace
from bang_core.discovery.series.delayed import find_delays
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.stats.independence.oracle import OracleTest, oracle_model
from bang_core.tables.dataset import Dataset
from bang_core.tables.design.study_design import DRAWN
from bang_core.tables.notes import Note
from bang_core.tables.preparing.prepared import Prepared
from bang_core.tables.preparing.table import Table
from bang_core.tables.screening.collinearity import Redundant

_Outcome = TypeVar("_Outcome")
_CAP_NOTICES = {
    "max_set_size": "BANG reached its cap on the size of a candidate set (max_set_size = {}).",
    "max_tests": "BANG reached its cap on failed certificates (max_tests = {}).",
    "max_evaluations": "The refinement reached its cap on residuals scored (max_evaluations = {}).",
}


def search(dataset: Dataset, settings: Settings, monitor: Monitor) -> Discovery:
    """The columns have the roles that the Dataset gives them."""
    with one_blas_thread():
        return on_settled_table(dataset, settings, partial(_searched, monitor=monitor))


def on_settled_table(
    dataset: Dataset, settings: Settings, work: Callable[[Table, Settings], _Outcome]
) -> _Outcome:
    """`work` gets the settings in the table's own names.

    That nothing is left of a column shows only once the scales, groups and past are allowed for. It is then
    left out, and the search starts again.
    """
    gone: tuple[Note, ...] = ()
    while True:
        table = table_to_search(dataset, settings, gone)
        try:
            return work(table, _in_terms_of(table, settings))
        except Redundant as found:
            if len(table.names) - len(found.notes) < 2:
                raise
            gone = (*table.gone, *found.notes)


def table_to_search(dataset: Dataset, settings: Settings, gone: tuple[Note, ...] = ()) -> Table:
    """The default method also leaves out rounded sums and products, which the paper's algorithm takes."""
    is_as_written = set(dataset.design.variables) <= set(dataset.selection.keep)
    try:
        return Table(dataset, settings.automatic, computed=settings.refine and not is_as_written, gone=gone)
    except Redundant as found:
        # These do not vary in the rows that have all that is adjusted for.
        with suppress(InputError):
            return table_to_search(dataset, settings, gone + found.notes)
        raise


def _in_terms_of(table: Table, settings: Settings) -> Settings:
    design, knowledge = table.dataset.design, settings.knowledge
    if assigned := design.having("assigned"):
        knowledge = replace(knowledge or Knowledge(), assigned=(*settings.assigned, *assigned))
    if knowledge is not None:
        idle = [*table.redundant, *(each.name for each in design if each.role not in DRAWN and each.reason)]
        knowledge = knowledge.matched((*table.names, *table.dataset.merged, *idle)).renamed(
            table.dataset.node_of
        )
        if unused := [name for name in knowledge.names if name in idle]:
            table.notes.append(Note("other", f"The prior knowledge about {named(unused)} goes unused."))
        knowledge = knowledge.without(unused)
        knowledge.check(table.names)
    return replace(settings, **design.keywords(), limits=table.limits, knowledge=knowledge)


def _searched(table: Table, settings: Settings, monitor: Monitor) -> Discovery:
    if table.assigned.any() and len(table.rows) < 4 * (needed := rows_needed(len(table.names))):
        plain = table.prepare([], monitor)
        if plain.n_free < needed:
            return _unsearched(table, plain, settings)
    run = default_run(table, settings, monitor) if settings.refine else None
    bang = run.hearing.bang if run else run_bang(table.prepare([], monitor), settings, monitor)
    prepared, steps = bang.prepared, (*bang.steps, *(run.steps if run else ()))
    found = replace(
        _described(table, prepared, settings, steps),
        moment=bang.moment,
        dependence=run.dependence if run else None,
        judgement=run.judgement if run else None,
    )
    units = prepared.scales * [
        np.exp(np.log(prepared.stretches.get(v, 1)).mean()) for v in range(len(table.names))
    ]
    residuals = run.model.residuals if run else found.state.residual_weights @ prepared.columns
    delays = find_delays(table, prepared, found.graph, settings.knowledge, monitor)
    return replace(
        _with_bangs_sizes(found, units, residuals @ residuals.T / len(prepared.rows)), delays=delays
    )


def _unsearched(table: Table, prepared: Prepared, settings: Settings) -> Discovery:
    """A small experiment still has the effects of what was assigned."""
    sentence = (
        f"There are too few rows to search for a graph: that takes {rows_needed(len(table.names))}, and one "
        "more for each block or term that is allowed for."
    )
    table.notes.append(Note("unsearched", sentence))
    unknown = Judgement.of(np.full((*prepared.correlation.shape, 4), 0.25), ())
    found = _described(table, prepared, settings, (PairsScreened(()),))
    found = replace(found, moment=3 if settings.moment == "auto" else settings.moment, judgement=unknown)
    found = found if settings.test == "el" else replace(found, moment=None)
    return _with_bangs_sizes(found, prepared.scales, prepared.correlation)


def _described(table: Table, prepared: Prepared, settings: Settings, steps: tuple[Step, ...]) -> Discovery:
    dataset, notes, trace = table.settled, table.all_notes, Trace(table.names, (*prepared.treatments, *steps))
    told = (*notes, *(step.note for step in trace.treatments))
    return Discovery(
        settings=settings,
        trace=trace,
        moment=None,
        n_rows=len(prepared.rows),
        scales=tuple(prepared.scales.tolist()),
        correlation=as_matrix(prepared.correlation),
        fingerprint=fingerprint(table.names, table.checked.values),
        notices=(*(note.notice for note in told), *_cap_notices(trace)),
        notes=notes,
        design=dataset.design,
        selection=dataset.selection,
        codes=tuple(dataset.codes.items()),
        two_valued=table.two_valued,
        constructs=dataset.constructs,
    )


def search_oracle(
    graph: MixedGraph, seed: int, weights: Mapping[Edge, float] | None, settings: Settings, monitor: Monitor
) -> Discovery:
    model = oracle_model(graph, seed, weights)
    scales = np.linalg.norm(model.loadings, axis=1)
    loadings = np.array(model.loadings) / scales[:, None]
    correlation = loadings @ loadings.T
    tester = ResidualTester(loadings, correlation, OracleTest())
    trace = Trace(graph.nodes, tuple(Bang(graph.nodes, tester, settings, monitor).steps()))
    found = Discovery(
        settings=settings,
        trace=trace,
        moment=None,
        n_rows=None,
        scales=tuple(scales.tolist()),
        correlation=as_matrix(correlation),
        notices=_cap_notices(trace),
        oracle=model,
    )
    errors = found.state.residual_weights @ loadings
    return _with_bangs_sizes(found, scales, errors @ errors.T)


def _with_bangs_sizes(found: Discovery, units: Array, covariance: Array) -> Discovery:
    """`units` has each column's standard deviation in the table's units, and `covariance` is standardised."""
    at, sizes = found.nodes.index, []
    with np.errstate(over="ignore", invalid="ignore"):
        for source, target in found.bang_graph.directed:
            size = float(found.bang_state.effects[at(target), at(source)])
            effect = size * float(units[at(target)] / units[at(source)])
            sizes.append(BangEffect(source, target, effect if np.isfinite(effect) else None, size))
        return replace(
            found,
            bang_sizes=tuple(sizes),
            covariance=as_matrix(covariance * np.outer(found.scales, found.scales)),
        )


def _cap_notices(trace: Trace) -> tuple[str, ...]:
    """The caps limit BANG and the exact model, so they matter only where the judge follows that model."""
    consequence = " Some direct effects may be shown as confounding."
    caps = (step for step in trace if isinstance(step, CapReached) and not trace.ends_flexible)
    return tuple(_CAP_NOTICES[step.cap].format(step.limit) + consequence for step in caps)
