"""Buttons that save a table, or a graph in another tool's format."""

from collections.abc import Mapping, Sequence

import pandas as pd
import streamlit as st

from bang_core.base.writing import to_csv
from bang_core.graph.drawing.layout import Layout, is_large
from bang_core.graph.files import FORMATS, export_graph
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.results.export import PICTURES, export_findings, firm_only
from bang_core.results.finding import EdgeFinding
from bang_core.ui.page import input_errors
from bang_core.ui.text import show_notices
from bang_core.ui.widgets import choose_from, download_button


def download_table(table: pd.DataFrame, name: str, *, key: str, prefix: str = "") -> None:
    label, file = f"{name.capitalize()} (CSV)", f"{prefix}{name}.csv"
    download_button(label, lambda: to_csv(table).encode("utf-8-sig"), file, "text/csv", key=key)


def choose_firm(findings: Sequence[EdgeFinding], *, key: str) -> Sequence[EdgeFinding]:
    """The findings to export. There is no choice if all are firm, or none is rated."""
    if all(finding.kind in ("firm", "unrated") for finding in findings):
        return findings
    firm = firm_only(findings)
    wanted = st.checkbox(f"Firm links only ({len(firm)} of {len(findings)})", key=f"{key}-firm")
    return firm if wanted else findings


def export_panel(
    graph: MixedGraph,
    *,
    key: str,
    name: str = "graph",
    layout: Layout | None = None,
    findings: Sequence[EdgeFinding] | None = None,
    hidden: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """A choice of format and a download button. Any `findings` take the place of the graph's edges."""
    row = st.container(horizontal=True, vertical_alignment="bottom")
    labels = {option: format.label for option, format in FORMATS.items()}
    with row:
        format = choose_from("The graph in another format", labels, "dagitty", key=f"{key}-format", width=220)
    if format in PICTURES and layout is None and is_large(graph):
        st.caption("A graph this large has a figure only once the page has drawn it. DOT suits any size.")
        return
    chosen = FORMATS[format]
    positions = None if layout is None else {node: (box.x, box.y) for node, box in layout.boxes.items()}
    with input_errors():
        if findings is None:
            export = export_graph(graph, format, positions=positions)
        else:
            export = export_findings(graph.nodes, findings, format, layout, hidden)
        # Excel reads a CSV file as UTF-8 only if it starts with a byte-order mark.
        content = export.text.encode("utf-8-sig" if chosen.extension == "csv" else "utf-8")
        with row:
            download_button(
                "Download", content, f"{name}.{chosen.extension}", chosen.mime, key=f"{key}-download"
            )
        show_notices(export.notices)
