"""Running a study from a page, with charts that fill in as runs finish."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from bang_core.simulation.studies.design import Study
from bang_core.simulation.studies.engine import rows_of, run_study
from bang_core.simulation.studies.rows import HEADER, RowStore, to_frame, to_lines
from bang_core.ui.jobs import is_running, run_job
from bang_core.ui.study.results import download_rows
from bang_core.ui.text import escape_markdown

_REDRAW_SECONDS = 2


def run_controls(study: Study, store: RowStore, *, key: str, label: str) -> bool:
    """Run, Resume or the progress bar, whichever applies. Returns whether the work goes on."""
    rows = rows_of(study, store)
    left = study.n_runs - len(rows)
    buttons = st.container(horizontal=True, vertical_alignment="center")
    start = bool(st.session_state.pop(f"{key}-asked", False))
    if start:
        st.session_state["has-simulated"] = True
    with buttons:
        run_job(key, study, partial(run_study, study, store), label=label, start=start)
        if is_running(key):
            return True
        if left:
            st.button(
                "Resume" if rows else "Run",
                key=f"{key}-run",
                type="primary",
                icon=":material/play_arrow:",
                on_click=st.session_state.update,
                args=({f"{key}-asked": True},),
            )
        if rows:
            download_rows(lambda: HEADER + to_lines(rows), key)
        status = f"{len(rows):,} of {study.n_runs:,} runs done." if rows else f"{left:,} runs to do."
        st.caption(escape_markdown(" ".join([status, *study.notices])))
    return False


def show_live(study: Study, store: RowStore, show: Callable[[pd.DataFrame], None], *, running: bool) -> None:
    """Call `show` with the finished rows, and again every few seconds while the study runs."""

    @st.fragment(run_every=_REDRAW_SECONDS if running else None)
    def redraw() -> None:
        show(to_frame(rows_of(study, store)))

    with st.container(key="live" if running else None):
        redraw()
