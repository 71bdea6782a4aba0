"""A run on one screen: controls, graph, pseudo-code, sentence and evidence."""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bang_core.simulation.noise import ERROR_FAMILIES
from bang_core.teaching.lessons.catalog import Lesson
from bang_core.teaching.markup import join, tag
from bang_core.teaching.narration.evidence import variables_plot
from bang_core.teaching.narration.explanation import View, step_text, views
from bang_core.teaching.narration.pseudocode import line_at, listing
from bang_core.teaching.narration.units import unit_name
from bang_core.teaching.replay.pictures import true_picture, working_picture
from bang_core.teaching.replay.run import INTRODUCTION, START, Replay
from bang_core.ui.draw.session import is_redrawn
from bang_core.ui.graph_view import wants_drawing
from bang_core.ui.panel.view import show_panel
from bang_core.ui.stepper.ending import show_ending
from bang_core.ui.stepper.link import show_link
from bang_core.ui.stepper.picture import show_picture
from bang_core.ui.stepper.place import Place, choose_run, go_to, present_place, replay_of
from bang_core.ui.stepper.question import given_answer, show_question
from bang_core.ui.stepper.transport import show_transport
from bang_core.ui.widgets import switch

# These fill a 1280 x 720 projector.
_PANEL_HEIGHT = 522
_GRAPH_HEIGHT = 384
_TALL_GRAPH_HEIGHT = 500
_LOW_GRAPH_HEIGHT = 215


def show_player(bar: DeltaGenerator) -> None:
    place = present_place()
    with bar:
        choose_run(place)
    if (replay := replay_of(place)) is None:
        return
    position = min(max(place.position, replay.first), replay.end)
    with bar:
        _show_source(replay)
        pace = _choose_pace(replay)
        _offer_link(place, position)
    stops = {"Tour": [START, *replay.tour, replay.end], "Changes": replay.stops}.get(pace)
    show_transport(
        replay,
        position,
        stops=stops,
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
        view = _choose_view(replay, place)
    shows_code = replay.detail == "algorithm" and pace != "Tour"
    with left:
        if drawn := wants_drawing(replay.result.graph, replay.result.bang_graph, key="step"):
            picture = (true_picture if view == "Why?" else working_picture)(replay, position)
            height = _TALL_GRAPH_HEIGHT if replay.is_large or not shows_code else _GRAPH_HEIGHT
            show_picture(picture, replay.layout, key="step", height=height)
        if shows_code:
            code = listing(line_at(replay.result.trace, position - 1), brief=replay.is_large)
            show_panel(code, key="pseudo-code")
    with right:
        if position == replay.end and view == "Evidence":
            show_ending(replay, place, drawn=drawn)
        else:
            text = step_text(replay, position, view, given_answer(replay.lesson), touring=pace == "Tour")
            show_panel(text, key="explanation", height=_PANEL_HEIGHT)


def _choose_pace(replay: Replay) -> str:
    if replay.lesson:
        hint = "Off: stop only at the notes, at changes and what leads up to them, and at wrong decisions."
        every = st.toggle("Every test", key="every-test", persist_state="session", help=hint)
        return "Every test" if every else "Changes"
    return switch("Stops", ("Tour", "Changes", "Every test"), "Tour", key="pace")


def _choose_view(replay: Replay, place: Place) -> View:
    offered = views(replay)
    current = next((view for view in offered if view == place.tab), offered[0])
    # A widget for each value, for the reason that `mirror_selectbox` gives.
    key = f"view-of-{len(offered)}-{current}"

    def picked() -> None:
        choice = st.session_state[key]
        go_to(replace(st.session_state["place"], tab=choice * (choice != offered[0])))

    with st.container(key="views"):
        switch("View", offered, current, key=key, on_change=picked, persist_state=None)
    return current


def _offer_link(place: Place, position: int) -> None:
    if place.lesson or place.drawing:
        note = "It opens this model, sample, step and tab on any dashboard."
        show_link("Link", {**place.query, "step": str(position)}, note)
    else:
        show_link("Link", None, "Only a lesson has a link, or a drawing that is run with the usual settings.")


def _show_source(replay: Replay) -> None:
    result = replay.result
    if replay.lesson is None and replay.sketch and is_redrawn(replay.sketch):
        hint = "This run is of the drawing as it was. Send it again from Draw to see the present one."
        st.caption(":orange-badge[Drawing changed since this run]", help=hint)
    elif result.settings.test == "oracle":
        st.caption("Exact oracle: no sample")
    else:
        test = "the kernel test" if result.settings.test == "hsic" else f"moments to order {result.moment}"
        st.caption(f"{result.n_rows:,} rows", help=f"Tested with {test}. Effects are in {unit_name(result)}.")


def _show_setting(replay: Replay, lesson: Lesson) -> None:
    curves = [variables_plot(replay.material, *edge, title="The curve") for edge in lesson.curves[:2]]
    layout, height = (replay.wide_layout, _LOW_GRAPH_HEIGHT) if curves else (replay.layout, _GRAPH_HEIGHT)
    show_picture(true_picture(replay), layout, key="setting" if curves else "step", height=height)
    if curves:
        show_panel(tag("div", *curves, cls="plots"), key="curves", height=_LOW_GRAPH_HEIGHT)
    if not (sample := lesson.sample).is_exact:
        errors = ERROR_FAMILIES[sample.errors].label
        given = f"It gets a table of {sample.rows:,} rows simulated from it. Errors: {errors}."
    else:
        given = "An oracle answers its tests exactly, as an endless sample would."
    text = tag("p", tag("b", "This is the true system, which BANG cannot see. "), given)
    hint = tag("p", "The arrow keys, or a presenter’s remote, step back and forth.", cls="hint")
    show_panel(join([text, hint]), key="pseudo-code")
