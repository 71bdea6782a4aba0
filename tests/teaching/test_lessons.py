"""Each lesson's event really occurs in its trace, and what its text says about it is true."""

import numpy as np
import pytest

from bang_core import MixedGraph, discover
from bang_core.discovery import evidence, steps
from bang_core.errors import InputError
from bang_core.graph.comparison import compare
from bang_core.teaching.lessons import lessons, locate
from bang_core.teaching.replay import lesson_replay
from bang_core.teaching.units import in_own_units


def revealed(name):
    """The lesson's replay, and the index and step at which it answers its question."""
    replay = lesson_replay(name)
    index = locate(replay.lesson.question.reveal.at, replay.result.trace)
    return replay, index, replay.result.trace[index]


def certificates(replay, source, target):
    tried = (step for step in replay.result.trace if isinstance(step, steps.CertificateTried))
    return [step for step in tried if step.target == target and step.candidates == (source,)]


def effects_of(replay, step, effects=None):
    return in_own_units(replay.result, step.target, step.parents, effects or step.effects)


def test_the_names_in_links_stay():
    names = ["direction", "confounder", "debiasing", "screening", "pruning", "bow", "gaussian", "refinement"]
    assert list(lessons()) == names


@pytest.mark.parametrize("name", lessons())
def test_every_note_has_a_step_of_its_own_and_the_replay_stops_there(name):
    replay = lesson_replay(name)
    assert len(replay.notes) == len(replay.lesson.notes) + 1
    assert set(replay.notes) <= set(replay.stops)
    assert 1 <= replay.lesson.question.answer <= len(replay.lesson.question.choices)


def test_an_event_that_does_not_occur_is_named():
    with pytest.raises(InputError, match="AncestorPruned"):
        locate({"step": "AncestorPruned"}, lesson_replay("direction").result.trace)


def test_only_the_true_direction_is_certified():
    replay, _, _ = revealed("direction")
    assert [step.passed for step in certificates(replay, "grass", "rain")] == [False]
    assert [step.passed for step in certificates(replay, "rain", "grass")] == [True]
    assert replay.result.graph == replay.truth


def test_a_confounded_pair_fails_both_ways_and_keeps_its_arc():
    replay, _, _ = revealed("confounder")
    tried = certificates(replay, "reeds", "frogs") + certificates(replay, "frogs", "reeds")
    assert [step.passed for step in tried] == [False, False]
    assert replay.result.graph == replay.truth
    assert replay.truth.bidirected == (("reeds", "frogs"),)


def test_regression_overshoots_where_the_debiased_effect_is_right():
    replay, _, step = revealed("debiasing")
    slopes = evidence.regression_effects(replay.result, step.target, step.parents)
    assert replay.truth.kind == "bow-free"
    assert effects_of(replay, step) == pytest.approx({"grass": 0.5}, abs=0.03)
    assert effects_of(replay, step, slopes)["grass"] > 0.7
    assert replay.result.graph == replay.truth


def test_the_screened_sibling_would_have_been_certified():
    replay, index, step = revealed("screening")
    result = replay.result
    assert isinstance(step, steps.SiblingRemoved)
    assert not certificates(replay, "moss", "streams")
    assert "moss" not in replay.truth.ancestors("streams")

    tested = evidence.tested_residuals(result, index)
    moss = tested.others["moss"]
    covariances = dict(zip(result.nodes, moss @ np.array(result.correlation), strict=True))
    debiased = covariances["streams"] / covariances["moss"]
    residual = evidence.residual_weights(result, "streams", ("moss",), (debiased,))
    assert debiased == pytest.approx(0)
    assert not evidence.error_terms(result, moss).keys() & evidence.error_terms(result, residual).keys()


def test_an_ancestor_is_certified_with_its_total_effect_and_then_pruned():
    replay, index, step = revealed("pruning")
    (certificate,) = certificates(replay, "nutrients", "snails")
    assert certificate.passed
    assert effects_of(replay, certificate) == pytest.approx({"nutrients": 0.56}, abs=0.03)
    assert isinstance(step, steps.AncestorPruned)
    assert ("nutrients", "snails") in replay.result.trace.state_at(index - 1).graph.directed
    assert replay.result.graph == replay.truth


def test_a_bow_gives_its_projection():
    replay, _, _ = revealed("bow")
    arrows = [("fire", "grass"), ("fire", "bison")]
    assert replay.truth.bows == (("grass", "bison"),)
    assert not any(step.passed for step in certificates(replay, "grass", "bison"))
    assert replay.result.graph == MixedGraph(replay.truth.nodes, arrows, [("grass", "bison")])
    assert not replay.mistakes


def test_with_gaussian_errors_whichever_direction_is_tried_first_wins():
    replay, index, _ = revealed("gaussian")
    assert replay.sketch == lesson_replay("direction").sketch
    assert replay.result.graph.directed == (("grass", "rain"),)
    assert index + 1 in replay.mistakes
    swapped = discover(replay.frame[["grass", "rain"]], order="given", refine=False)
    assert swapped.graph.directed == (("rain", "grass"),)


def test_one_test_errs_and_the_refinement_repairs_it():
    replay, _, _ = revealed("refinement")
    result = replay.result
    (certificate,) = certificates(replay, "snow", "trout")
    wrong_steps = [result.trace[at - 1] for at in replay.mistakes]
    assert certificate.passed
    assert [step for step in wrong_steps if hasattr(step, "passed")] == [certificate]
    assert compare(result.bang_graph, replay.truth).shd == 1
    assert result.bang_graph.relation("snow", "trout") == "->"
    assert result.graph == replay.truth
    repair = result.trace[result.trace.deciding_step("snow", "trout")]
    assert repair.score < repair.score_before
