from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest

from bang_core import MixedGraph, discover, project
from bang_core.base.arrays import standardize
from bang_core.base.monitor import Monitor
from bang_core.discovery.exact import run, score
from bang_core.discovery.exact.features import ScoredRows
from bang_core.discovery.exact.fitting import Fitter
from bang_core.discovery.exact.proposals import best_proposals, parent_sets
from bang_core.discovery.record import steps
from bang_core.simulation.model import random_model, simulate
from tests.discovery.cases import problem


def wrong_pairs(found, truth):
    return sum(found.relation(u, v) != truth.relation(u, v) for u, v in combinations(truth.nodes, 2))


def plain_score(columns, effects):
    """The score and the confounded pairs, one residual and one pair at a time, in double precision."""
    p, n = columns.shape
    features, total, confounded = [], 0.0, set()
    for v in range(p):
        residual = columns[v] - effects[v] @ columns
        t = np.tanh(residual / residual.std() / 2)
        powers = np.array([t, t**2, t**3])
        whitening = np.linalg.inv(np.linalg.cholesky(np.cov(powers, bias=True)))
        features.append(whitening @ (powers - powers.mean(axis=1, keepdims=True)))
        slopes = whitening @ [np.mean(k * t ** (k - 1) * (1 - t**2) / 2) for k in (1, 2, 3)]
        fees = score.PARENT_FEE * np.count_nonzero(effects[v])
        total += np.log(n) * (fees + score.SHAPE_CREDIT / (slopes @ slopes))
    order = np.add.outer(range(3), range(3))
    spreads = [size * score.DECAY**order for size in score.SIZES]
    for u, v in combinations(range(p), 2):
        squares = (features[u] @ features[v].T) ** 2 / n
        independent = squares.sum()
        dependent = score.CONFOUNDING_FEE * np.log(n) + min(
            np.sum(squares / (1 + spread) + np.log(1 + spread)) for spread in spreads
        )
        if dependent < independent and not (effects[u, v] or effects[v, u]):
            confounded.add((u, v))
        total += dependent if (u, v) in confounded else independent
    return total, confounded


@pytest.mark.parametrize(("errors", "n"), [("gamma", 1500), ("uniform", 5000), ("hidden-exponential", 300)])
def test_every_move_is_scored_as_the_plain_version_scores_it(errors, n):
    _, frame = problem(1, n, errors)
    result = discover(frame)
    columns = result.standardized(frame)
    for index in range(result.trace.refinement_start, result.trace.changes[-1]):
        state = result.trace.state_at(index)
        expected, confounded = plain_score(columns, state.effects)
        assert result.trace[index].score == pytest.approx(expected, rel=2e-3)
        assert set(state.graph.bidirected) == {(result.nodes[u], result.nodes[v]) for u, v in confounded}


def test_a_proposal_predicts_the_score_of_the_graph_that_it_leads_to():
    columns, _ = standardize(problem(0, 3000)[1].to_numpy())
    nothing = np.zeros((6, 6), dtype=bool)
    fitter = Fitter(ScoredRows(columns, Monitor()), nothing)
    fit = fitter.score(nothing, np.zeros((6, 6)))
    sets = parent_sets(nothing[0], np.arange(1, 6))
    assert len(np.unique(sets, axis=0)) == 31
    found = best_proposals(fitter, fit, np.zeros(len(sets), dtype=int), sets)
    for parents, effects, price in zip(found.parents, found.effects, found.prices, strict=True):
        moved = fitter.score(np.vstack([parents, nothing[1:]]), np.vstack([effects, nothing[1:]]))
        assert moved.score - fit.score == pytest.approx(
            price - fit.pair_prices[0].sum() - fit.own_prices[0], abs=0.05
        )


@pytest.mark.parametrize(
    ("errors", "least"), [("gamma", 16), ("lognormal", 17), ("uniform", 12), ("hidden-exponential", 12)]
)
@pytest.mark.slow
def test_recovers_most_graphs_at_1500_rows_and_beats_bang(errors, least):
    runs = [
        (model.graph, discover(frame))
        for model, frame in (problem(9000 + k, 1500, errors) for k in range(20))
    ]
    assert sum(result.graph == truth for truth, result in runs) >= least
    refined = sum(wrong_pairs(result.graph, truth) for truth, result in runs)
    assert 4 * refined < sum(wrong_pairs(result.bang_graph, truth) for truth, result in runs)


@pytest.mark.parametrize("errors", ["gamma", "lognormal", "uniform", "gaussian"])
def test_invents_no_edges_between_independent_variables(errors):
    for seed in range(5):
        model, frame = problem(seed, 1000, errors, (6, 0, 0))
        assert discover(frame).graph == model.graph


def test_a_bow_gives_its_projection():
    truth = MixedGraph("abc", [("a", "b"), ("b", "c")], [("b", "c")])
    frame = simulate(random_model(truth, signs="positive", seed=0), 5000, seed=0)
    assert discover(frame).graph == project(truth)


@pytest.mark.parametrize(("errors", "n"), [("gamma", 1500), ("uniform", 200), ("gaussian", 500), ("t", 500)])
@pytest.mark.parametrize("seed", range(3))
def test_order_names_units_and_signs_do_not_matter(seed, errors, n):
    _, frame = problem(seed, n, errors)
    random = np.random.default_rng(seed)
    names = dict(zip(frame.columns, random.permutation(list("uvwxyz")).tolist(), strict=True))
    changed = (frame + 3) * random.choice([-1, 1], 6) * 10 ** random.uniform(-6, 6, 6)
    changed = changed[random.permutation(frame.columns)].rename(columns=names)
    first, second = discover(frame), discover(changed)
    assert second.graph == first.graph.renamed(names)
    assert second.bang_graph == first.bang_graph.renamed(names)
    assert discover(frame) == first


def test_moves_follow_bang_and_lower_the_score():
    _, frame = problem(0)
    result, alone = discover(frame), discover(frame, refine=False)
    start = result.trace.refinement_start
    assert result.trace.steps[:start] == alone.trace.steps
    assert result.bang_graph == alone.graph != result.graph
    moves = result.trace.steps[start:]
    assert (moves[0].move, moves[-2].move, moves[-1].move) == ("rescore", "settle", "judgement")
    assert set(moves[0].directed) == set(alone.graph.directed)
    assert MixedGraph(result.nodes, moves[-1].directed, moves[-1].bidirected) == result.graph
    for before, after in pairwise(moves[:-2]):
        assert after.score < after.score_before == before.score
        assert set(after.targets) == {child for _, child in {*before.directed} ^ {*after.directed}}


def test_the_dependence_figures_explain_the_bidirected_edges():
    result = discover(problem(3)[1])
    for (i, u), (j, v) in combinations(enumerate(result.nodes), 2):
        if (relation := result.graph.relation(u, v)) in ("none", "<->"):
            assert (result.dependence.statistics[i][j] > result.dependence.threshold) == (relation == "<->")


def test_a_large_table_is_searched_on_a_subsample(monkeypatch):
    monkeypatch.setattr(run, "_SEARCH_ROWS", 2000)
    model, frame = problem(0, 6000)
    result = discover(frame, max_tests=1)
    assert result.graph == model.graph != result.bang_graph
    assert result.trace[result.trace.refinement_start + 1].move == "restart"


def test_the_cap_on_evaluations_is_reported():
    result = discover(problem(0)[1], max_evaluations=50)
    assert result.caps_reached == (steps.CapReached("max_evaluations", 50),)
    assert any("max_evaluations = 50" in notice for notice in result.notices)


@pytest.mark.filterwarnings("error")
def test_awkward_distributions_give_finite_answers():
    random = np.random.default_rng(0)
    binary, spike = random.integers(2, size=500) * 1.0, np.r_[1.0, np.zeros(499)]
    wild = random.standard_cauchy(500) ** 3
    frame = pd.DataFrame(
        {"binary": binary, "spike": spike, "wild": wild, "child": binary + random.random(500)}
    )
    result = discover(frame)
    assert np.isfinite(result.effects.effect).all()
    assert np.isfinite(result.dependence.statistics).all()
    assert result.graph.relation("binary", "child") == "->"
