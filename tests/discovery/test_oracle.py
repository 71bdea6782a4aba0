from itertools import combinations, product

import numpy as np
import pytest

from bang_core import InputError, Knowledge, MixedGraph, discover_oracle, project
from bang_core.discovery.record.steps import CertificateTried
from bang_core.discovery.record.tested import error_terms
from bang_core.discovery.record.tested import tested_residuals as residuals_of_step
from bang_core.graph.projection import explain_projection
from bang_core.simulation.graphs import random_graph
from bang_core.simulation.model import random_model
from tests.discovery.cases import NON_ANCESTRAL


def graph(nodes, directed="", bidirected=""):
    return MixedGraph(nodes, map(tuple, directed.split()), map(tuple, bidirected.split()))


def every_bow_free_graph(nodes):
    pairs = list(combinations(nodes, 2))
    for marks in product(" ><=", repeat=len(pairs)):
        marked = list(zip(pairs, marks, strict=True))
        directed = [pair if mark == ">" else pair[::-1] for pair, mark in marked if mark in "><"]
        try:
            yield MixedGraph(nodes, directed, [pair for pair, mark in marked if mark == "="])
        except InputError:
            continue


def seeded_graph(seed, kind):
    random = np.random.default_rng(seed)
    size = int(random.integers(5 if kind == "bow-free" else 3, 9))
    most = min(2 * size, size * (size - 1) // 2)
    return random_graph(size, *random.integers(1, most + 1, 2), kind=kind, seed=random)


@pytest.mark.parametrize(("nodes", "count"), [("a", 1), ("ab", 4), ("abc", 62), ("abcd", 3608)])
@pytest.mark.slow
def test_every_small_bow_free_graph_comes_back(nodes, count):
    graphs = list(every_bow_free_graph(nodes))
    assert len(graphs) == count
    assert [truth for truth in graphs if discover_oracle(truth).graph != truth] == []


@pytest.mark.slow
def test_random_bow_free_graphs_come_back():
    for seed in range(400):
        truth = seeded_graph(seed, "bow-free")
        assert discover_oracle(truth, seed).graph == truth == project(truth)


@pytest.mark.slow
def test_graphs_with_bows_give_their_projection():
    graphs = [truth for seed in range(500) if (truth := seeded_graph(seed, "any")).bows]
    assert len(graphs) > 300
    for seed, truth in enumerate(graphs):
        projected = project(truth)
        assert discover_oracle(truth, seed).graph == projected
        differences = len({*truth.directed} ^ {*projected.directed})
        differences += len({*truth.bidirected} ^ {*projected.bidirected})
        assert len(explain_projection(truth)) == differences


@pytest.mark.parametrize(
    ("truth", "expected"),
    [
        (NON_ANCESTRAL, NON_ANCESTRAL),
        (graph("123456", "13 24 35 45 56 36", "35 15 34"), graph("123456", "13 24 25 56 36", "35 15 34 45")),
        (graph("ABCD", "BA DA CD", "AC BD CD"), graph("ABCD", "", "AB AC AD BD CD")),
    ],
)
def test_named_graphs(truth, expected):
    assert project(truth) == expected
    assert discover_oracle(truth).graph == expected


def test_effects_are_exact_and_in_original_units():
    weights = random_model(NON_ANCESTRAL, seed=3).weights
    found = discover_oracle(NON_ANCESTRAL, weights=weights).effects.set_index(["source", "target"]).effect
    assert found.to_dict() == pytest.approx(weights)


def test_large_effects_give_the_right_graph_or_are_refused():
    refused = 0
    for seed in range(150):
        truth = seeded_graph(seed, "bow-free")
        factor = (2, 4, 10)[seed % 3]
        weights = {edge: factor * weight for edge, weight in random_model(truth, seed=seed).weights.items()}
        try:
            assert discover_oracle(truth, seed, weights=weights).graph == truth
        except InputError as error:
            assert "Make them smaller" in str(error)
            refused += 1
    assert 10 < refused < 50


def test_a_certificate_passes_exactly_when_its_residuals_share_no_error_term():
    result = discover_oracle(NON_ANCESTRAL)
    verdicts = set()
    for index, step in enumerate(result.trace):
        if isinstance(step, CertificateTried) and (tested := residuals_of_step(result, index)):
            own = error_terms(result, tested.target).keys()
            assert step.passed == all(own.isdisjoint(error_terms(result, w)) for w in tested.others.values())
            verdicts.add(step.passed)
    assert verdicts == {True, False}


def test_true_knowledge_does_not_spoil_the_answer():
    for seed in range(100):
        truth = seeded_graph(seed, "bow-free")
        knowledge = Knowledge(
            tiers=[truth.topological_order()[:2], truth.topological_order()[2:]],
            required=truth.directed[::2],
            unconfounded=truth.directed[::3],
        )
        assert discover_oracle(truth, seed, knowledge=knowledge).graph == truth
