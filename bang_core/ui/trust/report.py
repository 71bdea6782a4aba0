"""The button that downloads the HTML report."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from bang_core.reporting.document import html_report
from bang_core.results.result import Result
from bang_core.tables.notes import Note
from bang_core.ui.trust.shared import workings_of


def report_button(
    result: Result,
    frame: pd.DataFrame | None,
    *,
    key: str,
    source: str | None = None,
    table_flags: Sequence[str] = (),
    table: pd.DataFrame | None = None,
    repairs: Sequence[Note] = (),
) -> None:
    """`source` names the user's file, `table_flags` read it as the page did, and `table` is all of it."""
    workings = workings_of(result)

    def report() -> str:
        return html_report(
            result,
            frame,
            groups=workings.labels,
            confidence=workings.confidence,
            bootstrap=workings.bootstrap,
            levels=workings.levels,
            source=source,
            flags=table_flags,
            edge_confidence=workings.edge_confidence,
            table=table,
            checks=workings.saved_checks or (),
            repairs=repairs,
            disputes=workings.disputes,
        )

    st.download_button(
        "Report (HTML)",
        report,
        "report.html",
        "text/html",
        key=key,
        on_click="ignore",
        icon=":material/description:",
        help="One file with the findings, graph, effects, checks and settings, and any bootstrap.",
    )
