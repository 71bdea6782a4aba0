"""Paths, adjustment sets and identification, against their definitions and on textbook graphs."""

from itertools import combinations, permutations, product, takewhile

import networkx as nx
import numpy as np
import pytest

from bang_core import InputError, MixedGraph, to_networkx
from bang_core.graph.adjustment import adjustment_set
from bang_core.graph.files import parse_graph
from bang_core.graph.identification import identify, identify_arrow
from bang_core.graph.paths import causal_paths, confounding_paths
from bang_core.simulation.graphs import random_graph


def graph(text):
    return parse_graph(text).graph


def all_graphs(size):
    """Every acyclic mixed graph, bows included, up to the names of its nodes."""
    nodes = "abcdef"[:size]
    pairs = list(combinations(nodes, 2))
    for kinds in product(range(4), repeat=len(pairs)):
        edges = list(zip(pairs, kinds, strict=True))
        yield MixedGraph(nodes, [p for p, kind in edges if kind & 1], [p for p, kind in edges if kind & 2])


def questions(graphs):
    return [(each, x, y) for each in graphs for x, y in permutations(each.nodes, 2)]


def paths_between(mixed, x, y):
    """Each path in the graph with latent nodes, with its colliders and whether it is causal."""
    dag = to_networkx(mixed, latent_nodes=True)
    for path in nx.all_simple_paths(dag.to_undirected(), x, y):
        triples = zip(path, path[1:], path[2:], strict=False)
        colliders = {v for u, v, w in triples if dag.has_edge(u, v) and dag.has_edge(w, v)}
        yield path, colliders, nx.is_path(dag, path)


def sets_that_serve(mixed, x, y):
    paths = list(paths_between(mixed, x, y))
    on_causal = {node for path, _, causal in paths if causal for node in path[1:]}
    free = [n for n in mixed.nodes if n not in (x, y) and not on_causal & (mixed.ancestors(n) | {n})]
    for given in (set(each) for size in range(len(free) + 1) for each in combinations(free, size)):
        opened = given.union(*map(mixed.ancestors, given))
        if all(
            causal or (set(path) - colliders) & given or colliders - opened
            for path, colliders, causal in paths
        ):
            yield given


def covered(mixed, paths):
    steps = {frozenset(pair) for path in paths for pair in nx.utils.pairwise(path)}
    arcs = [path[at - 1 : at + 2 : 2] for path in paths for at, n in enumerate(path) if n not in mixed.nodes]
    return MixedGraph(mixed.nodes, [edge for edge in mixed.directed if frozenset(edge) in steps], arcs)


def check_against_brute_force(cases):
    for mixed, x, y in cases:
        paths = [(path, causal) for path, colliders, causal in paths_between(mixed, x, y) if not colliders]
        assert causal_paths(mixed, x, y) == covered(mixed, [path for path, causal in paths if causal])
        assert confounding_paths(mixed, x, y) == covered(
            mixed, [path for path, causal in paths if not causal]
        )
        serving, found = list(sets_that_serve(mixed, x, y)), adjustment_set(mixed, x, y)
        assert (found is None) == (not serving), (mixed, x, y)
        assert found is None or (set(found) in serving and len(found) == len(serving[0])), (mixed, x, y)


def test_every_graph_of_three_variables():
    check_against_brute_force(questions(all_graphs(3)))


@pytest.mark.slow
def test_every_graph_of_four_variables():
    # Asking all twelve questions of each would take a minute, so they take turns.
    check_against_brute_force(questions([each])[turn % 13 % 12] for turn, each in enumerate(all_graphs(4)))


@pytest.mark.slow
def test_larger_random_graphs():
    check_against_brute_force(
        questions(random_graph(7, 9, seed % 4, kind="any", seed=seed) for seed in range(8))
    )


SHRIER_AND_PLATT = """
    coach -> {fitness motivation}; genes -> {fitness fatigue disorder}; motivation -> {earlier x}
    fitness -> {before fatigue}; before -> x; disorder -> {weakness fatigue}; sport -> {during earlier}
    fatigue -> {during y}; weakness -> y; x -> during -> y
"""
TEXTBOOK = {
    "confounder": ("x -> y; x <- z -> y", [{"z"}]),
    "mediator": ("x -> m -> y", [set()]),
    "M-bias": ("x -> y; x <-> z <-> y", [set()]),
    "butterfly": ("x -> y; x <- z -> y; x <- a -> z <- b -> y", [{"a", "z"}, {"b", "z"}]),
    "front door": ("x -> m -> y; x <-> y", []),
    "instrument": ("z -> x -> y; x <-> y", []),
    "warm-up and injury": (
        SHRIER_AND_PLATT,
        [
            {"coach", "fitness"},
            {"coach", "before"},
            {"disorder", "fatigue"},
            {"fitness", "genes"},
            {"fitness", "motivation"},
            {"fatigue", "weakness"},
            {"before", "motivation"},
        ],
    ),
}


@pytest.mark.parametrize(("text", "published"), TEXTBOOK.values(), ids=TEXTBOOK)
def test_textbook_adjustment_sets(text, published):
    found = adjustment_set(graph(text), "x", "y")
    assert set(found) in published if published else found is None
    smallest = takewhile(lambda given: len(given) == len(found), sets_that_serve(graph(text), "x", "y"))
    assert sorted(map(sorted, smallest)) == sorted(map(sorted, published))


def test_of_equal_sets_the_one_nearest_the_outcome_is_given():
    assert adjustment_set(graph("x -> y; x <- a <- b -> c -> y"), "x", "y") == ("c",)


def random_parameters(mixed, seed):
    random, at, size = np.random.default_rng(seed), mixed.nodes.index, len(mixed.nodes)
    effects, errors = np.zeros((size, size)), np.diag(random.uniform(size / 2, size, size))
    for u, v in mixed.directed:
        effects[at(v), at(u)] = random.uniform(0.5, 1)
    for u, v in mixed.bidirected:
        errors[at(u), at(v)] = errors[at(v), at(u)] = random.uniform(0.2, 0.5)
    total = np.linalg.inv(np.eye(size) - effects)
    return effects, total, total @ errors @ total.T


def is_locally_determined(mixed, x, y):
    """No small change of the effects that keeps the absent error covariances at zero moves the total."""
    effects, total, covariance = random_parameters(mixed, 1)
    at, moments = mixed.nodes.index, (np.eye(len(total)) - effects) @ covariance
    arrows = [(at(u), at(v)) for u, v in mixed.directed]
    absent = [(at(u), at(v)) for u, v in combinations(mixed.nodes, 2) if v not in mixed.siblings(u)]
    rows = [[(v == a) * moments[b, u] + (v == b) * moments[a, u] for u, v in arrows] for a, b in absent]
    rows = [[0.0] * len(arrows), *rows]
    gradient = [total[at(y), v] * total[u, at(x)] for u, v in arrows]
    return not arrows or np.linalg.matrix_rank([*rows, gradient], 1e-9) == np.linalg.matrix_rank(rows, 1e-9)


def check_recipe(mixed, x, y):
    recipe = identify(mixed, x, y)
    if recipe is not None:
        effects, total, covariance = random_parameters(mixed, 0)
        cell = mixed.nodes.index(y), mixed.nodes.index(x)
        assert recipe.effect(covariance) == pytest.approx(total[cell], abs=1e-7), (mixed, x, y)
        if (x, y) in mixed.directed and (direct := identify_arrow(mixed, x, y)):
            assert direct.effect(covariance) == pytest.approx(effects[cell], abs=1e-7), (mixed, x, y)
    return recipe


def test_with_three_variables_every_effect_that_the_covariances_determine_is_found():
    for case in questions(all_graphs(3)):
        assert (check_recipe(*case) is not None) == is_locally_determined(*case), case


def test_every_recipe_gives_the_true_effect_and_a_bow_free_graph_always_has_one():
    kinds = ["bow-free", "any", "any"] * 6
    for case in questions(random_graph(6, 8, 5, kind=kind, seed=seed) for seed, kind in enumerate(kinds)):
        recipe, mixed = check_recipe(*case), case[0]
        assert mixed.bows or (recipe and all(identify_arrow(mixed, *edge) for edge in mixed.directed))


@pytest.mark.parametrize(
    ("text", "by_edges"),
    [
        ("x -> y; x <-> y", None),
        ("z -> x -> y; x <-> y", True),
        ("z <-> x -> y; x <-> y", True),
        ("z -> x -> y; x <-> y; z -> y", None),
        ("z -> x -> y; x <-> y; z <-> y", None),
        ("z -> x -> y; x <-> y; z <- w -> y", True),
        ("x -> m -> y; x <-> y", True),
        ("x -> m -> y; x -> y; m <-> y", False),
        ("z -> x -> m -> y; x -> y; m <-> y <-> x", False),
        ("x -> b -> c -> y; b -> y; x <-> y <-> c", False),
        ("y -> x; x <-> y", True),
    ],
)
def test_textbook_identification(text, by_edges):
    mixed = graph(text)
    arrows = all(identify_arrow(mixed, *edge) for edge in causal_paths(mixed, "x", "y").directed)
    assert (check_recipe(mixed, "x", "y") and arrows) is by_edges


@pytest.mark.parametrize("function", [causal_paths, confounding_paths, adjustment_set, identify])
def test_a_question_needs_two_variables_of_the_graph(function):
    for outcome, cause in (("x", "both 'x'"), ("z", "no node named 'z'")):
        with pytest.raises(InputError, match=cause):
            function(graph("x -> y"), "x", outcome)
