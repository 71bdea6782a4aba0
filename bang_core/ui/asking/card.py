"""The card that asks the most useful question, and keeps the answers within reach of Undo."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd
import streamlit as st

from bang_core.base.errors import InputError
from bang_core.base.wording import counted
from bang_core.discovery.asking.ranking import LITTLE, ranked_questions
from bang_core.discovery.knowledge.answers import (
    Reply,
    answers_in,
    possible_answers,
    with_answer,
    with_order,
    without_answer,
)
from bang_core.discovery.knowledge.name_order import suggested_order
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.graph.mixed_graph import Edge
from bang_core.reporting.said import answer_phrase, question_sentence
from bang_core.results.result import Result
from bang_core.ui.asking.order import order_board
from bang_core.ui.attempts import attempted
from bang_core.ui.text import bold, escape_markdown

_HELP = (
    "These are the questions whose answers should mend the most. Answer from what you know of the subject, "
    "not from the picture. An answer only rules arrows out: the data still decide whether there is a link. "
    "If each could change the other, choose Don't know."
)
_MOST_LISTED = 30


@dataclass(frozen=True)
class Said:
    knowledge: Knowledge = field(default_factory=Knowledge)
    passed: tuple[Edge, ...] = ()
    """The pairs of which the user does not know."""


OnSaid = Callable[[Said, str], None]
"""Takes all that has now been said, and a few words on what is new."""


def question_card(
    result: Result, ratings: pd.DataFrame | None, said: Said, on_said: OnSaid, *, key: str
) -> Edge | None:
    """Returns the pair that is asked about. Without `ratings` it only offers to put the columns in order."""
    with st.container(key=f"ask-card-{key}", border=True, gap="xsmall"):
        if st.session_state.get(f"{key}-ordering") == result.nodes:
            done = partial(_take_order, said, on_said, key)
            order_board(result.nodes, said.knowledge.tiers, done, key=key)
            return None
        pair, gain = _next_question(result, ratings, said, key)
        if pair is not None and (gain >= LITTLE or st.session_state.get(f"{key}-eager") == result.nodes):
            with st.container(key=f"ask-question-{key}", gap=None):
                st.caption("What you know can settle what the data cannot.", help=_HELP)
                st.markdown(question_sentence(*pair, bold))
            _answer_buttons(pair, said, on_said, key)
        else:
            _show_rest(result, said, key, can_ask=pair is not None)
            pair = None
        with st.container(key=f"ask-foot-{key}", horizontal=True, vertical_alignment="center"):
            _order_button(result, said, key)
            _list_answers(said, on_said, key)
    return pair


def open_order(result: Result, *, key: str) -> None:
    st.session_state[f"{key}-ordering"] = result.nodes


def give_answer(answer: Reply, said: Said, on_said: OnSaid) -> None:
    knowledge = with_answer(said.knowledge, answer)
    words = f"You said that {answer_phrase(answer)}"
    words += f", which takes {answer.first} out of your order" * (knowledge.tiers != said.knowledge.tiers)
    words += ", in place of the arrow that you required" * (knowledge.required != said.knowledge.required)
    on_said(replace(said, knowledge=knowledge), words)


def _next_question(
    result: Result, ratings: pd.DataFrame | None, said: Said, key: str
) -> tuple[Edge | None, float]:
    if ratings is None:
        return None, 0
    questions = attempted(f"{key}-questions", result, partial(ranked_questions, result, ratings))
    if isinstance(questions, InputError):
        return None, 0
    rows = questions.head(len(said.passed) + 1)[["first", "second", "gain"]].to_numpy()
    return next((((u, v), gain) for u, v, gain in rows if (u, v) not in said.passed), (None, 0))


def _answer_buttons(pair: Edge, said: Said, on_said: OnSaid, key: str) -> None:
    # With the pair in its key, so that a late click never answers the next question.
    place_key, key = f"ask-answers-{key}", f"{key}-answer-{hash(pair)}"
    with st.container(key=place_key, gap="xsmall"):
        for place, answer in enumerate(possible_answers(*pair)):
            label = "Neither" if answer.is_neither else " → ".join(map(escape_markdown, answer.pair))
            st.button(
                label, f"{key}-{place}", on_click=give_answer, args=(answer, said, on_said), width="stretch"
            )
        passed = replace(said, passed=(*said.passed, pair))
        st.button("Don't know", f"{key}-pass", on_click=on_said, args=(passed, ""), width="stretch")


def _show_rest(result: Result, said: Said, key: str, *, can_ask: bool) -> None:
    has_spoken = said.knowledge.forbidden or said.knowledge.tiers or said.passed
    with st.container(key=f"ask-rest-{key}", horizontal=True, vertical_alignment="center"):
        if not can_ask:
            st.markdown("There is no question left to ask." if has_spoken else "Do you know what came first?")
            return
        words = "Further answers" if has_spoken else "Answers from you"
        st.markdown(f":green[:material/check_circle:] {words} would change little.", width="stretch")
        eager = {f"{key}-eager": result.nodes}
        st.button(
            "Ask anyway", f"{key}-anyway", type="tertiary", on_click=st.session_state.update, args=(eager,)
        )


def _order_button(result: Result, said: Said, key: str) -> None:
    if said.knowledge.tiers:
        label = "Change your order"
    elif suggested_order(result.nodes):
        label = ":primary[The names suggest an order]"
    else:
        label = "Put the columns in order"
    icon, opening = ":material/low_priority:", partial(open_order, result, key=key)
    st.button(label, f"{key}-order", type="tertiary", icon=icon, on_click=opening)


def _take_order(said: Said, on_said: OnSaid, key: str, tiers: list[list[str]] | None) -> None:
    st.session_state.pop(f"{key}-ordering", None)
    if tiers is not None:
        knowledge, dropped = with_order(said.knowledge, tiers)
        words = "You put the columns in order" if knowledge.tiers else "You took back the order"
        words += f", in place of {counted(len(dropped), 'answer')} that ran against it" * bool(dropped)
        on_said(replace(said, knowledge=knowledge), words)


def _list_answers(said: Said, on_said: OnSaid, key: str) -> None:
    """The newest first, each with what would be said without it."""
    lines = [
        (
            answer_phrase(answer, bold),
            replace(said, knowledge=without_answer(said.knowledge, answer)),
            f"You took back that {answer_phrase(answer)}",
        )
        for answer in reversed(answers_in(said.knowledge))
    ]
    lines += [
        (
            f"{bold(pair[0])} and {bold(pair[1])}: don't know",
            replace(said, passed=tuple(other for other in said.passed if other != pair)),
            "",
        )
        for pair in reversed(said.passed)
    ]
    if not lines:
        return
    folded = st.popover(f"Your answers ({len(lines)})", type="tertiary")
    with folded.container(key=f"ask-list-{key}", width=420, gap="xsmall"):
        for text, without, words in lines[:_MOST_LISTED]:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(text, width="stretch")
                undo = partial(on_said, without, words)
                st.button(
                    "Undo", f"{key}-undo-{hash(text)}", on_click=undo, type="tertiary", icon=":material/undo:"
                )
        if len(lines) > _MOST_LISTED:
            st.caption(f"And {len(lines) - _MOST_LISTED} more.")
