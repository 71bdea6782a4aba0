"""You be BANG: the problem that the URL names, the student's moves, and the feedback."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, get_args

import streamlit as st
from markupsafe import Markup
from streamlit.delta_generator import DeltaGenerator

from bang_core.base.errors import InputError
from bang_core.teaching.exercises import coaching
from bang_core.teaching.exercises.exercise import LAST_PROBLEM, LEVELS, Action, Attempt, Move, problem
from bang_core.teaching.markup import tag
from bang_core.teaching.replay.pictures import true_picture, working_picture
from bang_core.ui.mirror import mirror_selectbox
from bang_core.ui.panel.view import show_panel
from bang_core.ui.stepper.link import show_link
from bang_core.ui.stepper.picture import show_picture

DESK = "exercise"
_ACTIONS: tuple[Action, ...] = get_args(Action)
_FEEDBACK_HEIGHT = 440
_GRAPH_HEIGHTS = {False: 470, True: 268}


@dataclass
class _Desk:
    level: int
    number: int
    attempt: Attempt
    showing: Literal["feedback", "nudge", "answer", "verdict"] = "feedback"
    version: int = 0
    """Counts changes of the attempt, so that a click meant for an older one does nothing."""

    def go_on(self, attempt: Attempt) -> None:
        self.attempt, self.showing, self.version = attempt, "feedback", self.version + 1

    def play(self, move: Move, predicted_pass: bool) -> None:
        # The preview already says why a move is refused.
        with suppress(InputError):
            self.go_on(self.attempt.play(move, predicted_pass))

    def ask(self, what: Literal["nudge", "answer", "verdict"]) -> None:
        self.showing = what


def show_exercise(bar: DeltaGenerator) -> None:
    desk = _open_desk()
    with bar:
        _choose_problem(desk)
    left, right = st.columns([5, 7], gap="small")
    with left.container(gap="xsmall"):
        _show_graphs(desk)
    with right.container(gap="xsmall"):
        move = _choose_move(desk)
        show_panel(_message(desk, move), key="feedback", height=_FEEDBACK_HEIGHT)


def has_moves() -> bool:
    return DESK in st.session_state and bool(st.session_state[DESK].attempt.turns)


def _open_desk() -> _Desk:
    desk: _Desk | None = st.session_state.get(DESK)
    try:
        level = int(st.query_params.get("level", desk.level if desk else 1))
        number = int(st.query_params.get("problem", desk.number if desk else 1))
        if desk is None or (desk.level, desk.number) != (level, number):
            desk = _Desk(level, number, Attempt(problem(level, number)))
    except ValueError:
        st.toast(f"The link needs a level from 1 to {len(LEVELS)} and a problem from 1 to {LAST_PROBLEM}.")
        desk = desk or _Desk(1, 1, Attempt(problem(1, 1)))
    st.session_state[DESK] = desk
    if st.query_params.to_dict() != _query(desk.level, desk.number):
        _go_to(desk.level, desk.number)
    return desk


def _query(level: int, number: int) -> dict[str, str]:
    return {"view": "exercise", "level": str(level), "problem": str(number)}


def _go_to(level: int, number: int) -> None:
    st.query_params.from_dict(_query(level, number))


def _choose_problem(desk: _Desk) -> None:
    by_label = {f"Level {number}: {level.title}": number for number, level in LEVELS.items()}
    labels = list(by_label)
    mirror_selectbox(
        "Level",
        labels,
        labels[desk.level - 1],
        lambda label: _go_to(by_label[label], 1),
        key="level",
        width=350,
    )
    st.caption(f"Problem {desk.number}", width="content")
    st.button("Another", on_click=_go_to, args=(desk.level, desk.number % LAST_PROBLEM + 1))
    note = "It opens this model and sample on any dashboard, without your moves."
    show_link("Link for a class", _query(desk.level, desk.number), note)


def _show_graphs(desk: _Desk) -> None:
    attempt, pictures = desk.attempt, st.container(gap="xxsmall")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        peek = st.toggle("Show the truth", desk.level < len(LEVELS), key=f"peek-{desk.level}")
        st.button("Hint", on_click=desk.ask, args=("answer" if desk.showing == "nudge" else "nudge",))
        st.button("Undo", on_click=desk.go_on, args=(attempt.undo(),), disabled=not attempt.turns)
        st.button("Finish", on_click=desk.ask, args=("verdict",))
    layout, height = attempt.problem.wide_layout if peek else attempt.problem.layout, _GRAPH_HEIGHTS[peek]
    with pictures:
        working = working_picture(attempt.replay, attempt.replay.end - 1)
        working = replace(working, arrows="your arrows", arcs="siblings: unexplained")
        show_picture(working, layout, key=f"attempt{'-small' * peek}", height=height)
        if peek:
            truth = true_picture(attempt.replay, attempt.last_test + 1 if attempt.turns else 0)
            show_picture(truth, layout, key="truth", height=height)


def _choose_move(desk: _Desk) -> Move:
    attempt = desk.attempt
    with st.container(horizontal=True, gap="small"):
        action: Action = st.segmented_control(
            "Move",
            _ACTIONS,
            default=_ACTIONS[1],
            required=True,
            format_func=str.capitalize,
            key="action",
        )
        nodes = attempt.graph.nodes
        target = st.pills("Target", nodes, default=nodes[0], required=True, key=f"target-{desk.level}")
        choices, key = attempt.choices(action, target), f"others-{desk.version}-{action}-{target}"
        if not choices:
            others = []
            st.caption(f"{target} has no {'parents' if action == 'prune' else 'siblings'}.", width="content")
        elif action == "certify":
            others = st.pills("Its causes: one or more", choices, selection_mode="multi", key=key)
        else:
            other = st.pills("Its parent" if action == "prune" else "Its sibling", choices, key=key)
            others = [other] if other else []
    move = Move(action, target, tuple(sorted(others)))
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("Run the test. I predict:", width="content")
        for label, passes in (("Independent: it passes", True), ("Dependent: it fails", False)):
            key = f"predict-{passes}-{desk.version}"
            st.button(
                label, key, type="primary", disabled=not others, on_click=desk.play, args=(move, passes)
            )
    return move


def _message(desk: _Desk, move: Move) -> Markup:
    try:
        preview = coaching.preview(desk.attempt, move) if move.others else Markup()
    except InputError as error:
        return tag("p", str(error), cls="callout mistake")
    if desk.showing == "feedback":
        return preview or coaching.feedback(desk.attempt)
    if desk.showing == "verdict":
        return coaching.verdict(desk.attempt) + preview
    is_nudge = desk.showing == "nudge" and isinstance(desk.attempt.advice, Move)
    more = tag("p", "Press Hint again for the move itself." * is_nudge, cls="hint")
    return coaching.hint(desk.attempt, full=desk.showing == "answer") + more + preview
