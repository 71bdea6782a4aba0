"""One step's sentence and evidence, for the Step through page and for "the test that decided this pair"."""

from markupsafe import Markup

from bang_core.discovery import steps
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.teaching.bookends import note_callout, start_text
from bang_core.teaching.changes import before_and_after, evidence_of_move, family_table
from bang_core.teaching.evidence import Material, Test, evidence_of_test
from bang_core.teaching.markup import join, tag
from bang_core.teaching.narration import narrate
from bang_core.teaching.replay import START, Replay


def step_text(replay: Replay, position: int, answer: str | None = None) -> Markup:
    """`answer` is the reader's choice for the lesson's question."""
    if position == START:
        return start_text(replay)
    evidence = evidence_for(replay.material, position - 1, goal=replay.goal)
    return join([narrate(replay.result, position - 1), *callouts(replay, position, answer), evidence])


def callouts(replay: Replay, position: int, answer: str | None = None) -> list[Markup]:
    found = []
    if position in replay.mistakes:
        text = replay.mistakes[position].text
        found.append(tag("p", tag("b", "✕ A wrong decision. "), text, cls="callout mistake"))
    if replay.lesson and position in replay.notes:
        found.append(note_callout(replay.lesson, replay.notes[position], answer))
    return found


def evidence_for(
    material: Material, index: int, *, goal: MixedGraph | None = None, focus: Edge | None = None
) -> Markup:
    result = material.result
    step = result.trace[index]
    if isinstance(step, steps.SiblingRemoved | steps.AncestorPruned):
        return join([before_and_after(result, index, step), evidence_of_test(material, index, step)])
    if isinstance(step, Test):
        return evidence_of_test(material, index, step)
    if isinstance(step, steps.RefinementMove):
        return evidence_of_move(material, index, goal, focus)
    return family_table(result.trace.state_at(index).graph)
