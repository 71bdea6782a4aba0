"""The assumption checks, with their plots."""

import pandas as pd
import streamlit as st

from bang_core.reporting.plots.checks import check_plots
from bang_core.results.result import Result
from bang_core.ui.plots import show_captioned
from bang_core.ui.text import bold, escape_markdown
from bang_core.ui.trust.shared import workings_of

_BADGES = {
    "passed": ":green-badge[:material/check: Passed]",
    "caution": ":orange-badge[:material/warning: Caution]",
    "failed": ":red-badge[:material/error: Failed]",
    "untested": ":gray-badge[Untested]",
}


def checks_panel(result: Result, frame: pd.DataFrame, *, key: str) -> None:
    workings = workings_of(result)
    checks = workings.checks_of(result, frame)
    workings.plots = workings.plots or check_plots(checks)
    for finding in checks.findings:
        with st.container(border=True):
            st.markdown(
                f"{_BADGES[finding.status]} {bold(finding.headline)} {escape_markdown(finding.detail)}"
            )
            if plot := workings.plots.get(finding.check):
                show_captioned(plot, key=f"{key}-{finding.check}", height=plot.figure.layout.height)
