"""The screens around the steps: a lesson's introduction, the start and the result."""

import re

import streamlit as st
from markupsafe import Markup, escape

from bang_core.graph.comparison import compare
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.teaching.markup import glossary, join, tag
from bang_core.teaching.narration import Narration
from bang_core.ui.panel.view import show_panel
from bang_core.ui.stepper.lessons import Lesson, Note
from bang_core.ui.stepper.replay import Replay
from bang_core.wording import counted

_TERMS = {
    "Parent": "A variable with an arrow into another: a cause.",
    "Siblings": "Two variables joined by a dashed arc. While BANG works, that only means “not yet "
    "explained”. An arc that lasts to the end means a hidden common cause.",
    "Residual": "What is left of a variable once the effects of its parents are subtracted. At the start "
    "it is the variable itself.",
    "Independent": "More than uncorrelated: one tells you nothing about the other, not even its spread.",
    "Certificate": "The test that makes a sibling a parent of the target, the variable whose turn it is. "
    "Subtract its effect: the target’s residual must be independent of those of its old and new parents.",
    "Debiased effect": "The effect that is subtracted. It leaves the target uncorrelated with the parent’s "
    "residual, where regression would use the parent itself.",
    "p and the level": "A small p-value is evidence of dependence. A test passes when p is above the level.",
}

_LEGIBLE_QUESTION = """<style>
.st-key-question [data-testid="stRadio"] p { font-size: 17px; }
.st-key-question [data-testid="stWidgetLabel"] p { font-weight: 650; }
</style>"""


def show_question(lesson: Lesson) -> None:
    paragraphs = (tag("p", _emphasised(text)) for text in lesson.introduction.strip().split("\n\n"))
    story = tag("div", tag("h2", tag("b", lesson.title)), *paragraphs, cls="narration story")
    show_panel(story, key="introduction")
    with st.container(border=True, key="question", gap="xsmall"):
        st.html(_LEGIBLE_QUESTION)
        choices = lesson.question.choices
        st.radio(lesson.question.text, choices, None, key=_answer_key(lesson), persist_state="session")
        if st.session_state.get(_answer_key(lesson)) is None:
            st.caption("Choose an answer before you step on.")
        else:
            st.caption("Now press **Next**, and see whether you were right.")


def note_callout(lesson: Lesson, note: Note) -> Markup:
    question = lesson.question
    if note is not question.reveal:
        return tag("p", _emphasised(note.text), cls="callout lesson")
    right, given = question.choices[question.answer - 1], st.session_state.get(_answer_key(lesson))
    if given == right:
        opening, tone = "✓ You were right:", "right"
    else:
        opening, tone = "The answer:" if given is None else "Not quite. The answer:", "lesson"
    answer = tag("b", f"{opening} {right[0].lower()}{right[1:]}. ")
    return tag("p", answer, _emphasised(note.text), cls=f"callout {tone}")


def _answer_key(lesson: Lesson) -> str:
    return f"answer to {lesson.title}"


def _emphasised(text: str) -> Markup:
    """A lesson's text may use **bold** and *italics*."""
    bold = re.sub(r"\*\*([^*]+)\*\*", r"<b>\1</b>", str(escape(text)))
    return Markup(re.sub(r"\*([^*]+)\*", r"<i>\1</i>", bold))


def start_text(replay: Replay) -> Markup:
    count = len(replay.result.nodes)
    pairs = "the two variables" if count == 2 else f"all {count * (count - 1) // 2:,} pairs"
    text = f"BANG knows nothing yet, so it joins {pairs} as siblings. Tests will turn an arc into an arrow, "
    text += "remove it, or leave it standing."
    narration = Narration(Markup("At the start, anything could be connected"), escape(text))
    return join([narration, glossary(_TERMS)])


def result_text(replay: Replay) -> Narration:
    result, goal = replay.result, replay.goal
    graph = result.graph
    found = counted(len(graph.directed), "direct effect"), counted(len(graph.bidirected), "confounded pair")
    sentences = []
    if goal is not None:
        truth = "the true graph’s projection" if goal != replay.truth else "the true graph"
        sentences.append(
            f"This is exactly {truth}."
            if graph == goal
            else f"Against {truth}, it has {_wrong(graph, goal)}."
        )
    if replay.phases["Refinement"] is not None:
        changed = compare(graph, result.bang_graph).shd
        sentences.append(
            f"The refinement changed {counted(changed, 'pair') if changed else 'nothing'} in BANG’s own graph"
        )
        sentences[-1] += (
            f", which had {_wrong(result.bang_graph, goal)}." if changed and goal is not None else "."
        )
    if result.caps_reached:
        sentences.append("A limit on the work cut the search short.")
    return Narration(escape(f"The result: {' and '.join(found)}"), escape(" ".join(sentences)))


def _wrong(graph: MixedGraph, goal: MixedGraph) -> str:
    return counted(compare(graph, goal).shd, "wrong pair")
