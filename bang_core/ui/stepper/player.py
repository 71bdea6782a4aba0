"""A run on one screen: controls, graph, pseudo-code, sentence and evidence."""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bang_core.simulation.noise import ERROR_FAMILIES
from bang_core.teaching.lessons.catalog import Lesson
from bang_core.teaching.markup import join, tag
from bang_core.teaching.narration.explanation import View, step_text, views
from bang_core.teaching.narration.pseudocode import line_at, listing
from bang_core.teaching.replay.pictures import true_picture, working_picture
from bang_core.teaching.replay.run import INTRODUCTION, Replay
from bang_core.ui.draw.session import is_redrawn
from bang_core.ui.graph_view import wants_drawing
from bang_core.ui.panel.view import show_panel
from bang_core.ui.stepper.ending import show_ending
from bang_core.ui.stepper.picture import show_picture
from bang_core.ui.stepper.place import choose_run, go_to, present_place, replay_of
from bang_core.ui.stepper.question import given_answer, show_question
from bang_core.ui.stepper.transport import show_transport

# These fill a 1280 x 720 projector.
_PANEL_HEIGHT = 522
_GRAPH_HEIGHT = 384
_TALL_GRAPH_HEIGHT = 500
_LOW_TABS = "<style>.st-key-views button { min-height: 28px; height: 28px; padding-block: 0; }</style>"


def show_player(bar: DeltaGenerator) -> None:
    place = present_place()
    with bar:
        choose_run(place)
    if (replay := replay_of(place)) is None:
        return
    position = min(max(place.position, replay.first), replay.end)
    with bar:
        _show_source(replay)
        every_test = st.toggle(
            "Every test",
            key="every-test",
            persist_state="session",
            help="Off: stop where the graph changes, at the failures that lead up to an arrow, at wrong "
            "decisions and at a lesson’s notes. On: stop at every test.",
        )
    show_transport(
        replay,
        position,
        every_test=every_test,
        query=place.query,
        go=lambda to: go_to(replace(place, position=to)),
    )
    left, right = (column.container(gap="xxsmall") for column in st.columns([5, 7], gap="small"))
    if replay.lesson and position == INTRODUCTION:
        with left:
            _show_setting(replay, replay.lesson)
        with right:
            show_question(replay.lesson)
        return
    with right:
        view = _choose_view(replay)
    with left:
        if drawn := wants_drawing(replay.result.graph, replay.result.bang_graph, key="step"):
            picture = (true_picture if view == "Why?" else working_picture)(replay, position)
            height = _TALL_GRAPH_HEIGHT if replay.is_large else _GRAPH_HEIGHT
            show_picture(picture, replay.layout, key="step", height=height)
        if replay.detail == "algorithm":
            code = listing(line_at(replay.result.trace, position - 1), brief=replay.is_large)
            show_panel(code, key="pseudo-code")
    with right:
        if position == replay.end and view == "Evidence":
            show_ending(replay, place, drawn=drawn)
        else:
            text = step_text(replay, position, view, given_answer(replay.lesson))
            show_panel(text, key="explanation", height=_PANEL_HEIGHT)


def _choose_view(replay: Replay) -> View:
    st.html(_LOW_TABS)
    offered = views(replay)
    with st.container(key="views"):
        return st.segmented_control(
            "View",
            offered,
            default=offered[0],
            required=True,
            key=f"view-of-{len(offered)}",
            label_visibility="collapsed",
            persist_state="session",
        )


def _show_source(replay: Replay) -> None:
    result = replay.result
    if replay.lesson is None and replay.sketch and is_redrawn(replay.sketch):
        hint = "This run is of the drawing as it was. Send it again from Draw to see the present one."
        st.caption(":orange-badge[Drawing changed since this run]", help=hint)
    elif result.settings.test == "oracle":
        st.caption("Exact oracle: no sample")
    else:
        test = "kernel test" if result.settings.test == "hsic" else f"moments to order {result.moment}"
        st.caption(f"{result.n_rows:,} rows, {test}")


def _show_setting(replay: Replay, lesson: Lesson) -> None:
    show_picture(true_picture(replay), replay.layout, key="step", height=_GRAPH_HEIGHT)
    if not (sample := lesson.sample).is_exact:
        errors = ERROR_FAMILIES[sample.errors].label
        given = f"It gets a table of {sample.rows:,} rows simulated from it. Errors: {errors}."
    else:
        given = "An oracle answers its tests exactly, as an endless sample would."
    text = tag("p", tag("b", "This is the true system, which BANG cannot see. "), given)
    hint = tag("p", "The arrow keys, or a presenter’s remote, step back and forth.", cls="hint")
    show_panel(join([text, hint]), key="pseudo-code")
