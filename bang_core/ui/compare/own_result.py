"""Our own result, shown here with the status, number and line that each link has on Discover."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from bang_core.discovery.confidence import edge_confidence
from bang_core.graph.drawing.layout import EdgeKey, edge_keys
from bang_core.graph.drawing.styles import EdgeStyle
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.results.finding import EdgeFinding
from bang_core.results.findings import finding_styles, overview
from bang_core.results.result import Result
from bang_core.ui.jobs import run_job
from bang_core.ui.trust.shared import tag_of, workings_of

Findings = Sequence[EdgeFinding]
"""Empty for a graph that is not our result."""


def rated_findings(result: Result, frame: pd.DataFrame | None, *, key: str) -> Findings:
    """BANG alone brings no chances. The first page to need them asks the judge."""
    workings = workings_of(result)
    if workings.edge_confidence is None and frame is not None:
        work, keep = partial(edge_confidence, result, frame), workings.keep_confidence
        run_job(key, tag_of(result), work, label="Rating the links", start="auto", on_done=keep)
    return result.links(workings.edge_confidence)


def findings_in(graph: MixedGraph, findings: Findings) -> Findings:
    """One for each edge. An edge that only arose from matching the variables is not rated."""
    found = {finding.key: finding for finding in findings}
    return [found.get(key) or EdgeFinding(*key, "unrated") for key in edge_keys(graph)]


def as_found(
    graph: MixedGraph, findings: Findings, marks: Mapping[EdgeKey, EdgeStyle]
) -> dict[EdgeKey, EdgeStyle]:
    """The findings' styles, with the colour and the sign of any `marks`."""
    styles = dict(marks)
    if not findings:
        return styles
    for key, style in finding_styles(findings_in(graph, findings)).items():
        styles[key] = style
        if (mark := marks.get(key)) is not None:
            label, tooltip = f"{style.label} {mark.label}".strip(), f"{style.tooltip}; {mark.tooltip}"
            styles[key] = replace(style, label=label, tone=mark.tone, tooltip=tooltip.removeprefix("; "))
    return styles


def finding_words(findings: Findings) -> dict[frozenset[str], str]:
    """By pair, such as "rain → grass (tentative, confidence 64%)"."""
    return {
        frozenset(each.pair): f"{each.source} {each.symbol} {each.target} ({each.style().tooltip})"
        for each in findings
    }


def explain_scoring(findings: Findings) -> None:
    if any(finding.kind != "firm" for finding in findings):
        st.caption(f"{overview(findings)} The scores take our best guess for every link, firm or not.")
