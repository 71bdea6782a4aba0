"""The Ecology page from top to bottom."""

from functools import partial

import pandas as pd
import streamlit as st

from bang_core.case_studies.catalog import GRACE_SITE
from bang_core.case_studies.ecology import PAPER_SETTINGS, STUDY
from bang_core.case_studies.recording import recorded_result
from bang_core.ui.compare.case_data import CaseDataset, case_dataset
from bang_core.ui.compare.pictures import routed
from bang_core.ui.dataset import Dataset
from bang_core.ui.discover.settings import choose_test_settings, describe_run
from bang_core.ui.ecology.graphs import Run, placed_nodes, show_graphs
from bang_core.ui.ecology.levels import show_levels
from bang_core.ui.ecology.reading import show_reading
from bang_core.ui.ecology.search import show_search
from bang_core.ui.ecology.variables import show_variables
from bang_core.ui.jobs import run_job
from bang_core.ui.navigation import Page
from bang_core.ui.state import hand_over, send_to
from bang_core.ui.trust import bootstrap_panel, checks_panel

_OFFER = "The measurements do not come with BANG. Download them to run it yourself and to see the plots."


def show_ecology() -> None:
    with st.container():
        dataset = case_dataset("grace", key="ecology", lead=_OFFER)
        run = _show_run(dataset)
    frame = None if dataset is None else dataset.frame
    groups = (
        None if dataset is None or frame is None else dataset.table.loc[frame.index, [GRACE_SITE]].astype(str)
    )
    panels = {
        "Graphs": lambda: show_graphs(run),
        "The question and the data": lambda: show_variables(
            frame, None if groups is None else groups[GRACE_SITE]
        ),
        "Test levels": lambda: run and show_levels(run),
        "Greedy BAP Search": lambda: show_search(frame),
        "Bootstrap and checks": lambda: run and _show_checks(run, groups),
        "Why the runs differ": show_reading,
    }
    for tab, panel in zip(
        st.tabs(list(panels), key="ecology-tab", on_change="rerun"), panels.values(), strict=True
    ):
        if tab.open:
            with tab:
                panel()


def _show_run(dataset: CaseDataset | None) -> Run | None:
    """The line that says which run is shown, with its settings and the ways to other pages."""
    bar = st.container(horizontal=True, vertical_alignment="center")
    status = bar.container(width="stretch")
    run: Run | None
    if dataset is None:
        run = Run(recorded_result(), None)
    else:
        with bar.popover("Settings", icon=":material/tune:"):
            st.caption(
                "The paper used the likelihood test with K = 4 and level 0.01, and the columns as listed "
                f"here: {', '.join(STUDY.variables)}."
            )
            options = choose_test_settings(key="ecology", defaults=PAPER_SETTINGS)
        work = partial(dataset.discover, **options)
        result = run_job("ecology-run", (dataset, options), work, label="Running BANG", start="auto")
        run = None if result is None else Run(result, dataset.frame)
    if run is None:
        status.markdown(":gray-badge[Our run, not finished]")
    else:
        badge = ":orange-badge[Our run, recorded]" if dataset is None else ":green-badge[Our run, live]"
        same = " (the paper's settings)" if run.result.settings == PAPER_SETTINGS else ""
        status.markdown(f"{badge} {describe_run(run.result)}{same}")
    recorded = Dataset(f"{STUDY.title}, recorded", truth=STUDY.truth)
    for page, label in ((Page.STEP_THROUGH, "Step through"), (Page.COMPARE, "Compare")):
        help = f"Open our run on the {page.label} page."
        if bar.button(label, icon=page.icon, help=help, disabled=run is None) and run is not None:
            send_to(page, dataset or recorded, run.result)
    if bar.button(
        "Edit the reference", icon=Page.DRAW.icon, help="Open the reference graph on the Draw page."
    ):
        hand_over(Page.DRAW, STUDY.truth)
    return run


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
