from bang_core import MixedGraph


def graph_of(nodes, arrows=(), arcs=()):
    """With one letter for each name: "ab" is an edge from a to b."""
    return MixedGraph(nodes, map(tuple, arrows), map(tuple, arcs))
