"""The entry points: from a table, or from a known graph, to a result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Real

import numpy as np
import pandas as pd

from bang_core.base.arguments import check_type, check_whole
from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.base.threads import one_blas_thread
from bang_core.discovery.bang.algorithm import Bang
from bang_core.discovery.bang.residuals import ResidualTester
from bang_core.discovery.default import default_run
from bang_core.discovery.hearing import run_bang
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.record.judgement import as_matrix
from bang_core.discovery.record.settings import (
    DEFAULT_MAX_EVALUATIONS,
    DEFAULT_MAX_SET_SIZE,
    DEFAULT_MAX_TESTS,
    Moment,
    Order,
    Settings,
    TestName,
    as_groups,
    as_words,
)
from bang_core.discovery.record.steps import CapReached
from bang_core.discovery.record.trace import Trace
from bang_core.discovery.series.delayed import find_delays
from bang_core.discovery.settling import following, on_settled_table
from bang_core.graph.mixed_graph import Edge, MixedGraph, check_graph
from bang_core.results.result import Fitted, Result, fingerprint
from bang_core.stats.independence.oracle import OracleTest, oracle_model
from bang_core.tables.design.describing import design_of, two_valued
from bang_core.tables.design.study_design import StudyDesign
from bang_core.tables.preparing.table import Table

_CAP_NOTICES = {
    "max_set_size": "BANG reached its cap on the size of a candidate set (max_set_size = {}).",
    "max_tests": "BANG reached its cap on failed certificates (max_tests = {}).",
    "max_evaluations": "The refinement reached its cap on residuals scored (max_evaluations = {}).",
}


def discover(
    frame: pd.DataFrame | Array,
    test: TestName = "el",
    moment: Moment = "auto",
    alpha: float = 0.01,
    refine: bool = True,
    order: Order = "canonical",
    *,
    design: StudyDesign | None = None,
    groups: str | Sequence[str] | None = None,
    time: str | None = None,
    adjust: str | Sequence[str] | None = (),
    weights: str | None = None,
    limits: str | Sequence[str] | None = (),
    without: str | Sequence[str] | None = (),
    max_set_size: int | None = DEFAULT_MAX_SET_SIZE,
    max_tests: int | None = DEFAULT_MAX_TESTS,
    max_evaluations: int | None = DEFAULT_MAX_EVALUATIONS,
    knowledge: Knowledge | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Result:
    """Find the direct effects and hidden confounding among the columns of `frame`, which is not changed.

    An arrow `a -> b` says that changing a changes b. An arc `a <-> b` says that they share a cause that is
    not in the table. Directions come from the shapes of the errors, so these must not be Gaussian. By default
    the run also copes with wild cells, gaps, floors, multiplicative scales, curves and uneven noise, and
    `result.treatments` lists what it did. `result.chances` says which edges to believe.

    Args:
        frame: a row for each observation, and a column for each variable.
        test: "el" (empirical likelihood on moments) or "hsic" (a kernel test).
        moment: the highest moment that "el" tests. "auto" takes 3 for clearly skewed data, else 4.
        alpha: the level of each of BANG's tests.
        refine: false gives the paper's algorithm alone, with nothing done to the table unasked.
        order: "canonical" makes the answer independent of column order; "given" keeps that order.
        design: the role of every column, as from `guess_design`. It takes the place of the next four.
        groups: a column of labels, such as a site or a batch. Rows that share one are not independent. Nested
            groups are a list, outermost first, such as ["site", "plot"].
        time: a column that orders the rows as a series, within groups. The graph is then of effects within
            one time step, and `result.delayed` has those that take longer.
        adjust: columns of numbers or labels that are allowed for, but not drawn.
        weights: a column of sampling weights. It is no variable, and the search counts every row alike, but
            `estimate_effect` uses it.
        limits: columns whose pile at one end is a limit of measurement, so that the true values lie beyond
            it. Any other pile is real, unless the file says "<x" or the data clearly show a limit.
        without: treatments to switch off, among "wild", "logs", "floors", "gaps", "curves", "spreads",
            "trends" and "seasons".
        max_set_size: the largest set of candidate parents that BANG tries; None for no cap.
        max_tests: BANG stops looking for parents after this many failed certificates; None for no cap.
        max_evaluations: the refinement stops after scoring about this many residuals; None for no cap.
        knowledge: edges and orders known beforehand, and the columns that were assigned.
        progress: called with the share done and a description.
        cancel: polled often; the run raises `Cancelled` once it returns true.

    Returns:
        A `Result`, whose `graph` is the answer.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import discover
        >>> rain, noise = np.random.default_rng(0).exponential(size=(2, 1000))
        >>> discover(pd.DataFrame({"grass": 2 * rain + noise, "rain": rain})).graph.directed
        (('rain', 'grass'),)

    References:
        Y. S. Wang and M. Drton, "Causal Discovery with Unobserved Confounding and Non-Gaussian Data",
        Journal of Machine Learning Research 24 (2023).
    """
    if test == "oracle":
        raise InputError("The oracle needs a known graph, not data: use discover_oracle.")
    settings = Settings(
        test,
        moment,
        alpha,
        refine,
        order,
        max_set_size,
        max_tests,
        knowledge,
        max_evaluations,
        as_groups(groups),
        time,
        as_words("adjust", adjust),
        as_words("without", without),
        weights,
        as_words("limits", limits),
    )
    with one_blas_thread():
        if design is not None:
            frame, settings = following(design, frame, settings)
        search = partial(_result, monitor=Monitor(progress, cancel))
        result, table = on_settled_table(frame, settings, search)
        return replace(result, design=design_of(table, design), two_valued=two_valued(table))


def _result(table: Table, settings: Settings, monitor: Monitor) -> Result:
    run = default_run(table, settings, monitor) if settings.refine else None
    bang = run.hearing.bang if run else run_bang(table.prepare([], monitor), settings, monitor)
    prepared = bang.prepared
    trace = Trace(table.names, (*prepared.treatments, *bang.steps, *(run.steps if run else ())))
    result = Result(
        settings=settings,
        trace=trace,
        moment=bang.moment,
        n_rows=len(prepared.rows),
        scales=tuple(prepared.scales.tolist()),
        correlation=as_matrix(prepared.correlation),
        fingerprint=fingerprint(table.names, table.checked.values),
        notices=table.notices + tuple(step.notice for step in trace.treatments) + _cap_notices(trace),
        dependence=run.dependence if run else None,
        judgement=run.judgement if run else None,
    )
    if table.time is not None:
        delays = find_delays(table, prepared, result.graph, settings.knowledge, monitor)
        result = replace(result, delays=delays)
    if run is None or not (trace.treatments or result.flexible):
        return result
    return replace(result, fitted=Fitted.of(run.model, result.bang_state.effects))


def discover_oracle(
    graph: MixedGraph,
    seed: int = 0,
    *,
    weights: Mapping[Edge, float] | None = None,
    max_set_size: int | None = None,
    max_tests: int | None = None,
    knowledge: Knowledge | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Result:
    """Run BANG with exact answers about a model on `graph`. The result's graph is `project(graph)`.

    This shows what the method can find with endless data: the graph itself, unless it has bows.

    Args:
        graph: the true graph.
        seed: draws the model's parameters.
        weights: direct effects to fix, by edge. Effects that cancel each other exactly can hide an edge.
        max_set_size, max_tests, knowledge, progress, cancel: as in `discover`.

    Returns:
        A `Result` with no rows behind it.

    Examples:
        >>> from bang_core import MixedGraph, discover_oracle
        >>> truth = MixedGraph("abc", directed=[("a", "b"), ("b", "c")], bidirected=[("a", "c")])
        >>> discover_oracle(truth).graph == truth
        True

    References:
        Y. S. Wang and M. Drton, Journal of Machine Learning Research 24 (2023), sections 4 and 5.
    """
    check_graph(graph)
    if not graph.nodes:
        raise InputError("The oracle needs a graph with at least one node.")
    check_whole("seed", seed, 0)
    check_type("weights", weights, Mapping | None, "a dict from edges to effects")
    for edge, weight in (weights or {}).items():
        check_type(f"The weight of {edge}", weight, Real, "a number")
    settings = Settings("oracle", "auto", 0.01, False, "given", max_set_size, max_tests, knowledge)
    if knowledge is not None:
        knowledge = knowledge.matched(graph.nodes)
        knowledge.check(graph.nodes)
        settings = replace(settings, knowledge=knowledge)
    model = oracle_model(graph, seed, weights)
    scales = np.linalg.norm(model.loadings, axis=1)
    loadings = np.array(model.loadings) / scales[:, None]
    correlation = loadings @ loadings.T
    tester = ResidualTester(loadings, correlation, OracleTest())
    trace = Trace(graph.nodes, tuple(Bang(graph.nodes, tester, settings, Monitor(progress, cancel)).steps()))
    return Result(
        settings=settings,
        trace=trace,
        moment=None,
        n_rows=None,
        scales=tuple(scales.tolist()),
        correlation=as_matrix(correlation),
        notices=_cap_notices(trace),
        oracle=model,
    )


def _cap_notices(trace: Trace) -> tuple[str, ...]:
    """The caps limit BANG and the exact model, so they matter only where the judge follows that model."""
    consequence = " Some direct effects may be shown as confounding."
    caps = (step for step in trace if isinstance(step, CapReached) and not trace.ends_flexible)
    return tuple(_CAP_NOTICES[step.cap].format(step.limit) + consequence for step in caps)
