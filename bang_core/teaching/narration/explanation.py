"""Everything that is said about one step: its sentence, any notes, and a choice of views under them."""

from typing import Literal, get_args

from markupsafe import Markup

from bang_core.discovery.record import steps
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.teaching.markup import join, tag
from bang_core.teaching.narration.bookends import note_callout, result_text, start_text, tour_text
from bang_core.teaching.narration.changes import (
    before_and_after,
    edge_table,
    evidence_of_move,
    family_table,
)
from bang_core.teaching.narration.evidence import Material, evidence_of_test
from bang_core.teaching.narration.glossary import ALL_TERMS, BASIC_TERMS, FIRST_TERMS
from bang_core.teaching.narration.hearing import evidence_of_judgement
from bang_core.teaching.narration.mathematics import mathematics
from bang_core.teaching.narration.sentences import Narration, narrate
from bang_core.teaching.narration.treated import evidence_of_treatment
from bang_core.teaching.narration.why import luck_text, reason_name, why_text
from bang_core.teaching.replay.run import START, Replay

View = Literal["Evidence", "Why?", "Mathematics", "Parents and effects", "Glossary"]


def views(replay: Replay) -> list[View]:
    return [view for view in get_args(View) if view != "Why?" or replay.truth is not None]


def step_text(
    replay: Replay,
    position: int,
    view: View = "Evidence",
    answer: str | None = None,
    *,
    touring: bool = False,
) -> Markup:
    """The narration, and under it one view of the step. `answer` is the reader's, to a lesson's question."""
    notes = callouts(replay, position, answer, explained=view == "Why?")
    guide = tour_text(replay, position) if touring else ""
    return join([told_at(replay, position), guide, *notes, view_text(replay, position, view)])


def told_at(replay: Replay, position: int) -> Narration:
    if position == START:
        return start_text(replay)
    return result_text(replay) if position == replay.end else narrate(replay.result, position - 1)


def view_text(replay: Replay, position: int, view: View) -> Markup:
    if view == "Glossary":
        return ALL_TERMS
    if view == "Mathematics":
        return mathematics(replay, position)
    if view == "Parents and effects":
        return family_table(replay.result, replay.state_at(position))
    if view == "Why?":
        return why_text(replay, position - 1)
    if position == START:
        return FIRST_TERMS if replay.detail == "plots" else BASIC_TERMS
    if position == replay.end:
        return edge_table(replay.result)
    return evidence_for(replay.material, position - 1, goal=replay.goal)


def callouts(
    replay: Replay, position: int, answer: str | None = None, *, explained: bool = False
) -> list[Markup]:
    """With `explained`, the reason for a wrong decision is given elsewhere on the screen."""
    found = []
    if position in replay.mistakes:
        text, reason = replay.mistakes[position].text, replay.reason(position - 1)
        if reason and reason.luck == "misfit":
            text = Markup("With straight effects this test would have passed.")
        if reason and reason.luck and position not in replay.notes and not explained:
            cause = "This is chance." * (reason_name(replay, position - 1) == "chance")
            text = join([text, cause, luck_text(replay, reason)], " ")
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
    if isinstance(step, steps.Test):
        return evidence_of_test(material, index, step)
    if isinstance(step, steps.RefinementMove) and step.move == "judgement" and result.judgement:
        return evidence_of_judgement(result, goal, focus)
    if isinstance(step, steps.RefinementMove):
        return evidence_of_move(material, index, goal, focus)
    if isinstance(step, steps.Treatment):
        return evidence_of_treatment(material, step)
    return family_table(result, result.trace.state_at(index))
