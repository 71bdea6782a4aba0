"""The sample-size planner: how often one graph, and each of its edges, is recovered at each size."""

from functools import partial

import pandas as pd
import streamlit as st

from bang_core.base.errors import InputError
from bang_core.graph.drawing.layout import EdgeKey
from bang_core.graph.drawing.palette import COLORS
from bang_core.graph.drawing.styles import EdgeStyle, signed
from bang_core.graph.projection import project
from bang_core.simulation.model import Model
from bang_core.simulation.studies.design import Study
from bang_core.simulation.studies.planner import TARGET, pair_recovery, size_needed, verdict
from bang_core.simulation.studies.rows import RowStore
from bang_core.simulation.studies.summary import summarize
from bang_core.simulation.studies.tables import plan_table
from bang_core.ui.export import download_table
from bang_core.ui.graph_view import LegendItem, graph_view, wants_drawing
from bang_core.ui.jobs import cancel_job
from bang_core.ui.plots import show_plot
from bang_core.ui.study.charts import measures_figure
from bang_core.ui.study.live import run_controls, show_live
from bang_core.ui.study.planner_form import planner_form
from bang_core.ui.study.results import show_failures
from bang_core.ui.text import escape_markdown, show_error

JOB = "plan"
_HEIGHT = 350


def show_planner() -> None:
    controls, results = st.columns([5, 12], gap="medium")
    try:
        with controls, st.container(gap="xsmall"):
            model, study = planner_form()
    except InputError as error:
        cancel_job(JOB)
        with results:
            show_error(error)
        return
    with controls:
        st.caption(
            "Read the answer as a best case. It takes this graph and its effects to be true, the effects to "
            "be linear and the rows to be independent."
        )
    store = st.session_state.setdefault("plan-rows", RowStore())
    with results:
        running = run_controls(study, store, key=JOB, label="Planner")
        show_live(study, store, partial(_show_plan, model, study), running=running)


def _show_plan(model: Model, study: Study, rows: pd.DataFrame) -> None:
    picture, chart = st.columns([3, 2])
    shares = pair_recovery(model.graph, rows)
    with picture:
        if wants_drawing(model.graph, key="plan-graph"):
            if shares.empty:
                _show_model(model)
            else:
                _show_sizes_needed(model, shares)
    if shares.empty:
        with chart, st.container(border=True, height=_HEIGHT, vertical_alignment="center"):
            st.markdown(
                "The planner simulates many samples of each size from this graph, runs the method on every "
                "one, and counts how often each edge and the whole graph come back.\n\n"
                "The numbers on the edges are the effects and correlations that it assumes. Effects are in "
                "units of each variable's own noise, so they differ from those on Discover."
            )
        show_failures(rows)
        return
    summary = summarize(rows)
    with chart:
        figure = measures_figure(summary, ["exact"], study.sizes)
        if len(study.sizes) > 1:
            figure.add_hline(TARGET, line={"dash": "dot", "width": 1, "color": COLORS["muted"]})
        show_plot(figure.update_layout(showlegend=False), key="plan-chart", height=_HEIGHT)
    unfinished = "So far: " * (len(rows) < study.n_runs)
    st.markdown(escape_markdown(unfinished + verdict(summary)))
    st.caption(
        "Each edge is marked with the smallest size tried "
        f"from which it was right in {TARGET:.0%} of these samples."
    )
    if model.graph.bows:
        st.caption("No sample can show a bow, so the target is the graph's projection, as drawn here.")
    show_failures(rows)
    _show_shares(shares, summary)


def _show_model(model: Model) -> None:
    edges: dict[EdgeKey, EdgeStyle] = {
        (u, "->", v): EdgeStyle(signed(w)) for (u, v), w in model.weights.items()
    }
    edges |= {(u, "<->", v): EdgeStyle(signed(value)) for (u, v), value in model.correlations.items()}
    graph_view(model.graph, key="plan-graph", edges=edges, height=_HEIGHT)


def _show_sizes_needed(model: Model, shares: pd.DataFrame) -> None:
    edges: dict[EdgeKey, EdgeStyle] = {}
    for (first, relation, second), (_, line) in zip(shares.index, shares.iterrows(), strict=True):
        if relation != "none":
            needed = size_needed(line)
            beyond = EdgeStyle(f"n > {shares.columns.max():,}", tone="bad")
            edges[first, relation, second] = EdgeStyle(f"n = {needed:,}") if needed else beyond
    legend = [LegendItem("needs more rows", tone="bad")] * any(style.tone for style in edges.values())
    graph_view(project(model.graph), key="plan-graph", edges=edges, legend=legend, height=_HEIGHT)


def _show_shares(shares: pd.DataFrame, summary: pd.DataFrame) -> None:
    table = plan_table(shares, summary).rename_axis(index="How often is it right?")
    bar = st.column_config.ProgressColumn(format="%.0f%%", min_value=0, max_value=100, width="small")
    st.dataframe(
        (100 * table).reset_index(), column_config=dict.fromkeys(table.columns, bar), hide_index=True
    )
    download_table(table.round(4).reset_index(), "plan", key="plan-download")
