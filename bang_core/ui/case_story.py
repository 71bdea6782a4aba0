"""The parts that the case studies' pages share."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Literal, TypeVar

import streamlit as st

from bang_core.case_studies.catalog import CaseStudy
from bang_core.graph.drawing.geometry import Point, box_for
from bang_core.graph.drawing.layout import Layout
from bang_core.results.result import Result
from bang_core.ui.case_data import CaseDataset, case_dataset
from bang_core.ui.dataset import Subject
from bang_core.ui.jobs import run_job
from bang_core.ui.navigation import Page
from bang_core.ui.state import hand_over, send_to, share

Study = TypeVar("Study")

_RECORDED = ":orange-badge[Recorded] Our results were computed in advance."


def recorded_or_live(
    name: str, recorded: Study, analyse: Callable[..., Study], *, key: str, takes: str
) -> tuple[Study, CaseDataset | None]:
    """A line that says which of the two is on show, and the data if they are at hand.

    The recording stays until a live run has finished. An altered file is run unasked.
    """
    with st.container():
        dataset = case_dataset(name, key=key, lead=_RECORDED)
        if dataset is None:
            return recorded, None
        bar = st.container(horizontal=True, vertical_alignment="center")
        label = bar.container(width="stretch")
        asked = bar.button(
            "Repeat it live", key=f"{key}-repeat", icon=":material/play_arrow:", help=f"It takes {takes}."
        )
        start: bool | Literal["auto"] = asked if asked or dataset.is_published else "auto"
        live = run_job(f"{key}-live", dataset, partial(analyse, dataset.frame), label="Our run", start=start)
        label.markdown(_RECORDED if live is None else ":green-badge[Live] Our results, computed just now.")
    return recorded if live is None else live, dataset


def show_links(study: CaseStudy, dataset: CaseDataset | None, result: Result, *, live: bool) -> None:
    """Buttons that take our run to other pages, with its data if these are the ones that it came from."""
    is_its_own = dataset is not None and (live or dataset.is_published)
    sent = dataset if dataset and is_its_own else without_data(study)
    if st.button("Open on Discover", icon=Page.DISCOVER.icon, type="tertiary"):
        send_to(Page.DISCOVER, sent, result)
    if st.button("Compare it", icon=Page.COMPARE.icon, type="tertiary"):
        share(sent, result)
        hand_over(Page.COMPARE, "result")


def without_data(study: CaseStudy) -> Subject:
    return Subject(f"{study.title}, recorded", truth=study.truth, note=study.story)


def show_summary(asked: str, found: str, sure: str) -> None:
    with st.container(key="case-summary"):
        cards = st.columns((4, 5, 5), border=True)
    for card, title, words in zip(cards, ("Asked", "Found", "How sure"), (asked, found, sure), strict=True):
        card.markdown(f"**{title}.** {words}")


def chapter(title: str) -> None:
    st.space("xxsmall")
    st.header(title, anchor=False, divider="gray")


def placed(positions: Mapping[str, Point]) -> Layout:
    return Layout({name: replace(box_for(name), x=x, y=y) for name, (x, y) in positions.items()})
