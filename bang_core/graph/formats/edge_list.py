"""An edge list as CSV: `source,target,type`. A row with no target is a variable with no edges."""

from collections.abc import Collection, Sequence

from bang_core.base.errors import InputError
from bang_core.base.wording import counted, named
from bang_core.base.writing import csv_lines, guard_cell, unguard_cell
from bang_core.graph.formats import cells
from bang_core.graph.formats.naming import legal_names
from bang_core.graph.formats.parsed import Export, ParsedGraph, assemble
from bang_core.graph.mixed_graph import Edge, MixedGraph, unconnected

_SOURCE = ("source", "from", "cause", "parent")
_TARGET = ("target", "to", "child", "effect")
_TYPE = ("type", "kind", "edge", "relation")
_DIRECTED = ("directed", "->", "-->", "→", "")
_REVERSED = ("<-", "<--", "←")
_DELAYED, LINKED = "delayed", "linked"
_BIDIRECTED = ("bidirected", "<->", "↔")


def write(
    graph: MixedGraph, delayed: Sequence[tuple[str, str, int]] = (), unknown: Collection[Edge] = ()
) -> Export:
    """`delayed` arrows, each with its lag, get a fourth column. The `unknown` edges are only "linked"."""
    renamed = legal_names(graph.nodes, cells.legalize)
    name = {node: guard_cell(renamed.get(node, node)) for node in graph.nodes}
    rows: list[tuple[str, ...]] = [("source", "target", "type")]
    for kind, edges in (("directed", graph.directed), ("bidirected", graph.bidirected)):
        rows += [(name[u], name[v], LINKED if (u, v) in unknown else kind) for u, v in edges]
    rows += [(name[node], "", "") for node in unconnected(graph)]
    if delayed:
        rows = [(*rows[0], "lag"), *((*row, "") for row in rows[1:])]
        rows += [(name[u], name[v], _DELAYED, str(lag)) for u, v, lag in delayed]
    return Export(csv_lines(rows), renamed)


def has_header(row: Sequence[str]) -> bool:
    return _column(row, _SOURCE) is not None and _column(row, _TARGET) is not None


def _column(header: Sequence[str], aliases: Sequence[str]) -> int | None:
    lowered = [cell.lower() for cell in header]
    return next((lowered.index(alias) for alias in aliases if alias in lowered), None)


def read(text: str) -> ParsedGraph:
    rows = cells.read_rows(text)
    if not rows or not has_header(rows[0][1]):
        raise InputError("An edge list starts with the column names source, target and (if needed) type.")
    header = rows[0][1]
    columns = [_column(header, aliases) for aliases in (_SOURCE, _TARGET, _TYPE)]
    nodes: dict[str, None] = {}
    directed: list[Edge] = []
    bidirected: list[Edge] = []
    n_delayed = n_unknown = 0
    for line, row in rows[1:]:
        if any(row[len(header) :]):
            raise InputError(f"Line {line} of the edge list has more cells than there are column names.")
        source, target, kind = (
            unguard_cell(row[column]) if column is not None and column < len(row) else ""
            for column in columns
        )
        if not source or (kind and not target):
            raise InputError(f"Line {line} of the edge list has no {'target' if source else 'source'}.")
        nodes.update(dict.fromkeys(filter(None, (source, target))))
        if not target:
            continue
        if kind.lower() in _DIRECTED:
            directed.append((source, target))
        elif kind in _REVERSED:
            directed.append((target, source))
        elif kind.lower() in (*_BIDIRECTED, LINKED):
            bidirected.append((source, target))
            n_unknown += kind.lower() == LINKED
        elif kind.lower() == _DELAYED:
            n_delayed += 1
        else:
            raise InputError(
                f"Line {line} of the edge list has the type {kind!r}: use directed or bidirected."
            )
    unused = [cell for index, cell in enumerate(header) if cell and index not in columns]
    notices = (f"Columns of the edge list that were not read: {named(unused)}.",) * bool(unused)
    if n_delayed:
        notices += (f"Left out {counted(n_delayed, 'delayed arrow')}: a graph holds one time step.",)
    if n_unknown:
        notices += (f"Read {counted(n_unknown, 'link')} of unknown kind as arcs, which claim no direction.",)
    return ParsedGraph(assemble(nodes, directed, bidirected).graph, notices=notices)
