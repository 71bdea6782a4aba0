"""The page's three views, each with an address of its own."""

import streamlit as st

from bang_core.ui.jobs import is_running, show_elsewhere
from bang_core.ui.study import new_study, planner
from bang_core.ui.study.planner_form import collect_drawing
from bang_core.ui.widgets import switch

_LABELS = {"recorded": "Recorded benchmarks", "new": "Run a study", "planner": "How much data do I need?"}
_JOBS = {"new": new_study.JOB, "planner": planner.JOB}
_KEY = "study-view"


def choose_view() -> str:
    linked = st.query_params.get("view")
    if collect_drawing():
        st.session_state[_KEY] = "planner"
    elif linked in _LABELS:
        st.session_state[_KEY] = linked
    st.session_state.setdefault(_KEY, "recorded")
    view = switch(
        "View", _LABELS, None, key=_KEY, on_change=lambda: st.query_params.update(view=st.session_state[_KEY])
    )
    st.query_params["view"] = view
    return view


def watch_other_views(view: str) -> None:
    """Work goes on in a view that the user has left, so it must stay in sight."""
    with st.container():
        for other, job in _JOBS.items():
            if other != view and is_running(job):
                show_elsewhere(job)
