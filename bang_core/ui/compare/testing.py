"""The user's own graph, tested against the data."""

import streamlit as st

from bang_core.base.wording import listed
from bang_core.graph.drawing.layout import Layout, edge_keys, layout_graph
from bang_core.graph.marginal import marginalize
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.reporting.graph_test import NUMBERS_EXPLAINED
from bang_core.ui.export import export_panel
from bang_core.ui.graph_view import graph_view, wants_drawing
from bang_core.ui.navigation import Page
from bang_core.ui.questions.assessment import assessment_panel
from bang_core.ui.questions.data import current_rows
from bang_core.ui.questions.marks import Highlights, verdict_marks
from bang_core.ui.state import hand_over
from bang_core.ui.text import bold

_MENDED = "compare-mended"


def show_test(title: str, given: MixedGraph) -> None:
    """Changes are made to a copy, which lasts as long as `given` is the graph."""
    if (rows := current_rows()) is None:
        st.info("The test needs rows. The exact oracle and a saved result have none.")
        return
    given = rows.respelled(given)
    if lacking := rows.lacks(given):
        st.info(f"The table has no variable {listed(map(bold, lacking), 6)}: treated as not measured.")
        given = marginalize(given, lacking)
    origin, mended = st.session_state.get(_MENDED, (None, None))
    graph = mended if origin == given else given

    def adopt(changed: MixedGraph) -> None:
        st.session_state[_MENDED] = given, changed

    picture, words = st.columns([5, 3], gap="medium")
    tables = st.container()
    with words:
        verdict = assessment_panel(graph, rows, adopt, key="compare", tables=tables)
        with st.container(horizontal=True):
            if graph != given:
                st.button("Undo the changes", icon=":material/undo:", on_click=adopt, args=(given,))
            if st.button("Edit in Draw", icon=Page.DRAW.icon):
                hand_over(Page.DRAW, graph)
    with picture:
        st.markdown(bold(title) + ", with your changes" * (graph != given))
        if graph.nodes and wants_drawing(graph, key="compare-test"):
            marks = verdict_marks(verdict) if verdict else Highlights()
            # The frame must hold the edges that the graph lacks, too.
            layout = Layout(layout_graph(given).boxes, tuple(marks.edges or edge_keys(graph)))
            graph_view(graph, key="compare-test", layout=layout, height=380, **vars(marks))
            if verdict:
                st.caption(NUMBERS_EXPLAINED)
        if graph != given:
            with st.expander("Save the changed graph", icon=":material/download:"):
                export_panel(graph, key="compare-export-mended", name="graph")
