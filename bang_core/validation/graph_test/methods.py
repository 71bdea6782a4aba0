"""The methods paragraph of a path analysis. Each sentence is there only if what it says was done."""

from collections.abc import Iterator

import pandas as pd

from bang_core.base.wording import counted, listed, named, quoted
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.validation.graph_test.coefficients import CORRELATION, INSTRUMENTS, LEAST_SQUARES
from bang_core.validation.graph_test.units import Recorded

_REFERENCES = {
    "Shipley, 2000": "Shipley, B. (2000). A new inferential test for path models based on directed acyclic "
    "graphs. Structural Equation Modeling, 7(2), 206–218.",
    "Shipley and Douma, 2021": "Shipley, B. and Douma, J. C. (2021). Testing piecewise structural equations "
    "models in the presence of latent variables and including correlated errors. Structural Equation "
    "Modeling, 28(4), 582–589.",
    "Brown, 1975": "Brown, M. B. (1975). A method for combining non-independent, one-sided tests of "
    "significance. Biometrics, 31(4), 987–992.",
    "MacKinnon and White, 1985": "MacKinnon, J. G. and White, H. (1985). Some heteroskedasticity-consistent "
    "covariance matrix estimators with improved finite sample properties. Journal of Econometrics, 29(3), "
    "305–325.",
    "Chen, Pearl and Bareinboim, 2016": "Chen, B., Pearl, J. and Bareinboim, E. (2016). Incorporating "
    "knowledge into structural equation models using auxiliary variables. Proceedings of the International "
    "Joint Conference on Artificial Intelligence, 3577–3583.",
    "Wang and Drton, 2023": "Wang, Y. S. and Drton, M. (2023). Causal discovery with unobserved confounding "
    "and non-Gaussian data. Journal of Machine Learning Research, 24.",
}
_DIRECTIONS = (
    "Separately, each pair's relation was set against its alternatives (no edge, either arrow, or a hidden "
    "common cause) by the dependence that each left between the variables' errors. This can reveal a "
    "direction when the errors are not Gaussian (Wang and Drton, 2023). That comparison is the software's "
    "own heuristic and has no p-value. It treated curves, logarithms and extreme or empty cells as the "
    "software's search for a graph does, and overruled an edge only if that search thought another relation "
    "more likely than not."
)


def methods_paragraph(
    graph: MixedGraph, recorded: Recorded, claims: pd.DataFrame, paths: pd.DataFrame
) -> str:
    claims, paths = claims[claims.p_value.notna()], paths[paths.coefficient.notna()]
    edges = [counted(len(graph.directed), "arrow")]
    edges += [counted(len(graph.bidirected), "pair") + " of correlated errors"] * bool(graph.bidirected)
    opening = (
        f"A graph of {len(graph.nodes)} variables, with {listed(edges)}, was fitted to "
        f"{counted(recorded.n_rows, 'row')} by piecewise path analysis, with straight lines on the values as "
        "recorded."
    )
    tests = set(map(recorded.level_of, claims["first"], claims.second))
    lines = paths[paths.method == LEAST_SQUARES]
    slopes = set(map(recorded.level_of, lines.source, lines.target))
    used = tests | set(map(recorded.level_of, paths.source, paths.target))
    return " ".join(
        [
            opening,
            *_test(graph, len(claims)),
            *_paths(set(paths.method)),
            *_design(recorded, used),
            *_errors(recorded, tests, slopes, used),
            _DIRECTIONS,
        ]
    )


def references_in(methods: str) -> tuple[str, ...]:
    return tuple(sorted(full for short, full in _REFERENCES.items() if short in methods))


def _test(graph: MixedGraph, n_claims: int) -> Iterator[str]:
    if not n_claims:
        yield "The graph implies no independence that could be tested."
        return
    yield (
        f"Its basis set has {counted(n_claims, 'testable independence')}. Each was tested by a t test of a "
        "regression slope, and the p-values were combined in Fisher's C (Shipley, 2000)."
    )
    if graph.bidirected:
        yield (
            "The basis set was that of the maximal ancestral graph (Shipley and Douma, 2021), with all "
            "ancestors held fixed wherever the parents do not separate a pair, and the p-value of C was "
            "corrected for dependence between the tests (Brown, 1975)."
        )


def _paths(methods: set[str]) -> Iterator[str]:
    if LEAST_SQUARES in methods:
        yield "Path coefficients are least-squares slopes of each variable on all its parents."
    if INSTRUMENTS in methods:
        yield (
            "Where correlated errors would bias least squares, a path was estimated with instruments that "
            "the graph provides (Chen, Pearl and Bareinboim, 2016), with a standard error by the delta "
            "method."
        )
    if methods & {LEAST_SQUARES, INSTRUMENTS}:
        yield "Standardised coefficients use each variable's overall standard deviation."
    if CORRELATION in methods:
        yield (
            "Correlated errors are reported as the correlation of the two residuals, with an interval by the "
            "delta method on Fisher's z scale."
        )


def _design(recorded: Recorded, levels: set[int]) -> Iterator[str]:
    groups = recorded.group_columns
    if groups and recorded.row_level in levels:
        yield f"Rows were compared within the groups of {quoted(groups[-1])}, as fixed effects."
    for level in sorted(levels - {recorded.row_level}):
        names = named(name for name, own in recorded.levels.items() if own == level)
        yield (
            f"Relations with {names} (constant within {quoted(groups[level])}) were estimated from the "
            f"{recorded.compared(level)}, one observation for each group."
        )
    if recorded.time is not None and recorded.series_terms:
        yield (
            f"The rows were a series in {quoted(recorded.time)}, so regressions of rows also held "
            f"{listed(recorded.series_terms)}. Paths are therefore effects within one time step."
        )
    if recorded.adjust:
        yield (
            f"Every regression was adjusted for {named(recorded.adjust)}, with a smooth curve of five terms "
            "for a measurement and indicators for labels."
        )
    if recorded.weights is not None:
        yield f"The regressions were weighted by {quoted(recorded.weights)}."
    if recorded.has_gaps:
        yield "Each regression used the rows in which all its variables were recorded."


def _errors(recorded: Recorded, tests: set[int], slopes: set[int], levels: set[int]) -> Iterator[str]:
    """Each set has the levels at which such regressions were run."""
    clustered = {level for level in levels if recorded.cluster_depth(level)}
    if clustered:
        column = quoted(recorded.group_columns[recorded.cluster_depth(max(clustered)) - 1])
        yield (
            f"Comparisons within groups had standard errors clustered by {column}, for least squares by "
            "leaving out one group at a time, with one degree of freedom fewer than there were groups."
        )
    other = "other " * bool(clustered)
    robust = "robust to unequal variances (HC3; MacKinnon and White, 1985)"
    if slopes - clustered:
        yield f"The 95% intervals of {other}least-squares paths use standard errors that are {robust}."
    if tests - clustered:
        kind = f"standard errors {robust}" if recorded.weights else "the classical standard errors"
        yield f"The {other}tests of independence use {kind}."
