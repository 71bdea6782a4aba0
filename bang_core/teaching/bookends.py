"""The screens around the steps: a lesson's introduction, the start and the result."""

import re

from markupsafe import Markup, escape

from bang_core.graph.comparison import compare
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.teaching.lessons import Lesson, Note
from bang_core.teaching.markup import glossary, join, tag
from bang_core.teaching.narration import Narration
from bang_core.teaching.replay import Replay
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


def story(lesson: Lesson) -> Markup:
    paragraphs = (tag("p", emphasised(text)) for text in lesson.introduction.strip().split("\n\n"))
    return tag("div", tag("h2", tag("b", lesson.title)), *paragraphs, cls="narration story")


def note_callout(lesson: Lesson, note: Note, given: str | None) -> Markup:
    question = lesson.question
    if note is not question.reveal:
        return tag("p", emphasised(note.text), cls="callout lesson")
    right = question.choices[question.answer - 1]
    if given == right:
        opening, tone = "✓ You were right:", "right"
    else:
        opening, tone = "The answer:" if given is None else "Not quite. The answer:", "lesson"
    answer = tag("b", f"{opening} {right[0].lower()}{right[1:]}. ")
    return tag("p", answer, emphasised(note.text), cls=f"callout {tone}")


def emphasised(text: str) -> Markup:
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
