"""Do the data meet the method's assumptions? Each answer is a finding in plain words."""

from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from bang_core.base.threads import one_blas_thread
from bang_core.base.wording import counted, listed, named, quoted
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.inference.measures import (
    MOST_TESTED_ROWS,
    curvature,
    leftover_dependence,
    residual_shapes,
)
from bang_core.inference.sample import Data, sample_of
from bang_core.results.result import Result

Status = Literal["passed", "caution", "failed", "untested"]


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


def check_assumptions(result: Result, data: Data) -> Checks:
    """Do the residuals of the final graph look as the method assumes? A pass is no proof that it is right.

    Args:
        result: what `discover` returned.
        data: the table that it was given.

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
    prepared = sample_of(result, data).prepared
    spreads = [result.nodes.index(name) for name in result.trace.treated("spreads")]
    # A group-level column repeats itself from row to row, which these tests would take for evidence.
    nodes = [name for name in result.nodes if name not in result.trace.treated("group_level")]
    graph = result.graph.subgraph(nodes)
    with one_blas_thread():
        errors = pd.DataFrame(result.model(prepared).errors(spreads).T, columns=list(result.nodes))[nodes]
        shapes = residual_shapes(errors)
        dependence = leftover_dependence(graph, errors)
        curves = curvature(graph, errors)
    residuals = errors.iloc[prepared.rows.argsort()].reset_index(drop=True)
    findings = (
        _non_gaussian(shapes, None if result.settings.refine else result.moment),
        _fit(dependence, len(residuals)),
        _linear(curves, len(result.curved)),
        confounding_finding(result.graph),
    )
    return Checks(findings, shapes, dependence, curves, residuals)


def _non_gaussian(shapes: pd.DataFrame, moment: int | None) -> Finding:
    def with_shape(*kinds: str) -> list[str]:
        return shapes.variable[shapes["shape"].isin(kinds)].tolist()

    gaussian, count = with_shape("Gaussian"), len(shapes)
    # One Gaussian error does no harm: it takes two to make a direction ambiguous.
    if len(gaussian) >= max(2, count / 2):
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
        return Finding(
            "non_gaussian",
            "caution",
            "Some residuals look Gaussian.",
            f"Those of {named(gaussian)} have the skew and tails of a bell curve, so the kind and "
            "direction of edges between these variables are doubtful.",
        )
    if 2 * len(near := with_shape("Gaussian", "nearly Gaussian")) > count:
        return Finding(
            "non_gaussian",
            "caution",
            "The residuals are only mildly non-Gaussian.",
            f"Those of {named(near)} are close to a bell curve. Directions then take very many rows to find.",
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


def _fit(dependence: pd.DataFrame, n_rows: int) -> Finding:
    if dependence.empty:
        detail = "Every pair has a bidirected edge, so the graph claims no independence that could be tested."
        return Finding("fit", "untested", "The graph's fit cannot be tested.", detail)
    tested = counted(len(dependence), "pair")
    subset = f" The test used a random {MOST_TESTED_ROWS:,} of the rows." if n_rows > MOST_TESTED_ROWS else ""
    bad = dependence[dependence.dependent].sort_values("p_value", kind="stable")
    if bad.empty:
        return Finding(
            "fit",
            "passed",
            "No dependence is left where the graph claims none.",
            f"The residuals look independent in the {tested} with no bidirected edge. Another graph may fit "
            f"as well.{subset}",
        )
    pairs = (f"{quoted(u)} with {quoted(v)}" for u, v in zip(bad["first"], bad["second"], strict=True))
    return Finding(
        "fit",
        "caution",
        "The graph leaves some dependence unexplained.",
        f"It says that the residuals of {tested} are independent, and the data disagree for {len(bad)}: "
        f"{listed(pairs, most=4)}. An edge may be missing or reversed there, an effect may be curved, or "
        f"the rows may not be independent.{subset}",
    )


def _linear(curves: pd.DataFrame, n_fitted: int) -> Finding:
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
    edges = (
        f"{quoted(source)} {'→' if edge == '->' else '↔'} {quoted(target)}"
        for source, edge, target in zip(bent.source, bent.edge, bent.target, strict=True)
    )
    return Finding(
        "linear",
        "caution",
        "Some relations look curved.",
        f"A curve fits clearly better than the fitted shape for {listed(edges, most=4)}. A curve that is "
        "missed can pass for a hidden common cause, or turn an arrow around.",
    )


def confounding_finding(graph: MixedGraph) -> Finding:
    n_pairs = len(graph.nodes) * (len(graph.nodes) - 1) // 2
    share = f"{len(graph.bidirected)} of {counted(n_pairs, 'pair')}"
    if n_pairs == 1 or 2 * len(graph.bidirected) <= n_pairs:
        detail = (
            "Such an edge marks dependence that no direct effect explains, as from a hidden common cause."
        )
        return Finding("confounding", "passed", f"Bidirected edges join {share}.", detail)
    return Finding(
        "confounding",
        "caution",
        f"Most pairs came out bidirected ({share}).",
        "A bidirected edge is what remains when no direct effect explains a pair's dependence. So many "
        "usually mean that an assumption fails: curved effects, feedback, measurement error, or rows that "
        "come in groups or over time. One hidden cause of nearly everything would look the same. Read these "
        "edges as unresolved, not as hidden causes found. If the rows come from several experiments or "
        "sites, name that column as the groups, or keep the rows of one.",
    )
