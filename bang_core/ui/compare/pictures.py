"""Two graphs in one layout: side by side, or one over the other beside the matrix of pairs."""

from collections.abc import Sequence

import streamlit as st

from bang_core.graph.comparison import Comparison
from bang_core.graph.drawing import EdgeStyle
from bang_core.graph.layout import EdgeKey, Layout
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.ui.compare.verdicts import verdict_legend, verdict_matrix, verdict_styles
from bang_core.ui.graph_view import LegendItem, graph_view
from bang_core.ui.plots import show_plot
from bang_core.ui.text import bold

SIDE_BY_SIDE, OVERLAY = "Side by side", "Overlay and matrix"


def choose_view(key: str) -> str:
    return st.segmented_control(
        "View",
        (SIDE_BY_SIDE, OVERLAY),
        default=SIDE_BY_SIDE,
        required=True,
        key=f"{key}-view",
        label_visibility="collapsed",
        persist_state="session",
    )


def picture_height(graph: MixedGraph) -> int:
    return 380 if len(graph.nodes) <= 11 else 620


def titled_graph(
    title: str,
    graph: MixedGraph,
    layout: Layout,
    *,
    key: str,
    edges: dict[EdgeKey, EdgeStyle] | None = None,
    legend: Sequence[LegendItem] = (),
    selectable: bool = False,
) -> Edge | None:
    with st.container(gap="xxsmall"):
        st.markdown(bold(title))
        return graph_view(
            graph,
            key=key,
            layout=layout,
            edges=edges,
            legend=[*legend, *verdict_legend(edges or {})],
            height=picture_height(graph),
            selectable=selectable,
        )


def show_comparison(
    comparison: Comparison,
    layout: Layout,
    titles: tuple[str, str],
    view: str,
    *,
    key: str,
    selectable: bool = False,
) -> Edge | None:
    """`titles` are the estimate's and the truth's. Returns the pair selected in the estimate."""
    styles = verdict_styles(comparison, with_missing=view == OVERLAY)
    left, right = st.columns((3, 2) if view == OVERLAY else 2)
    with left:
        title = titles[0] if view == SIDE_BY_SIDE else f"{titles[0]}, with the edges that it misses"
        pair = titled_graph(
            title, comparison.estimate, layout, key=f"{key}-estimate", edges=styles, selectable=selectable
        )
    with right:
        if view == SIDE_BY_SIDE:
            titled_graph(titles[1], comparison.truth, layout, key=f"{key}-truth")
        else:
            with st.container(gap="xxsmall"):
                st.markdown("**Pair by pair** :gray[(pale cells: rightly no edge)]")
                show_plot(
                    verdict_matrix(comparison), key=f"{key}-matrix", height=picture_height(comparison.truth)
                )
    return pair
