"""Taking a result away: a figure, the tables, the whole result, and other tools' formats."""

from dataclasses import replace

import streamlit as st

from bang_core.graph.drawing.layout import Layout
from bang_core.graph.drawing.svg import drawing_to_svg
from bang_core.results.export import drawing_of
from bang_core.results.extras import extras_to_json
from bang_core.ui.dataset import file_stem
from bang_core.ui.discover.shown import Shown
from bang_core.ui.discover.workspace import Run, Source
from bang_core.ui.export import choose_firm, download_table, export_panel
from bang_core.ui.graph_view import arranged
from bang_core.ui.trust.report import report_button
from bang_core.ui.trust.shared import workings_of
from bang_core.ui.widgets import download_button


def show_downloads(source: Source, run: Run, shown: Shown, layout: Layout | None) -> None:
    """`layout` is None while the graph is not drawn."""
    name = file_stem(run.dataset.name)
    shown = replace(shown, everything=choose_firm(shown.findings, key="discover-export"))
    if layout is not None:
        layout = arranged(layout)
        _figure_button(shown, layout, name)
    with st.container(horizontal=True):
        download_table(shown.edge_table(), "edges", key="discover-edges", prefix=f"{name}-")
        save_buttons(source, run)
    export_panel(
        shown.graph,
        key="discover-export",
        name=name,
        layout=layout,
        findings=shown.findings,
        hidden=run.result.design.hidden,
    )


def save_buttons(source: Source, run: Run) -> None:
    name, workings = file_stem(run.dataset.name), workings_of(run.result)
    download_button(
        "Result (JSON)",
        lambda: extras_to_json(workings.added_to(run.result, run.dataset.frame), workings.extras),
        f"{name}-result.json",
        "application/json",
        help="Both graphs, every step and size, the cautions and any bootstrap, but not your rows. "
        "Opens under Saved result.",
        icon=":material/save:",
    )
    if run.selection is not None and len(rows := run.selection.dataset.numbers) < len(source.table):
        download_table(source.table.iloc[rows], "rows", key="discover-rows", prefix=f"{name}-")
    report_button(run.result, run.dataset.frame, key="discover-report", name=name)


def _figure_button(shown: Shown, layout: Layout, name: str) -> None:
    st.caption(
        "The figure has the links shown and the nodes where you dragged them, and stays sharp at any size."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        button = st.empty()
        effects = st.checkbox("Effect sizes", value=True, key="discover-figure-effects")
        legend = st.checkbox("Legend", value=True, key="discover-figure-legend")

    def figure() -> str:
        hidden = shown.result.design.hidden
        drawing = drawing_of(shown.graph.nodes, shown.findings, layout, sizes=effects, hidden=hidden)
        return drawing_to_svg(drawing, legend=legend)

    with button:
        download_button(
            "Figure (SVG)", figure, f"{name}.svg", "image/svg+xml", type="primary", icon=":material/image:"
        )
