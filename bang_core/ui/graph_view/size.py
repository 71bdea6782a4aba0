"""Holds back the pictures that take many seconds to lay out and that nobody can read."""

import streamlit as st

from bang_core.graph.mixed_graph import MixedGraph
from bang_core.limits import MAX_ANALYSED_COLUMNS

_MOST_NODES, _MOST_EDGES = 50, 400


def is_large(*graphs: MixedGraph) -> bool:
    """Whether one layout for all of `graphs` is slow."""
    return any(
        len(graph.nodes) > _MOST_NODES or len(graph.directed) + len(graph.bidirected) > _MOST_EDGES
        for graph in graphs
    )


def wants_drawing(*graphs: MixedGraph, key: str) -> bool:
    """True unless the graphs are large; then says so, and lets the user ask for the picture."""
    if not is_large(*graphs):
        return True
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            f"Graphs of over {_MOST_NODES} variables or {_MOST_EDGES} edges are not drawn at once: that is "
            "slow, and the tables are easier to read.",
            width="content",
        )
        if any(len(graph.nodes) > MAX_ANALYSED_COLUMNS for graph in graphs):
            return False
        # The answer holds for these graphs only, so that the next large one does not stall the page.
        return st.toggle("Draw it anyway", key=f"{key}-draw-{hash(graphs)}", persist_state="session")
