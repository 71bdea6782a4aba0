"""What if I change X? The choice of two variables and of a contrast, and the answer."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bang_core.base.errors import InputError
from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.effects.answer import WITHIN_A_STEP, Answer
from bang_core.effects.effect import FoundGraph, GivenGraph
from bang_core.effects.estimators.exposure import Contrast, Exposure
from bang_core.effects.phrases import point_text, sentences
from bang_core.effects.response_words import response_doubt
from bang_core.effects.sizes import DEFAULT_CONFIDENCE
from bang_core.graph.drawing.layout import layout_graph
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.reporting import effect as report
from bang_core.results.result import Result
from bang_core.ui.dataset import file_stem
from bang_core.ui.graph_view import graph_view, wants_drawing
from bang_core.ui.jobs import run_job
from bang_core.ui.plots import show_captioned
from bang_core.ui.questions.data import QuestionData
from bang_core.ui.questions.marks import on_findings, path_marks
from bang_core.ui.questions.response import show_response
from bang_core.ui.text import bold, escape_markdown, show_notices
from bang_core.ui.trust.shared import explain_missing_data, tag_of, workings_of
from bang_core.ui.widgets import download_button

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


def given_effect(graph: MixedGraph, rows: QuestionData, ends: Edge, *, key: str) -> None:
    # A drawing that gives an assigned column a cause overrules the role.
    roots = {node for node in graph.nodes if not graph.parents(node) and not graph.siblings(node)}
    assigned = tuple(name for name in rows.settings.assigned if name in roots)

    def fit(**_: object) -> GivenGraph:
        return GivenGraph.reading(graph, rows.dataset.table, rows.settings, assigned)

    if answer := _answer(fit, (graph, rows), ends, key=key):
        _show(answer, key)


def found_effect_panel(result: Result, frame: pd.DataFrame | None, *, key: str) -> None:
    """The whole question for a discovered graph: the curve and the paths beside the answer."""
    graph, workings = result.graph, workings_of(result)
    pictures, words = st.columns([5, 6], gap="medium")
    curve, answer, response = pictures.container(gap="xsmall"), None, None
    with words:
        if (ends := choose_ends(graph, key=key)) is None:
            return
        if frame is None:
            explain_missing_data(result, "effect")
        else:
            response = show_response(result, frame, ends, workings.confidence, key=key)
            doubt = st.empty()
            fit = partial(FoundGraph.of, result, frame)
            answer = _answer(fit, tag_of(result), ends, key=key, level=workings.confidence)
        if answer:
            if response is not None and (words_of_doubt := response_doubt(answer)):
                doubt.caption(escape_markdown(words_of_doubt))
            _show(answer, key, curve, response)
    with pictures:
        if wants_drawing(graph, key=key):
            marks = path_marks(graph, *ends, answer.adjusted_for if answer else None)
            marks = on_findings(marks, result.links(workings.edge_confidence))
            graph_view(graph, key=key, layout=layout_graph(graph), **vars(marks))


def _answer(
    fit: Callable[..., GivenGraph],
    tag: object,
    ends: Edge,
    *,
    key: str,
    level: float = DEFAULT_CONFIDENCE,
) -> Answer | None:
    """Reading the table does not depend on the pair, so it is a job of its own."""
    if (fitted := run_job(f"{key}-fit", tag, fit, label="Reading the table", start="auto")) is None:
        return None
    contrast: Contrast = None
    # The estimate meets the same fault, and its job reports it.
    with suppress(InputError):
        contrast = _choose_contrast(fitted.compared(*ends), key)

    def ask(progress: Progress, cancel: Cancel) -> Answer:
        return fitted.answer(*ends, level, contrast, monitor=Monitor(progress, cancel))

    return run_job(f"{key}-answer", (tag, ends, level, contrast), ask, label="Estimating", start="auto")


def _choose_contrast(usual: Exposure, key: str) -> Contrast:
    """None until the user changes it, so that the page agrees with the command to the last digit."""
    key, chosen = f"{key}-{hash((usual.name, usual.contrast))}", []
    shown = partial(point_text, usual)
    for column, label, place in zip(st.columns(2), ("from", "to"), (usual.start, usual.end), strict=True):
        kept: dict[str, Any] = {"key": f"{key}-{label}", "persist_state": "session"}
        if usual.has_levels:
            place = column.selectbox(label, range(len(usual.points)), place, format_func=shown, **kept)
            chosen.append(usual.shown(place))
        else:
            step, rounded = float(f"{abs(usual.span) / 10:.1g}"), float(shown(place))
            value = column.number_input(label, value=rounded, step=step, format="%g", **kept)
            chosen.append(usual.shown(place) if value == rounded else value)
    return None if tuple(chosen) == usual.contrast else tuple(chosen)


def _show(
    answer: Answer, key: str, beside: DeltaGenerator | None = None, response: pd.DataFrame | None = None
) -> None:
    with st.container(key=f"{key}-answer", gap="xsmall"):
        st.markdown(sentences(WITHIN_A_STEP * answer.in_series, bold(answer.headline)))
        for warning in answer.warnings:
            st.markdown(f":orange[:material/warning:] {escape_markdown(warning)}")
        if plot := report.answer_plot(answer):
            with beside or st.container(gap="xsmall"):
                show_captioned(plot, key=f"{key}-curve", height=230)
        for table in (report.readings_table(answer), report.levels_table(answer)):
            _show_table(table)
        show_notices(filter(None, (answer.sensitivity, answer.doubt)))
        with st.expander("How this was worked out", type="compact"):
            if (slopes := report.slopes_table(answer)) is not None:
                _show_table(slopes.rename(columns={"Estimate": answer.slopes_heading}))
            explanation = answer.explanation * answer.has_slope
            for sentence in filter(None, (explanation, answer.advice, answer.methods)):
                st.markdown(escape_markdown(sentence))
            for note in answer.remarks:
                st.caption(escape_markdown(note.sentence))
        download_button(
            "Report on this effect",
            partial(report.effect_report, answer, response),
            f"{file_stem(f'{answer.exposure} on {answer.outcome}')}-effect.html",
            "text/html",
            key=f"{key}-report",
            icon=":material/description:",
            help="One file with the answer, the curve, a methods paragraph and its references.",
        )


def _show_table(table: pd.DataFrame | None) -> None:
    if table is not None:
        st.table(
            table.map(escape_markdown).rename(columns=escape_markdown), hide_index=True, border="horizontal"
        )


def _has_common_cause(graph: MixedGraph, edge: Edge) -> bool:
    exposure, outcome = edge
    return bool(graph.ancestors(exposure) & (graph.parents(outcome) | graph.siblings(outcome)))
