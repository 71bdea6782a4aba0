"""Do the data meet the method's assumptions? Each answer is a finding in plain words.

The judge has heard evidence of the same kinds: the shapes of residuals, and the dependence left in them. So a
check casts doubt only on what the judge left open. Of a firm link it can say that the fit is rough.
"""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Literal

import pandas as pd

from bang_core.base.threads import one_blas_thread
from bang_core.base.wording import counted, listed, named, quoted
from bang_core.discovery.record.confidence import firm_pairs
from bang_core.discovery.record.found import Discovery, check_found
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.tables.dataset import Data
from bang_core.validation.measures import (
    MOST_TESTED_ROWS,
    curvature,
    leftover_dependence,
    residual_shapes,
)

Status = Literal["passed", "caution", "failed", "untested"]
Pairs = Collection[frozenset[str]]

_CLEAR_CORRELATION = 0.3
_ALLOWED_FOR = (
    " The confidence of each link allows for this. A firm one rests on other evidence too, such as a "
    "curve, the pattern of correlations or prior knowledge."
)


@dataclass(frozen=True)
class Finding:
    check: Literal["non_gaussian", "fit", "linear", "confounding"]
    status: Status
    headline: str
    detail: str


@dataclass(frozen=True, eq=False)
class Checks:
    """The findings, and the measurements behind them. They describe the final graph."""

    findings: tuple[Finding, ...]
    shapes: pd.DataFrame = field(repr=False)
    """For each variable's residual: skewness, kurtosis (excess), p_value, shape."""
    dependence: pd.DataFrame = field(repr=False)
    """For each pair with no bidirected edge: first, second, p_value, dependent."""
    curvature: pd.DataFrame = field(repr=False)
    """For each edge: source, edge, target, gain, p_value, curved."""
    residuals: pd.DataFrame = field(repr=False)

    def __getitem__(self, check: str) -> Finding:
        return {str(finding.check): finding for finding in self.findings}[check]

    def __str__(self) -> str:
        return "\n".join(f"[{found.status}] {found.headline} {found.detail}" for found in self.findings)


def check_assumptions(
    result: Discovery, data: Data, *, edge_confidence: pd.DataFrame | None = None
) -> Checks:
    """Do the residuals of the final graph look as the method assumes? A pass is no proof that it is right.

    Args:
        result: what `discover` returned.
        data: the table that it was given.
        edge_confidence: for a result that has no `chances`, what the function of that name returned.

    Returns:
        Four findings, by name: "non_gaussian" (directions need it), "fit" (no dependence where the graph has
        no arc), "linear" (no curve is missed) and "confounding" (arcs are not everywhere). Each has a
        `status` ("passed", "caution", "failed" or "untested"), a `headline` and a `detail`.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import check_assumptions, discover
        >>> rain, noise = np.random.default_rng(0).normal(size=(2, 1000))
        >>> frame = pd.DataFrame({"rain": rain, "grass": 2 * rain + noise})
        >>> check_assumptions(discover(frame), frame)["non_gaussian"].headline
        'The directions cannot be trusted: the data look Gaussian.'
    """
    check_found(result)
    prepared = result.prepared(data)[1]
    spreads = [result.nodes.index(name) for name in result.trace.treated("spreads")]
    # A group-level column repeats itself from row to row, which these tests would take for evidence.
    nodes = [name for name in result.nodes if name not in result.trace.treated("group_level")]
    # So does a switched one, between its few jumps.
    nodes = [name for name in nodes if not (result.delays and name in result.delays.switched)] or nodes
    # Labels and censored times have no residuals of the kind that these tests read.
    nodes = [name for name in nodes if name not in (*result.labelled, *result.design.censored)] or nodes
    graph = result.graph.subgraph(nodes)
    with one_blas_thread():
        errors = pd.DataFrame(result.model(prepared).errors(spreads).T, columns=list(result.nodes))[nodes]
        shapes = residual_shapes(errors)
        # What is left of a count or a yes always depends on its causes, however right the graph is.
        coarse = {each.name for each in result.design if each.kind != "amount"}
        smooth = [name for name in nodes if name not in coarse or not result.graph.parents(name)]
        dependence = leftover_dependence(graph.subgraph(smooth), errors)
        curves = curvature(graph, errors)
    residuals = errors.iloc[prepared.rows.argsort()].reset_index(drop=True)
    measured = shapes, dependence, curves, residuals
    firm = firm_pairs(result.chances if edge_confidence is None else edge_confidence)
    shape = _non_gaussian(shapes, None if result.settings.refine else result.moment, bool(firm))
    findings = (
        shape if result.delays is None else _within_a_step(shape, result.graph),
        _fit(dependence, residuals, firm),
        _linear(curves, len(result.fitted_curves), firm),
        confounding_finding(result.graph, firm),
    )
    if not result.is_searched:
        unsought = "No graph was sought, so there is none to check."
        return Checks(tuple(Finding(x.check, "untested", unsought, "") for x in findings), *measured)
    return Checks(findings, *measured)


def _non_gaussian(shapes: pd.DataFrame, moment: int | None, has_firm: bool) -> Finding:
    def with_shape(*kinds: str) -> list[str]:
        return shapes.variable[shapes["shape"].isin(kinds)].tolist()

    gaussian, count = with_shape("Gaussian"), len(shapes)
    # One Gaussian error does no harm: it takes two to make a direction ambiguous.
    if len(gaussian) >= max(2, count / 2) and not has_firm:
        return Finding(
            "non_gaussian",
            "failed",
            "The directions cannot be trusted: the data look Gaussian.",
            f"The residuals of {len(gaussian)} of {count} variables have the skew and tails of a bell "
            "curve. The method reads cause and effect from non-Gaussian shapes. Without them, an "
            "arrow, its reverse and a hidden common cause all fit equally well. More rows help only if the "
            "shapes are not truly Gaussian.",
        )
    if len(gaussian) >= 2:
        doubt = ", so the kind and direction of edges between these variables are doubtful."
        return Finding(
            "non_gaussian",
            "caution",
            "Some of the noise looks Gaussian, which makes directions harder to tell.",
            f"The residuals of {named(gaussian)} have the skew and tails of a bell curve"
            + (f".{_ALLOWED_FOR}" if has_firm else doubt),
        )
    if 2 * len(near := with_shape("Gaussian", "nearly Gaussian")) > count:
        return Finding(
            "non_gaussian",
            "caution",
            "The noise is only mildly non-Gaussian, which makes directions harder to tell.",
            f"The residuals of {named(near)} are close to a bell curve, so their shapes need very many "
            f"rows to show a direction.{_ALLOWED_FOR * has_firm}",
        )
    if moment == 3 and 2 * len(with_shape("skewed")) < count:
        return Finding(
            "non_gaussian",
            "caution",
            "The residuals are non-Gaussian, but mostly not skewed.",
            "The tests used third moments, which see only skew. Run again with moment 4 or with HSIC.",
        )
    exception = f" That of {named(gaussian)} does not, but one exception does no harm." if gaussian else ""
    return Finding(
        "non_gaussian",
        "passed",
        "The residuals are non-Gaussian.",
        f"They differ from a bell curve, which is what lets the method tell cause from effect.{exception}",
    )


def _within_a_step(shape: Finding, graph: MixedGraph) -> Finding:
    """The same for a series, where the shapes of the noise have no bearing on delayed arrows."""
    by_time = "A delayed arrow takes its direction from the order in time."
    if not (graph.directed or graph.bidirected):
        detail = f"No link was found within a step. {by_time}"
        return Finding("non_gaussian", "untested", "No direction rests on the shape of the noise.", detail)
    if shape.status == "passed":
        return shape
    headline = shape.headline.replace("directions", "directions within a step")
    return replace(shape, headline=headline, detail=f"{shape.detail} {by_time}")


def _fit(dependence: pd.DataFrame, residuals: pd.DataFrame, firm: Pairs) -> Finding:
    if dependence.empty:
        detail = "The graph claims no independence between two amounts that vary freely."
        return Finding("fit", "untested", "The graph's fit cannot be tested.", detail)
    tested = counted(len(dependence), "pair")
    subset = (
        f" The test used a random {MOST_TESTED_ROWS:,} of the rows."
        if len(residuals) > MOST_TESTED_ROWS
        else ""
    )
    bad = dependence[dependence.dependent].sort_values("p_value", kind="stable")
    if bad.empty:
        return Finding(
            "fit",
            "passed",
            "No dependence is left where the graph claims none.",
            f"The residuals look independent in the {tested} with no bidirected edge. Another graph may fit "
            f"as well.{subset}",
        )
    rough, open_ = _split(bad["first"], bad["second"], firm, " with ")
    correlations = (
        abs(residuals[u].corr(residuals[v])) for u, v in zip(bad["first"], bad["second"], strict=True)
    )
    strength = (
        f"They correlate by up to {strongest:.2f}, so the graph is incomplete."
        if (strongest := max(correlations)) >= _CLEAR_CORRELATION
        else "But uneven noise or a slight curve is enough for this test, so a test of the graph may find no "
        "edge worth changing."
    )
    doubt = (
        f"The residuals are not independent for {len(open_)} of {tested}: {listed(open_, most=4)}. An edge "
        f"may be missing or reversed there, or the rows may not be independent. {strength}"
    )
    if not open_:
        return _roughly_fitted("fit", f"Some dependence is left in the residuals of {listed(rough, most=4)}.")
    also = f" Some is also left on {counted(len(rough), 'firm link')}, whose size is then rough."
    detail = f"{doubt}{also * bool(rough)}{subset}"
    return Finding("fit", "caution", "The graph leaves some dependence unexplained.", detail)


def _split(firsts: pd.Series, seconds: pd.Series, firm: Pairs, link: str) -> tuple[list[str], list[str]]:
    """The names of the firm pairs, and of the others."""
    names = {frozenset(pair): link.join(map(quoted, pair)) for pair in zip(firsts, seconds, strict=True)}
    return [names[pair] for pair in names if pair in firm], [
        names[pair] for pair in names if pair not in firm
    ]


def _roughly_fitted(check: Literal["fit", "linear"], seen: str) -> Finding:
    what = "noise" if check == "fit" else "shape"
    return Finding(
        check,
        "caution",
        f"The {what} of some firm links is only roughly described.",
        f"{seen} The judge weighed such misfit, and found the evidence strong all the same. Look at the plot "
        "before quoting the size of such an effect.",
    )


def _linear(curves: pd.DataFrame, n_fitted: int, firm: Pairs) -> Finding:
    if curves.empty:
        return Finding("linear", "untested", "Linearity cannot be checked.", "The graph has no edges.")
    bent = curves[curves.curved].sort_values("gain", ascending=False, kind="stable")
    if bent.empty and (curves.edge == "<->").all():
        detail = "The graph has no direct effects. No bidirected edge hides a strong curve."
        return Finding("linear", "untested", "There are no effects to check for linearity.", detail)
    if bent.empty and n_fitted:
        detail = (
            f"Beyond the {counted(n_fitted, 'curve')} fitted, no edge is described clearly better by one."
        )
        return Finding("linear", "passed", "No curve is left unexplained.", detail)
    if bent.empty:
        detail = "No edge is described clearly better by a curve than by a straight line."
        return Finding("linear", "passed", "The effects look linear.", detail)
    rough, open_ = _split(bent.source, bent.target, firm, " with ")
    seen = "A curve fits clearly better than the fitted shape for {}.".format
    if not open_:
        return _roughly_fitted("linear", seen(listed(rough, most=4)))
    return Finding(
        "linear",
        "caution",
        "Some relations look curved.",
        f"{seen(listed(open_, most=4))} A curve that is missed can pass for a hidden common cause, or turn "
        "an arrow around."
        + f" It also fits better on {counted(len(rough), 'firm link')}, whose size is then rough."
        * bool(rough),
    )


def confounding_finding(graph: MixedGraph, firm: Pairs = ()) -> Finding:
    n_pairs = len(graph.nodes) * (len(graph.nodes) - 1) // 2
    share = f"{len(graph.bidirected)} of {counted(n_pairs, 'pair')}"
    if n_pairs == 1 or 2 * len(graph.bidirected) <= n_pairs:
        detail = (
            "Such an edge marks dependence that no direct effect explains, as from a hidden common cause."
        )
        return Finding("confounding", "passed", f"Bidirected edges join {share}.", detail)
    which = "those that are not firm" if any(frozenset(arc) in firm for arc in graph.bidirected) else "them"
    return Finding(
        "confounding",
        "caution",
        f"Most pairs came out bidirected ({share}).",
        "A bidirected edge is what remains when no direct effect explains a pair's dependence. One hidden "
        "cause of nearly everything gives so many, but so do feedback, measurement error, and rows that "
        f"come in groups or over time. Read {which} as unresolved, not as hidden causes found. If the rows "
        "come from several experiments or sites, name that column as the groups, or keep the rows of one.",
    )
