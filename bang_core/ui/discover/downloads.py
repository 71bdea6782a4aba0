"""Taking a result away: a figure, the tables, the whole result, and other tools' formats."""

import re
from dataclasses import replace
from pathlib import PurePath

import streamlit as st

from bang_core.graph.drawing.layout import Layout
from bang_core.graph.drawing.svg import drawing_to_svg
from bang_core.reporting.assessment import assessed_to_json
from bang_core.results.export import drawing_of
from bang_core.ui.discover.shown import Shown
from bang_core.ui.discover.workspace import Run, Source
from bang_core.ui.export import choose_firm, download_table, export_panel
from bang_core.ui.graph_view import arranged
from bang_core.ui.trust import report_button, workings_of


def show_downloads(source: Source, run: Run, shown: Shown, layout: Layout | None) -> None:
    """`layout` is None while the graph is not drawn."""
    name, workings = _file_stem(run.dataset.name), workings_of(run.result)
    shown = replace(shown, everything=choose_firm(shown.findings, key="discover-export"))
    if layout is not None:
        layout = arranged(layout)
        _figure_button(shown, layout, name)
    file_name, flags = source.file_name, source.flags
    with st.container(horizontal=True):
        download_table(shown.edge_table(), "edges", key="discover-edges", prefix=f"{name}-")
        st.download_button(
            "Result (JSON)",
            lambda: assessed_to_json(
                run.result, replace(workings.assessment(run.result, run.dataset.frame), repairs=run.repairs)
            ),
            f"{name}-result.json",
            "application/json",
            help="Both graphs, every step, the cautions, confidence and any bootstrap, but not your rows. "
            "Opens under Saved result.",
            icon=":material/save:",
            on_click="ignore",
        )
        if run.selection is not None and len(run.selection.rows) < len(source.table):
            # No flag chooses rows, so the report's command reads this file instead.
            file_name, flags = f"{name}-rows.csv", ()
            download_table(run.selection.table, "rows", key="discover-rows", prefix=f"{name}-")
        flags += run.selection.flags if run.selection else ()
        report_button(
            run.result,
            run.dataset.frame,
            key="discover-report",
            source=file_name,
            table_flags=flags,
            table=run.selection.table if run.selection else None,
            repairs=run.repairs,
        )
    export_panel(shown.graph, key="discover-export", name=name, layout=layout, findings=shown.findings)


def _figure_button(shown: Shown, layout: Layout, name: str) -> None:
    st.caption(
        "The figure has the links shown and the nodes where you dragged them, and stays sharp at any size."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        button = st.empty()
        effects = st.checkbox("Effect sizes", value=True, key="discover-figure-effects")
        legend = st.checkbox("Legend", value=True, key="discover-figure-legend")

    button.download_button(
        "Figure (SVG)",
        lambda: drawing_to_svg(
            drawing_of(shown.graph.nodes, shown.findings, layout, sizes=effects), legend=legend
        ),
        f"{name}.svg",
        "image/svg+xml",
        type="primary",
        icon=":material/image:",
        on_click="ignore",
    )


def _file_stem(name: str) -> str:
    stem = name.removesuffix(PurePath(name).suffix) if PurePath(name).suffix[1:].isalnum() else name
    return re.sub(r"\W+", "-", stem).strip("-").lower().removesuffix("-result") or "graph"
