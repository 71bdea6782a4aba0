"""The graph that remains when some variables go unobserved (the latent projection)."""

from collections.abc import Iterable

from bang_core.graph.mixed_graph import MixedGraph


def marginalize(graph: MixedGraph, hidden: Iterable[str]) -> MixedGraph:
    """Paths through a hidden node become edges, and its children share its error. This can make bows."""
    for node in hidden:
        children = {target for source, target in graph.directed if source == node}
        directed = [(parent, child) for parent in graph.parents(node) for child in children]
        sharing = children | graph.siblings(node)
        bidirected = [(other, child) for other in sharing for child in children if other != child]
        graph = MixedGraph(
            [other for other in graph.nodes if other != node],
            directed + [edge for edge in graph.directed if node not in edge],
            bidirected + [edge for edge in graph.bidirected if node not in edge],
        )
    return graph


def on_shared_variables(first: MixedGraph, second: MixedGraph) -> tuple[MixedGraph, MixedGraph]:
    """Both graphs with the variables that only one of them has treated as unobserved."""
    return (
        marginalize(first, [node for node in first.nodes if node not in second.nodes]),
        marginalize(second, [node for node in second.nodes if node not in first.nodes]),
    )
