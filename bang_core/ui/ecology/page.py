"""The Ecology page from top to bottom."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from bang_core.case_studies.catalog import GRACE_SITE
from bang_core.case_studies.ecology import PAPER_SETTINGS, STUDY
from bang_core.case_studies.recording import recorded_result
from bang_core.discovery.result import Result
from bang_core.ui.case_data import case_dataset
from bang_core.ui.compare.pictures import routed
from bang_core.ui.dataset import Dataset
from bang_core.ui.discover.settings import choose_test_settings, describe_run
from bang_core.ui.ecology.graphs import Run, placed_nodes, show_graphs
from bang_core.ui.ecology.levels import show_levels
from bang_core.ui.ecology.reading import show_reading
from bang_core.ui.ecology.search import show_search
from bang_core.ui.ecology.variables import show_variables
from bang_core.ui.jobs import run_job
from bang_core.ui.page import Page, heading
from bang_core.ui.state import hand_over, send_to, share
from bang_core.ui.trust import bootstrap_panel, checks_panel

_QUESTION = "Does productivity drive plant diversity, or the reverse? 1126 plots in 39 grasslands."


def show_ecology() -> None:
    links = heading(Page.ECOLOGY, _QUESTION)
    with st.container():
        recorded = Run(recorded_result(), None)
        lead = f":orange-badge[Our run, recorded] {_described(recorded.result)}."
        dataset = case_dataset("grace", key="ecology", lead=lead)
        run = recorded if dataset is None else _live_run(dataset)
    with links:
        _show_links(dataset or Dataset(f"{STUDY.title}, recorded", truth=STUDY.truth, note=STUDY.story), run)
    frame = None if dataset is None else dataset.frame
    groups = (
        None if dataset is None or frame is None else dataset.table.loc[frame.index, [GRACE_SITE]].astype(str)
    )
    panels = {
        "Graphs": lambda: show_graphs(run),
        "The question and the data": lambda: show_variables(
            frame, None if groups is None else groups[GRACE_SITE]
        ),
        "Test levels": lambda: _once_done(run, show_levels),
        "Greedy BAP Search": lambda: show_search(frame),
        "Bootstrap and checks": lambda: _once_done(run, partial(_show_checks, groups=groups)),
        "Why the runs differ": show_reading,
    }
    for tab, panel in zip(
        st.tabs(list(panels), key="ecology-tab", on_change="rerun"), panels.values(), strict=True
    ):
        if tab.open:
            with tab, st.container(gap="xsmall" if panel is panels["Graphs"] else "small"):
                panel()


def _once_done(run: Run | None, show: Callable[[Run], None]) -> None:
    if run is None:
        st.caption("This appears when our run is done.")
    else:
        show(run)


def _described(result: Result) -> str:
    return describe_run(result) + (" (the paper's settings)" if result.settings == PAPER_SETTINGS else "")


def _live_run(dataset: Dataset) -> Run | None:
    bar = st.container(horizontal=True, vertical_alignment="center")
    status = bar.container(width="stretch")
    with bar.popover("Change the test", icon=":material/tune:"):
        st.caption(
            "The paper used the likelihood test with K = 4 and level 0.01, and the columns as listed here: "
            f"{', '.join(STUDY.variables)}."
        )
        options = choose_test_settings(key="ecology", defaults=PAPER_SETTINGS)
    with status:
        work = partial(dataset.discover, **options)
        result = run_job("ecology-run", (dataset, options), work, label="Running BANG", start="auto")
        if result is None:
            return None
        st.markdown(f":green-badge[Our run, live] {_described(result)}")
    return Run(result, dataset.frame)


def _show_links(dataset: Dataset, run: Run | None) -> None:
    link = partial(st.button, type="tertiary", disabled=run is None)
    if link("Step through our run", icon=Page.STEP_THROUGH.icon) and run is not None:
        send_to(Page.STEP_THROUGH, dataset, run.result)
    if link("Compare it", icon=Page.COMPARE.icon) and run is not None:
        share(dataset, run.result)
        hand_over(Page.COMPARE, "result")
    if st.button("Edit the reference", icon=Page.DRAW.icon, type="tertiary"):
        hand_over(Page.DRAW, STUDY.truth)


def _show_checks(run: Run, groups: pd.DataFrame | None) -> None:
    if run.frame is None:
        st.info("Download the data to resample the sites and to check the method's assumptions.")
        return
    bootstrap_panel(
        run.result,
        run.frame,
        key="ecology-bootstrap",
        groups=groups,
        default_group=GRACE_SITE,
        layout=routed(placed_nodes(), run.result.graph),
    )
    st.markdown("**Do the method's assumptions hold here?**")
    checks_panel(run.result, run.frame, key="ecology-checks")
