"""Past 16 variables the default run screens its pairs first."""

from itertools import combinations

import numpy as np
import pytest

from bang_core import InputError, Knowledge, compare, discover, load_result, save_result
from bang_core.base.monitor import Monitor
from bang_core.discovery.exact.features import ScoredRows
from bang_core.discovery.exact.fitting import Fitter
from bang_core.discovery.neighbours import neighbours
from bang_core.discovery.record.steps import PairsScreened
from bang_core.simulation.faults import faulty_problem
from bang_core.teaching.narration.sentences import narrate


@pytest.fixture(scope="module")
def problem():
    return faulty_problem("clean", 2000, seed=0, size=(24, 26, 6))


@pytest.fixture(scope="module")
def result(problem):
    return discover(problem.frame)


def screening(result):
    return [index for index, step in enumerate(result.trace) if isinstance(step, PairsScreened)]


def test_neighbours_are_the_edges_and_the_parents_of_one_child():
    first, second, third, fourth, apart = np.random.default_rng(0).uniform(-1, 1, (5, 2000))
    child = first + second + third
    near = neighbours(np.corrcoef([first, second, child, child + fourth, apart]), 2000)
    assert np.argwhere(np.triu(near)).tolist() == [[0, 1], [0, 2], [1, 2], [2, 3]]


def test_a_wide_table_is_recovered_with_no_cap(problem, result):
    assert compare(result.graph, problem.graph).shd <= 1
    assert result.caps_reached == ()


def test_the_screening_is_a_step_that_replays_and_decides_the_pairs_that_it_drops(problem, result):
    (index,) = screening(result)
    start = result.trace.state_at(index).graph
    pairs = list(combinations(result.nodes, 2))
    dropped = [pair for pair in pairs if start.relation(*pair) == "none"]
    assert len(dropped) == len(pairs) - len(result.trace[index].kept) > 200
    assert {problem.graph.relation(*pair) for pair in dropped} == {"none"}
    assert {result.bang_graph.relation(*pair) for pair in dropped} == {"none"}
    assert result.trace.deciding_step(*dropped[0]) == index
    assert f"there are {len(start.bidirected)}" in narrate(result, index).text


def test_it_is_saved_and_a_damaged_one_is_refused(result, tmp_path):
    path = tmp_path / "result.json"
    save_result(result, path)
    assert load_result(path) == result
    path.write_text(path.read_text().replace('"kept": [["', '"kept": [["no such '))
    with pytest.raises(InputError, match="no such"):
        load_result(path)


def test_a_required_edge_outlives_the_screening(result, problem):
    start = result.trace.state_at(screening(result)[0]).graph
    edge = next(pair for pair in combinations(result.nodes, 2) if start.relation(*pair) == "none")
    bound = discover(problem.frame, knowledge=Knowledge(required=[edge]))
    assert edge in bound.bang_graph.directed and edge in bound.graph.directed


def test_the_papers_algorithm_is_never_screened(problem):
    assert screening(discover(problem.frame, refine=False)) == []


def test_chance_buys_few_arcs_among_thousands_of_pairs():
    columns = np.random.default_rng(0).uniform(-(3**0.5), 3**0.5, (100, 2000))
    nothing = np.zeros((100, 100), bool)
    fit = Fitter(ScoredRows(columns, Monitor()), nothing).score(nothing, np.zeros((100, 100)))
    assert fit.confounded.sum() / 2 <= 2
