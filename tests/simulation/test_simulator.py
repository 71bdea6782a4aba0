import numpy as np
import pytest
from scipy.stats import kurtosis, skew

from bang_core import InputError, MixedGraph
from bang_core.simulation.graphs import random_graph
from bang_core.simulation.model import Model, random_model, simulate
from bang_core.simulation.noise import ERROR_FAMILIES

PAIR_AND_LONER = Model(MixedGraph("abc", [], [("a", "b")]), {}, {("a", "b"): 0.5})


@pytest.mark.parametrize("errors", ERROR_FAMILIES)
def test_errors_are_standardised_and_dependent_where_the_graph_says(errors):
    frame = simulate(PAIR_AND_LONER, 100_000, errors=errors, seed=0)
    assert frame.mean().to_numpy() == pytest.approx(0, abs=0.02)
    assert frame.var().to_numpy() == pytest.approx(1, abs=0.1)
    assert frame.a.corr(frame.b) > 0.1
    assert frame.a.corr(frame.c) == pytest.approx(0, abs=0.015)
    assert (skew(frame.c) > 1) == ERROR_FAMILIES[errors].skewed


@pytest.mark.parametrize(
    ("errors", "excess"), [("gamma", 6), ("uniform", -1.2), ("laplace", 3), ("t", 2 / 3)]
)
def test_tails_match_the_named_distribution(errors, excess):
    assert kurtosis(simulate(PAIR_AND_LONER, 200_000, errors=errors, seed=0).a) == pytest.approx(
        excess, rel=0.1
    )


def test_effects_pass_along_directed_edges():
    model = Model(MixedGraph("cba", [("a", "b"), ("b", "c")]), {("a", "b"): 2, ("b", "c"): -0.5}, {})
    frame = simulate(model, 50_000, seed=0)
    assert frame.c.cov(frame.a) == pytest.approx(-1, abs=0.05)


def test_random_models_follow_the_recipe():
    for seed in range(30):
        graph = random_graph(6, 6, 6, seed=seed)
        assert (len(graph.directed), len(graph.bidirected), graph.bows) == (6, 6, ())
        assert random_graph(6, 9, 6, kind="ancestral", seed=seed).kind in ("ancestral", "DAG")
        sizes = np.abs(list(random_model(graph, seed=seed).weights.values()))
        assert ((sizes >= 0.6) & (sizes <= 1)).all()
        positive = random_model(graph, signs="positive", seed=seed)
        assert min(*positive.weights.values(), *positive.correlations.values()) > 0


def test_incompatible_correlations_are_refused():
    graph = MixedGraph("abc", [], [("a", "b"), ("b", "c")])
    with pytest.raises(InputError, match="cannot all hold"):
        Model(graph, {}, dict.fromkeys(graph.bidirected, 0.9))
