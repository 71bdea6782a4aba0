"""Reading and writing graph files: the table of formats, and telling one from another."""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace

from bang_core.base.arguments import check_choice
from bang_core.base.errors import InputError
from bang_core.graph.drawing.picture_file import altered_labels, drawing_of
from bang_core.graph.drawing.svg import drawing_to_svg
from bang_core.graph.formats import (
    cells,
    dagitty,
    dagitty_legacy,
    dot,
    edge_list,
    gml,
    interactive,
    json_graph,
    lavaan,
    lingam,
    tetrad,
    tikz,
)
from bang_core.graph.formats.parsed import Export, ParsedGraph, Positions, check_positions
from bang_core.graph.mixed_graph import MixedGraph, check_graph
from bang_core.tables.reading.encoding import decode_text
from bang_core.tables.reading.source import Source, read_bytes

_MAX_TEXT = 5_000_000
"""JSON is exempt: a saved result, trace included, is a graph file too."""


@dataclass(frozen=True)
class GraphFormat:
    label: str
    extension: str
    mime: str
    write: Callable[..., Export]
    read: Callable[[str], ParsedGraph] | None = None
    takes_positions: bool = False

    @property
    def readable(self) -> bool:
        return self.read is not None


def _write_svg(graph: MixedGraph, positions: Positions | None = None) -> Export:
    drawing = drawing_of(graph, positions)
    return Export(drawing_to_svg(drawing), altered_labels(drawing))


FORMATS = {
    "json": GraphFormat("JSON", "json", "application/json", json_graph.write, json_graph.read),
    "edges": GraphFormat("Edge list (CSV)", "csv", "text/csv", edge_list.write, edge_list.read),
    "dagitty": GraphFormat("DAGitty", "dagitty", "text/plain", dagitty.write, dagitty.read, True),
    "tetrad": GraphFormat("Tetrad text", "txt", "text/plain", tetrad.write, tetrad.read),
    "lingam": GraphFormat("lingam matrix (CSV)", "csv", "text/csv", lingam.write, lingam.read),
    "gml": GraphFormat("GML for DoWhy", "gml", "text/plain", gml.write, gml.read),
    "dot": GraphFormat("Graphviz DOT", "dot", "text/vnd.graphviz", dot.write),
    "lavaan": GraphFormat("lavaan model", "lav", "text/plain", lavaan.write, lavaan.read),
    "tikz": GraphFormat("TikZ for LaTeX", "tex", "text/x-tex", tikz.write, takes_positions=True),
    "svg": GraphFormat("SVG figure", "svg", "image/svg+xml", _write_svg, takes_positions=True),
    "html": GraphFormat("Interactive graph (HTML)", "html", "text/html", interactive.write, None, True),
}


def export_graph(graph: MixedGraph, format: str, *, positions: Positions | None = None) -> Export:
    """The graph as text for another tool, or as a figure.

    Args:
        graph: the graph to write.
        format: "json", "edges", "dagitty", "tetrad", "lingam", "gml", "dot", "lavaan", "tikz", "svg" or
            "html".
        positions: (x, y) centres by name, with y growing downwards, for the figures and for DAGitty.

    Returns:
        An object with `text`; `renamed`, which maps each name that the format cannot hold to the one
        written; and `notices`, which says so in words.

    Examples:
        >>> from bang_core import MixedGraph, export_graph
        >>> export = export_graph(MixedGraph(["soil pH", "growth"], [("soil pH", "growth")]), "tetrad")
        >>> export.text.splitlines()[-1]
        '1. soil_pH --> growth'
        >>> export.renamed
        {'soil pH': 'soil_pH'}
    """
    check_graph(graph)
    check_positions(positions)
    chosen = _format(format)
    return chosen.write(graph, positions) if chosen.takes_positions else chosen.write(graph)


def read_graph(source: Source, *, format: str | None = None) -> MixedGraph:
    """Read a graph that this or another tool wrote.

    Args:
        source: a path, a file's bytes or an open file.
        format: "json", "edges", "dagitty", "tetrad", "lingam", "gml" or "lavaan"; by default, told from the
            content.

    Returns:
        The graph among the observed variables: an unobserved one becomes the edges that it induces. Whatever
        the reader had to assume or leave out is issued as a warning.

    Raises:
        InputError: if the text is not a graph, has a cycle, or has an edge with an undecided end.

    Examples:
        >>> from bang_core import read_graph
        >>> read_graph(b"dag { rain -> grass <-> worms }")
        MixedGraph(['rain', 'grass', 'worms'], directed=[('rain', 'grass')], bidirected=[('grass', 'worms')])
    """
    parsed = load_graph(source, format)
    for notice in parsed.notices:
        warnings.warn(notice, stacklevel=2)
    return parsed.graph


def load_graph(source: Source, format: str | None = None) -> ParsedGraph:
    """Read a graph from a path, a file's bytes or an open file."""
    text, notices = decode_text(read_bytes(source))
    parsed = parse_graph(text, format)
    if notices:
        advice = "The graph file's encoding was guessed. If a name looks wrong, save the file as UTF-8."
        return replace(parsed, notices=(advice, *parsed.notices))
    return parsed


def parse_graph(text: str, format: str | None = None) -> ParsedGraph:
    """Read a graph from text."""
    text = re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff"))
    name = format or _detected(text)
    chosen = _format(name)
    if chosen.read is None:
        raise InputError(f"{chosen.label} can be written but not read.")
    if name != "json" and len(text) > _MAX_TEXT:
        raise InputError(f"A graph in this format may have at most {_MAX_TEXT // 10**6} MB of text.")
    parsed = chosen.read(text)
    if any(re.search("[\ud800-\udfff]", node) for node in parsed.graph.nodes):
        raise InputError("A name in the graph is not valid Unicode.")
    return parsed


def _format(name: str) -> GraphFormat:
    check_choice("graph format", name, FORMATS)
    return FORMATS[name]


def _detected(text: str) -> str:
    start = text.lstrip()[:_MAX_TEXT]
    if not start:
        raise InputError("The graph file is empty.")
    if tetrad.HEADER.match(start):
        return "tetrad"
    if dagitty.HEADER.match(start):
        return "dagitty"
    if gml.HEADER.search(start):
        return "gml"
    if re.match(r'\{\s*("[^"]*"\s*:|\})|\[', start):
        return "json"
    if start.startswith(lingam.CORNER):
        return "lingam"
    if lavaan.HEADER.search(start) and "->" not in re.sub("#.*", "", start):
        return "lavaan"
    rows = [row for _, row in cells.read_rows(text[:_MAX_TEXT])]
    if rows and edge_list.has_header(rows[0]):
        return "edges"
    if "->" in start or "<-" in start or " o-o " in start or dagitty_legacy.matches(start):
        return "dagitty"
    if len(rows) > 1 and len(rows) - len(rows[-1]) in (0, 1) and lingam.is_numeric(rows[-1][-1]):
        return "lingam"
    readable = ", ".join(each.label for each in FORMATS.values() if each.readable)
    raise InputError(
        f"This is not a graph in a format that can be read: {readable}. "
        "An edge list needs the column names source and target."
    )
