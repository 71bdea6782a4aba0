"""The Step through page's one screen: controls, graph, pseudo-code, sentence and evidence."""

from dataclasses import replace

import streamlit as st

from bang_core.simulation.noise import ERROR_FAMILIES
from bang_core.teaching.bookends import result_text
from bang_core.teaching.changes import edge_table, effect_matrix, family_table
from bang_core.teaching.explanation import callouts, step_text
from bang_core.teaching.lessons import Lesson, lessons
from bang_core.teaching.markup import join, tag
from bang_core.teaching.pseudocode import line_at, listing
from bang_core.teaching.replay import INTRODUCTION, Replay
from bang_core.teaching.verdict import projection_reasons
from bang_core.ui.draw.session import is_redrawn
from bang_core.ui.graph_view import wants_drawing
from bang_core.ui.navigation import Page
from bang_core.ui.page import input_errors
from bang_core.ui.panel.view import show_panel
from bang_core.ui.state import hand_over
from bang_core.ui.stepper.picture import show_bang_graph, show_truth, show_working_graph
from bang_core.ui.stepper.place import Place, choose_run, go_to, open_run, present_place, replay_of
from bang_core.ui.stepper.question import given_answer, show_question
from bang_core.ui.stepper.transport import show_transport

# These fill a 1280 x 720 projector.
_SCREEN_HEIGHT = 548
_GRAPH_HEIGHT = 384
_TALL_GRAPH_HEIGHT = 500
_SMALL_GRAPH_HEIGHT = 310
_TABLE_HEIGHT = 210


@st.fragment
def show_player() -> None:
    place = present_place()
    with st.container(gap="xsmall"), input_errors():
        bar = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
        with bar:
            choose_run(place)
        replay = replay_of(place)
        if replay is None:
            return
        position = min(max(place.position, replay.first), replay.end)
        with bar:
            every_test = _show_options(replay, position)
        show_transport(
            replay,
            position,
            every_test=every_test,
            query=place.query,
            go=lambda to: go_to(replace(place, position=to)),
        )
        left, right = st.columns([5, 7], gap="small")
        if replay.lesson and position == INTRODUCTION:
            with left.container(gap="xsmall"):
                _show_setting(replay, replay.lesson)
            with right.container(gap="xsmall"):
                show_question(replay.lesson)
            return
        with left.container(gap="xsmall"):
            if drawn := wants_drawing(replay.result.graph, replay.result.bang_graph, key="step"):
                height = _TALL_GRAPH_HEIGHT if replay.is_large else _GRAPH_HEIGHT
                show_working_graph(replay, position, height=height)
            show_panel(
                listing(line_at(replay.result.trace, position - 1), brief=replay.is_large), key="pseudo-code"
            )
        with right.container(gap="xsmall"):
            if position == replay.end:
                _show_result(replay, place, drawn=drawn)
            else:
                show_panel(
                    step_text(replay, position, given_answer(replay.lesson)),
                    key="explanation",
                    height=_SCREEN_HEIGHT,
                )


def _show_options(replay: Replay, position: int) -> bool:
    """The rest of the top bar. Returns whether to stop at every test."""
    _show_source(replay)
    every_test = st.toggle(
        "Every test",
        key="every-test",
        persist_state="session",
        help="Off: stop where the graph changes, at wrong decisions and at a lesson’s notes. "
        "On: stop at every test.",
    )
    with st.popover("Parents and effects", key="state", on_change="rerun") as popover:
        if popover.open:
            state = replay.state_at(position)
            height = _TABLE_HEIGHT if replay.is_large else None
            with st.container(width=660):
                show_panel(family_table(state.graph), key="state-family", height=height)
                show_panel(effect_matrix(replay.result, state), key="state-effects", height=height)
    if replay.truth is not None:
        with st.popover("True graph", key="truth", on_change="rerun") as popover:
            if popover.open:
                with st.container(width=480):
                    show_truth(replay, replay.truth, key="truth-aside", height=_GRAPH_HEIGHT)
    return every_test


def _show_source(replay: Replay) -> None:
    result = replay.result
    if replay.lesson is None and replay.sketch and is_redrawn(replay.sketch):
        hint = "This run is of the drawing as it was. Send it again from Draw to see the present one."
        st.caption(":orange-badge[:material/history: Drawing changed since this run]", help=hint)
    elif result.settings.test == "oracle":
        st.caption("Exact oracle: no sample")
    else:
        test = "kernel test" if result.settings.test == "hsic" else f"moments up to order {result.moment}"
        st.caption(f"{result.n_rows:,} rows, {test}")


def _show_setting(replay: Replay, lesson: Lesson) -> None:
    assert replay.truth is not None
    show_truth(replay, replay.truth, key="step", height=_GRAPH_HEIGHT)
    if not (sample := lesson.sample).is_exact:
        errors = ERROR_FAMILIES[sample.errors].label
        given = f"It gets a table of {sample.rows:,} rows simulated from it. Errors: {errors}."
    else:
        given = "An oracle answers its tests exactly, as an endless sample would."
    text = tag("p", tag("b", "This is the true system, which BANG cannot see. "), given)
    hint = tag("p", "The arrow keys, or a presenter’s remote, step back and forth.", cls="hint")
    show_panel(join([text, hint]), key="pseudo-code")


def _show_result(replay: Replay, place: Place, *, drawn: bool) -> None:
    truth, result = replay.truth, replay.result
    parts = [result_text(replay), *callouts(replay, replay.end, given_answer(replay.lesson))]
    refined = result.graph != result.bang_graph
    if not drawn or (truth is None and not refined):
        show_panel(join([*parts, edge_table(result)]), key="explanation")
        return
    show_panel(join(parts), key="explanation")
    has_bows = truth is not None and bool(truth.bows)
    panes = iter(st.columns((truth is not None) + (refined or has_bows), gap="small"))
    height = _SMALL_GRAPH_HEIGHT if replay.lesson else _GRAPH_HEIGHT
    if truth is not None:
        with next(panes).container(gap="xxsmall"):
            st.markdown("**The true graph**")
            show_truth(replay, truth, key="truth", height=height)
    if refined:
        with next(panes).container(gap="xxsmall"):
            st.markdown("**BANG’s own graph, before the refinement**")
            show_bang_graph(replay, height=height)
    elif truth is not None and has_bows:
        with next(panes).container(gap="xxsmall"):
            st.markdown("**Why its projection differs**")
            show_panel(projection_reasons(truth), key="reasons", height=height)
    with st.container(horizontal=True):
        names = list(lessons())
        if place.lesson in names[:-1]:
            following = names[names.index(place.lesson) + 1]
            st.button(
                "Next lesson", type="primary", icon=":material/school:", on_click=open_run, args=(following,)
            )
        if replay.lesson and st.button("Change this model in Draw", icon=Page.DRAW.icon):
            hand_over(Page.DRAW, replay.sketch)
