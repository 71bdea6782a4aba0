"""The delayed effects of a series as findings, beside those within a step."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from bang_core.base.wording import counted
from bang_core.figures.drawing import EdgeStyle, FindingKind, delayed_style, draw, signed
from bang_core.figures.layout import layout_graph
from bang_core.figures.tikz import drawing_to_tikz
from bang_core.graph.formats import edge_list
from bang_core.graph.formats.parsed import Export
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph_files import export_graph
from bang_core.report.findings import HEADINGS, EdgeFinding, Name, finding_styles, findings_of, percent
from bang_core.results.confidence import FIRM
from bang_core.results.result import Result

DELAYS_EXPLAINED = (
    "A delayed effect is the change in the target, so much later, when the source is raised by one unit for "
    "one step and the target's other causes and its own past are held still. Its confidence is the estimated "
    "chance that there is a direct effect with just that delay."
)


@dataclass(frozen=True)
class DelayedFinding(EdgeFinding):
    lag: int = 1
    delay: str = ""
    """In the user's units: "2 days"."""
    interval: tuple[float, float] = (0, 0)

    @property
    def symbol(self) -> str:
        return f"→ after {self.delay}"

    def sentence(self, name: Name = str) -> str:
        source, target, rises = name(self.source), name(self.target), (self.effect or 0) > 0
        if self.kind == "firm":
            return f"{source} {'raises' if rises else 'lowers'} {target} after {self.delay}"
        return (
            f"Perhaps {source} → {target} after {self.delay}: a {'rise' if rises else 'fall'} follows a rise"
        )

    def style(self, *, sizes: bool = True) -> EdgeStyle:
        size = f"{signed(self.standardized or 0)} " * (sizes and self.kind == "firm")
        tooltip = (
            f"after {self.delay}, {HEADINGS[self.kind].lower()}, confidence {percent(self.confidence or 0)}"
        )
        return replace(delayed_style(self.kind), label=f"{size}after {self.delay}", tooltip=tooltip)


def delayed_findings(result: Result) -> list[DelayedFinding]:
    if result.delays is None:
        return []
    found = []
    for arrow in result.delays.arrows:
        kind: FindingKind = "firm" if arrow.confidence >= FIRM else "tentative"
        found.append(
            DelayedFinding(
                arrow.source,
                "~>",
                arrow.target,
                kind,
                confidence=arrow.confidence,
                runner_up="none",
                effect=arrow.effect,
                standardized=arrow.standardized,
                lag=arrow.lag,
                delay=result.delays.step.times(arrow.lag),
                interval=(arrow.lower, arrow.upper),
            )
        )
    return found


def all_findings(result: Result, confidence: pd.DataFrame | None = None) -> list[EdgeFinding]:
    """As `findings_of`, with the delayed ones after the others of their kind."""
    found = [*findings_of(result, confidence), *delayed_findings(result)]
    return sorted(found, key=lambda finding: list(HEADINGS).index(finding.kind))


def delayed_table(result: Result) -> pd.DataFrame:
    rows = [
        (*each.pair, each.delay, f"{each.effect:.3g}", "{:.3g} to {:.3g}".format(*each.interval))
        for each in delayed_findings(result)
    ]
    return pd.DataFrame(rows, columns=["Source", "Target", "After", "Effect", "95% interval"])


def delays_sought(result: Result) -> str:
    """A sentence, or nothing if the rows were no series."""
    if result.delays is None:
        return ""
    return f"Delays of up to {result.delays.step.times(result.delays.horizon)} were looked for."


def export_result(result: Result, format: str) -> Export:
    """The graph with its delayed arrows, or with a notice that the format cannot hold them."""
    export, found = export_graph(result.graph, format), delayed_findings(result)
    if not found:
        return export
    if format == "tikz":
        layout = layout_graph(result.graph, delayed=result.delayed_pairs)
        drawing = draw(result.graph, layout, edges=finding_styles(found, sizes=False))
        return replace(export, text=drawing_to_tikz(drawing))
    return with_delayed(export, result.graph, format, [(*each.pair, each.lag) for each in found])


def with_delayed(
    export: Export, graph: MixedGraph, format: str, delayed: Sequence[tuple[str, str, int]]
) -> Export:
    if format == "edges":
        return edge_list.write(graph, delayed)
    remark = (
        f"This format cannot hold delays, so it leaves out {counted(len(delayed), 'delayed effect')}. "
        "The saved result, the edge list and the SVG and TikZ figures have them."
    )
    return replace(export, remarks=(*export.remarks, remark))
