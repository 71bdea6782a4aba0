"""Conversion to networkx."""

from itertools import count

import networkx as nx

from bang_core.graph.mixed_graph import MixedGraph, check_graph


def to_networkx(graph: MixedGraph, *, latent_nodes: bool = False) -> nx.DiGraph:
    """The graph as networkx holds it.

    Args:
        graph: the graph to convert.
        latent_nodes: whether to give each bidirected edge a hidden common cause of its own. The answer is
            then acyclic, as DoWhy and networkx's own d-separation need.

    Returns:
        By default, a `MultiDiGraph` whose edges have the key and the attribute `kind`: "directed" or
        "bidirected". A bidirected edge is there in both directions. With `latent_nodes`, a `DiGraph` whose
        nodes have `observed` set to "yes" or "no". The hidden ones are U1, U2 and so on, skipping names
        that are taken.

    Examples:
        >>> from bang_core import MixedGraph, to_networkx
        >>> graph = MixedGraph(["a", "b", "c"], [("a", "b")], [("b", "c")])
        >>> list(to_networkx(graph).edges(data="kind"))
        [('a', 'b', 'directed'), ('b', 'c', 'bidirected'), ('c', 'b', 'bidirected')]
        >>> list(to_networkx(graph, latent_nodes=True).edges)
        [('a', 'b'), ('U1', 'b'), ('U1', 'c')]
    """
    check_graph(graph)
    if latent_nodes:
        return _with_latent_nodes(graph)
    converted = nx.MultiDiGraph()
    converted.add_nodes_from(graph.nodes)
    arcs = [*graph.bidirected, *((v, u) for u, v in graph.bidirected)]
    for kind, edges in (("directed", graph.directed), ("bidirected", arcs)):
        converted.add_edges_from((u, v, kind, {"kind": kind}) for u, v in edges)
    return converted


def _with_latent_nodes(graph: MixedGraph) -> nx.DiGraph:
    dag = nx.DiGraph()
    dag.add_nodes_from(graph.nodes, observed="yes")
    dag.add_edges_from(graph.directed)
    free_names = (name for number in count(1) if (name := f"U{number}") not in dag)
    for pair, cause in zip(graph.bidirected, free_names, strict=False):
        dag.add_node(cause, observed="no")
        dag.add_edges_from((cause, end) for end in pair)
    return dag
