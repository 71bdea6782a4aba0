"""Our own JSON. A saved result holds its graph under the same key, so it is read as a graph too."""

import json
from typing import Any

from bang_core.base.errors import InputError
from bang_core.base.wording import quoted
from bang_core.graph.formats.parsed import Export, ParsedGraph, check_size
from bang_core.graph.mixed_graph import MixedGraph

FORMAT_VERSION = 1
RESULT_VERSION = 2
"""That of a saved result, which is a graph file too."""


def check_version(found: object) -> None:
    if type(found) is not int or not 1 <= found <= RESULT_VERSION:
        raise InputError(
            f"The file has format version {quoted(found)}, and this release reads up to {RESULT_VERSION}. "
            "If a later release wrote it, upgrade."
        )


def graph_to_dict(graph: MixedGraph) -> dict[str, list[Any]]:
    return {
        "nodes": list(graph.nodes),
        "directed": [list(edge) for edge in graph.directed],
        "bidirected": [list(edge) for edge in graph.bidirected],
    }


def graph_from_dict(value: object) -> MixedGraph:
    if not isinstance(value, dict) or not isinstance(value.get("nodes"), list):
        raise InputError('A graph in JSON is an object with a list of "nodes".')
    unknown = sorted(value.keys() - {"nodes", "directed", "bidirected"})
    if unknown:
        raise InputError(f'A graph in JSON has "nodes", "directed" and "bidirected", not {unknown[0]!r}.')
    check_size(len(value["nodes"]))
    for key in ("directed", "bidirected"):
        edges = value.get(key, [])
        if not isinstance(edges, list) or not all(isinstance(edge, list) for edge in edges):
            raise InputError(f'A graph\'s "{key}" must be a list of pairs of names.')
    return MixedGraph(value["nodes"], value.get("directed", []), value.get("bidirected", []))


def write(graph: MixedGraph) -> Export:
    fields = [
        f'    "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in graph_to_dict(graph).items()
    ]
    body = ",\n".join(fields)
    return Export(f'{{\n  "format_version": {FORMAT_VERSION},\n  "graph": {{\n{body}\n  }}\n}}\n')


def read(text: str) -> ParsedGraph:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"The text is not valid JSON: {error}.") from error
    if not isinstance(document, dict) or "graph" not in document:
        return ParsedGraph(graph_from_dict(document))
    check_version(document.get("format_version", FORMAT_VERSION))
    return ParsedGraph(graph_from_dict(document["graph"]))
