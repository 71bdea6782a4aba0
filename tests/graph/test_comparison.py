from itertools import permutations, product

import networkx as nx
import pytest

from bang_core import InputError, MixedGraph, compare, project
from bang_core.graph.comparison import Retrieval, suggest_names
from bang_core.graph.files import parse_graph
from bang_core.simulation.graphs import random_graph


def graph(text):
    return parse_graph(text, "dagitty").graph


TRUTH = graph("a -> b; b -> c; c -> d; a <-> d")
ESTIMATE = graph("a -> b; c -> b; c <-> d; a -> c")


def test_each_pair_gets_its_verdict():
    verdicts = {pair.first + pair.second: pair.verdict for pair in compare(ESTIMATE, TRUTH).pairs}
    assert verdicts == {
        "ab": "right",
        "ac": "extra",
        "ad": "missing",
        "bc": "reversed",
        "bd": "right",
        "cd": "wrong kind",
    }


def test_figures_worked_by_hand():
    scores = compare(ESTIMATE, TRUTH)
    assert (scores.pairs_right, scores.n_pairs, scores.shd, scores.exact) == (2, 6, 4, False)
    assert (scores.directed, scores.bidirected) == (Retrieval(3, 3, 1), Retrieval(1, 1, 0))
    assert scores.adjacencies == Retrieval(4, 4, 3)
    # Found: ab, ac, cb. True: ab, ac, ad, bc, bd, cd.
    assert (scores.ancestors.precision, scores.ancestors.recall) == (2 / 3, 2 / 6)
    assert scores.ancestors.f1 == pytest.approx(4 / 9)
    assert scores.ancestor_accuracy == pytest.approx(7 / 12)


def test_the_empty_graph_is_the_yardstick():
    empty = compare(ESTIMATE, TRUTH).empty
    assert (empty.pairs_right, empty.shd, empty.ancestor_accuracy) == (2, 4, 0.5)
    assert (empty.directed.precision, empty.directed.recall, empty.directed.f1) == (None, 0, 0)
    assert compare(graph("a b"), graph("a b")).directed.f1 is None


def test_the_distance_is_the_fewest_single_edge_edits():
    states = ["a b", "a -> b", "a <- b", "a <-> b", "a -> b <-> a", "a <- b <-> a"]
    edits = nx.Graph([(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3), (1, 4), (3, 4), (2, 5), (3, 5), (4, 5)])
    for one, other in product(range(6), repeat=2):
        assert compare(graph(states[one]), graph(states[other])).shd == nx.shortest_path_length(
            edits, one, other
        )


@pytest.mark.parametrize("seed", range(10))
def test_ancestor_accuracy_counts_ordered_pairs_in_any_node_order(seed):
    truth, found = random_graph(6, 6, 3, seed=seed), random_graph(6, 5, 3, seed=seed + 50)
    found = MixedGraph(reversed(found.nodes), found.directed, found.bidirected)
    agree = [(u in truth.ancestors(v)) == (u in found.ancestors(v)) for u, v in permutations(truth.nodes, 2)]
    assert compare(found, truth).ancestor_accuracy == pytest.approx(sum(agree) / 30)
    assert compare(found, found).bidirected == Retrieval(3, 3, 3)


def test_a_truth_with_bows_can_be_projected():
    truth = graph("a -> b -> c; b <-> c")
    assert compare(project(truth), truth, project_truth=True).exact
    assert [pair.verdict for pair in compare(project(truth), truth).pairs] == ["right", "extra", "wrong kind"]


def test_differing_variables_are_named_and_can_be_matched():
    found, truth = graph('"Soil pH" -> Été -> x'), graph("soil_ph -> ete -> y")
    with pytest.raises(
        InputError, match=r"estimate: 'Soil pH', 'Été' and 'x'.* truth: 'soil_ph', 'ete' and 'y'"
    ):
        compare(found, truth)
    names = suggest_names(found.nodes, truth.nodes)
    assert names == {"Soil pH": "soil_ph", "Été": "ete"}
    assert compare(found, truth, names=names | {"x": "y"}).exact
    assert suggest_names(["a b", "a-b"], ["AB"]) == {}
    with pytest.raises(InputError, match="no variable named 'z'"):
        compare(found, truth, names={"z": "y"})
