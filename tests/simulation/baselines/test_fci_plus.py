from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from bang_core import MixedGraph, run_method, to_networkx
from bang_core.graph.files import parse_graph
from bang_core.graph.pag import pag_of
from bang_core.simulation.baselines.fci_plus import Skeleton, pag_from_independences
from bang_core.simulation.graphs import random_graph
from bang_core.simulation.model import random_model, simulate

# Only {u, v, z} separates x from y, and z is a neighbour of neither.
DISTANT = parse_graph("z -> u -> y <-> v; z -> v -> x <-> u").graph


def oracle(graph):
    dag = to_networkx(graph, latent_nodes=True)
    return lambda first, second, given: nx.is_d_separator(dag, first, second, set(given))


def needs_the_extra_search(graph):
    skeleton = Skeleton(graph.nodes, oracle(graph))
    skeleton.separate_by_neighbours()
    return len(skeleton.graph.edges) > len(pag_of(graph).edges)


@pytest.mark.parametrize("kind", ["ancestral", "bow-free", "any"])
def test_with_an_oracle_it_finds_the_true_partial_ancestral_graph(kind):
    for seed in range(25):
        graph = random_graph(7, 4 + seed % 6, 1 + seed % 4, kind=kind, seed=seed)
        assert pag_from_independences(graph.nodes, oracle(graph)) == pag_of(graph)


def with_further_nodes(seed):
    random, order = np.random.default_rng(seed), ["a", "z", "b", "u", "v", "c", "x", "y"]
    pairs = [pair for pair in combinations(order, 2) if set(pair) & set("abc")]
    arrows, arcs = ([pair for pair in pairs if random.random() < chance] for chance in (0.15, 0.08))
    return MixedGraph(random.permutation(order), [*DISTANT.directed, *arrows], [*DISTANT.bidirected, *arcs])


def test_it_separates_pairs_that_no_neighbours_do():
    graphs = [DISTANT, *map(with_further_nodes, range(20))]
    assert needs_the_extra_search(DISTANT)
    assert sum(map(needs_the_extra_search, graphs)) >= 5
    for graph in graphs:
        assert pag_from_independences(graph.nodes, oracle(graph)) == pag_of(graph)


def test_it_does_so_from_data():
    frame = simulate(random_model(DISTANT, signs="positive", seed=0), 50_000, seed=0)
    assert run_method("fci-plus", frame, alpha=0.01).pag == pag_of(DISTANT)
