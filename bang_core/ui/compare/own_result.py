"""Our own result, shown here with the status, number and line that each link has on Discover."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from bang_core.figures.drawing import EdgeStyle, finding_style
from bang_core.figures.layout import EdgeKey, edge_keys
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.inference.confidence import edge_confidence
from bang_core.report.findings import EdgeFinding, finding_styles, findings_of, overview
from bang_core.results.result import Result
from bang_core.ui.jobs import run_job
from bang_core.ui.trust.shared import tag_of, workings_of

Findings = Sequence[EdgeFinding]
"""Empty for a graph that is not our result."""


def rated_findings(result: Result, frame: pd.DataFrame | None, *, key: str) -> Findings:
    """The confidence is shared with Discover, and whichever page is opened first works it out."""
    workings = workings_of(result)
    if workings.edge_confidence is None and frame is not None:
        work, keep = partial(edge_confidence, result, frame), partial(setattr, workings, "edge_confidence")
        run_job(key, tag_of(result), work, label="Working out how sure", start="auto", on_done=keep)
    return findings_of(result, workings.edge_confidence)


def as_found(
    graph: MixedGraph, findings: Findings, marks: Mapping[EdgeKey, EdgeStyle]
) -> dict[EdgeKey, EdgeStyle]:
    """The findings' styles, with the colour and the sign of any `marks`.

    An edge that only arose from matching the variables has no finding, and is drawn as not rated.
    """
    styles = dict(marks)
    if not findings:
        return styles
    found = finding_styles(findings)
    for key in edge_keys(graph):
        styles[key] = style = found.get(key, finding_style("unrated"))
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
