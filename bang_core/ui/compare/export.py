"""Saving a graph in another tool's format."""

import streamlit as st

from bang_core.graph.formats import FORMATS, export_graph
from bang_core.graph.layout import Layout
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.ui.page import input_errors
from bang_core.ui.text import escape_markdown


def export_panel(graph: MixedGraph, *, key: str, name: str = "graph", layout: Layout | None = None) -> None:
    """A choice of format and a download button. Formats that hold positions take them from `layout`."""
    row = st.container(horizontal=True, vertical_alignment="bottom")
    format = row.selectbox(
        "The graph in another format",
        FORMATS,
        index=list(FORMATS).index("dagitty"),
        format_func=lambda option: FORMATS[option].label,
        key=f"{key}-format",
        width=220,
        persist_state="session",
    )
    chosen = FORMATS[format]
    positions = None if layout is None else {node: (box.x, box.y) for node, box in layout.boxes.items()}
    with input_errors():
        export = export_graph(graph, format, positions=positions)
        row.download_button(
            "Download",
            # Excel reads a CSV file as UTF-8 only if it starts with a byte-order mark.
            export.text.encode("utf-8-sig" if chosen.extension == "csv" else "utf-8"),
            f"{name}.{chosen.extension}",
            chosen.mime,
            key=f"{key}-download",
            icon=":material/download:",
            on_click="ignore",
        )
        for notice in export.notices:
            st.caption(escape_markdown(notice))
