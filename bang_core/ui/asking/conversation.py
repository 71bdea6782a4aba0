"""The card of questions, for a page that has a result and no controls of its own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd
import streamlit as st

from bang_core.discovery.asking.disputes import can_be_disputed, disputes_with
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.graph.mixed_graph import Edge
from bang_core.reporting.said import dispute_sentence
from bang_core.results.result import Result
from bang_core.results.run import discover
from bang_core.ui.asking.card import Said, question_card
from bang_core.ui.asking.changes import Change, changes_between, describe_changes
from bang_core.ui.jobs import forget_job, run_job
from bang_core.ui.text import bold, escape_markdown


@dataclass
class _Talk:
    first: Result
    before: Result
    result: Result
    said: Said
    words: str = ""

    @property
    def is_behind(self) -> bool:
        return self.said.knowledge != (self.result.settings.knowledge or Knowledge())

    def hear(self, said: Said, words: str) -> None:
        self.said, self.words = said, words or self.words

    def keep(self, result: Result) -> None:
        self.before, self.result = self.result, result


@dataclass(frozen=True)
class Told:
    result: Result
    """With the reader's answers so far."""
    changes: Sequence[Change] = ()
    """What the last answer did."""
    asked: Edge | None = None


def show_conversation(first: Result, frame: pd.DataFrame, *, key: str) -> Told:
    """`first` was found from `frame`."""
    talk: _Talk | None = st.session_state.get(f"{key}-talk")
    if talk is None or talk.first != first:
        talk = _Talk(first, first, first, Said(first.settings.knowledge or Knowledge()))
        st.session_state[f"{key}-talk"] = talk
    if talk.is_behind:
        _catch_up(talk, frame, key)
    result, asked = talk.result, None
    changes = changes_between(talk.before.findings(talk.before.chances), result.findings(result.chances))
    if talk.is_behind:
        back = Said(result.settings.knowledge or Knowledge(), talk.said.passed)
        st.button("Undo", f"{key}-back", icon=":material/undo:", on_click=talk.hear, args=(back, ""))
    else:
        forget_job(key)
        asked = question_card(result, result.chances, talk.said, talk.hear, key=key)
        if talk.words:
            st.markdown(f"{escape_markdown(talk.words)}: {describe_changes(changes)}.")
    for dispute in () if can_be_disputed(first) else disputes_with(result, first):
        st.markdown(f":orange[:material/warning:] {dispute_sentence(dispute, bold)}")
    return Told(result, changes, asked)


def _catch_up(talk: _Talk, frame: pd.DataFrame, key: str) -> None:
    knowledge, label = talk.said.knowledge, "Updating the graph"
    work = partial(
        discover,
        talk.first.dataset(frame),
        **replace(talk.first.settings, knowledge=knowledge or None).keywords(),
    )
    run_job(key, knowledge, work, label=label, start="auto", on_done=talk.keep, brief=True)
