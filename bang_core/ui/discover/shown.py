"""One of a result's two graphs, ready to draw and to tabulate."""

from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from bang_core.discovery.result import Result
from bang_core.figures.drawing import EdgeStyle, effect_styles
from bang_core.figures.layout import EdgeKey, Layout, edge_keys, layout_graph
from bang_core.graph.comparison import PairVerdict, compare
from bang_core.graph.mixed_graph import MixedGraph


@dataclass(frozen=True)
class Shown:
    result: Result
    refined: bool = True

    @property
    def graph(self) -> MixedGraph:
        return self.result.graph if self.refined else self.result.bang_graph

    @cached_property
    def effects(self) -> pd.DataFrame:
        return self.result.effects if self.refined else self.result.bang_effects

    @property
    def layout(self) -> Layout:
        """The same for both graphs, so that switching between them moves no node."""
        return layout_graph(self.result.graph, self.result.bang_graph)

    def effect_styles(self) -> dict[EdgeKey, EdgeStyle]:
        rows = self.effects[["source", "target", "standardized"]].to_numpy()
        return effect_styles({(source, target): size for source, target, size in rows})

    def edge_table(self) -> pd.DataFrame:
        """Every edge, under the column names of the edge-list format."""
        arcs = pd.DataFrame(list(self.graph.bidirected), columns=["source", "target"])
        table = pd.concat([self.effects.assign(type="directed"), arcs.assign(type="bidirected")])
        return table[["source", "target", "type", "effect", "standardized"]].reset_index(drop=True)


def refinement_changes(result: Result) -> list[PairVerdict]:
    """The pairs that differ, with BANG's relation as `truth` and the refined one as `estimate`."""
    return [pair for pair in compare(result.graph, result.bang_graph).pairs if pair.verdict != "right"]


def change_styles(result: Result) -> dict[EdgeKey, EdgeStyle]:
    before, after = edge_keys(result.bang_graph), edge_keys(result.graph)
    added = EdgeStyle("added", tone="good", width=1.5)
    removed = replace(added, label="removed", tone="bad", width=1.0)
    kept = {key: EdgeStyle(faded=True) if key in before else added for key in after}
    return kept | {key: removed for key in before if key not in kept}
