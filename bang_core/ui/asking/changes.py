"""What differs between two runs: in words, and lit on the graph."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from bang_core.base.wording import counted, listed
from bang_core.graph.drawing.layout import EdgeKey, edge_keys
from bang_core.graph.drawing.styles import EdgeStyle
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.results.finding import EdgeFinding
from bang_core.ui.graph_view import LegendItem


@dataclass(frozen=True)
class Change:
    before: EdgeFinding | None
    after: EdgeFinding | None

    @property
    def pair(self) -> Edge:
        return next(each.pair for each in (self.after, self.before) if each)

    @property
    def what(self) -> str:
        """Empty if the pair is drawn as it was."""
        before, after = self.before, self.after
        if before is None or after is None:
            return "appeared" if before is None else "went"
        if "linked" in (before.kind, after.kind):
            if before.kind == after.kind:
                return ""
            if after.kind == "linked":
                return "became unclear"
        if before.edge != after.edge or before.kind == "linked":
            return "became a hidden cause" if after.edge == "<->" else "got a direction"
        if after.edge != "<->" and before.pair != after.pair:
            return "turned round"
        return f"became {after.kind}" * (
            before.kind != after.kind and "unrated" not in (before.kind, after.kind)
        )


def changes_between(before: Sequence[EdgeFinding], after: Sequence[EdgeFinding]) -> list[Change]:
    old, new = ({_place(each): each for each in reversed(findings)} for findings in (before, after))
    changes = (Change(old.get(place), new.get(place)) for place in reversed(old | new))
    return [change for change in changes if change.what]


def graph_changes(before: MixedGraph, after: MixedGraph) -> list[Change]:
    old, new = ([EdgeFinding(*key, "unrated") for key in edge_keys(graph)] for graph in (before, after))
    return changes_between(old, new)


def describe_changes(changes: Sequence[Change]) -> str:
    counts = Counter(change.what for change in changes).most_common()
    parts = [
        f"{count if place else counted(count, 'link')} {what}" for place, (what, count) in enumerate(counts)
    ]
    return listed(parts) or "no link changed"


def lit(
    styles: Mapping[EdgeKey, EdgeStyle], changes: Sequence[Change]
) -> tuple[dict[EdgeKey, EdgeStyle], list[LegendItem]]:
    """`styles` with a glow on what changed and a trace of what went; and the legend's line for that."""
    changed = {change.after.key for change in changes if change.after}
    shown = {key: replace(style, lit=key in changed) for key, style in styles.items()}
    gone = EdgeStyle("gone", "muted", width=0.65, faded=True, tooltip="gone", ends=("tail", "tail"), lit=True)
    shown |= {change.before.key: gone for change in changes if change.before and not change.after}
    return shown, [LegendItem("just changed", lit=True)] * any(style.lit for style in shown.values())


def _place(finding: EdgeFinding) -> object:
    """A pair has one edge within a step, and may have a delayed arrow each way."""
    return finding.key if finding.edge == "~>" else frozenset(finding.pair)
