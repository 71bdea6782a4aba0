"""The assumption checks, with their plots."""

import pandas as pd
import streamlit as st

from bang_core.discovery.record.confidence import firm_pairs
from bang_core.reporting.plots.checks import check_plots
from bang_core.results.result import Result
from bang_core.ui.plots import show_plot
from bang_core.ui.text import bold, escape_markdown
from bang_core.ui.trust.shared import explain_missing_data, workings_of
from bang_core.validation.checks import Checks, Finding, check_assumptions, confounding_finding

_BADGES = {
    "passed": ":green-badge[:material/check: Passed]",
    "caution": ":orange-badge[:material/warning: Caution]",
    "failed": ":red-badge[:material/error: Failed]",
    "untested": ":gray-badge[Untested]",
}


def check_findings(result: Result, frame: pd.DataFrame | None) -> tuple[Finding, ...]:
    """Without rows, those that were saved, or else the one that needs none."""
    if frame is not None:
        return _checks(result, frame).findings
    if result.n_rows is None:
        return ()
    workings = workings_of(result)
    return workings.saved_checks or (confounding_finding(result.graph, firm_pairs(workings.edge_confidence)),)


def checks_panel(result: Result, frame: pd.DataFrame | None, *, key: str) -> None:
    if frame is None:
        explain_missing_data(result, "check of the assumptions")
        return
    checks, workings = _checks(result, frame), workings_of(result)
    workings.plots = workings.plots or check_plots(checks)
    for finding in checks.findings:
        with st.container(border=True):
            st.markdown(f"{_BADGES[finding.status]} {_in_full(finding)}")
            if plot := workings.plots.get(finding.check):
                show_plot(plot.figure, key=f"{key}-{finding.check}", height=plot.figure.layout.height)
                st.caption(plot.caption)


def _checks(result: Result, frame: pd.DataFrame) -> Checks:
    workings = workings_of(result)
    if workings.checks is None:
        with st.spinner("Checking the assumptions"):
            workings.checks = check_assumptions(result, frame, edge_confidence=workings.edge_confidence)
    return workings.checks


def _in_full(finding: Finding) -> str:
    return f"{bold(finding.headline)} {escape_markdown(finding.detail)}"
