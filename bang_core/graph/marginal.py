"""The graph that remains when some variables go unobserved (the latent projection)."""

from collections.abc import Collection, Iterable

from bang_core.graph.mixed_graph import MixedGraph


def marginalize(graph: MixedGraph, hidden: Iterable[str]) -> MixedGraph:
    """Paths through a hidden node become edges, and its children share its error. This can make bows."""
    gone = set(hidden)
    children: dict[str, set[str]] = {node: set() for node in graph.nodes}
    # The observed nodes that a node's error reaches first: itself, or those beyond it if it is hidden.
    reach: dict[str, set[str]] = {}
    for node in reversed(graph.topological_order()):
        reach[node] = children[node] if node in gone else {node}
        for parent in graph.parents(node):
            children[parent] |= reach[node]
    kept = [node for node in graph.nodes if node not in gone]
    sharing = [*graph.bidirected, *((node, node) for node in gone)]
    ends = {(frozenset(reach[first]), frozenset(reach[second])) for first, second in sharing}
    return MixedGraph(
        kept,
        [(node, child) for node in kept for child in children[node]],
        {(u, v) for first, second in ends for u in first for v in second if u != v},
    )


def on_shared_variables(first: MixedGraph, second: MixedGraph) -> tuple[MixedGraph, MixedGraph]:
    """Both graphs with the variables that only one of them has treated as unobserved."""
    return (
        marginalize(first, [node for node in first.nodes if node not in second.nodes]),
        marginalize(second, [node for node in second.nodes if node not in first.nodes]),
    )


def measured_nodes(graph: MixedGraph, hidden: Collection[str]) -> list[str]:
    """The hidden nodes with indicators enough: three or, with an edge to another hidden node, two.

    An indicator is an observed child that affects nothing.
    """
    found = []
    for node in (node for node in graph.nodes if node in hidden):
        children = {child for parent, child in graph.directed if parent == node}
        is_joined = bool((children | graph.parents(node) | graph.siblings(node)) & set(hidden))
        n_indicators = sum(child not in hidden and not graph.descendants(child) for child in children)
        found += [node] * (n_indicators + is_joined >= 3)
    return found
