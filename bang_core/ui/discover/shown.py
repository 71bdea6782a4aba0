"""The findings that pass the filter and the focus, ready to draw and to tabulate."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from bang_core.graph.drawing.cliques import Cliques
from bang_core.graph.drawing.layout import EdgeKey, Layout, is_large, layout_graph
from bang_core.graph.drawing.styles import EdgeStyle
from bang_core.graph.formats.edge_list import LINKED
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.results.delayed import DelayedFinding
from bang_core.results.export import cliques_of, graph_of, layout_of
from bang_core.results.finding import EdgeFinding
from bang_core.results.findings import finding_styles
from bang_core.results.result import Result


@dataclass(frozen=True)
class Shown:
    result: Result
    everything: Sequence[EdgeFinding]
    least: float = 0.0
    """The confidence that a finding needs."""
    focus: str | None = None
    placed_as: Result | None = None
    """An earlier result, whose positions the nodes keep."""
    merged: bool = True
    """Whether cliques of arcs are drawn as hidden nodes."""

    @cached_property
    def cliques(self) -> Cliques:
        return cliques_of(
            self.result.nodes, self.everything if self.merged and not is_large(self.result.graph) else ()
        )

    @cached_property
    def findings(self) -> list[EdgeFinding]:
        sure = (each for each in self.everything if (each.confidence or 0) >= self.least)
        return [each for each in sure if self.focus is None or self.focus in each.pair]

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The focus and what it is linked to, or every variable."""
        near = {self.focus, *(name for each in self.findings for name in each.pair)}
        return tuple(name for name in self.result.nodes if self.focus is None or name in near)

    @cached_property
    def graph(self) -> MixedGraph:
        return graph_of(self.names if is_large(self.result.graph) else self.result.nodes, self.findings)

    @property
    def layout(self) -> Layout:
        """The whole graph's if that is quick, so that filtering moves no node."""
        if is_large(self.result.graph):
            return layout_graph(self.graph, delayed=[each.pair for each in self.delayed])
        placed = self.placed_as or self.result
        return layout_of(self.result if self.cliques.members else placed, self.cliques)

    @property
    def delayed(self) -> list[DelayedFinding]:
        return [each for each in self.findings if isinstance(each, DelayedFinding)]

    def styles(self) -> dict[EdgeKey, EdgeStyle]:
        return finding_styles(self.findings)

    def edge_table(self) -> pd.DataFrame:
        """Under the column names of the edge-list format."""
        types = {"->": "directed", "<->": "bidirected", "~>": "delayed"}
        rows = [
            (*each.pair, LINKED if each.kind == "linked" else types[each.edge])
            + (each.size.effect if each.has_size else None, each.size.standardized, each.kind)
            + (
                (None, None)
                if each.is_tested
                else (None if each.kind == "linked" else each.confidence, each.linked)
            )
            for each in self.findings
        ]
        columns = ["source", "target", "type", "effect", "standardized", "finding", "confidence", "linked"]
        numbers = dict.fromkeys(["effect", "standardized", "confidence", "linked"], float)
        table = pd.DataFrame(rows, columns=columns).astype(numbers)
        if any(each.given for each in self.findings):
            table["given"] = [each.given for each in self.findings]
        if not self.delayed:
            return table
        lags = [each.lag if isinstance(each, DelayedFinding) else 0 for each in self.findings]
        return table.assign(lag=lags, after=[getattr(each, "delay", "") for each in self.findings])
