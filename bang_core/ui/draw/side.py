"""The panel beside the canvas."""

from collections.abc import Mapping

import streamlit as st

from bang_core.graph.drawing.geometry import Point
from bang_core.graph.drawing.layout import EdgeKey, edge_keys
from bang_core.graph.drawing.stretching import fitted
from bang_core.graph.drawing.styles import EdgeStyle
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.projection import explain_projection, project
from bang_core.teaching.drawing.history import History
from bang_core.teaching.drawing.sampling import Sampling
from bang_core.teaching.drawing.sketch import layout_at
from bang_core.teaching.drawing.verdict import (
    correlation_note,
    kind_sentence,
    projection_reasons,
    reaches_projection,
)
from bang_core.teaching.markup import join, tag
from bang_core.ui.draw.keyboard import dagitty_box, edge_table
from bang_core.ui.draw.sampling import obstacle, show_obstacle, show_sample
from bang_core.ui.draw.starters import choose_preset, choose_random, preset_shown
from bang_core.ui.graph_view import graph_view
from bang_core.ui.panel.view import show_panel

_TAB_HEIGHT = 320
_FRAME = (420, 240)


def side_panel(history: History, sampling: Sampling) -> None:
    sketch = history.sketch.observed
    with st.container(horizontal=True, gap="xsmall"):
        choose_preset(history)
        choose_random(history)
    preset = preset_shown(history)
    note = [tag("p", preset.note, cls="hint")] if preset else []
    error = obstacle(sketch, sampling)
    if error is None:
        note.append(correlation_note(sketch, sampling))
    show_panel(join([kind_sentence(sketch, sampling), *filter(None, note)]), key="kind")
    # A container of its own keeps the editors below in place, and so in focus, when these come and go.
    with st.container(gap="xsmall"):
        if error:
            show_obstacle(history, error)
        if reaches_projection(sketch, sampling):
            _show_projection(sketch.graph, sketch.positions)
            show_panel(projection_reasons(sketch.graph), key="reasons")
    edges, text, sample = st.tabs(["Edges and weights", "DAGitty", "Sample"], key="editors")
    with edges:
        edge_table(history, height=_TAB_HEIGHT)
    with text:
        dagitty_box(history, height=_TAB_HEIGHT)
    with sample:
        show_sample(sketch, sampling, height=_TAB_HEIGHT - 36)


def _show_projection(graph: MixedGraph, positions: Mapping[str, Point]) -> None:
    projection = project(graph)
    added: dict[EdgeKey, EdgeStyle] = {
        (change.edge[0], "->" if change.change == "directed added" else "<->", change.edge[1]): EdgeStyle(
            "new", "focus", width=1.4
        )
        for change in explain_projection(graph)
        if change.change != "directed removed"
    }
    layout = layout_at(fitted(positions, _FRAME), edge_keys(projection))
    graph_view(projection, key="projection", layout=layout, edges=added, height=_FRAME[1])
