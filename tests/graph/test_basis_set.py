from itertools import combinations

import networkx as nx
import numpy as np

from bang_core import to_networkx
from bang_core.graph.basis_set import basis_set
from bang_core.simulation.graphs import random_graph
from tests.validation.graphs import graph_of


def claims(*edges):
    return {f"{u}{v}|{''.join(given)}" for u, v, given in basis_set(graph_of(*edges))}


def test_without_arcs_the_parents_of_both_are_held_fixed():
    assert claims("abcd", ["ab", "ac", "bd", "cd"]) == {"ad|bc", "bc|a"}
    assert claims("abcd", ["ab", "bc", "cd"]) == {"ac|b", "ad|c", "bd|ac"}


def test_an_instrument_cannot_be_separated_from_the_outcome():
    assert claims("zxy", ["zx", "xy"], ["xy"]) == set()


def test_an_ancestor_that_cannot_be_separated_counts_as_a_parent():
    assert claims("wzxy", ["wz", "zx", "xy"], ["xy"]) == {"wx|z", "wy|zx"}


def test_all_ancestors_are_held_fixed_where_parents_leave_a_path_open():
    assert "xy|bac" in claims("bacxy", ["ba", "bc", "ay", "cx"], ["xa", "cy"])


def test_every_pair_that_any_set_separates_has_one_true_claim():
    random = np.random.default_rng(0)
    for _ in range(40):
        graph = random_graph(6, 6, 3, kind="any", seed=random)
        dag = to_networkx(graph, latent_nodes=True)
        found = {frozenset((u, v)): set(given) for u, v, given in basis_set(graph)}
        for pair in combinations(graph.nodes, 2):
            others = [node for node in graph.nodes if node not in pair]
            subsets = (set(each) for size in range(5) for each in combinations(others, size))
            valid = [each for each in subsets if nx.is_d_separator(dag, *pair, each)]
            assert found[frozenset(pair)] in valid if valid else frozenset(pair) not in found
