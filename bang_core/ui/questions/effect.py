"""What if I change X? The choice of two variables, and the answer."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.figures.layout import layout_graph
from bang_core.figures.palette import COLORS
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.inference.effects import DEFAULT_CONFIDENCE
from bang_core.questions.answer import Answer, number
from bang_core.questions.doubt import DEFAULT_RESAMPLES
from bang_core.questions.effect import FoundGraph, GivenGraph
from bang_core.reading.flags import without_flags
from bang_core.report.findings import findings_of
from bang_core.results.result import Result
from bang_core.ui.graph_view import graph_view, wants_drawing
from bang_core.ui.jobs import run_job
from bang_core.ui.plots import show_plot
from bang_core.ui.questions.data import Rows
from bang_core.ui.questions.marks import on_findings, path_marks
from bang_core.ui.text import bold, escape_markdown
from bang_core.ui.trust.shared import explain_missing_data, tag_of, workings_of

WHAT_IF = "What if I change X?"


def choose_ends(graph: MixedGraph, *, key: str) -> Edge | None:
    """At first the ends of an arrow, and of one that is confounded if there is one."""
    nodes, key = graph.nodes, f"{key}-{hash(graph.nodes)}"
    usual = max(graph.directed, key=partial(_has_common_cause, graph), default=nodes[:2])
    # It is kept, so that the choice does not move as the graph is edited.
    first = st.session_state.setdefault(f"{key}-first", usual)
    exposure, outcome = (
        place.selectbox(label, nodes, nodes.index(node), key=f"{key}-{label}", persist_state="session")
        for place, label, node in zip(st.columns(2), ("If I change", "what happens to"), first, strict=True)
    )
    if exposure == outcome:
        st.info("Choose two different variables.")
        return None
    return exposure, outcome


def given_effect(graph: MixedGraph, rows: Rows, ends: Edge, *, key: str) -> None:
    fit = partial(GivenGraph, graph, rows.frame, rows.settings)
    if answer := _answer(fit, (graph, rows), ends, key=key, label="Fitting the graph"):
        _show(answer, key)


def found_effect_panel(result: Result, frame: pd.DataFrame | None, *, key: str) -> None:
    """The whole question for a discovered graph: the paths beside the answer."""
    graph, workings = result.graph, workings_of(result)
    picture, words = st.columns([6, 5], gap="medium")
    with words:
        if (ends := choose_ends(graph, key=key)) is None:
            return
        if frame is None:
            explain_missing_data(result, "effect")
        else:
            fit = partial(FoundGraph, result, frame, DEFAULT_RESAMPLES, 0, 1)
            label = "Finding other plausible graphs"
            if answer := _answer(fit, tag_of(result), ends, key=key, label=label, level=workings.confidence):
                _show(answer.rated(workings.edge_confidence), key)
    with picture:
        if wants_drawing(graph, key=key):
            marks = on_findings(path_marks(graph, *ends), findings_of(result, workings.edge_confidence))
            graph_view(graph, key=key, layout=layout_graph(graph), **vars(marks))


def _answer(
    fit: Callable[[Monitor], GivenGraph | FoundGraph],
    tag: object,
    ends: Edge,
    *,
    key: str,
    label: str,
    level: float = DEFAULT_CONFIDENCE,
) -> Answer | None:
    """The slow part does not depend on the pair, so it is a job of its own."""

    def prepare(progress: Progress, cancel: Cancel) -> GivenGraph | FoundGraph:
        return fit(Monitor(progress, cancel))

    if (fitted := run_job(f"{key}-fit", tag, prepare, label=label, start="auto")) is None:
        return None
    ask = partial(fitted.answer, *ends, level)
    return run_job(f"{key}-answer", (tag, ends, level), lambda **_: ask(), label="Estimating", start="auto")


def _show(answer: Answer, key: str) -> None:
    with st.container(key=f"{key}-answer", gap="xsmall"):
        st.markdown(bold(answer.headline))
        with st.container(horizontal=True, gap="small"):
            for name, value in answer.table.itertuples(index=False):
                st.markdown(f":gray[:small[{name}]]  \n{escape_markdown(number(value))}", width="content")
        st.markdown(escape_markdown(answer.explanation))
        st.markdown(escape_markdown(answer.advice))
        st.caption(escape_markdown(answer.doubt))
        if answer.plausible is not None and answer.plausible.effect.nunique() > 1:
            show_plot(_spread(answer, answer.plausible), key=f"{key}-spread", height=130)
        for notice in answer.notices:
            st.caption(escape_markdown(without_flags(notice)))


def _spread(answer: Answer, plausible: pd.DataFrame) -> go.Figure:
    shares = plausible.groupby("effect").share.sum()
    dots = go.Scatter(
        x=shares.index,
        y=["Plausible graphs"] * len(shares),
        mode="markers",
        marker={"size": 6 + 22 * shares**0.5, "color": COLORS["muted"], "opacity": 0.6},
        customdata=shares,
        hovertemplate="%{x:.3g}, with %{customdata:.0%} of the weight<extra></extra>",
    )
    total = go.Scatter(
        x=[answer.effect],
        y=["Total effect"],
        mode="markers",
        marker={"size": 9, "color": COLORS["focus"]},
        error_x={"array": [answer.upper - answer.effect], "arrayminus": [answer.effect - answer.lower]},
        hovertemplate="%{x:.3g}<extra></extra>",
    )
    return go.Figure([dots, total], {"showlegend": False, "yaxis": {"range": [-0.6, 1.5]}})


def _has_common_cause(graph: MixedGraph, edge: Edge) -> bool:
    exposure, outcome = edge
    return bool(graph.ancestors(exposure) & (graph.parents(outcome) | graph.siblings(outcome)))
