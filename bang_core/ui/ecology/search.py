"""The paper's comparison with Greedy BAP Search: does a better score mean more pairs right?"""

from functools import partial

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from bang_core.base.wording import counted, listed
from bang_core.case_studies.ecology import (
    PAPER_RESTARTS,
    PAPER_SEARCH_PAIRS_RIGHT,
    best_scoring,
    search_restarts,
)
from bang_core.case_studies.recording import recorded_search
from bang_core.graph.drawing.palette import COLORS
from bang_core.ui.ecology.levels import add_yardsticks
from bang_core.ui.jobs import run_job
from bang_core.ui.plots import show_plot


def show_search(frame: pd.DataFrame | None) -> None:
    live = _introduce(frame)
    restarts = recorded_search() if live is None else live
    left, right = st.columns((3, 2))
    with left:
        show_plot(_scatter(restarts), key="ecology-search", height=290)
    with right:
        show_plot(_histogram(restarts), key="ecology-search-counts", height=290)
    best = best_scoring(restarts)
    right_at_best = listed(map(str, sorted(set(best["pairs_right"])))).replace(" and ", " or ")
    st.markdown(
        f"{':gray-badge[Recorded]' if live is None else ':green-badge[Live]'} Of our "
        f"{counted(len(restarts), 'climb')}, {len(best)} reached the best score, with **{right_at_best} "
        f"pairs right**. The most that any climb got was {restarts['pairs_right'].max()}, but without the "
        f"reference nobody could pick it out. In the paper's {PAPER_RESTARTS} climbs, the best-scoring "
        f"graphs got {PAPER_SEARCH_PAIRS_RIGHT}; ours is a separate implementation, with its own starts."
    )


def _introduce(frame: pd.DataFrame | None) -> pd.DataFrame | None:
    """Say what the search is and offer to run it. Returns the climbs of a finished live run."""
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        st.markdown(
            "Greedy BAP Search looks for the graph that best explains the correlations, climbing from many "
            "random starts. It ignores the shapes of the distributions. Each point is where one climb ended.",
            width="stretch",
        )
        if frame is None:
            return None
        count = st.number_input(
            "Climbs", 1, 2000, 50, 50, key="ecology-climbs", width=140, persist_state="session"
        )
        seed = st.number_input("Seed", 0, key="ecology-seed", width=140, persist_state="session")
        start = st.button(
            "Run it live", icon=":material/play_arrow:", help="Seed 0 repeats the recorded climbs."
        )
    work = partial(search_restarts, frame, count, seed)
    with st.container():
        return run_job(
            "ecology-climbing", (id(frame), count, seed), work, label="Greedy BAP Search", start=start
        )


def _scatter(restarts: pd.DataFrame) -> go.Figure:
    figure = go.Figure()
    for name, rows, marker in (
        ("one climb", restarts, {"color": COLORS["focus"], "size": 7, "opacity": 0.45}),
        ("best score", best_scoring(restarts), {"color": COLORS["bidirected"], "size": 14, "symbol": "star"}),
    ):
        figure.add_scatter(x=rows["score"], y=rows["pairs_right"], mode="markers", name=name, marker=marker)
    add_yardsticks(figure, vertical=False)
    return figure.update_layout(xaxis_title="Score (higher is better)", yaxis_title="Pairs right of 28")


def _histogram(restarts: pd.DataFrame) -> go.Figure:
    counts = restarts["pairs_right"].value_counts()
    figure = go.Figure(go.Bar(x=counts.index, y=counts, name="climbs"))
    add_yardsticks(figure, vertical=True)
    return figure.update_layout(xaxis_title="Pairs right of 28", xaxis_range=(-0.5, 28), yaxis_title="Climbs")
