"""Tetrad's text format, which causal-learn also reads: a line of nodes, then numbered edges."""

import re
from collections.abc import Iterable, Sequence

from bang_core.errors import InputError
from bang_core.graph.formats.naming import legal_names, printable
from bang_core.graph.formats.parsed import Export, ParsedGraph, assemble
from bang_core.graph.mixed_graph import Edge, MixedGraph

HEADER = re.compile(r"\s*Graph Nodes:", re.I)
_EDGE = re.compile(r"(?:\d+\.\s+)?(\S+)\s+([<o-]-[>o-])\s+(\S+)(?:\s.*)?")
_LATENT = re.compile(r"\((.+)\)")
_LAST_SECTIONS = re.compile(r"Graph (Node )?Attributes:|.* triples\b.*:", re.I)


def write(graph: MixedGraph) -> Export:
    edges = [(u, "-->", v) for u, v in graph.directed] + [(u, "<->", v) for u, v in graph.bidirected]
    return write_edges(graph.nodes, edges)


def write_edges(nodes: Sequence[str], edges: Iterable[tuple[str, str, str]]) -> Export:
    """Write edges of any of Tetrad's kinds, each as (first, symbol, second)."""
    renamed = legal_names(nodes, _legalize)
    name = {node: renamed.get(node, node) for node in nodes}
    lines = [f"{number}. {name[u]} {symbol} {name[v]}" for number, (u, symbol, v) in enumerate(edges, 1)]
    return Export(
        "\n".join(["Graph Nodes:", ";".join(name.values()), "", "Graph Edges:", *lines, ""]), renamed
    )


def _legalize(name: str) -> str:
    name = re.sub(r"[\s,;]", "_", printable(name))
    # Brackets round a name mark it as latent, and causal-learn takes any line with "Nodes:" for the header.
    return f"_{name}" if _LATENT.fullmatch(name) or name == "Nodes:" else name


def read(text: str) -> ParsedGraph:
    header = HEADER.match(text)
    sections = re.split(r"(?im)^[ \t]*Graph Edges:", text[header.end() :], maxsplit=1) if header else []
    if len(sections) != 2:
        raise InputError(
            'A Tetrad graph has a line "Graph Nodes:" and, after the names, a line "Graph Edges:".'
        )
    listed = [name.strip() for name in re.split(r"[;,\n]", sections[0]) if name.strip()]
    latent = {match[1] for name in listed if (match := _LATENT.fullmatch(name))}
    directed: list[Edge] = []
    bidirected: list[Edge] = []
    for line in filter(None, map(str.strip, sections[1].splitlines())):
        edge = _EDGE.fullmatch(line)
        if edge is None and _LAST_SECTIONS.fullmatch(line):
            break
        if edge is None:
            raise InputError(
                f"This line of the Tetrad graph is not an edge such as 1. A --> B: {line[:80]!r}."
            )
        first, symbol, second = _bare(edge[1]), edge[2], _bare(edge[3])
        if symbol == "<->":
            bidirected.append((first, second))
        elif symbol in ("-->", "<--"):
            directed.append((first, second) if symbol == "-->" else (second, first))
        else:
            raise InputError(
                f"The edge {first!r} {symbol} {second!r} has an undecided end, so the file describes "
                "a class of graphs. Only --> and <-> can be read."
            )
    return assemble(map(_bare, listed), directed, bidirected, latent)


def _bare(name: str) -> str:
    return match[1] if (match := _LATENT.fullmatch(name)) else name
