"""The Gaussian fit, and the search that is built on it."""

from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

from bang_core import InputError, MixedGraph, run_method
from bang_core.base.arrays import standardize
from bang_core.base.monitor import Monitor
from bang_core.graph.files import parse_graph
from bang_core.simulation.baselines import greedy_bap
from bang_core.simulation.baselines.greedy_bap import climb_from_restarts, fits_equally
from bang_core.simulation.baselines.interface import Task
from bang_core.simulation.baselines.ricf import districts, fit_districts, fit_gaussian
from bang_core.simulation.graphs import random_graph
from bang_core.simulation.model import random_model, simulate


def sample(graph, seed, n=400):
    values = simulate(random_model(graph, seed=seed), n, seed=seed).to_numpy()
    return values - values.mean(axis=0)


def covariance_of(values):
    return values.T @ values / len(values)


def penalised_score(graph, covariance, n):
    edges = len(graph.directed) + len(graph.bidirected)
    return fit_gaussian(graph, covariance).log_likelihood - edges * np.log(n) / n


def implied(effects, errors):
    total = np.linalg.inv(np.eye(len(effects)) - effects)
    return total @ errors @ total.T


@pytest.mark.parametrize("seed", range(5))
def test_on_a_dag_the_fit_is_least_squares(seed):
    graph, values = random_graph(6, 8, 0, seed=seed), sample(random_graph(6, 6, 4, seed=seed + 9), seed)
    fit = fit_gaussian(graph, covariance_of(values))
    for child, name in enumerate(graph.nodes):
        parents = [graph.nodes.index(parent) for parent in graph.parents(name)]
        row = np.zeros(6)
        row[parents] = np.linalg.lstsq(values[:, parents], values[:, child])[0]
        assert fit.effects[child] == pytest.approx(row, abs=1e-10)
        assert fit.error_covariance[child] == pytest.approx(
            np.eye(6)[child] * np.var(values[:, child] - values @ row)
        )


@pytest.mark.parametrize("seed", range(6))
def test_with_bidirected_edges_the_fit_agrees_with_a_general_optimiser(seed):
    graph = random_graph(5, 4, 2 + seed % 3, seed=seed)
    values = sample(graph, seed)
    covariance = covariance_of(values)
    arrows, arcs = (
        np.array([[graph.nodes.index(end) for end in edge] for edge in edges]).T
        for edges in (graph.directed, graph.bidirected)
    )

    def matrices(parameters):
        effects, errors = np.zeros((5, 5)), np.diag(np.exp(parameters[:5]))
        effects[arrows[1], arrows[0]] = parameters[5:9]
        errors[arcs[0], arcs[1]] = errors[arcs[1], arcs[0]] = parameters[9:]
        return effects, errors

    def deviance(parameters):
        model = implied(*matrices(parameters))
        if np.linalg.eigvalsh(model)[0] <= 0:
            return 1e6
        return np.linalg.slogdet(model)[1] + np.trace(np.linalg.solve(model, covariance))

    start = np.concatenate([np.log(covariance.diagonal()), np.zeros(4 + len(graph.bidirected))])
    effects, errors = matrices(minimize(deviance, start, method="BFGS", jac="3-point", tol=1e-8).x)
    fit = fit_gaussian(graph, covariance)
    assert fit.effects == pytest.approx(effects, abs=1e-4)
    assert fit.error_covariance == pytest.approx(errors, abs=1e-4)
    density = multivariate_normal(cov=implied(effects, errors))
    assert fit.log_likelihood == pytest.approx(density.logpdf(values).mean(), abs=1e-8)


def test_a_batch_fits_each_district_as_if_alone():
    random = np.random.default_rng(0)
    graphs = [greedy_bap._random_graph(5, random, 0.8) for _ in range(40)]
    batch = [district for graph in graphs for district in districts(graph, 0b11111) if len(district) == 4]
    root = np.linalg.cholesky(covariance_of(sample(random_graph(5, 4, 3, seed=0), 0)))
    options = {"max_sweeps": 10, "tolerance": 1e-4}
    alone = [fit_districts([district], root, **options).deviance[0] for district in batch]
    assert len(batch) > 5
    assert fit_districts(batch, root, **options).deviance == pytest.approx(alone, abs=1e-10)


def neighbours(graph):
    for u, v in combinations(graph.nodes, 2):
        directed = [edge for edge in graph.directed if set(edge) != {u, v}]
        bidirected = [edge for edge in graph.bidirected if set(edge) != {u, v}]
        for arrows, arcs in (([], []), ([(u, v)], []), ([(v, u)], []), ([], [(u, v)])):
            try:
                changed = MixedGraph(graph.nodes, directed + arrows, bidirected + arcs)
            except InputError:
                continue
            if changed != graph:
                yield changed


@pytest.mark.parametrize("seed", range(5))
def test_the_moves_are_all_single_edge_changes_that_keep_the_graph_acyclic(seed):
    start = greedy_bap._random_graph(6, np.random.default_rng(seed), 0.9)
    moved = []
    for one, other, _, _ in greedy_bap._moves(start):
        changed = {one[0]: one, other[0]: other}
        moved.append(greedy_bap._named(tuple(changed.get(family[0], family) for family in start), "abcdef"))
    expected = list(neighbours(greedy_bap._named(start, "abcdef")))
    assert (len(moved), set(moved)) == (len(expected), set(expected))


def test_the_search_reaches_the_truths_score_and_ends_at_a_peak():
    truth = parse_graph("a -> b <-> c <- d; c -> e").graph
    equivalent = []
    for seed in range(4):
        columns = standardize(sample(truth, seed, n=20_000))[0]
        covariance = covariance_of(columns.T)
        restarts = climb_from_restarts(Task(truth.nodes, columns, 0, 12, seed, Monitor()))
        best = max(restarts, key=lambda restart: restart.score)
        assert best.score == pytest.approx(penalised_score(best.graph, covariance, 20_000), abs=1e-9)
        rivals = [truth, *neighbours(best.graph)]
        gain = max(penalised_score(graph, covariance, 20_000) for graph in rivals) - best.score
        assert 2 * 20_000 * gain < greedy_bap._SEARCH_TOLERANCE
        equivalent.append(fits_equally(truth, best.graph, columns.T))
    # Now and then a sample favours a spurious edge.
    assert sum(equivalent) >= 3


@pytest.mark.parametrize(("gain", "edges"), [(0.9, 0), (1.1, 1)])
def test_an_edge_must_raise_the_log_likelihood_by_log_n(gain, edges):
    n = 500
    first, noise = np.linalg.qr(sample(MixedGraph("ab"), 0, n))[0].T
    correlation = np.sqrt(1 - np.exp(-2 * gain * np.log(n) / n))
    values = np.column_stack([first, correlation * first + np.sqrt(1 - correlation**2) * noise])
    found = run_method("greedy-bap", values).graph
    assert len(found.directed + found.bidirected) == edges


def test_only_equivalent_graphs_fit_equally():
    chain, fork, collider = (
        parse_graph(text).graph for text in ("a -> b -> c", "c <- b -> a", "a -> b <- c")
    )
    values = sample(chain, 0)
    assert fits_equally(chain, fork, values)
    assert not fits_equally(chain, collider, values)
