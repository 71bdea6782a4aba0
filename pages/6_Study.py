"""Simulation studies: our recorded benchmarks, new ones, and the sample-size planner."""

from collections.abc import Mapping

import streamlit as st

from bang_core.ui.navigation import Page
from bang_core.ui.page import heading, setup_page
from bang_core.ui.study.new_study import show_new_study
from bang_core.ui.study.planner import show_planner
from bang_core.ui.study.recorded import show_recorded
from bang_core.ui.study.views import choose_view, watch_other_views
from bang_core.ui.tab_memory import keep_work

setup_page(Page.STUDY)
with heading(
    Page.STUDY, "How often is the graph right, and how much data does that take? Simulate, and count."
):
    view = choose_view()
watch_other_views(view)

if view == "recorded":
    show_recorded()
elif view == "new":
    show_new_study()
else:
    show_planner()
kept = [key for key in map(str, st.session_state) if key.startswith(("plan-", "study-"))]
# Buttons and tables cannot be given their values back.
keep_work(
    [key for key in kept if not isinstance(st.session_state[key], bool | Mapping | None)],
    "has-simulated" in st.session_state,
)
