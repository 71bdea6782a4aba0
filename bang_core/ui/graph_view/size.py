"""Holds back the pictures that take many seconds to lay out and that nobody can read."""

import streamlit as st

from bang_core.base.limits import MAX_ANALYSED_COLUMNS
from bang_core.graph.drawing.layout import MOST_EDGES, MOST_NODES, is_large
from bang_core.graph.mixed_graph import MixedGraph


def wants_drawing(*graphs: MixedGraph, key: str) -> bool:
    """True unless the graphs are large; then says so, and lets the user ask for the picture."""
    if not is_large(*graphs):
        return True
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            f"Graphs of over {MOST_NODES} variables or {MOST_EDGES} edges are not drawn at once: that is "
            "slow, and the tables are easier to read.",
            width="content",
        )
        if any(len(graph.nodes) > MAX_ANALYSED_COLUMNS for graph in graphs):
            return False
        # The answer holds for these graphs only, so that the next large one does not stall the page.
        return st.toggle("Draw it anyway", key=f"{key}-draw-{hash(graphs)}", persist_state="session")
