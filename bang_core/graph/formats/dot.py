"""Graphviz's DOT. Bidirected edges are dashed and double-headed, and do not affect the ranks."""

from collections.abc import Mapping

from bang_core.graph.formats.naming import legal_names, printable
from bang_core.graph.formats.parsed import Export
from bang_core.graph.mixed_graph import Edge, MixedGraph


def write(graph: MixedGraph, looks: Mapping[Edge, str] | None = None) -> Export:
    """`looks` has further attributes for some edges, which override the usual ones."""
    renamed = legal_names(graph.nodes, _legalize)
    name = {node: renamed.get(node, node) for node in graph.nodes}
    quoted = {node: _quoted(name[node]) for node in graph.nodes}
    lines = ["node [shape=box, style=rounded];"]
    for node in graph.nodes:
        # Graphviz draws "&amp;" in a name as "&", so such a name needs a label of its own.
        label = f" [label={_quoted(name[node].replace('&', '&amp;'))}]" if "&" in name[node] else ""
        lines.append(f"{quoted[node]}{label};")
    for edges, usual in (
        (graph.directed, ""),
        (graph.bidirected, "dir=both, style=dashed, constraint=false"),
    ):
        for u, v in edges:
            attributes = ", ".join(filter(None, [usual, (looks or {}).get((u, v))]))
            lines.append(f"{quoted[u]} -> {quoted[v]}{f' [{attributes}]' * bool(attributes)};")
    return Export("\n".join(["digraph {", *(f"  {line}" for line in lines), "}", ""]), renamed)


def _legalize(name: str) -> str:
    # A backslash starts an escape in a label, and Graphviz keeps names that start with % for itself.
    name = printable(name).replace("\\", "_")
    return f"_{name}" if name.startswith("%") else name


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '\\"') + '"'
