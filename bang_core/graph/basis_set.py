"""The independences that a graph implies: one for each pair that some set of variables can separate.

Without arcs this is the basis set of Shipley (2000): two variables with no edge between them are independent
given the parents of both. In `a -> b -> c`, a and c are independent given b.

Arcs change two things. In `a -> b -> c` with a hidden cause of b and c, holding b fixed opens a path through
that cause, so nothing separates a from c, and the pair gives no claim. And an ancestor that cannot be
separated from a variable must be held fixed like a parent. These are the parents in the maximal ancestral
graph, which Shipley and Douma (2021) use. In rare graphs even they leave a path open, and then all the
ancestors of the two are held fixed, which always separates a pair that can be separated.
"""

from itertools import combinations
from typing import NamedTuple

import networkx as nx

from bang_core.graph.formats.networkx_graph import to_networkx
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.pag import maximal_ancestral_graph


class Claim(NamedTuple):
    """`first` and `second` are independent given the others. `second` is not an ancestor of `first`."""

    first: str
    second: str
    given: tuple[str, ...]


def basis_set(graph: MixedGraph) -> list[Claim]:
    order, dag = graph.topological_order(), to_networkx(graph, latent_nodes=True)
    joined = maximal_ancestral_graph(graph)
    claims = []
    for u, v in combinations(order, 2):
        if joined.relation(u, v) != "none":
            continue
        given = joined.parents(u) | joined.parents(v)
        if graph.bidirected and not nx.is_d_separator(dag, u, v, given):
            given = (graph.ancestors(u) | graph.ancestors(v)) - {u}
        claims.append(Claim(u, v, tuple(node for node in order if node in given)))
    return claims
