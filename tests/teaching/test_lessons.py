"""Each lesson's event really occurs in its trace, and what its text says about it is true."""

import re
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from markupsafe import Markup

from bang_core import MixedGraph, discover, discover_oracle
from bang_core.base.errors import InputError
from bang_core.base.wording import percent
from bang_core.discovery.record import steps
from bang_core.discovery.record import tested as evidence
from bang_core.discovery.record.confidence import FIRM
from bang_core.graph.comparison import compare
from bang_core.simulation.baselines import interface
from bang_core.stats.independence.likelihood import LikelihoodTest
from bang_core.teaching.drawing.presets import presets
from bang_core.teaching.lessons.catalog import lessons, locate
from bang_core.teaching.lessons.contrasts import run_contrasts, wrong_pairs
from bang_core.teaching.lessons.what_if import rerun
from bang_core.teaching.markup import emphasised
from bang_core.teaching.narration import hearing
from bang_core.teaching.narration.bookends import result_text
from bang_core.teaching.narration.explanation import step_text, views
from bang_core.teaching.narration.units import in_own_units
from bang_core.teaching.replay.run import Replay, lesson_replay
from tests.support import require_module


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


def exactly(sketch, nodes=None):
    graph = MixedGraph(nodes or sketch.graph.nodes, sketch.graph.directed, sketch.graph.bidirected)
    return Replay(discover_oracle(graph, weights=sketch.weights), truth=graph)


def test_the_names_in_links_stay():
    names = ["direction", "confounder", "debiasing", "screening", "pruning", "bow", "gaussian", "refinement"]
    assert list(lessons())[:11] == [*names, "sets", "others", "real"]


@pytest.mark.parametrize("name", lessons())
def test_every_note_has_a_step_of_its_own_and_the_replay_stops_there(name):
    replay = lesson_replay(name)
    assert len(replay.notes) == len(replay.lesson.notes) + 1
    assert set(replay.notes) <= set(replay.stops)
    assert 1 <= replay.lesson.question.answer <= len(replay.lesson.question.choices)


@pytest.mark.parametrize("name", lessons())
def test_notes_and_answers_show_in_every_view_and_the_summary_names_only_stops(name):
    replay = lesson_replay(name)
    for position, note in replay.notes.items():
        assert all(emphasised(note.text) in step_text(replay, position, view) for view in views(replay))
    named = re.findall(r"step (\d+)", result_text(replay).text)
    assert set(map(int, named)) <= set(replay.stops)
    assert named or name not in ("gaussian", "refinement")


def test_figures_and_then_pseudo_code_arrive_lesson_by_lesson():
    details = [lesson.detail for lesson in lessons().values()]
    assert details == sorted(details, key=["plots", "tests", "algorithm"].index)
    first = lesson_replay("direction")
    for position in first.notes.keys() - {first.end}:
        html = step_text(first, position)
        assert (html.count("<svg"), "<table" in html, "gauge" in html) == (1, False, False)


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
    for run in (replay, exactly(replay.sketch)):
        assert rerun(run, ["debiasing"]).graphs[0].directed == (("rain", "soil"),)


def test_the_screened_sibling_would_have_been_certified():
    replay, index, step = revealed("screening")
    result = replay.result
    assert isinstance(step, steps.SiblingRemoved)
    assert not any(each.passed for each in certificates(replay, "hares", "sun"))
    assert "hares" not in replay.truth.ancestors("sun")

    tested = evidence.tested_residuals(result, index)
    hares = tested.others["hares"]
    covariances = dict(zip(result.nodes, hares @ np.array(result.correlation), strict=True))
    debiased = covariances["sun"] / covariances["hares"]
    residual = evidence.residual_weights(result, "sun", ("hares",), (debiased,))
    assert debiased == pytest.approx(0)
    assert not evidence.error_terms(result, hares).keys() & evidence.error_terms(result, residual).keys()


def test_screening_is_needed_in_whatever_order_the_variables_come():
    sketch = lesson_replay("screening").sketch
    for nodes in permutations(sketch.graph.nodes):
        replay = exactly(sketch, nodes)
        assert replay.result.graph == sketch.graph
        assert rerun(replay, ["screening"]).graphs[0].directed == (("grass", "hares"),)
    assert ("hares", "sun") in rerun(replay, ["screening", "pruning"]).graphs[0].directed


def test_the_bystanders_preset_comes_out_right_without_screening_as_its_note_says():
    replay = exactly(presets()["screening"].sketch)
    assert rerun(replay, ["screening"]).graphs[0] == replay.truth
    assert rerun(replay, ["screening", "pruning"]).graphs[0].parents("X3") > {"X1"}


def test_an_ancestor_is_certified_with_its_total_effect_and_then_pruned():
    replay, index, step = revealed("pruning")
    (certificate,) = certificates(replay, "nutrients", "snails")
    assert certificate.passed
    assert effects_of(replay, certificate) == pytest.approx({"nutrients": 0.56}, abs=0.03)
    assert isinstance(step, steps.AncestorPruned)
    assert ("nutrients", "snails") in replay.result.trace.state_at(index - 1).graph.directed
    assert replay.result.graph == replay.truth
    assert ("nutrients", "snails") in rerun(replay, ["pruning"]).graphs[0].directed


def test_a_bow_gives_its_projection():
    replay, _, _ = revealed("bow")
    arrows = [("fire", "grass"), ("fire", "bison")]
    assert replay.truth.bows == (("grass", "bison"),)
    assert not any(step.passed for step in certificates(replay, "grass", "bison"))
    assert replay.result.graph == MixedGraph(replay.truth.nodes, arrows, [("grass", "bison")])
    assert not replay.mistakes
    found = replay.result.effects.set_index("target").effect
    assert (found["bison"], found["bison"] / found["grass"]) == pytest.approx((0.56, 0.7))


def test_with_gaussian_errors_whichever_direction_is_tried_first_wins():
    replay, index, _ = revealed("gaussian")
    assert replay.sketch == lesson_replay("direction").sketch
    assert replay.result.graph.directed == (("grass", "rain"),)
    assert index + 1 in replay.mistakes
    swapped = discover(replay.frame[["grass", "rain"]], order="given", refine=False)
    assert swapped.graph.directed == (("rain", "grass"),)
    more_rows = replace(replay.sampling, rows=200_000).sample(replay.sketch)
    assert discover(more_rows, order="given", refine=False).graph == replay.result.graph


def test_one_test_errs_and_the_refinement_repairs_it():
    replay, _, _ = revealed("refinement")
    result = replay.result
    (certificate,) = certificates(replay, "snow", "trout")
    wrong_steps = [result.trace[at - 1] for at in replay.mistakes]
    assert certificate.passed
    assert [step for step in wrong_steps if hasattr(step, "passed")] == [certificate]
    assert compare(result.bang_graph, replay.truth).shd == 1
    assert result.bang_graph.relation("snow", "trout") == "->"
    settled = locate({"step": "RefinementMove", "move": "settle"}, result.trace)
    assert result.trace.state_at(settled).graph == replay.truth
    repair = result.trace[locate({"step": "RefinementMove", "move": "parents"}, result.trace)]
    assert ("snow", "trout") in repair.bidirected
    assert repair.score < repair.score_before
    assert not result.trace.treated("logs")


def test_two_causes_fail_alone_and_pass_together():
    replay, _, step = revealed("sets")
    alone = [each for cause in step.added for each in certificates(replay, cause, "algae")]
    assert [each.passed for each in alone] == [False, False]
    assert {replay.reason(replay.result.trace.steps.index(each)).kind for each in alone} == {
        "missing co-parent"
    }
    assert replay.result.graph == replay.truth
    singly = rerun(replay, ["sets"])
    assert (singly.graphs[0].directed, len(singly.graphs[0].bidirected), singly.n_capped) == ((), 3, 0)


def test_no_multiple_of_a_cause_leaves_independence_of_the_cause_itself():
    replay = exactly(lesson_replay("others").sketch)
    assert replay.truth == presets()["non-ancestral"].sketch.graph
    loadings = dict(zip(replay.result.nodes, np.array(replay.result.oracle.loadings), strict=True))
    for cause, effect in [("X2", "X3"), ("X3", "X4")]:
        held = loadings[cause] != 0
        # One multiple would have to remove every source of the cause.
        assert np.ptp(loadings[effect][held] / loadings[cause][held]) > 0.1
    assert rerun(replay, ["debiasing"]).graphs[0].directed == (("X1", "X2"),)


@pytest.mark.slow
def test_the_other_methods_are_run_and_fail_as_the_lesson_says():
    require_module("causallearn")
    replay = lesson_replay("others")
    direct, parce, rcd = run_contrasts(replay)
    assert replay.result.graph == replay.truth
    assert {direct.picture.graph.relation(*pair) for pair in replay.truth.bidirected} == {"->"}
    assert parce.caption.striptags().startswith("6 pairs undecided")
    assert rcd.picture.graph.directed == (("X1", "X2"),)
    assert {("X2", "X3"), ("X3", "X4")} < set(rcd.picture.graph.bidirected)


def test_a_method_that_is_not_installed_is_said_not_to_be_run(monkeypatch):
    monkeypatch.setattr(interface, "find_spec", lambda _: None)
    rivals = run_contrasts(lesson_replay("others"))
    assert [(rival.picture, "Not run" in rival.caption) for rival in rivals] == [(None, True)] * 3


def test_a_curve_passes_for_a_hidden_cause_until_the_judge_hears_the_curves():
    replay, index, _ = revealed("real")
    result, truth = replay.result, replay.truth
    assert not truth.bidirected
    assert "Before subtracting" in step_text(replay, index + 1)
    assert result.bang_graph.relation("grass", "hares") == "<->"
    assert replay.reason(index).luck == "misfit"
    settled = locate({"step": "RefinementMove", "move": "settle"}, result.trace)
    assert result.trace.state_at(settled).graph != truth
    assert result.graph == truth
    assert ("grass", "hares") in result.curved
    assert not discover(replay.frame, without="curves").curved
    assert bend_statistic(replay.frame) > 2 * bend_statistic(replay.frame[:1000])


def test_each_witness_is_blind_to_something_and_the_judge_is_right():
    replay = lesson_replay("witnesses")
    said = {
        each.witness: [hearing.testified(each, pair) for pair in [("grass", "hares"), ("rain", "frogs")]]
        for each in replay.result.judgement.testimonies
    }
    assert said["bang"] == said["exact"] == ["<->", "<->"]
    assert said["flexible"] in (["->", "->"], ["->", "<-"])
    assert replay.result.graph == replay.truth
    html = step_text(replay, revealed("witnesses")[1] + 1)
    row = (
        Markup(re.search("<b>grass</b>, <b>hares</b>(.*?)</tr>", html)[1].replace("</td>", " "))
        .striptags()
        .split()
    )
    chance = replay.result.judgement.chances[2, 3, 1]
    assert (row[:3], row[5:7]) == (["↔", "↔", "→"], ["→", percent(chance)])


def test_one_answer_settles_two_arrows_that_the_table_cannot():
    replay = lesson_replay("asking")
    untold, told = (
        {key: int(style.label.rstrip("%")) / 100 for key, style in rival.picture.edges.items()}
        for rival in run_contrasts(replay)
    )
    assert len(untold) == 2
    assert max(untold.values()) < FIRM
    assert set(told) == {("rain", "->", "grass"), ("grass", "->", "hares")}
    assert min(told.values()) > max(untold.values())


def bend_statistic(frame):
    grass, hares = (frame[name].to_numpy() - frame[name].mean() for name in ("grass", "hares"))
    test = LikelihoodTest(3)
    residual = hares - grass * (grass @ hares) / (grass @ grass)
    return test.test([test.prepare(grass)], test.prepare(residual)).statistic


@pytest.mark.slow
def test_the_default_copes_with_every_fault_of_the_lesson_but_gaussian_errors():
    *coped, gaussian = map(wrong_pairs, lessons()["real"].contrasts[1].faults)
    assert all(default < alone / 2 for alone, default in coped)
    assert gaussian[1] >= gaussian[0] / 2 and gaussian[1] > 2 * max(default for _, default in coped)
