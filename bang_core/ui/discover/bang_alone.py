"""The published algorithm's own graph: its tests, what the refinement changed, and other test levels."""

from dataclasses import replace

import streamlit as st

from bang_core.graph.drawing.layout import EdgeKey, edge_keys, layout_graph
from bang_core.graph.drawing.styles import EdgeStyle
from bang_core.results.result import Result
from bang_core.ui.asking.changes import describe_changes, graph_changes
from bang_core.ui.discover.pair import show_deciding_step
from bang_core.ui.discover.settings import describe_run
from bang_core.ui.discover.workspace import Run
from bang_core.ui.export import export_panel
from bang_core.ui.graph_view import LegendItem, graph_view, wants_drawing
from bang_core.ui.text import bold
from bang_core.ui.trust.levels import levels_panel

_GRAPH = "discover-bang"
_LEGEND = (LegendItem("arrow"), LegendItem("neither arrow passes the tests", shape="bidirected"))
_CHANGE_LEGEND = (LegendItem("added by the refinement", "good"), LegendItem("removed", "bad"))


def show_bang_alone(run: Run) -> None:
    result = run.result
    words = f"The published algorithm's graph, with no confidence attached ({describe_run(result)})."
    if result.settings.refine:
        changes = describe_changes(graph_changes(result.bang_graph, result.graph))
        words += (
            f" In the refinement, {changes}. That is this project's extension: it does better in benchmarks, "
            "but has no proof of correctness."
        )
    st.markdown(words)
    marked = result.settings.refine and st.toggle("Mark what the refinement changed", key="discover-changes")
    picture, evidence = st.columns([6, 5], gap="medium")
    with picture:
        pair = None
        if wants_drawing(result.graph, result.bang_graph, key=_GRAPH):
            pair = graph_view(
                result.bang_graph,
                key=_GRAPH,
                layout=layout_graph(result.graph, result.bang_graph),
                edges=change_styles(result) if marked else None,
                legend=(*_LEGEND, *_CHANGE_LEGEND * marked),
                height=480,
                selectable=True,
            )
        export_panel(result.bang_graph, key="discover-bang-export", name="bang-alone")
    with evidence:
        if pair is None:
            st.caption("Click an edge, or two variables in turn, to see the test that decided the pair.")
        else:
            st.markdown(f"{bold(pair[0])} and {bold(pair[1])}")
            show_deciding_step(run, pair, refined=False, key="discover-bang-evidence")
    if result.oracle is None:
        levels_panel(result, run.dataset.frame, key="discover-levels")


def change_styles(result: Result) -> dict[EdgeKey, EdgeStyle]:
    before, after = edge_keys(result.bang_graph), edge_keys(result.graph)
    added = EdgeStyle("added", tone="good", width=1.5)
    removed = replace(added, label="removed", tone="bad", width=1.0)
    kept = {key: EdgeStyle(faded=True) if key in before else added for key in after}
    return kept | {key: removed for key in before if key not in kept}
