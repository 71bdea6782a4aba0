"""Which run is open, and at which step. The URL says so, which makes every step a link."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st

from bang_core.base.errors import InputError
from bang_core.discovery.record.settings import DEFAULT_MAX_TESTS, Settings
from bang_core.teaching.drawing.address import PARTS, from_address, to_address
from bang_core.teaching.lessons.catalog import lessons
from bang_core.teaching.narration.units import in_standard_deviations
from bang_core.teaching.replay.run import INTRODUCTION, Replay, lesson_replay
from bang_core.ui.dataset import Analysis
from bang_core.ui.draw.session import DrawnDataset
from bang_core.ui.jobs import run_job
from bang_core.ui.mirror import mirror_selectbox
from bang_core.ui.state import (
    analysis_or_example,
    current_analysis,
    current_dataset,
    dataset_or_example,
    share,
)
from bang_core.ui.text import escape_markdown

OWN_RUN = ""
"""In place of a lesson's name: the data set that follows the user."""
_LINKED = "/"


@dataclass(frozen=True)
class Place:
    lesson: str
    position: int = INTRODUCTION
    """May lie outside the run, which then shows its nearest end."""
    drawing: Mapping[str, str] = field(default_factory=dict)
    """The address of a drawn model, if the run is of one."""
    tab: str = ""

    @property
    def query(self) -> dict[str, str]:
        """All but the step."""
        run = {"lesson": self.lesson} if self.lesson else dict(self.drawing)
        return run | ({"tab": self.tab} if self.tab else {})


def present_place() -> Place:
    """From the URL; without one there, a run that is new since the last visit, or else where the user was."""
    state, query = st.session_state, st.query_params
    own = current_analysis() or current_dataset()
    if {"lesson", "step", "model"} & {*query}:
        drawing = {name: query[name] for name in PARTS if name in query and "model" in query}
        position = _whole_number(query.get("step", ""))
        place = Place(query.get("lesson", OWN_RUN), position, drawing, query.get("tab", ""))
        if place.lesson not in (OWN_RUN, *lessons()):
            st.toast(escape_markdown(f"There is no lesson named {place.lesson[:40]!r}. Here is the first."))
            place = Place(next(iter(lessons())))
        elif place.lesson == OWN_RUN and not drawing and own is None and "place" not in state:
            st.toast("A link carries no data of your own, so this is a simulated example.")
    elif own is not None and own is not state.get("run-last-offered"):
        place = Place(OWN_RUN)
    else:
        place = state.get("place") or Place(next(iter(lessons())))
    if place.lesson == OWN_RUN and not place.drawing:
        place = replace(place, drawing=_own_drawing())
    state["place"], state["run-last-offered"] = place, own
    return place


def go_to(place: Place) -> None:
    st.query_params.from_dict({**place.query, "step": str(place.position)})


def open_run(lesson: str) -> None:
    activity = {"view": st.query_params["view"]} if "view" in st.query_params else {}
    st.query_params.from_dict(activity | ({"lesson": lesson} if lesson else {"step": "0"}))


def choose_run(place: Place) -> None:
    own = dataset_or_example()
    labels = {
        name: f"Lesson {number}: {lesson.title}" for number, (name, lesson) in enumerate(lessons().items(), 1)
    }
    labels[OWN_RUN] = f"{'Your run' if current_dataset() else 'Example'}: {own.name}"
    if _is_linked(place):
        labels[_LINKED] = "The drawing in this link"
    by_label = {label: name for name, label in labels.items()}
    mirror_selectbox(
        "Lesson or run",
        list(by_label),
        labels[_LINKED if _is_linked(place) else place.lesson],
        lambda label: open_run(by_label[label]),
        key="run",
        width=320,
    )


def replay_of(place: Place) -> Replay | None:
    """None while the user's data set is still being analysed."""
    if place.lesson != OWN_RUN:
        return lesson_replay(place.lesson)
    analysis = _linked_analysis(place) if _is_linked(place) else _own_analysis()
    if analysis is None:
        return None
    if st.session_state.get("replayed") is not analysis:
        st.session_state["replayed"], st.session_state["replay"] = analysis, _replay(analysis)
    return st.session_state["replay"]


def _replay(analysis: Analysis) -> Replay:
    dataset = analysis.dataset
    if isinstance(dataset, DrawnDataset):
        return Replay(analysis.result, dataset.frame, dataset.truth, dataset.sketch, dataset.sampling)
    return Replay(in_standard_deviations(analysis.result), dataset.frame, dataset.truth)


def _own_analysis() -> Analysis | None:
    dataset = current_dataset()
    if dataset is None or current_analysis() is not None:
        return analysis_or_example()
    work = partial(dataset.discover, **dataset.roles, max_tests=DEFAULT_MAX_TESTS)
    result = run_job("step-through", dataset, work, label="Running BANG", start="auto")
    if result is not None:
        share(dataset, result)
        st.session_state["run-last-offered"] = current_analysis()
    return current_analysis()


def _own_drawing() -> dict[str, str]:
    """The address of the user's run. It is empty unless the run is of a drawing, with the usual settings."""
    dataset, analysis = current_dataset(), current_analysis()
    if not isinstance(dataset, DrawnDataset) or dataset.sketch is None or dataset.sampling is None:
        return {}
    settings = analysis.result.settings if analysis else Settings()
    if settings.knowledge or (dataset.oracle is None and settings != Settings()):
        return {}
    with suppress(InputError):
        return to_address(dataset.sketch, dataset.sampling)
    return {}


def _is_linked(place: Place) -> bool:
    """A link's drawing is run on the side, so that opening it discards nothing of the user's."""
    return place.lesson == OWN_RUN and bool(place.drawing) and place.drawing != _own_drawing()


def _linked_analysis(place: Place) -> Analysis | None:
    sketch, sampling = from_address(place.drawing)

    def work(**monitor: Any) -> Analysis:
        dataset = DrawnDataset.of(sketch, sampling)
        return Analysis(dataset, dataset.discover(max_tests=DEFAULT_MAX_TESTS, **monitor))

    return run_job("step-through-link", place.drawing, work, label="Running BANG", start="auto")


def _whole_number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        return INTRODUCTION
