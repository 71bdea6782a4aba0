"""Which run is open, and at which step. The URL says so, which makes every step a link."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from bang_core.discovery.record.settings import DEFAULT_MAX_TESTS
from bang_core.teaching.lessons.catalog import lessons
from bang_core.teaching.narration.units import in_standard_deviations
from bang_core.teaching.replay.run import INTRODUCTION, Replay, lesson_replay
from bang_core.ui.dataset import Analysis, examples
from bang_core.ui.draw.session import DrawnDataset
from bang_core.ui.jobs import run_job
from bang_core.ui.mirror import mirror_selectbox
from bang_core.ui.state import analysis_or_example, current_analysis, current_dataset, share
from bang_core.ui.text import escape_markdown

OWN_RUN = ""
"""In place of a lesson's name: the data set that follows the user."""


@dataclass(frozen=True)
class Place:
    lesson: str
    position: int = INTRODUCTION
    """May lie outside the run, which then shows its nearest end."""

    @property
    def query(self) -> dict[str, str]:
        return {"lesson": self.lesson} if self.lesson else {}


def present_place() -> Place:
    """From the URL; without one there, a run that is new since the last visit, or else where the user was."""
    state, query = st.session_state, st.query_params
    own = current_analysis() or current_dataset()
    if "lesson" in query or "step" in query:
        place = Place(query.get("lesson", OWN_RUN), _whole_number(query.get("step", "")))
        if place.lesson not in (OWN_RUN, *lessons()):
            st.toast(escape_markdown(f"There is no lesson named {place.lesson[:40]!r}. Here is the first."))
            place = Place(next(iter(lessons())))
        elif place.lesson == OWN_RUN and own is None and "place" not in state:
            st.toast("A link carries no data of your own, so this is a simulated example.")
    elif own is not None and own is not state.get("run-last-offered"):
        place = Place(OWN_RUN)
    else:
        place = state.get("place") or Place(next(iter(lessons())))
    state["place"], state["run-last-offered"] = place, own
    return place


def go_to(place: Place) -> None:
    st.query_params.from_dict({**place.query, "step": str(place.position)})


def open_run(lesson: str) -> None:
    activity = {"view": st.query_params["view"]} if "view" in st.query_params else {}
    st.query_params.from_dict(activity | ({"lesson": lesson} if lesson else {"step": "0"}))


def choose_run(place: Place) -> None:
    own = current_dataset() or next(iter(examples().values()))
    labels = {
        name: f"Lesson {number}: {lesson.title}" for number, (name, lesson) in enumerate(lessons().items(), 1)
    }
    labels[OWN_RUN] = f"{'Your run' if current_dataset() else 'Example'}: {own.name}"
    by_label = {label: name for name, label in labels.items()}
    mirror_selectbox(
        "Lesson or run",
        list(by_label),
        labels[place.lesson],
        lambda label: open_run(by_label[label]),
        key="run",
        width=350,
    )


def replay_of(place: Place) -> Replay | None:
    """None while the user's data set is still being analysed."""
    if place.lesson != OWN_RUN:
        return lesson_replay(place.lesson)
    analysis = _own_analysis()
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
    work = partial(dataset.discover, max_tests=DEFAULT_MAX_TESTS)
    result = run_job("step-through", dataset, work, label="Running BANG", start="auto")
    if result is not None:
        share(dataset, result)
        st.session_state["run-last-offered"] = current_analysis()
    return current_analysis()


def _whole_number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        return INTRODUCTION
