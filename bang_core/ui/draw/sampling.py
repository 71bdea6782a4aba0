"""Samples from the drawing: their settings, a look at one, and the buttons that send it on."""

import streamlit as st

from bang_core.base.errors import InputError
from bang_core.base.writing import to_csv
from bang_core.teaching.drawing.history import History
from bang_core.teaching.drawing.sampling import ORACLE, ROWS, SEEDS, Sampling
from bang_core.teaching.drawing.sketch import Sketch
from bang_core.ui.draw.session import DrawnDataset
from bang_core.ui.error_choice import choose_errors
from bang_core.ui.navigation import Page
from bang_core.ui.state import hand_over, send_to
from bang_core.ui.text import show_error
from bang_core.ui.widgets import download_button

_PREVIEW_ROWS = 100


def choose_sampling() -> Sampling:
    errors = choose_errors(
        {ORACLE: "Exact oracle (no sample)"},
        key="sample-errors",
        note="The exact oracle answers every test from the graph itself, as if the sample were endless.",
        width=250,
    )
    # Not the widget's default: a lesson may set this too, and Streamlit warns when it has both.
    st.session_state.setdefault("sample-rows", Sampling().rows)
    n_rows = st.number_input(
        "Rows",
        ROWS[0],
        ROWS[-1],
        step=500,
        key="sample-rows",
        persist_state="session",
        width=100,
        disabled=errors == ORACLE,
    )
    seed = st.number_input(
        "Seed",
        0,
        SEEDS[-1],
        key="sample-seed",
        persist_state="session",
        width=80,
        help="The same seed gives the same sample.",
    )
    return Sampling(errors, n_rows, seed)


def obstacle(sketch: Sketch, sampling: Sampling) -> InputError | None:
    """Why the drawing's correlations cannot be simulated; None if they can."""
    try:
        if not sampling.is_exact:
            sketch.model()
    except InputError as error:
        return error
    return None


def show_obstacle(history: History, error: InputError) -> None:
    show_error(error)
    st.button("Weaken them until they fit", on_click=history.edit, args=(Sketch.weakened,))


def send_buttons(sketch: Sketch, sampling: Sampling) -> None:
    blocked = len(sketch.positions) < 2 or obstacle(sketch, sampling) is not None
    no_sample = blocked or sampling.is_exact
    for page in (Page.STEP_THROUGH, Page.DISCOVER):
        first = page is Page.STEP_THROUGH
        if st.button(page.label, icon=page.icon, type="primary" if first else "secondary", disabled=blocked):
            send_to(page, DrawnDataset.of(sketch, sampling))
    with st.container(horizontal=True, width=600, gap="medium"):
        _sample_links(sketch, sampling, no_sample)


def _sample_links(sketch: Sketch, sampling: Sampling, no_sample: bool) -> None:
    download_button(
        "Download sample",
        lambda: to_csv(sampling.sample(sketch)).encode("utf-8-sig"),
        "sample.csv",
        "text/csv",
        type="tertiary",
        disabled=no_sample,
    )
    if st.button("How much data do I need?", icon=Page.STUDY.icon, type="tertiary", disabled=no_sample):
        hand_over(Page.STUDY, sampling.errors)


def show_sample(sketch: Sketch, sampling: Sampling, *, height: int) -> None:
    if sampling.is_exact or not sketch.positions or obstacle(sketch, sampling):
        st.caption("There is no sample to show." + " The oracle needs none." * sampling.is_exact)
        return
    sample = sampling.sample(sketch)
    rounded = {column: st.column_config.NumberColumn(format="%.3f") for column in sample.columns}
    st.dataframe(sample.head(_PREVIEW_ROWS), hide_index=True, height=height, column_config=rounded)
    st.caption(f"The first {min(_PREVIEW_ROWS, len(sample))} of {len(sample):,} simulated rows.")
