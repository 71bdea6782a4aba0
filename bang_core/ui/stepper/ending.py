"""A run's last screen: its result beside the truth, or beside what a lesson contrasts it with."""

from functools import partial

import streamlit as st
from markupsafe import Markup

from bang_core.graph.drawing.layout import Layout
from bang_core.teaching.drawing.verdict import projection_reasons
from bang_core.teaching.lessons.catalog import lessons
from bang_core.teaching.lessons.contrasts import Rival, run_contrasts
from bang_core.teaching.markup import join
from bang_core.teaching.narration.bookends import result_text
from bang_core.teaching.narration.changes import edge_table
from bang_core.teaching.narration.explanation import callouts
from bang_core.teaching.replay.pictures import judged_picture, true_picture
from bang_core.teaching.replay.run import Replay
from bang_core.ui.jobs import run_job
from bang_core.ui.navigation import Page
from bang_core.ui.panel.view import show_panel
from bang_core.ui.state import hand_over
from bang_core.ui.stepper.picture import show_picture
from bang_core.ui.stepper.place import Place, open_run
from bang_core.ui.stepper.question import given_answer

_HEIGHT, _LESSON_HEIGHT, _CAPTIONED_HEIGHT = 384, 290, 235


def show_ending(replay: Replay, place: Place, *, drawn: bool) -> None:
    truth, result, lesson = replay.truth, replay.result, replay.lesson
    parts = [result_text(replay), *callouts(replay, replay.end, given_answer(lesson))]
    refined = result.graph != result.bang_graph
    if not drawn or (truth is None and not refined):
        show_panel(join([*parts, edge_table(result)]), key="explanation")
        return
    show_panel(join(parts), key="explanation")
    if lesson and lesson.contrasts:
        work = partial(run_contrasts, replay)
        rivals = (
            run_job("lesson-contrasts", place.lesson, work, label="Running the others", start="auto") or []
        )
    else:
        own = judged_picture(result.bang_graph, replay.goal)
        rivals = [Rival("BANG’s own graph, before the refinement", own, Markup())] * refined
    if truth is not None and truth.bows and not rivals:
        rivals = [Rival("Why its projection differs", None, projection_reasons(truth))]
    if truth is not None and len(rivals) < 2:
        rivals = [Rival("The true graph", true_picture(replay), Markup()), *rivals]
    captioned = any(rival.caption and rival.picture for rival in rivals)
    height = _CAPTIONED_HEIGHT if captioned else _LESSON_HEIGHT if lesson else _HEIGHT
    _show_panes(rivals, replay.pane_layout(len(rivals)), height)
    if lesson:
        _show_ways_on(replay, place)


def _show_panes(rivals: list[Rival], layout: Layout, height: int) -> None:
    captioned = height == _CAPTIONED_HEIGHT
    for number, (rival, pane) in enumerate(zip(rivals, st.columns(len(rivals), gap="xsmall"), strict=True)):
        with pane.container(gap="xxsmall"):
            st.markdown(f"**{rival.title}**")
            if rival.picture:
                show_picture(rival.picture, layout, key=f"pane{number}", height=height)
            if rival.caption:
                show_panel(
                    rival.caption,
                    key=f"caption{number}",
                    height=None if rival.picture or captioned else height,
                )


def _show_ways_on(replay: Replay, place: Place) -> None:
    names = list(lessons())
    with st.container(horizontal=True):
        if place.lesson in names[:-1]:
            following = names[names.index(place.lesson) + 1]
            st.button(
                "Next lesson", type="primary", icon=":material/school:", on_click=open_run, args=(following,)
            )
        else:
            practise = partial(st.query_params.from_dict, {"view": "exercise"})
            st.button("Now you be BANG", type="primary", icon=":material/school:", on_click=practise)
            if st.button("Analyse a file of your own", icon=Page.DISCOVER.icon):
                hand_over(Page.DISCOVER, "file")
        if replay.sketch and st.button("Change this model in Draw", icon=Page.DRAW.icon):
            hand_over(Page.DRAW, (replay.sketch, replay.sampling))
