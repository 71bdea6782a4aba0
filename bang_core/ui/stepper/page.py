"""The Step through page: its top bar, and the activity that the URL names."""

import streamlit as st

from bang_core.teaching.drawing.address import PARTS
from bang_core.teaching.lessons.catalog import lessons
from bang_core.ui.lab.view import show_lab
from bang_core.ui.opening.view import show_opening
from bang_core.ui.page import input_errors
from bang_core.ui.state import current_dataset
from bang_core.ui.stepper.exercise import DESK, has_moves, show_exercise
from bang_core.ui.stepper.player import show_player
from bang_core.ui.stepper.question import ANSWERS
from bang_core.ui.stepper.what_if import show_what_if
from bang_core.ui.tab_memory import keep_work
from bang_core.ui.widgets import switch

_ACTIVITIES = {
    "start": "Start here",
    "": "Steps",
    "what-if": "What if",
    "lab": "Lab",
    "exercise": "You be BANG",
}


@st.fragment
def show_page() -> None:
    with st.container(gap="xsmall"), input_errors():
        bar = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
        with bar:
            activity = _choose_activity()
        if activity == "start":
            show_opening(leave=lambda: st.query_params.from_dict({"lesson": next(iter(lessons()))}))
        elif activity == "lab":
            show_lab()
        elif activity == "exercise":
            show_exercise(bar)
        elif activity == "what-if":
            show_what_if(bar)
        else:
            show_player(bar)
    answers = [key for key in map(str, st.session_state) if key.startswith(ANSWERS)]
    keep_work([DESK, *answers], has_moves())


def _choose_activity() -> str:
    current = st.query_params.get("view", "start" if _is_newcomer() else "")
    current = current if current in _ACTIVITIES else ""
    # A widget for each value, for the reason that `mirror_selectbox` gives.
    key = f"activity-{current}"

    def picked() -> None:
        choice = st.session_state["chosen-activity"] = st.session_state[key]
        run = {name: st.query_params[name] for name in ("lesson", "step", *PARTS) if name in st.query_params}
        st.query_params.from_dict(
            ({"view": choice} if choice else {}) | (run if choice in ("", "what-if") else {})
        )

    switch("Activity", _ACTIVITIES, current, key=key, on_change=picked, persist_state=None)
    return current


def _is_newcomer() -> bool:
    """Whether nothing says where to go: no link, no data of the user's, and no earlier visit."""
    has_been_here = "place" in st.session_state or "chosen-activity" in st.session_state
    return not st.query_params and current_dataset() is None and not has_been_here
