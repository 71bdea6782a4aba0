"""What to adjust for, so that a regression gives a total effect.

A set of variables serves if none of them is on a causal path or is affected by a variable on one, and if it
blocks every other path between the exposure and the outcome. This is the adjustment criterion, which DAGitty
uses too; it does not rest on the effects being linear.

Blocking paths is cutting an undirected graph: take the ancestors of the two variables, drop the first arrow
of each causal path, and join every node with its parents and those with each other. A smallest set is then a
minimum cut (van der Zander, Liśkiewicz and Textor, 2019).
"""

import networkx as nx

from bang_core.graph.formats.networkx_graph import to_networkx
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.paths import causal_paths


def adjustment_set(graph: MixedGraph, exposure: str, outcome: str) -> tuple[str, ...] | None:
    """A smallest set to adjust for, which may be empty; None if no set serves.

    Of the smallest sets it is the one nearest to the outcome, which tends to give the most precise estimate.
    """
    causal = causal_paths(graph, exposure, outcome).directed
    affected = {target for _, target in causal}
    barred = {exposure, outcome}.union(affected, *map(graph.descendants, affected))
    allowed = [node for node in graph.nodes if node not in barred]
    dag = to_networkx(graph, latent_nodes=True)
    dag.remove_edges_from(edge for edge in causal if edge[0] == exposure)

    # Each node is an edge from its way in to its way out. An edge with no capacity cannot be cut.
    network = nx.DiGraph()
    for node in {exposure, outcome} | nx.ancestors(dag, exposure) | nx.ancestors(dag, outcome):
        network.add_edge((node, "in"), (node, "out"), **({"capacity": 1} if node in allowed else {}))
        for member in (node, *dag.pred[node]):
            nx.add_path(network, [(member, "out"), (node, "family"), (member, "in")])
    try:
        _, (far, near) = nx.minimum_cut(network, (exposure, "out"), (outcome, "in"))
    except nx.NetworkXUnbounded:
        return None
    return tuple(node for node in allowed if (node, "in") in far and (node, "out") in near)
