"""How an answer is marked on a graph, whether that is a picture or the drawing canvas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from bang_core.graph.adjustment import adjustment_set
from bang_core.graph.drawing.layout import EdgeKey, edge_keys
from bang_core.graph.drawing.styles import EdgeStyle, NodeStyle
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.paths import causal_paths, confounding_paths
from bang_core.reporting.assessment import Assessment
from bang_core.reporting.graph_test import LOOKS, verdict_styles
from bang_core.results.finding import EdgeFinding
from bang_core.results.findings import finding_styles
from bang_core.ui.graph_view.view import LegendItem


@dataclass(frozen=True)
class Highlights:
    edges: Mapping[EdgeKey, EdgeStyle] = field(default_factory=dict)
    nodes: Mapping[str, NodeStyle] = field(default_factory=dict)
    legend: Sequence[LegendItem] = ()


def path_marks(
    graph: MixedGraph, exposure: str, outcome: str, adjusted: Sequence[str] | None = None
) -> Highlights:
    """An arrow can lie on both kinds of path. It is then marked as causal."""
    ends = exposure, outcome
    edges = dict.fromkeys(edge_keys(graph), EdgeStyle(faded=True))
    causal = edge_keys(causal_paths(graph, *ends))
    confounding = [key for key in edge_keys(confounding_paths(graph, *ends)) if key not in causal]
    edges |= dict.fromkeys(causal, EdgeStyle(tone="focus", width=2.2))
    # A word on the first two keeps colour from being the only signal, and leaves the picture legible.
    for place, key in enumerate(sorted(confounding, key=lambda key: exposure not in key[::2])):
        edges[key] = EdgeStyle("confounds" * (place < 2), "warn", 1.3, tooltip="on a confounding path")
    adjusted = adjustment_set(graph, *ends) or () if adjusted is None else adjusted
    nodes = {name: NodeStyle("warn", "adjust") for name in adjusted if name in graph.nodes}
    nodes |= {exposure: NodeStyle("focus", "change"), outcome: NodeStyle("focus", "outcome")}
    return Highlights(
        edges, nodes, (LegendItem("causal path", "focus"), LegendItem("confounding path", "warn"))
    )


def on_findings(marks: Highlights, findings: Sequence[EdgeFinding]) -> Highlights:
    """A discovered edge keeps the line and the heads that say how sure it is."""
    edges = {}
    for key, style in finding_styles(findings, sizes=False).items():
        mark = marks.edges[key]
        edges[key] = replace(style, label=mark.label, tone=mark.tone, faded=mark.faded)
    return replace(marks, edges=edges)


def verdict_marks(verdict: Assessment) -> Highlights:
    legend = [LegendItem(f"{look.label} {name}", look.tone) for name, look in LOOKS.items()]
    return Highlights(verdict_styles(verdict), legend=legend)
