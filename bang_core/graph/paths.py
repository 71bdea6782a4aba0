"""Why two variables go together: the paths that carry an effect, and those that only look like one.

With nothing adjusted for, a path makes its ends dependent unless two arrowheads meet on it. Such a path is
*causal* if it runs from the exposure to the outcome along the arrows. Otherwise it enters the exposure by an
arrowhead and is *confounding*: it comes from a common cause, seen or hidden, or from the outcome itself.

There can be exponentially many paths, so each function gives the part of the graph that they cover.
"""

import networkx as nx

from bang_core.base.errors import InputError
from bang_core.graph.formats.networkx_graph import to_networkx
from bang_core.graph.mixed_graph import MixedGraph, check_graph


def check_question(graph: MixedGraph, exposure: str, outcome: str) -> None:
    check_graph(graph)
    for node in (exposure, outcome):
        if node not in graph.nodes:
            raise InputError(f"The graph has no node named {node!r}.")
    if exposure == outcome:
        raise InputError(f"The exposure and the outcome are both {exposure!r}. Choose two variables.")


def causal_paths(graph: MixedGraph, exposure: str, outcome: str) -> MixedGraph:
    """The graph with only the arrows on directed paths from `exposure` to `outcome`."""
    check_question(graph, exposure, outcome)
    after, before = graph.descendants(exposure) | {exposure}, graph.ancestors(outcome) | {outcome}
    return MixedGraph(graph.nodes, [(u, v) for u, v in graph.directed if u in after and v in before])


def confounding_paths(graph: MixedGraph, exposure: str, outcome: str) -> MixedGraph:
    """The graph with only the edges on open back-door paths between `exposure` and `outcome`.

    Two walkers start from the ends and climb against the arrows until they meet. The one that is later in
    the causal order always moves next, so neither can step where the other has been.
    """
    check_question(graph, exposure, outcome)
    dag = to_networkx(graph, latent_nodes=True)
    hidden = [node for node in dag if node not in graph.nodes]
    rank = {node: index for index, node in enumerate([*hidden, *graph.topological_order()])}
    moves, waiting = nx.DiGraph(), [(exposure, outcome)]
    moves.add_node("met")
    while waiting:
        left, right = places = waiting.pop()
        mover = max(places, key=rank.__getitem__)
        for parent in dag.pred[mover]:
            if parent == exposure:
                continue  # That is a causal path.
            following = (parent, right) if mover == left else (left, parent)
            if parent not in places and following not in moves:
                waiting.append(following)
            moves.add_edge(places, "met" if parent in places else following, along=(parent, mover))
    leading_on = nx.ancestors(moves, "met") | {"met"}
    used = {edge for _, following, edge in moves.edges(data="along") if following in leading_on}
    return MixedGraph(
        graph.nodes,
        [edge for edge in graph.directed if edge in used],
        [dag.succ[cause] for cause, _ in used if cause not in graph.nodes],
    )
