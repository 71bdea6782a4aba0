"""Findings in another tool's format. The page and the command both export through here."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from bang_core.base.wording import counted
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.record.found import Discovery
from bang_core.graph.drawing.cliques import HIDDEN, Cliques
from bang_core.graph.drawing.layout import Layout, layout_graph
from bang_core.graph.drawing.picture_file import altered_labels
from bang_core.graph.drawing.styles import GIVEN_MARK, Drawing, FindingKind, draw
from bang_core.graph.drawing.svg import drawing_to_svg
from bang_core.graph.files import FORMATS, export_graph
from bang_core.graph.formats import dot, edge_list, interactive
from bang_core.graph.formats.parsed import Export
from bang_core.graph.formats.tikz import drawing_to_export
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.results.delayed import DelayedFinding
from bang_core.results.finding import EdgeFinding
from bang_core.results.findings import finding_styles

PICTURES = ("svg", "tikz")
_DOT_LOOKS: dict[FindingKind, str] = {
    "firm": "penwidth=2",
    "tentative": "arrowhead=empty, arrowtail=empty",
    "linked": "dir=none, style=dotted",
}


def firm_only(findings: Iterable[EdgeFinding]) -> list[EdgeFinding]:
    return [finding for finding in findings if finding.kind == "firm"]


def graph_of(nodes: Iterable[str], findings: Sequence[EdgeFinding]) -> MixedGraph:
    """With the best guess for each link within a step."""
    arrows, arcs = ([each.pair for each in findings if each.edge == edge] for edge in ("->", "<->"))
    return MixedGraph(nodes, arrows, arcs)


def cliques_of(nodes: Iterable[str], findings: Iterable[EdgeFinding]) -> Cliques:
    """A link of unknown kind is no sign of a hidden cause."""
    return Cliques.of(nodes, [each.pair for each in findings if each.edge == "<->" and each.kind != "linked"])


def layout_of(result: Discovery, cliques: Cliques, *others: MixedGraph) -> Layout:
    tiers = (result.settings.knowledge or Knowledge()).tiers
    return layout_graph(cliques.graph(result.graph), *others, delayed=result.delayed_pairs, tiers=tiers)


def drawing_of(
    nodes: Sequence[str],
    findings: Sequence[EdgeFinding],
    layout: Layout | None,
    *,
    sizes: bool = True,
    hidden: Collection[str] = (),
) -> Drawing:
    """Cliques of arcs become hidden nodes, unless the `layout` has no place for them. `hidden` marks
    others."""
    cliques = cliques_of(nodes, findings)
    cliques = cliques if layout is None or cliques.members.keys() <= layout.boxes.keys() else Cliques({})
    graph, styles = (
        cliques.graph(graph_of(nodes, findings)),
        cliques.styles(finding_styles(findings, sizes=sizes)),
    )
    layout = layout or layout_graph(graph, delayed=[each.pair for each in findings if each.edge == "~>"])
    return draw(
        graph, layout.only_for(graph), nodes=dict.fromkeys([*cliques.members, *hidden], HIDDEN), edges=styles
    )


def export_findings(
    nodes: Sequence[str],
    findings: Sequence[EdgeFinding],
    format: str,
    layout: Layout | None = None,
    hidden: Mapping[str, Sequence[str]] | None = None,
) -> Export:
    """The figures show each link's status. A format that cannot comes with a notice.

    `hidden` has the columns that measure each hidden cause, for the formats that can hold those.
    """
    hidden = hidden or {}
    if format == "tikz":
        return drawing_to_export(drawing_of(nodes, findings, layout, sizes=False, hidden=hidden))
    if format == "svg":
        drawing = drawing_of(nodes, findings, layout, hidden=hidden)
        return Export(drawing_to_svg(drawing), altered_labels(drawing))
    graph, remarks = graph_of(nodes, findings), []
    within = [each for each in findings if not isinstance(each, DelayedFinding)]
    delayed = [(*each.pair, each.lag) for each in findings if isinstance(each, DelayedFinding)]
    positions = None if layout is None else {node: (box.x, box.y) for node, box in layout.boxes.items()}
    if format == "html":
        export = interactive.write(graph, positions, finding_styles(within, sizes=False))
    elif format == "dot":
        export = dot.write(graph, {each.pair: _dot_look(each) for each in within})
    else:
        holds_delays = format == "edges"
        export = (
            edge_list.write(graph, delayed, [each.pair for each in within if each.kind == "linked"])
            if holds_delays
            else export_graph(graph, format, positions=positions)
        )
        if hidden and format in ("lavaan", "dagitty"):
            loadings = [(name, column) for name in hidden if name in graph.nodes for column in hidden[name]]
            whole = MixedGraph(
                [*graph.nodes, *(x for _, x in loadings)], [*graph.directed, *loadings], graph.bidirected
            )
            export = FORMATS[format].write(whole, hidden=hidden)
        written = findings if holds_delays else within
        if doubtful := sum(
            each.kind == "tentative" or (each.kind == "linked" and not holds_delays) for each in written
        ):
            remarks.append(
                f"This format cannot tell firm links from the rest. It has the best guess for "
                f"{counted(doubtful, 'link')} that {'is' if doubtful == 1 else 'are'} not firm."
            )
        if given := sum(bool(each.given) for each in written):
            remarks.append(f"This format cannot mark the {counted(given, 'link')} resting on what you said.")
    if delayed and format != "edges":
        remarks.append(
            f"This format cannot hold delays, so it leaves out {counted(len(delayed), 'delayed effect')}. "
            "The saved result, the edge list and the SVG and TikZ figures have them."
        )
    return replace(export, remarks=(*export.remarks, *remarks))


def _dot_look(finding: EdgeFinding) -> str:
    given = f'label="{GIVEN_MARK}", tooltip="{finding.given}"' * bool(finding.given)
    return ", ".join(filter(None, [_DOT_LOOKS.get(finding.kind), given]))
