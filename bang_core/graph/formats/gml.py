"""GML, as DoWhy takes it: a DAG, with a node marked `observed "no"` for each bidirected edge."""

import re

import networkx as nx

from bang_core.base.errors import InputError
from bang_core.graph.formats.networkx_graph import to_networkx
from bang_core.graph.formats.parsed import Export, ParsedGraph, assemble
from bang_core.graph.mixed_graph import MixedGraph

HEADER = re.compile(r"(?m)^[ \t]*graph\s*\[\s*(?:directed|multigraph|node|edge|id|label|name|comment)[\s\[]")


def write(graph: MixedGraph) -> Export:
    return Export("\n".join(nx.generate_gml(to_networkx(graph, latent_nodes=True))) + "\n")


def read(text: str) -> ParsedGraph:
    try:
        found = nx.parse_gml(text, label=None)
    # Beside its own error, networkx lets through whatever a misplaced value causes.
    except (nx.NetworkXError, ValueError, TypeError, AttributeError, LookupError, RecursionError) as error:
        raise InputError(f"The text is not valid GML: {error}.") from error
    if not found.is_directed():
        raise InputError('The GML graph is undirected: it lacks the line "directed 1".')
    name = {node: str(values.get("label", node)) for node, values in found.nodes.items()}
    edges: dict[bool, list[tuple[str, str]]] = {False: [], True: []}
    for source, target, kind in found.edges(data="kind"):
        edges[kind == "bidirected"].append((name[source], name[target]))
    latent = [name[node] for node, observed in found.nodes(data="observed") if observed == "no"]
    return assemble(name.values(), edges[False], edges[True], latent=latent)
