"""The panel beside the canvas."""

import streamlit as st

from bang_core.ui.draw.history import History
from bang_core.ui.draw.keyboard import dagitty_box, edge_table
from bang_core.ui.draw.sampling import Sampling, obstacle, show_obstacle, show_sample
from bang_core.ui.draw.starters import choose_preset, choose_random, preset_shown
from bang_core.ui.draw.verdict import kind_sentence, projection_reasons, show_projection
from bang_core.ui.stepper.markup import join, tag
from bang_core.ui.stepper.panel import show_panel

_TAB_HEIGHT = 262


def side_panel(history: History, sampling: Sampling) -> None:
    sketch = history.sketch
    with st.container(horizontal=True, gap="xsmall"):
        choose_preset(history)
        choose_random(history)
    preset = preset_shown(history)
    note = [tag("p", preset.note, cls="hint")] if preset else []
    show_panel(join([kind_sentence(sketch.graph), *note]), key="kind")
    if error := obstacle(sketch, sampling):
        show_obstacle(history, error)

    labels = ["Projection"] * bool(sketch.graph.bows) + ["Edges and weights", "DAGitty", "Sample"]
    tabs = dict(zip(labels, st.tabs(labels), strict=True))
    if sketch.graph.bows:
        with tabs["Projection"]:
            show_projection(sketch.graph, sketch.positions, height=220)
            show_panel(projection_reasons(sketch.graph), key="reasons")
    with tabs["Edges and weights"]:
        edge_table(history, height=_TAB_HEIGHT)
    with tabs["DAGitty"]:
        dagitty_box(history, height=_TAB_HEIGHT)
    with tabs["Sample"]:
        show_sample(sketch, sampling, height=_TAB_HEIGHT - 36)
