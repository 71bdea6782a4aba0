"""The conversation on Discover. An answer is a change to the knowledge, and is run at once."""

from dataclasses import replace
from functools import partial

import streamlit as st

from bang_core.discovery.asking.disputes import can_be_disputed, disputes_with, untold_run, untold_settings
from bang_core.discovery.knowledge.answers import Reply
from bang_core.discovery.record.found import Discovery
from bang_core.graph.mixed_graph import Edge
from bang_core.reporting.said import dispute_sentence
from bang_core.ui.asking.card import Said, give_answer, open_order, question_card
from bang_core.ui.discover.request import show_update
from bang_core.ui.discover.workspace import Run, Source
from bang_core.ui.graph_view import select_pair
from bang_core.ui.jobs import run_job
from bang_core.ui.text import bold
from bang_core.ui.trust.shared import workings_of

GRAPH = "discover"
_MOST_DISPUTES = 2


def show_card(source: Source, run: Run) -> Edge | None:
    """Returns the pair that is asked about. A result that cannot be run again has no card."""
    if source.is_updating:
        with st.container(key="ask-card-updating", border=True, gap="xsmall"):
            show_update(source)
            st.button("Undo", type="tertiary", icon=":material/undo:", on_click=source.go_back)
        return None
    if source.choices is None or source.choices != run.choices or source.dataset.frame is None:
        return None
    ratings = workings_of(run.result).edge_confidence
    return question_card(run.result, ratings, _said(source), partial(_hear, source), key=GRAPH)


def say(source: Source, answer: Reply) -> None:
    give_answer(answer, _said(source), partial(_hear, source))


def start_ordering(source: Source) -> None:
    if source.run is not None:
        open_order(source.run.result, key=GRAPH)
        select_pair(GRAPH, None)
        # A new edition takes the page to its top.
        source.edition += 1


def show_disputes(run: Run) -> None:
    if not (disputes := workings_of(run.result).disputes):
        return
    lines = [f":orange[:material/warning:] {dispute_sentence(each, bold)}" for each in disputes]
    with st.container(key="disputes", gap="xsmall"):
        st.markdown("\n\n".join(lines[:_MOST_DISPUTES]))
        if rest := lines[_MOST_DISPUTES:]:
            st.expander(f"{len(rest)} more like that", type="compact").markdown("\n\n".join(rest))


def work_out_disputes(source: Source, run: Run) -> None:
    """From a run that was told nothing. There usually is one already: the one before the answers."""
    result, frame, workings = run.result, run.dataset.frame, workings_of(run.result)
    if frame is None or run.saved is not None or not can_be_disputed(result):
        workings.disputes = result.disputes.value
    if workings.disputes is not None or frame is None:
        return
    tag = result.fingerprint, untold_settings(result)
    earlier = [run.placed_as, *(each.result for each in source.earlier)]
    untold: Discovery | None = next(
        (each for each in earlier if each and (each.fingerprint, each.settings) == tag), None
    )
    untold = untold or run_job(
        "disputes", tag, partial(untold_run, result, frame), label="Asking the data alone", start="auto"
    )
    if untold is not None:
        workings.disputes = disputes_with(result, untold)


def _said(source: Source) -> Said:
    assert source.choices is not None
    return Said(source.choices.knowledge, source.passed)


def _hear(source: Source, said: Said, words: str) -> None:
    assert source.choices is not None
    source.passed = said.passed
    if said.knowledge != source.choices.knowledge:
        is_current = source.run is not None and (source.run.choices == source.choices or source.is_updating)
        source.choose(replace(source.choices, knowledge=said.knowledge), words)
        source.answered = source.choices if is_current else None
