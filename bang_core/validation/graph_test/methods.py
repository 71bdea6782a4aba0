"""The methods paragraph of a path analysis. Each sentence is there only if what it says was done."""

from collections.abc import Iterator, Sequence

import pandas as pd

from bang_core.base.wording import counted, listed, named, quoted
from bang_core.effects.estimators.records import Grouping, Records
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.validation.graph_test.coefficients import CORRELATION, INSTRUMENTS, LEAST_SQUARES

_DIRECTIONS = (
    "Separately, each pair's relation was set against its alternatives (no edge, either arrow, or a hidden "
    "common cause) by the dependence that each left between the variables' errors. This can reveal a "
    "direction when the errors are not Gaussian (Wang and Drton, 2023). That comparison is the software's "
    "own heuristic and has no p-value. It treated curves, logarithms and extreme or empty cells as the "
    "software's search for a graph does, and supported or overruled an edge only where that search was firm."
)


def methods_paragraph(graph: MixedGraph, records: Records, claims: pd.DataFrame, paths: pd.DataFrame) -> str:
    claims, paths = claims[claims.p_value.notna()], paths[paths.coefficient.notna()]
    edges = [counted(len(graph.directed), "arrow")]
    edges += [counted(len(graph.bidirected), "pair") + " of correlated errors"] * bool(graph.bidirected)
    opening = (
        f"A graph of {len(graph.nodes)} variables, with {listed(edges)}, was fitted to "
        f"{counted(records.n_rows, 'row')} by piecewise path analysis, with straight lines on the values as "
        "recorded."
    )
    groupings = {
        records.grouping(*pair)
        for pair in (*claims[["first", "second"]].values, *paths[["source", "target"]].values)
    }
    return " ".join(
        [
            opening,
            *_test(graph, claims),
            *_paths(set(paths.method), set(paths.family) - {"linear"}),
            *_design(records, sorted(groupings, key=str)),
            *_errors(
                records, groupings, has_tests=bool(len(claims)), has_slopes=LEAST_SQUARES in set(paths.method)
            ),
            _DIRECTIONS,
        ]
    )


def _test(graph: MixedGraph, claims: pd.DataFrame) -> Iterator[str]:
    if not claims.counted.all():
        yield "Claims between two variables without causes were left out of the test (Lefcheck, 2016)."
    if (claims := claims[claims.counted]).empty:
        yield "The graph implies no independence that could be tested."
        return
    yield (
        f"Its basis set has {counted(len(claims), 'testable independence')}. Each was tested by a "
        "regression, with labels as a whole, and the p-values were combined in Fisher's C (Shipley, 2000)."
    )
    if families := sorted(set(claims.family) - {"linear"}):
        yield (
            f"Where the target called for it the regression was {listed(families)}, with a likelihood ratio "
            "test or, for counts and for rows that are not alike, a robust score test."
        )
    if claims.remark.str.contains("was allowed").any():
        yield (
            "Curves in what was held fixed, or its coarse scale, were allowed for where the table of claims "
            "says so."
        )
    if graph.bidirected:
        yield (
            "The basis set was that of the maximal ancestral graph (Shipley and Douma, 2021), with all "
            "ancestors held fixed wherever the parents do not separate a pair, and the p-value of C was "
            "corrected for dependence between the tests (Brown, 1975)."
        )


def _paths(methods: set[str], families: set[str]) -> Iterator[str]:
    if families:
        yield (
            f"Ratios of odds, rates or hazards are from {listed(sorted(families))} regressions. The "
            "coefficient beside each is the mean change in the target's own units or, for labels, in the "
            "chance of each."
        )
    if LEAST_SQUARES in methods:
        yield (
            "Path coefficients are least-squares slopes of each variable on its parents, and on whatever "
            "else it takes to close the paths that correlated errors open."
        )
    if INSTRUMENTS in methods:
        yield (
            "Where no such set was to be had, a path was estimated with instruments that "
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


def _design(records: Records, groupings: Sequence[Grouping]) -> Iterator[str]:
    for grouping in groupings:
        if grouping.averaged:
            yield (
                f"Relations with a variable that is constant within {quoted(grouping.averaged)} were "
                f"estimated from the {grouping}, one observation for each group."
            )
        elif grouping.within:
            yield f"Rows were compared within the groups of {quoted(grouping.within)}, as fixed effects."
    if records.described_controls:
        yield (
            f"The rows were a series in {quoted(records.time)}, so regressions of rows also held "
            f"{listed(records.described_controls)}. Paths are therefore effects within one time step."
        )
    if records.adjust:
        yield (
            f"Every regression was adjusted for {named(records.adjust)}, with indicators for labels. A "
            "measurement entered as a smooth curve of five terms or, in a path where straight lines fitted, "
            "as one."
        )
    if records.weighted_by:
        yield f"The regressions were weighted by {quoted(records.weighted_by)}."
    if len(records.complete(list(records.variables))) < len(records.usable):
        yield (
            "Each test used the rows in which all its variables were recorded. So did each path, with the "
            "rows weighted if the other columns predicted which were complete, or with multiple imputation "
            "if few were. A parent with empty cells was left out where it only added precision."
        )


def _errors(
    records: Records, groupings: set[Grouping], *, has_tests: bool, has_slopes: bool
) -> Iterator[str]:
    if clustered := sorted({each.clusters for each in groupings} - {""}):
        yield (
            f"Comparisons within groups had standard errors clustered by {named(clustered)}, for least "
            "squares by leaving out one group at a time, with one degree of freedom fewer than there were "
            "groups."
        )
    if all(each.clusters for each in groupings):
        return
    other, robust = "other " * bool(clustered), "robust to unequal variances (HC3; MacKinnon and White, 1985)"
    serial = " and to correlation between neighbouring times" * bool(records.time)
    if has_slopes:
        yield (
            f"The 95% intervals of {other}least-squares paths use standard errors that are {robust}{serial}."
        )
    if has_tests:
        kind = (
            f"standard errors {robust}"
            if records.weighted_by
            else "the classical standard errors, or robust ones if the noise was clearly uneven"
        )
        yield f"The {other}linear tests of independence use {kind}."
