"""Tetrad's text format, which causal-learn also reads: a line of nodes, then numbered edges."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence

from bang_core.base.errors import InputError
from bang_core.graph.formats.naming import legal_names, printable
from bang_core.graph.formats.parsed import Export, ParsedGraph, assemble, check_size
from bang_core.graph.mixed_graph import Edge, MixedGraph

HEADER = re.compile(r"\s*Graph Nodes:", re.I)
_NUMBER = re.compile(r"\d+\.\s+")
# Tetrad's bootstrap writes "..." between two variables that have no edge.
_SYMBOL = re.compile(r"\s([<o-]-[>o-]|\.\.\.)(?=\s)")
_BRACKETED = re.compile(r"\((.+)\)|\[(.+)\]")
"""Round brackets mark a latent variable, and square ones a selection variable."""
# causal-learn takes any line with "Nodes:" for the header; the rest open a comment or a section of knowledge.
_RESERVED = re.compile(
    r"Nodes:$|//|addtemporal|tierstructure|(forbid|require)direct|(forbidden|required)group|unconfounded$",
    re.I,
)
_LAST_SECTIONS = re.compile(r"Graph (Node )?Attributes:|.* triples\b.*:", re.I)


def write(graph: MixedGraph) -> Export:
    edges = [(u, "-->", v) for u, v in graph.directed] + [(u, "<->", v) for u, v in graph.bidirected]
    return write_edges(graph.nodes, edges)


def write_edges(nodes: Sequence[str], edges: Iterable[tuple[str, str, str]]) -> Export:
    """Write edges of any of Tetrad's kinds, each as (first, symbol, second)."""
    renamed = tetrad_names(nodes)
    name = {node: renamed.get(node, node) for node in nodes}
    lines = [f"{number}. {name[u]} {symbol} {name[v]}" for number, (u, symbol, v) in enumerate(edges, 1)]
    return Export(
        "\n".join(["Graph Nodes:", ";".join(name.values()), "", "Graph Edges:", *lines, ""]), renamed
    )


def tetrad_names(nodes: Sequence[str]) -> dict[str, str]:
    """New names for those that Tetrad would misread. Graphs and knowledge files share them."""
    return legal_names(nodes, _legalize)


def _legalize(name: str) -> str:
    # In a knowledge file a star is a wildcard.
    name = re.sub(r'[\s,;"*]', "_", printable(name))
    return f"_{name}" if _BRACKETED.fullmatch(name) or _RESERVED.match(name) else name


def read(text: str) -> ParsedGraph:
    header = HEADER.match(text)
    sections = re.split(r"(?im)^[ \t]*Graph Edges:", text[header.end() :], maxsplit=1) if header else []
    if len(sections) != 2:
        raise InputError(
            'A Tetrad graph has a line "Graph Nodes:" and, after the names, a line "Graph Edges:".'
        )
    separators = r"[;\n]" if ";" in sections[0] else r"[,\n]"
    listed = [name.strip() for name in re.split(separators, sections[0]) if name.strip()]
    check_size(len(listed))
    edges = list(_edges(sections[1], {*listed, *map(_bare, listed)}))
    ends = {end for first, _, second in edges for end in (first, second)}
    # Edges name a selection variable without its brackets. Otherwise they are part of a name, as in [Ca].
    selected = {name for name in listed if name[0] == "[" and _bare(name) in ends - set(listed)}
    latent = {name for name in listed if name[0] == "(" and _bare(name) != name}
    plain = {name: _bare(name) for name in selected | latent}
    directed: list[Edge] = []
    bidirected: list[Edge] = []
    for left, symbol, right in edges:
        first, second = plain.get(left, left), plain.get(right, right)
        if symbol == "<->":
            bidirected.append((first, second))
        elif symbol in ("-->", "<--"):
            directed.append((first, second) if symbol == "-->" else (second, first))
        elif symbol != "...":
            raise InputError(
                f"The edge {first!r} {symbol} {second!r} has an undecided end, so the file describes "
                "a class of graphs. Only --> and <-> can be read."
            )
    return assemble(
        [plain.get(name, name) for name in listed],
        directed,
        bidirected,
        latent=set(map(_bare, latent)),
        selected=set(map(_bare, selected)),
    )


def _edges(text: str, names: Collection[str]) -> Iterator[tuple[str, str, str]]:
    longest_first = sorted(names, key=len, reverse=True)
    for line in filter(None, map(str.strip, text.splitlines())):
        number = _NUMBER.match(line)
        start = number.end() if number and _SYMBOL.search(line, number.end()) else 0
        symbol = _SYMBOL.search(line, start)
        if symbol is None and _LAST_SECTIONS.fullmatch(line):
            return
        if symbol is None:
            raise InputError(
                f"This line of the Tetrad graph is not an edge such as 1. A --> B: {line[:80]!r}."
            )
        # A name may hold spaces, and remarks such as "dd nl" may follow it.
        rest = line[symbol.end() :].strip() + " "
        second = next((name for name in longest_first if rest.startswith(f"{name} ")), rest.split()[0])
        yield line[start : symbol.start()].strip(), symbol[1], second


def _bare(name: str) -> str:
    return match[1] or match[2] if (match := _BRACKETED.fullmatch(name)) else name
