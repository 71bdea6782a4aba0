"""A lesson's opening question, and the answer that this user gave."""

import streamlit as st

from bang_core.teaching.lessons.catalog import Lesson
from bang_core.teaching.narration.bookends import story
from bang_core.ui.panel.view import show_panel

ANSWERS = "answer to "


def show_question(lesson: Lesson) -> None:
    show_panel(story(lesson), key="introduction")
    with st.container(border=True, key="question", gap="xsmall"):
        choices = lesson.question.choices
        st.radio(lesson.question.text, choices, None, key=_answer_key(lesson), persist_state="session")
        if given_answer(lesson) is None:
            st.caption("Choose an answer before you step on.")
        else:
            st.caption("Now press **Next**, and see whether you were right.")


def given_answer(lesson: Lesson | None) -> str | None:
    return None if lesson is None else st.session_state.get(_answer_key(lesson))


def _answer_key(lesson: Lesson) -> str:
    return ANSWERS + lesson.title
