"""Checking that the parts of a result read from a file fit together, so that every view of it works."""

from graphlib import CycleError, TopologicalSorter

import numpy as np

from bang_core.base.errors import InputError
from bang_core.discovery.record import steps as kinds
from bang_core.discovery.record.judgement import Judgement, Matrix
from bang_core.discovery.record.settings import MAX_MOMENT
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.results.result import Result
from bang_core.stats.independence.interface import Outcome
from bang_core.tables.preparing.treatments import AUTOMATIC

_TOLERANCE = 1e-6
# Far beyond any effect between standardised variables, and still safe to square.
_LARGEST = 1e50
_LARGEST_COUNT = 2**53


def check_result(result: Result) -> None:
    """Raise an InputError that names the first inconsistency."""
    _check_summary(result)
    _check_source(result)
    parents: dict[str, tuple[str, ...]] = {}
    for index, step in enumerate(result.trace):
        try:
            _check_step(step, result.nodes)
            if index >= result.trace.refinement_start:
                _require(result.settings.refine, "the settings say that there was no refinement")
                _require(
                    isinstance(step, kinds.RefinementMove | kinds.CapReached | kinds.Treatment),
                    "it follows the refinement",
                )
            if isinstance(step, kinds.ParentsCertified | kinds.AncestorPruned | kinds.KnowledgeApplied):
                parents[step.target] = step.parents
                TopologicalSorter(parents).prepare()
        except CycleError as error:
            raise InputError(f"Step {index + 1}: its edges close a cycle.") from error
        except InputError as error:
            raise InputError(f"Step {index + 1}: {error}") from error
    _require(set(result.fitted_curves) <= set(result.graph.directed), "A curve is on no arrow of the graph.")


def _require(condition: object, problem: str) -> None:
    if not condition:
        raise InputError(problem)


def _has_shape(matrix: Matrix, n_rows: int, n_columns: int) -> bool:
    rows_fit = (len(row) == n_columns and all(abs(entry) < _LARGEST for entry in row) for row in matrix)
    return len(matrix) == n_rows and all(rows_fit)


def _check_summary(result: Result) -> None:
    size = len(result.nodes)
    _require(size, "It has no variables.")
    _require(len(result.scales) == size and min(result.scales) > 0, "Each variable needs one positive scale.")
    _require(_has_shape(result.correlation, size, size), "The correlation matrix does not fit the variables.")
    correlation = np.array(result.correlation)
    _require(
        np.allclose(correlation, correlation.T, atol=_TOLERANCE)
        and np.allclose(np.diag(correlation), 1, atol=_TOLERANCE)
        and np.linalg.eigvalsh(correlation)[0] > -_TOLERANCE,
        "The correlation matrix is not a valid one.",
    )
    if result.dependence is not None:
        fits = _has_shape(result.dependence.statistics, size, size) and result.dependence.threshold > 0
        _require(fits, "The dependence figures do not fit the variables.")
    _require(
        {len(result.covariance), *map(len, result.covariance)} == {size},
        "The error covariance does not fit the variables.",
    )
    named = {
        name for each in (*result.intervals.value.sizes, *result.associations.value) for name in each.pair
    }
    _require(named <= set(result.nodes), "An interval is for a pair that is not among the variables.")
    _require(0 < result.intervals.value.confidence < 1, "The confidence of the intervals is impossible.")
    _require(
        result.oracle or result.design.variables == result.nodes, "The design does not fit the variables."
    )
    if result.delays is not None:
        for arrow in result.delays.arrows:
            is_named = arrow.source != arrow.target and {arrow.source, arrow.target} <= set(result.nodes)
            fits = is_named and 0 < arrow.lag <= result.delays.horizon and 0 <= arrow.confidence <= 1
            _require(fits, "A delayed arrow has an impossible variable, lag or confidence.")
        _require(0 < result.delays.horizon < _LARGEST_COUNT, "The longest delay is impossible.")
    if result.judgement is not None:
        _check_judgement(result.judgement, result.nodes)
    if result.settings.knowledge is not None:
        result.settings.knowledge.check(result.nodes)


def _check_judgement(judgement: Judgement, nodes: tuple[str, ...]) -> None:
    fits = all(_has_shape(matrix, len(nodes), len(nodes)) for matrix in (judgement.arrows, judgement.arcs))
    _require(fits, "The chances do not fit the variables.")
    chances, arcs = judgement.chances, np.array(judgement.arcs)
    possible = chances.min() >= 0 and np.allclose(chances.sum(axis=2), 1, atol=1e-3)
    _require(possible and np.allclose(arcs, arcs.T, atol=1e-3), "A pair's chances do not add up to one.")
    for testimony in judgement.testimonies:
        for pair in (*testimony.arrows, *testimony.arcs, *testimony.links):
            _require(set(pair) <= set(nodes), "A witness speaks of a pair that is not among the variables.")


def _check_source(result: Result) -> None:
    settings, oracle = result.settings, result.oracle
    moments = range(3, MAX_MOMENT + 1) if settings.moment == "auto" else [settings.moment]
    _require(
        result.moment in moments if settings.test == "el" else result.moment is None,
        "The moment does not fit the settings.",
    )
    _require(
        (settings.test == "oracle") == (oracle is not None) == (result.n_rows is None),
        "It needs a number of rows or, for the oracle, a model.",
    )
    _require(result.n_rows is None or 1 < result.n_rows < _LARGEST_COUNT, "The number of rows is impossible.")
    if oracle is not None:
        _require(
            _has_shape(oracle.loadings, len(result.nodes), len(oracle.sources))
            and all(any(row) for row in oracle.loadings)
            and all(len(source) in (1, 2) and set(source) <= set(result.nodes) for source in oracle.sources),
            "The oracle's model does not fit the variables.",
        )


def _check_step(step: kinds.Step, nodes: tuple[str, ...]) -> None:
    match step:
        case kinds.SetSizeRaised(size=count) | kinds.CapReached(limit=count):
            _require(0 < count < _LARGEST_COUNT, "its count is impossible")
        case kinds.Treatment(kind=kind, columns=columns) if kind in (*AUTOMATIC, "group_level"):
            _check_names(columns, nodes)
        case kinds.RefinementMove():
            _check_names(step.targets, nodes)
            graph = MixedGraph(nodes, step.directed, step.bidirected)
            _check_effects(step.effects, len(graph.directed))
            _require(len(step.directed) == len(graph.directed), "it lists an edge twice")
        case kinds.PairsScreened():
            MixedGraph(nodes, (), step.kept)
        case kinds.PairTested() | kinds.SiblingRemoved():
            _check_names((step.target, step.other), nodes)
        case kinds.CertificateTried(candidates=new) | kinds.ParentsCertified(added=new):
            _check_names((step.target, *step.parents), nodes)
            _require(new and set(new) <= set(step.parents), "its candidates are not among its parents")
        case kinds.AncestorTested() | kinds.AncestorPruned():
            _check_names((step.target, step.ancestor, *step.parents), nodes)
        case kinds.KnowledgeApplied():
            _check_names((step.target, *step.parents), nodes)
            _check_names((step.target, *step.separated), nodes)
    if hasattr(step, "parents") and hasattr(step, "effects"):
        # A test that failed because its effects could not be solved for has none.
        unsolved = not step.effects and not getattr(step, "passed", True)
        _check_effects(step.effects, 0 if unsolved else len(step.parents))
    if hasattr(step, "outcome"):
        _check_outcome(step.outcome)


def _check_names(names: tuple[str, ...], nodes: tuple[str, ...]) -> None:
    for name in names:
        _require(name in nodes, f"it names {name!r}, which is not a variable")
    _require(len(set(names)) == len(names), "it names a variable twice")


def _check_effects(effects: tuple[float, ...], count: int) -> None:
    _require(_has_shape((effects,), 1, count), "it does not have one usable effect for each edge")


def _check_outcome(outcome: Outcome) -> None:
    _require(0 <= outcome.p_value <= 1, "its p-value is not between 0 and 1")
    _require(outcome.df is None or 0 <= outcome.df < _LARGEST_COUNT, "its degrees of freedom are impossible")
