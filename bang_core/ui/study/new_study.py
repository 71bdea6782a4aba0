"""Design a study, run it, and come back to it after a reload."""

import secrets
from dataclasses import dataclass, field
from functools import partial

import pandas as pd
import streamlit as st

from bang_core.base.errors import InputError
from bang_core.simulation.studies.design import Study
from bang_core.simulation.studies.presets import PRESETS, StudyGrid
from bang_core.simulation.studies.rows import RowStore
from bang_core.ui.jobs import cancel_job
from bang_core.ui.study.form import fill_form, form_is_filled, study_form
from bang_core.ui.study.live import run_controls, show_live
from bang_core.ui.study.results import choose_scenario, show_charts, show_tables
from bang_core.ui.text import show_error

JOB = "study"


@dataclass
class _Notebook:
    """One user's last design and every run finished so far. Simulations only, never a user's data."""

    preset: str = "quick"
    grid: StudyGrid | None = None
    store: RowStore = field(default_factory=RowStore)


def show_new_study() -> None:
    notebook = _own_notebook()
    if not form_is_filled():
        fill_form(notebook.preset, notebook.grid)
    controls, results = st.columns([5, 12], gap="medium")
    try:
        with controls, st.container(gap="xsmall"):
            notebook.preset, notebook.grid = study_form()
        study = notebook.grid.study()
    except InputError as error:
        cancel_job(JOB)
        with results:
            show_error(error)
        return
    with results:
        running = run_controls(study, notebook.store, key=JOB, label="Study")
        show_live(
            study, notebook.store, partial(_show_rows, study, notebook.preset, running), running=running
        )
        st.caption("The same study from a terminal, where it keeps its rows on disk and can use a cluster:")
        st.code(notebook.grid.command(), language=None, wrap_lines=True)


def _show_rows(study: Study, preset: str, running: bool, rows: pd.DataFrame) -> None:
    if rows.empty:
        with st.container(
            border=True, height=430, horizontal_alignment="center", vertical_alignment="center"
        ):
            st.markdown(_introduction(preset, running), width=520)
        return
    scenario = choose_scenario([scenario.key for scenario in study.scenarios], key="study-scenario")
    show_charts(rows, scenario, key=JOB, sizes=study.sizes)
    show_tables(rows)


def _introduction(name: str, running: bool) -> str:
    if running:
        return "The charts will appear with the first finished run."
    preset = PRESETS[name]
    paper = f" The paper has {preset.paper_repetitions} repetitions; raise them to match it." * bool(
        preset.paper_repetitions
    )
    return (
        f"**{preset.label}.** {preset.description}{paper}\n\n"
        "A study draws random graphs, simulates data from them, and checks how often each method gets the "
        "graph back. Press **Run**, and the charts fill in here as runs finish. You can cancel, add "
        "repetitions or methods, and resume: a finished run is never done twice."
    )


def _own_notebook() -> _Notebook:
    """A reload starts a new session, so the notebook is found again by a token in the page's address."""
    if "study-notebook" not in st.session_state:
        token = st.query_params.get("study") or secrets.token_urlsafe(9)
        st.session_state["study-notebook"] = token, _notebook(token)
    token, notebook = st.session_state["study-notebook"]
    st.query_params["study"] = token
    return notebook


@st.cache_resource(max_entries=50, ttl="24h", show_spinner=False)
def _notebook(token: str) -> _Notebook:
    return _Notebook()
