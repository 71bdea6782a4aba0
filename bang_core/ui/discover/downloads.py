"""Taking a result away: a figure, the tables, the whole result, and other tools' formats."""

import re
from pathlib import PurePath

import streamlit as st

from bang_core.discovery.saved import result_to_json
from bang_core.figures.drawing import draw
from bang_core.figures.layout import Layout
from bang_core.figures.svg import drawing_to_svg
from bang_core.ui.discover.shown import Shown
from bang_core.ui.discover.workspace import Run
from bang_core.ui.export import download_table, export_panel
from bang_core.ui.graph_view import arranged
from bang_core.ui.trust import report_button


def show_downloads(run: Run, shown: Shown, layout: Layout | None) -> None:
    """`layout` is None while the graph is not drawn."""
    name = _file_stem(run.dataset.name)
    graph_name = name if shown.refined or not run.result.settings.refine else f"{name}-unrefined"
    if layout is not None:
        layout = arranged(layout)
        _figure_button(shown, layout, graph_name)
    with st.container(horizontal=True):
        download_table(shown.edge_table(), "edges", key="discover-edges", prefix=f"{graph_name}-")
        st.download_button(
            "Result (JSON)",
            lambda: result_to_json(run.result),
            f"{name}-result.json",
            "application/json",
            help="Both graphs, the settings and every step, but not your rows. Opens under Saved result.",
            icon=":material/save:",
            on_click="ignore",
        )
        report_button(
            run.result,
            run.dataset.frame,
            key="discover-report",
            source=run.file_name,
            table_flags=run.flags,
        )
    export_panel(shown.graph, key="discover-export", name=graph_name, layout=layout)


def _figure_button(shown: Shown, layout: Layout, name: str) -> None:
    st.caption("The figure has the nodes where you dragged them, and stays sharp at any size.")
    with st.container(horizontal=True, vertical_alignment="center"):
        button = st.empty()
        effects = st.checkbox("Effect sizes", value=True, key="discover-figure-effects")
        legend = st.checkbox("Legend", value=True, key="discover-figure-legend")

    def figure() -> str:
        tight = layout.only_for(shown.graph)
        drawing = draw(shown.graph, tight, edges=shown.effect_styles() if effects else None)
        return drawing_to_svg(drawing, legend=legend)

    button.download_button(
        "Figure (SVG)",
        figure,
        f"{name}.svg",
        "image/svg+xml",
        type="primary",
        icon=":material/image:",
        on_click="ignore",
    )


def _file_stem(name: str) -> str:
    stem = name.removesuffix(PurePath(name).suffix) if PurePath(name).suffix[1:].isalnum() else name
    return re.sub(r"\W+", "-", stem).strip("-").lower().removesuffix("-result") or "graph"
