"""The orientation rules against the definition: list a whole class, and see which marks its members share."""

from collections import defaultdict
from itertools import combinations, product

import networkx as nx
import pytest

from bang_core import InputError, MixedGraph
from bang_core.graph.files import parse_graph
from bang_core.graph.pag import Pag, maximal_ancestral_graph, pag_of
from bang_core.simulation.graphs import random_graph


def graph(text):
    return parse_graph(text, "dagitty").graph


def separations(mixed, pairs):
    dag = nx.DiGraph(mixed.directed + tuple((arc, end) for arc in mixed.bidirected for end in arc))
    dag.add_nodes_from(mixed.nodes)
    for u, v in pairs:
        others = [node for node in mixed.nodes if node not in (u, v)]
        for size in range(len(others) + 1):
            for given in combinations(others, size):
                yield (u, v), nx.is_d_separator(dag, u, v, set(given))


def pag_by_enumeration(mixed):
    separable = {pair for pair, holds in separations(mixed, combinations(mixed.nodes, 2)) if holds}
    joined = [pair for pair in combinations(mixed.nodes, 2) if pair not in separable]
    wanted = list(separations(mixed, sorted(separable)))
    seen = defaultdict(set)
    for kinds in product("><=", repeat=len(joined)):
        edges = list(zip(joined, kinds, strict=True))
        directed = [pair if kind == ">" else pair[::-1] for pair, kind in edges if kind != "="]
        try:
            member = MixedGraph(mixed.nodes, directed, [pair for pair, kind in edges if kind == "="])
        except InputError:
            continue
        found = separations(member, sorted(separable))
        if member.kind != "bow-free" and all(one == other for one, other in zip(found, wanted, strict=True)):
            for (u, v), kind in edges:
                seen[u, v].add("tail" if kind == "<" else "arrow")
                seen[v, u].add("tail" if kind == ">" else "arrow")
    return Pag(
        mixed.nodes, {end: marks.pop() if len(marks) == 1 else "circle" for end, marks in seen.items()}
    )


RULES = {
    "rule 1": "a -> c; b -> c; c -> d",
    "rule 2": "a -> c; b -> c; c -> d; a -> d",
    "rule 3": "d -> a -> b; d -> c -> b; d -> b",
    "rule 4, tail": "d -> a -> c; a <-> b; b -> c",
    "rule 4, arrowhead": "d -> a -> c; a <-> b; b <-> c",
    "rule 4, long path": "e -> d <-> a <-> b; d -> c; a -> c; b -> c",
    "rule 9": "a -> b -> d; a -> c -> d",
    "rule 10": "a -> b -> c -> d; a -> c; b -> d; e -> b; e -> d; a <-> e",
    "inducing path": "a <-> b <-> c <-> d; b -> d; c -> a",
    "bow": "a -> b -> c; b <-> c; d -> b",
}


@pytest.mark.parametrize("text", RULES.values(), ids=RULES)
def test_textbook_graphs(text):
    assert pag_of(graph(text)) == pag_by_enumeration(graph(text))


@pytest.mark.parametrize("seed", range(8))
def test_random_graphs(seed):
    mixed = random_graph(5, 3 + seed % 2, 1 + seed // 4, kind="any", seed=seed)
    assert pag_of(mixed) == pag_by_enumeration(mixed)


def test_an_inducing_path_joins_its_ends():
    assert maximal_ancestral_graph(graph("a -> b -> c; b <-> c")) == graph("a -> b -> c; a -> c")


def test_edges_are_written_as_tetrad_writes_them():
    assert pag_of(graph("c -> d; a -> c; b <-> c")).edges == (
        ("c", "-->", "d"),
        ("a", "o->", "c"),
        ("b", "o->", "c"),
    )


def test_equivalent_graphs_match_and_others_do_not():
    assert pag_of(graph("a -> b -> c")) == pag_of(graph("c -> b -> a")) != pag_of(graph("a -> b <- c"))
