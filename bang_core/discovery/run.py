"""The entry points: from a table, or from a known graph, to a result."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real

import numpy as np
import pandas as pd

from bang_core.arguments import check_type, check_whole
from bang_core.arrays import Array, standardize
from bang_core.discovery.bang import Bang
from bang_core.discovery.knowledge import Knowledge
from bang_core.discovery.refinement.run import Refinement
from bang_core.discovery.residuals import ResidualTester
from bang_core.discovery.result import Dependence, Result, as_matrix, fingerprint
from bang_core.discovery.settings import (
    DEFAULT_MAX_EVALUATIONS,
    DEFAULT_MAX_SET_SIZE,
    DEFAULT_MAX_TESTS,
    Moment,
    Order,
    Settings,
    TestName,
)
from bang_core.discovery.shape import automatic_moment, canonical_order
from bang_core.discovery.steps import CapReached, Step
from bang_core.discovery.trace import Trace
from bang_core.errors import InputError
from bang_core.graph.mixed_graph import Edge, MixedGraph, check_graph
from bang_core.independence.hsic import HsicTest
from bang_core.independence.likelihood import LikelihoodTest
from bang_core.independence.oracle import OracleTest, oracle_model
from bang_core.monitor import Cancel, Monitor, Progress
from bang_core.preparing.checks import check_table
from bang_core.threads import one_blas_thread

_BANG_SHARE = 0.3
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
    max_set_size: int | None = DEFAULT_MAX_SET_SIZE,
    max_tests: int | None = DEFAULT_MAX_TESTS,
    max_evaluations: int | None = DEFAULT_MAX_EVALUATIONS,
    knowledge: Knowledge | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Result:
    """Find the direct effects and hidden confounding among the columns of `frame`, which is not changed.

    Args:
        test: "el" (empirical likelihood on moments) or "hsic" (a kernel test).
        moment: the highest moment that "el" tests. "auto" takes 3 for clearly skewed data, else 4.
        alpha: the level of each of BANG's tests.
        refine: whether to improve BANG's graph by a search over whole graphs, an extension of the method.
        order: "canonical" makes the answer independent of column order; "given" keeps that order.
        max_set_size: the largest set of candidate parents that BANG tries; None for no cap.
        max_tests: BANG stops looking for parents after this many failed certificates; None for no cap.
        max_evaluations: the refinement stops after scoring about this many residuals; None for no cap.
        knowledge: edges and orders known beforehand.
        progress: called with the share done and a description.
        cancel: polled often; the run raises `Cancelled` once it returns true.
    """
    if test == "oracle":
        raise InputError("The oracle needs a known graph, not data: use discover_oracle.")
    settings = Settings(
        test, moment, alpha, refine, order, max_set_size, max_tests, knowledge, max_evaluations
    )
    table = check_table(frame)
    if knowledge is not None:
        knowledge = knowledge.matched(table.names)
        knowledge.check(table.names)
        settings = replace(settings, knowledge=knowledge)
    monitor = Monitor(progress, cancel)
    with one_blas_thread():
        columns, scales = standardize(table.values)
        n_rows = columns.shape[1]
        correlation = columns @ columns.T / n_rows
        visit = canonical_order(columns, correlation) if order == "canonical" else list(range(len(columns)))
        names, columns = tuple(table.names[index] for index in visit), columns[visit]
        used_moment, dependence = None, None
        if test == "el":
            used_moment = automatic_moment(columns) if settings.moment == "auto" else settings.moment
        chosen = (
            HsicTest(n_rows, monitor)
            if used_moment is None
            else LikelihoodTest(used_moment, stop_below=alpha)
        )
        tester = ResidualTester(columns, correlation[np.ix_(visit, visit)], chosen)
        bang = Bang(names, tester, settings, monitor.portion(0, _BANG_SHARE if refine else 1))
        steps = list(bang.steps())
        parents = tuple(residual.parents for residual in bang.residuals)
        # BANG's caches are as large as the refinement's working memory, and no longer needed.
        del bang, tester, chosen
        if refine:
            refinement = Refinement(names, columns, settings, monitor.portion(_BANG_SHARE, 1))
            steps += refinement.steps(parents)
            savings, fee = refinement.dependence()
            back = np.argsort(visit)
            dependence = Dependence(as_matrix(savings[np.ix_(back, back)]), fee)
    return Result(
        settings=settings,
        trace=Trace(table.names, tuple(steps)),
        moment=used_moment,
        n_rows=n_rows,
        scales=tuple(scales.tolist()),
        correlation=as_matrix(correlation),
        fingerprint=fingerprint(table.names, table.values),
        notices=table.notices + _cap_notices(steps),
        dependence=dependence,
    )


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

    `seed` draws the model's parameters, apart from the direct effects given in `weights`. Effects that
    cancel each other exactly can hide an edge. The other arguments are those of `discover`.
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
    steps = list(Bang(graph.nodes, tester, settings, Monitor(progress, cancel)).steps())
    return Result(
        settings=settings,
        trace=Trace(graph.nodes, tuple(steps)),
        moment=None,
        n_rows=None,
        scales=tuple(scales.tolist()),
        correlation=as_matrix(correlation),
        notices=_cap_notices(steps),
        oracle=model,
    )


def _cap_notices(steps: list[Step]) -> tuple[str, ...]:
    consequence = " Some direct effects may be shown as confounding."
    caps = (step for step in steps if isinstance(step, CapReached))
    return tuple(_CAP_NOTICES[step.cap].format(step.limit) + consequence for step in caps)
