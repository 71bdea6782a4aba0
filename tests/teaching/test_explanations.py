import re
from dataclasses import replace
from functools import cache
from typing import get_args

import numpy as np
import pytest
from markupsafe import escape
from streamlit.testing.v1 import AppTest

from bang_core import MixedGraph, discover, discover_oracle
from bang_core.base.resources import APP_DIR
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.neighbours import WIDE
from bang_core.discovery.record import steps
from bang_core.discovery.record.trace import Trace
from bang_core.graph.drawing.styles import draw
from bang_core.simulation.model import random_model, simulate
from bang_core.stats.independence.interface import Outcome
from bang_core.teaching.drawing.presets import presets
from bang_core.teaching.drawing.sampling import Sampling
from bang_core.teaching.drawing.sketch import Sketch
from bang_core.teaching.lessons.catalog import locate
from bang_core.teaching.markup import number
from bang_core.teaching.narration.explanation import step_text, views
from bang_core.teaching.narration.mathematics import debiasing_system
from bang_core.teaching.narration.pseudocode import line_at, listing
from bang_core.teaching.narration.scatter import rank_plot
from bang_core.teaching.narration.sentences import narrate, p_value_text
from bang_core.teaching.narration.units import in_own_units
from bang_core.teaching.replay.marks import marks_for
from bang_core.teaching.replay.pictures import true_picture
from bang_core.teaching.replay.run import Replay, lesson_replay
from bang_core.ui.dataset import Analysis, Subject

AWKWARD = ["<img src=x>", '"><script>', "{target} & co", "**a_b**", "e"]


@cache
def replays():
    """Runs that between them take every kind of step: on a sample, under the oracle, and without the data."""
    a, b, c, d, e = AWKWARD
    truth = MixedGraph(AWKWARD, [(a, b), (b, c)], [(c, d), (d, e), (b, d), (a, d)])
    frame = simulate(random_model(truth, signs="positive", seed=0), 3000, seed=0)
    knowledge = Knowledge(required=[(a, b)], unconfounded=[(d, e)])
    refined = discover(frame, max_set_size=2)
    site = frame.index[:600] // 20
    messy = frame[:600].assign(**{"<img src=site>": site, e: site % 7 + site / 50})
    messy[b] = messy[b] - messy[a] ** 2
    messy.loc[3, a] = 1e4
    wide = np.random.default_rng(0).exponential(size=(100, WIDE + 1))
    return [
        Replay(refined, frame, truth),
        Replay(refined),
        Replay(discover(messy, groups="<img src=site>"), messy),
        Replay(discover(frame[:200], test="hsic", refine=False), frame[:200]),
        Replay(discover(wide)),
        Replay(discover_oracle(truth, knowledge=knowledge), truth=truth),
    ]


def text_at(lesson, kind, view="Evidence", **fields):
    replay = lesson_replay(lesson)
    matches = (
        index
        for index, step in enumerate(replay.result.trace)
        if isinstance(step, kind) and all(getattr(step, key) == value for key, value in fields.items())
    )
    return step_text(replay, next(matches) + 1, view)


@pytest.mark.slow
def test_every_kind_of_step_is_explained_and_names_stay_text():
    seen = set()
    for replay in replays():
        trace = replay.result.trace
        for index, step in enumerate(trace):
            seen.add(type(step))
            html = "".join(step_text(replay, index + 1, view) for view in views(replay))
            assert "<img" not in html
            assert "<script" not in html
            assert escape(getattr(step, "target", "")) in narrate(replay.result, index).headline
            assert listing(line_at(trace, index)).count('aria-current="step"') == 1
    assert seen == set(get_args(steps.Step))


def test_the_layout_has_room_for_every_edge_of_every_step():
    replay = replays()[0]
    left, top, width, height = replay.layout.bounds
    for position in replay.stops:
        x, y, w, h = draw(replay.state_at(position).graph, replay.layout).bounds
        assert max(left - x, top - y, x + w - left - width, y + h - top - height) < 1


def drawn_replay(sketch, sampling):
    frame = sampling.sample(sketch)
    return Replay(discover(frame, refine=False), frame, sketch.graph, sketch, sampling)


def test_next_stops_at_the_changes_and_at_the_failures_that_lead_up_to_them():
    replay = drawn_replay(lesson_replay("sets").sketch, lesson_replay("sets").sampling)
    told = [narrate(replay.result, stop - 1).headline.striptags() for stop in replay.stops[1:-1]]
    assert sorted(told[:4]) == sorted(
        f"Try {u} → {v}: the certificate fails"
        for cause in ("nitrogen", "phosphorus")
        for u, v in [(cause, "algae"), ("algae", cause)]
    )
    assert [headline.split()[0] for headline in told[4:]] == ["Now", "Certified:"]


def test_a_test_that_passes_against_the_picture_is_not_called_independent():
    replay = drawn_replay(presets()["non-ancestral"].sketch, Sampling(rows=200))
    overlooked = 0
    for index, step in enumerate(replay.result.trace):
        if isinstance(step, steps.SiblingRemoved):
            correlation = replay.result.residuals(replay.frame, index).corr()[step.target][step.other]
            text = narrate(replay.result, index).text.striptags()
            assert "finds no dependence" in text
            if abs(correlation) > 0.3:
                overlooked += 1
                assert f"their correlation is {number(correlation)}" in text
    assert overlooked


def test_a_false_rejection_is_put_down_to_chance():
    replay = drawn_replay(Sketch.of(MixedGraph(["X1", "X2"], [("X1", "X2")])), Sampling())
    (position,) = replay.mistakes
    assert position in replay.stops
    assert "This is chance. At the level 0.01, about 1 in 100" in step_text(replay, position)
    assert f"first goes wrong at step {position}" in step_text(replay, replay.end)


def test_a_joint_fit_is_not_shown_under_the_p_value_of_another_test():
    html = text_at("pruning", steps.ParentsCertified, target="snails")
    trace = lesson_replay("pruning").result.trace
    held = [step for step in trace if isinstance(step, steps.CertificateTried) and step.target == "snails"]
    assert "gauge" not in html
    assert [p_value_text(step.outcome, 0.01) in html for step in held] == [True, True]
    assert "gauge" in text_at("sets", steps.ParentsCertified)


def test_the_debiasing_formula_gives_the_effects_that_the_run_used():
    for replay in (lesson_replay("debiasing"), *replays()[2:]):
        for index, step in enumerate(replay.result.trace):
            if getattr(step, "effects", ()) and hasattr(step, "outcome"):
                solved = np.linalg.solve(*debiasing_system(replay.result, index, step.target, step.parents))
                used = in_own_units(replay.result, step.target, step.parents, step.effects)
                assert list(solved) == pytest.approx(list(used.values()), abs=1e-9)
    text = text_at("debiasing", steps.ParentsCertified, "Mathematics", target="hares").striptags()
    assert "Yhares = εhares + 0.50 Ygrass" in text
    assert "Algorithm 3" in text


def test_the_responsible_path_is_lit_in_the_true_graph():
    replay = lesson_replay("sets")
    position = next(at for at, note in replay.notes.items() if note.at.get("candidates") == ["nitrogen"])
    lit = {key for key, style in true_picture(replay, position).edges.items() if style.tone}
    assert lit == {("nitrogen", "<->", "phosphorus"), ("phosphorus", "->", "algae")}


def test_a_certificate_shows_effects_in_the_units_of_the_data_and_true_moments():
    frame = lesson_replay("direction").frame
    x, y = (frame[name] - frame[name].mean() for name in ("grass", "rain"))
    slope = (x @ y) / (x @ x)
    x, r = x / x.std(ddof=0), (y - slope * x) / (y - slope * x).std(ddof=0)
    in_full = replace(lesson_replay("direction"), lesson=None)
    html = step_text(in_full, locate({"step": "CertificateTried"}, in_full.result.trace) + 1)
    cells = [re.sub("<.*?>", "", cell).split(" ±")[0] for cell in re.findall("<td>(.*?)</td>", html)]
    moments = [(x**2 * r).mean(), (x * r**2).mean(), (x**3 * r).mean(), (x * r**3).mean()]
    assert cells == ["grass", *(number(round(value, 2)) for value in [slope, slope, 0, *moments])]


def test_the_oracle_marks_just_the_shared_terms():
    html = text_at("bow", steps.PairTested, target="fire", other="grass")
    sums = re.search('class="sums".*?(?=<p)', html)[0]
    marked = [re.sub("<.*?>", "", term) for term in re.findall("<mark>(.*?)</mark>", sums)]
    assert marked == ["efire", "0.80 efire"]
    assert "not Gaussian" in html
    assert "Darmois–Skitovich" in html


def test_a_removed_edge_is_marked_unless_an_arrow_takes_its_place():
    replay = lesson_replay("confounder")
    labels = {}
    for index in replay.result.trace.changes:
        graphs = (replay.result.trace.state_at(at).graph for at in (index - 1, index))
        marks = marks_for(replay.result.trace[index], *graphs)
        labels |= {key: marks.tones[style.tone] for key, style in marks.edges.items()}
    assert labels == {
        ("reeds", "->", "warblers"): "new",
        ("frogs", "<->", "warblers"): "✕ removed",
    }


def test_ties_do_not_look_like_dependence_but_dependence_does():
    def middle_line(x, y):
        points = re.findall('points="(.*?)"', rank_plot(x, y, title="", x_label="", y_label=""))[1]
        return np.array([float(point.split(",")[1]) for point in points.split()])

    x, y = np.random.default_rng(0).integers(0, 2, (2, 5000)).astype(float)
    assert np.ptp(middle_line(x, y)) < 150
    assert np.ptp(middle_line(x, x + y)) > 400


@pytest.mark.parametrize(
    ("value", "shown"), [(0.8, "0.80"), (-1e-15, "0.00"), (-0.00123, "−0.0012"), (123456, "1.23e+05")]
)
def test_numbers_are_short_but_never_falsely_zero(value, shown):
    assert number(value) == shown


@pytest.mark.parametrize(
    ("p_value", "shown"),
    [(0.5812, "0.58"), (0.01004, "0.01004"), (0.00998, "0.00998"), (1.23e-5, "0.000012")],
)
def test_a_p_value_is_never_rounded_onto_the_level(p_value, shown):
    assert p_value_text(Outcome(1.0, p_value), 0.01).split() == ["p", "=", shown]


def test_parents_that_passed_only_as_a_set_are_not_said_to_pass_one_by_one():
    result = discover_oracle(MixedGraph("abc", [("a", "c"), ("b", "c")], [("a", "b")]))
    assert "They passed as one set" in narrate(result, result.trace.deciding_step("a", "c")).text
    assert "Each was in a certificate" in text_at("pruning", steps.ParentsCertified, target="snails")


def test_pruning_names_the_parent_left_out_among_the_residuals_tested():
    html = text_at("pruning", steps.AncestorPruned)
    assert "not found to depend on the residuals of <b>nutrients</b> and <b>algae</b>" in html


def test_the_refinement_is_told_with_its_whole_score_and_search():
    assert "close to Gaussian" in text_at("refinement", steps.RefinementMove, move="rescore")
    assert "Turn each arrow round" in listing("parents")
    result = lesson_replay("refinement").result
    for score, told in ((7.01, "stays at about 7.0"), (6.5, "goes from 7.0 to 6.5")):
        settle = steps.RefinementMove("settle", (), (), (), (), 7.0, score)
        assert told in narrate(replace(result, trace=Trace(result.nodes, (settle,))), 0).text
    capped = replace(result, trace=Trace(result.nodes, (steps.CapReached("max_evaluations", 10),)))
    assert narrate(capped, 0).text.endswith("A graph with a lower score may have been missed.")


@pytest.mark.slow
def test_a_very_large_run_is_told_without_its_slow_picture():
    frame = simulate(random_model(MixedGraph([f"x{n}" for n in range(51)]), seed=0), 300, seed=0)
    dataset = Subject("wide", frame)
    app = AppTest.from_file(APP_DIR / "app.py", default_timeout=120).switch_page("pages/3_Step_through.py")
    app.session_state["shared-dataset"] = dataset
    app.session_state["shared-analysis"] = Analysis(dataset, dataset.discover(refine=False))
    app.query_params["step"] = "1000000"
    assert not app.run().exception
    assert "Draw it anyway" in [toggle.label for toggle in app.toggle]
    assert "layout" not in vars(app.session_state["replay"])
