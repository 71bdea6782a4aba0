"""Conversion to networkx."""

import networkx as nx

from bang_core.graph.mixed_graph import MixedGraph, check_graph


def to_networkx(graph: MixedGraph) -> nx.MultiDiGraph:
    """A multigraph whose edges have the key and the attribute `kind`: "directed" or "bidirected".

    A bidirected edge is there in both directions.
    """
    check_graph(graph)
    converted = nx.MultiDiGraph()
    converted.add_nodes_from(graph.nodes)
    arcs = [*graph.bidirected, *((v, u) for u, v in graph.bidirected)]
    for kind, edges in (("directed", graph.directed), ("bidirected", arcs)):
        converted.add_edges_from((u, v, kind, {"kind": kind}) for u, v in edges)
    return converted
