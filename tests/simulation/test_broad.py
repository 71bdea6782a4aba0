import numpy as np
import pandas as pd
import pytest
from scipy.stats import normaltest

from bang_core import MixedGraph
from bang_core.discovery.knowledge.answers import answers_in
from bang_core.simulation.broad.problems import broad_problem, broad_table
from bang_core.simulation.studies.engine import run_study
from bang_core.simulation.studies.presets import StudyGrid
from benchmarks.training import cohorts, rare


def test_problems_repeat_and_their_knowledge_is_true():
    problems = [broad_problem(seed) for seed in range(150)]
    pd.testing.assert_frame_equal(problems[7].frame, broad_problem(7).frame)
    for problem in problems:
        assert list(problem.frame) == [*problem.graph.nodes, *problem.design.values()]
        assert not np.isinf(problem.frame.select_dtypes("number")).any(axis=None)
        assert not problem.knowledge or not any(
            problem.knowledge.forbids(*edge) for edge in problem.graph.directed
        )
    assert {role for problem in problems for role in problem.design} == {"groups", "time"}
    assert any(problem.knowledge for problem in problems)
    assert max(len(problem.graph.nodes) for problem in problems) > 15


def strengths_of(problem):
    return problem.frame[list(problem.graph.nodes)].corr("spearman").abs()


def test_sensors_have_arcs_just_when_an_amount_is_left_out():
    problems = [rare.sensor_problem(seed) for seed in range(30)]
    assert 8 < sum("X1" in problem.frame for problem in problems) < 22
    for problem in problems:
        assert list(problem.frame) == list(problem.graph.nodes)
        assert bool(problem.graph.bidirected) == ("X1" not in problem.frame)
    shared = [strengths_of(each).loc[arc] for each in problems for arc in each.graph.bidirected[:1]]
    assert np.median(shared) > 0.5


def test_dense_tables_are_more_closely_related_than_freely_mixed_ones():
    def typical(problems):
        return np.median([np.median(strengths_of(each)) for each in problems if len(each.graph.nodes) > 3])

    assert typical(map(rare.dense_problem, range(20))) > 1.5 * typical(map(broad_problem, range(40)))


def test_coupled_signals_often_all_rise_together_with_no_hidden_cause():
    problems = [rare.coupled_problem(seed) for seed in range(20)]
    assert not any(problem.graph.bidirected for problem in problems)
    rising = [(each.frame[list(each.graph.nodes)].corr() > 0.1).all(axis=None) for each in problems]
    assert sum(rising) >= 4


def test_graded_tables_have_coarse_effects():
    problems = [rare.graded_problem(seed) for seed in range(40)]
    levels = [each.frame[effect].nunique() for each in problems for _, effect in each.graph.directed[:1]]
    assert np.mean(np.array(levels) < 10) > 0.3


def test_bell_tables_have_gaussian_columns():
    for problem in map(rare.bell_problem, range(10)):
        if not problem.graph.bidirected:
            roots = [node for node in problem.graph.nodes if not problem.graph.parents(node)]
            assert any(normaltest(problem.frame[root]).pvalue > 0.001 for root in roots)


def test_answers_are_true_and_of_both_kinds():
    answers = [
        (each, said) for each in map(rare.answered_problem, range(25)) for said in answers_in(each.knowledge)
    ]
    assert {said.is_neither for _, said in answers} == {True, False}
    for problem, said in answers:
        assert not any(v in problem.graph.descendants(u) for u, v in said.forbidden)


@pytest.mark.parametrize("law", cohorts.LAWS)
def test_a_drawn_outcome_rises_with_its_score(law):
    random = np.random.default_rng(0)
    score = random.normal(size=2000)
    for _ in range(6):
        outcome = cohorts.drawn(law, score, 1.0, random)
        assert np.corrcoef(score, outcome)[0, 1] > 0.2
        assert (outcome == outcome.round()).all() or law not in ("yes", "count", "grade")


def test_cohorts_have_yes_or_no_effects():
    problems = [cohorts.cohort_problem(seed) for seed in range(60)]
    levels = [each.frame[effect].nunique() for each in problems for _, effect in each.graph.directed]
    assert 0.1 < np.mean(np.array(levels) == 2) < 0.4


def test_long_tables_are_nearly_straight():
    for problem in map(rare.long_problem, range(5)):
        assert len(problem.frame) >= 5000
        for effect in {effect for _, effect in problem.graph.directed}:
            causes, values = problem.frame[list(problem.graph.parents(effect))], problem.frame[effect]
            designs = (np.c_[np.ones(len(causes)), terms] for terms in (causes, np.c_[causes, causes**2]))
            straight, curved = (np.linalg.lstsq(design, values)[1][0] for design in designs)
            assert curved > 0.8 * straight


def test_a_table_follows_the_graph_that_it_is_given():
    graph = MixedGraph(["effect", "apart", "cause"], [("cause", "effect")])
    strengths = np.median(
        [broad_table(graph, 500, seed).corr("spearman").abs() for seed in range(30)], axis=0
    )
    assert strengths[0, 2] > 0.35 and strengths[0, 1] < 0.1 and strengths[1, 2] < 0.1


@pytest.mark.slow
def test_a_study_can_draw_on_it():
    grid = StudyGrid(nodes=4, errors=("mixed-faults",), sizes=(400,), repetitions=6)
    rows = run_study(grid.study(), workers=1)
    wrong = rows.groupby("method")["wrong_pairs"].sum()
    assert (rows["failure"] == "").all() and wrong["refined"] < wrong["bang"]
