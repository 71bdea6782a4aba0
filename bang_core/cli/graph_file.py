"""A graph file named on the command line."""

from collections.abc import Sequence

from bang_core.base.errors import InputError
from bang_core.cli.output import notify
from bang_core.graph.comparison import suggest_names
from bang_core.graph.files import load_graph
from bang_core.graph.mixed_graph import MixedGraph


def read_graph_file(path: str, *, with_hidden: bool = False) -> MixedGraph:
    try:
        parsed = load_graph(path)
    except InputError as error:
        raise InputError(str(error) if path in str(error) else f"{path}: {error}") from error
    parsed = parsed.with_hidden if with_hidden else parsed
    for notice in parsed.notices:
        notify(f"note: {path}: {notice}")
    return parsed.graph


def read_graph_for(path: str, columns: Sequence[str], *, with_hidden: bool = False) -> MixedGraph:
    """Under the table's spelling of its names, since some formats allow no spaces."""
    graph = read_graph_file(path, with_hidden=with_hidden)
    names = suggest_names(graph.nodes, columns)
    for node, column in names.items():
        notify(f"note: Took {node!r} in the graph for the column {column!r}.")
    return graph.renamed(names)
