"""The screens around the steps: a lesson's introduction, the start and the result."""

from markupsafe import Markup, escape

from bang_core.base.wording import counted
from bang_core.graph.comparison import compare
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.teaching.lessons.catalog import Lesson, Remark
from bang_core.teaching.markup import emphasised, paragraphs, tag
from bang_core.teaching.narration.sentences import Narration
from bang_core.teaching.replay.run import START, Replay


def story(lesson: Lesson) -> Markup:
    title = tag("h2", tag("b", lesson.title))
    return tag("div", title, paragraphs(lesson.introduction), cls="narration story")


def note_callout(lesson: Lesson, note: Remark, given: str | None) -> Markup:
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


def start_text(replay: Replay) -> Narration:
    count = len(replay.result.nodes) - len(level := replay.result.trace.treated("group_level"))
    pairs = "the two variables" if count == 2 else f"all {count * (count - 1) // 2:,} pairs"
    text = f"BANG knows nothing yet, so it joins {pairs} as siblings. Tests will turn an arc into an arrow, "
    text += "remove it, or leave it standing."
    text += " Columns that are constant within groups wait for the refinement." * bool(level)
    return Narration(Markup("At the start, anything could be connected"), escape(text))


def tour_text(replay: Replay, position: int) -> Markup:
    """Where the tour stands, and what happened in the steps that it passed over; empty off the tour."""
    stops = [START, *replay.tour]
    if position == START:
        text = f"It stops at {len(replay.tour)} of the run’s {counted(replay.end - 1, 'step')}. Press Next."
        return tag("p", tag("b", "A short tour. "), text, cls="callout lesson")
    if position not in replay.tour:
        return Markup()
    number = stops.index(position)
    last = stops[number - 1]
    text = replay.tour[position]
    if changed := compare(replay.state_at(position - 1).graph, replay.state_at(last).graph).shd:
        text += f" The {counted(position - last - 1, 'step')} passed over changed {counted(changed, 'pair')}."
    return tag("p", tag("b", f"Stop {number} of {len(replay.tour)}. "), text, cls="callout lesson")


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
    if result.bang_graph != goal and replay.first_mistake is not None:
        sentences.append(f"The run first goes wrong at step {replay.first_mistake:,}.")
    if result.caps_reached:
        sentences.append("A limit on the work cut the search short.")
    return Narration(escape(f"The result: {' and '.join(found)}"), escape(" ".join(sentences)))


def _wrong(graph: MixedGraph, goal: MixedGraph) -> str:
    return counted(compare(graph, goal).shd, "wrong pair")
