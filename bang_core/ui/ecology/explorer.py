"""The details below the story: the solver, and the paper's analyses to try for oneself."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from bang_core.case_studies.catalog import GRACE_SITE
from bang_core.case_studies.ecology import PAPER_SETTINGS, PARTING, STUDY
from bang_core.case_studies.recording import recorded_result
from bang_core.graph.comparison import compare
from bang_core.results.result import Result
from bang_core.teaching.lessons.catalog import locate
from bang_core.ui.case_data import CaseDataset
from bang_core.ui.case_story import without_data
from bang_core.ui.compare.pictures import routed, titled_graph
from bang_core.ui.compare.verdicts import verdict_sentence
from bang_core.ui.dataset import Subject
from bang_core.ui.discover.settings import choose_test_settings, describe_run
from bang_core.ui.ecology.graphs import placed_nodes
from bang_core.ui.ecology.levels import Variant, show_levels
from bang_core.ui.ecology.search import show_search
from bang_core.ui.ecology.variables import show_variables
from bang_core.ui.jobs import run_job
from bang_core.ui.navigation import Page
from bang_core.ui.state import send_to, share
from bang_core.ui.text import bold
from bang_core.ui.trust.bootstrap import bootstrap_panel
from bang_core.ui.trust.checks import checks_panel
from bang_core.ui.widgets import lazy_tabs

_SOLVER = """
Each of BANG's tests solves a small optimisation problem. A solver that stops early reports too small a
statistic, so that the test passes too easily.

The authors' R package (ngBap 2beceaf, with emplik 1.3-2) reproduces the published graph. In 11 of the 21
tests that it accepts on the way, its solver stops before converging; solved to the end, all 11 reject (p <
0.0000001). Ours never counts an unfinished test as a pass. It therefore certifies fewer direct effects, and
more pairs stay marked as confounded. This concerns one example, and does not touch the paper's theory.

Both runs count every plot as new evidence, so the tests of both are overconfident.
"""


def show_explorer(grouped: CaseDataset | None) -> None:
    table, dataset = (None, None) if grouped is None else (grouped.frame, grouped.ungrouped)
    frame = None if dataset is None else dataset.frame
    sites = None if table is None else table[GRACE_SITE].astype(str)
    panels: dict[str, Callable[[], object]] = {
        "The solver": lambda: st.markdown(_SOLVER),
        "Other settings": lambda: _once_done(_papers_run(dataset), _show_graph),
        "The measurements": lambda: show_variables(frame, sites),
        "Test levels": lambda: _once_done(_papers_run(dataset), show_levels),
        "Greedy BAP Search": lambda: show_search(frame),
        "Bootstrap and checks": lambda: _once_done(_papers_run(dataset), partial(_show_checks, sites=sites)),
    }
    lazy_tabs(panels, key="ecology-tab")


def _once_done(run: Variant | None, show: Callable[[Variant], None]) -> None:
    if run is None:
        st.caption("This appears when our run is done.")
    else:
        show(run)


def _papers_run(dataset: Subject | None) -> Variant | None:
    """The paper's analysis, which ignores the sites, under a line that says where it came from."""
    bar = st.container(horizontal=True, vertical_alignment="center")
    status = bar.container(width="stretch")
    result: Result | None = recorded_result()
    if dataset is not None:
        with bar.popover("Change the test", icon=":material/tune:"):
            st.caption(
                "The paper used the likelihood test with K = 4 and level 0.01, and the columns as listed "
                f"here: {', '.join(STUDY.variables)}."
            )
            options = PAPER_SETTINGS.keywords() | choose_test_settings(key="ecology", defaults=PAPER_SETTINGS)
        with status:
            work = partial(dataset.discover, **options)
            result = run_job("ecology-run", (dataset, options), work, label="Running BANG", start="auto")
    if result is None:
        return None
    badge = ":orange-badge[Recorded]" if dataset is None else ":green-badge[Live]"
    whose = " (the paper's settings)" if result.settings == PAPER_SETTINGS else ""
    status.markdown(f"{badge} {describe_run(result)}{whose}")
    if bar.button("Step through this run", icon=Page.STEP_THROUGH.icon, type="tertiary"):
        send_to(Page.STEP_THROUGH, dataset or without_data(STUDY), result)
    return Variant(result, None if dataset is None else dataset.frame)


def watch_button(grouped: CaseDataset | None) -> None:
    hint = "The paper's settings, at the first test on which the published run and the converged one part."
    if st.button("Watch BANG on these data", icon=Page.STEP_THROUGH.icon, type="tertiary", help=hint):
        result = recorded_result()
        share(grouped.ungrouped if grouped and grouped.is_published else without_data(STUDY), result)
        st.switch_page(Page.STEP_THROUGH.path, query_params={"step": str(locate(PARTING, result.trace) + 1)})


def _show_graph(run: Variant) -> None:
    graphs = {"BANG alone": run.result.bang_graph, "Then judged": run.result.graph}
    for column, (title, graph) in zip(st.columns(2), graphs.items(), strict=True):
        with column:
            titled_graph(
                bold(title), graph, routed(placed_nodes(), graph), key=f"ecology-{title}", height=340
            )
            st.markdown(verdict_sentence(compare(graph, STUDY.truth)))


def _show_checks(run: Variant, sites: pd.Series | None) -> None:
    if run.frame is None or sites is None:
        st.info("Download the data to resample the sites and to check the method's assumptions.")
        return
    bootstrap_panel(
        run.result,
        run.frame,
        key="ecology-bootstrap",
        groups=sites.to_frame(),
        default_group=GRACE_SITE,
        layout=routed(placed_nodes(), run.result.graph),
    )
    st.markdown("**Do the method's assumptions hold here?**")
    checks_panel(run.result, run.frame, key="ecology-checks")
