"""Some methods decide each pair alone, so that their arrows can close a cycle."""

from collections.abc import Iterable, Sequence

import networkx as nx

from bang_core.graph.mixed_graph import Edge


def without_cycles(names: Sequence[str], arrows: Iterable[Edge]) -> tuple[list[Edge], tuple[str, ...]]:
    """Keep each arrow, in the order given, unless it closes a cycle; and give a notice for each that does."""
    kept = nx.DiGraph()
    kept.add_nodes_from(names)
    notices = []
    for source, target in arrows:
        if nx.has_path(kept, target, source):
            notices.append(
                f"The method also found {source!r} -> {target!r}, left out because it closes a cycle."
            )
        else:
            kept.add_edge(source, target)
    return list(kept.edges), tuple(notices)
