"""The tables of a graph's test. They are plain HTML, whose cells wrap, so that no reason is cut short."""

import streamlit as st

from bang_core.reporting.assessment import Assessment
from bang_core.reporting.graph_test import pairs_section, sections_of, table_notes
from bang_core.reporting.short import Section
from bang_core.reporting.templates import template
from bang_core.ui.export import download_table
from bang_core.ui.text import escape_markdown, show_notices


def show_tables(verdict: Assessment, *, key: str) -> None:
    first, *rest = sections_of(verdict)
    paths, *tabs, methods = st.tabs(["Paths", *["Independences", "Every pair"] * bool(rest), "Methods"])
    with paths:
        _show(first)
        download_table(verdict.paths, "paths", key=f"{key}-paths")
    if rest:
        with tabs[0]:
            for section in rest:
                _show(section)
            download_table(verdict.flat_claims, "independences", key=f"{key}-claims")
        with tabs[1]:
            _show(pairs_section(verdict))
    with methods:
        st.markdown(escape_markdown(verdict.methods))
        show_notices((*verdict.references, *table_notes(verdict)))


def _show(section: Section) -> None:
    for paragraph in section.paragraphs:
        st.markdown(escape_markdown(paragraph))
    if section.table is not None:
        table = vars(template("parts.html").module)["table"](section.table, section.name_columns)
        st.html(f'<div class="path-table">{table}</div>')
    if section.caption:
        st.caption(escape_markdown(section.caption))
