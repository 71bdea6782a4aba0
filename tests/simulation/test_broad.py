import numpy as np
import pandas as pd
import pytest

from bang_core import MixedGraph
from bang_core.simulation.broad.problems import broad_problem, broad_table
from bang_core.studies.engine import run_study
from bang_core.studies.presets import Grid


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


def test_a_table_follows_the_graph_that_it_is_given():
    graph = MixedGraph(["effect", "apart", "cause"], [("cause", "effect")])
    strengths = np.median(
        [broad_table(graph, 500, seed).corr("spearman").abs() for seed in range(30)], axis=0
    )
    assert strengths[0, 2] > 0.35 and strengths[0, 1] < 0.1 and strengths[1, 2] < 0.1


@pytest.mark.slow
def test_a_study_can_draw_on_it():
    grid = Grid(nodes=4, errors=("mixed-faults",), sizes=(400,), repetitions=6)
    rows = run_study(grid.study(), workers=1)
    wrong = rows.groupby("method")["wrong_pairs"].sum()
    assert (rows["failure"] == "").all() and wrong["refined"] < wrong["bang"]
