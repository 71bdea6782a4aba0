"""The button that downloads the HTML report."""

import pandas as pd

from bang_core.reporting.document import html_report
from bang_core.results.result import Result
from bang_core.ui.trust.shared import workings_of
from bang_core.ui.widgets import download_button


def report_button(result: Result, frame: pd.DataFrame | None, *, key: str, name: str) -> None:
    workings = workings_of(result)

    def report() -> str:
        told = workings.added_to(result, frame)
        intervals = told.intervals.value
        return html_report(
            told,
            frame,
            groups=workings.labels,
            confidence=intervals.confidence,
            interval_method=intervals.method,
            **vars(workings.extras),
        )

    download_button(
        "Report (HTML)",
        report,
        f"{name}-report.html",
        "text/html",
        key=key,
        icon=":material/description:",
        help="One file with the findings, graph, effects, checks and settings, and any bootstrap.",
    )
