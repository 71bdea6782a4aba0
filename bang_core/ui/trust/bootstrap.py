"""How often each edge is found again in random halves of the data."""

from functools import partial

import pandas as pd
import streamlit as st

from bang_core.graph.drawing.layout import Layout, layout_graph
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.reporting import tables
from bang_core.reporting.plots.checks import support_styles
from bang_core.results.result import Result
from bang_core.ui.export import download_table
from bang_core.ui.graph_view import LegendItem, graph_view, wants_drawing
from bang_core.ui.jobs import run_job
from bang_core.ui.text import escape_markdown
from bang_core.ui.trust.shared import Workings, explain_missing_data, tag_of, workings_of
from bang_core.validation.resampling import (
    DEFAULT_REPLICATES,
    MAX_REPLICATES,
    Bootstrap,
    bootstrap,
    group_columns,
)


def bootstrap_panel(
    result: Result,
    frame: pd.DataFrame | None,
    *,
    key: str,
    groups: pd.DataFrame | None = None,
    default_group: str | None = None,
    layout: Layout | None = None,
) -> None:
    """`groups` holds further columns of the table, under the row labels of `frame`."""
    st.markdown(
        "**Would other data give the same graph?** The bootstrap repeats the analysis on random halves."
    )
    workings = workings_of(result)
    if frame is None:
        if workings.bootstrap is None:
            explain_missing_data(result, "bootstrap")
        else:
            _show_support(result, workings.bootstrap, layout, key)
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        replicates = st.number_input(
            "Resamples",
            10,
            MAX_REPLICATES,
            DEFAULT_REPLICATES,
            10,
            key=f"{key}-replicates",
            help="With 100, a share is known to within about 10 percentage points.",
            width=160,
            persist_state="session",
        )
        seed = st.number_input(
            "Seed",
            min_value=0,
            key=f"{key}-seed",
            help="The same seed gives the same halves.",
            width=160,
            persist_state="session",
        )
        _choose_group(workings, frame, groups, default_group, key=f"{key}-group")
        start = st.button("Run the bootstrap", key=f"{key}-run", type="primary")
    work = partial(bootstrap, result, frame, replicates, groups=workings.labels, seed=seed)
    tag = (tag_of(result), replicates, seed, workings.group)
    # The report should have it even if it ends while another panel is open.
    keep = partial(workings.keep_bootstrap, workings.group)
    if start:
        workings.bootstrap = None
    run_job(key, tag, work, label="Bootstrap", start=start, on_done=keep)
    if workings.bootstrap is not None:
        _show_support(result, workings.bootstrap, layout, key)


def _show_support(result: Result, resampled: Bootstrap, layout: Layout | None, key: str) -> None:
    with st.container(horizontal=True, gap="large"):
        percent = st.slider(
            "Show edges found in at least", 5, 100, 50, 5, "%d%% of halves", key=f"{key}-threshold", width=420
        )
        table = resampled.bang_table if _wants_bangs_own(result, key) else resampled.table
    if wants_drawing(result.graph, result.bang_graph, key=key):
        layout = layout or layout_graph(result.graph, result.bang_graph)
        graph_view(
            MixedGraph(result.nodes),
            key=f"{key}-graph",
            layout=layout,
            edges=support_styles(table, percent / 100),
            legend=[
                LegendItem("arrow"),
                LegendItem("neither arrow fits", shape="bidirected"),
                LegendItem("(in brackets) not found in the full data", tone="second"),
            ],
            height=round(min(max(380, layout.bounds[3] + 60), 640)),
        )
    st.markdown(escape_markdown(f"{resampled.description} {tables.SUPPORT_EXPLAINED}"))
    for notice in resampled.notices:
        st.warning(escape_markdown(notice), icon=":material/warning:")
    shown = tables.support_table(table)
    shares = {name: st.column_config.NumberColumn(format="%.0f%%") for name in tables.RELATIONS.values()}
    support = st.column_config.ProgressColumn(format="%.0f%%", min_value=0, max_value=100, color="blue")
    shown[["Support", *shares]] *= 100
    st.dataframe(shown, hide_index=True, column_config={"Support": support, **shares})
    st.caption(
        "Found is the pair's relation in the full data, and Support the share of halves that agree. The last "
        "four columns give the share of each relation, read from First to Second."
    )
    download_table(table, "bootstrap", key=f"{key}-download")


def _choose_group(
    workings: Workings, frame: pd.DataFrame, groups: pd.DataFrame | None, default: str | None, *, key: str
) -> None:
    if workings.group_choices is None and groups is not None:
        workings.group_choices = group_columns(
            groups.drop(columns=frame.columns, errors="ignore").loc[frame.index]
        )
        workings.group = default if default in workings.group_choices else None
    if workings.group_choices is None or workings.group_choices.empty:
        return

    def remember() -> None:
        workings.group, workings.bootstrap = st.session_state[key], None

    st.session_state[key] = workings.group
    st.selectbox(
        "Rows are grouped by",
        list(workings.group_choices.columns),
        index=None,
        key=key,
        on_change=remember,
        placeholder="Nothing: independent rows",
        help="If rows come from the same site, subject or batch, choose the column that says which. The "
        "bootstrap then draws whole groups.",
        width=260,
    )


def _wants_bangs_own(result: Result, key: str) -> bool:
    if not result.settings.refine:
        return False
    options = ("Final graph", "BANG alone")
    return (
        st.segmented_control("Graph", options, default=options[0], required=True, key=f"{key}-which")
        == options[1]
    )
