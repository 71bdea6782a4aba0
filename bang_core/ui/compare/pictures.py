"""Two graphs in one layout: side by side, or one over the other beside the matrix of pairs."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bang_core.graph.comparison import Comparison
from bang_core.graph.drawing.layout import EdgeKey, Layout, edge_keys, layout_graph
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.ui.compare.own_result import Findings, as_found
from bang_core.ui.compare.verdicts import show_key, verdict_matrix, verdict_styles
from bang_core.ui.graph_view import graph_view
from bang_core.ui.plots import show_plot
from bang_core.ui.text import bold

BOTH, OVERLAY = "Both graphs", "Overlay and matrix"

_USUAL_HEIGHT = 350
_HALF_PAGE = 590
_SMALLEST_SCALE = 0.6


def common_layout(truth: MixedGraph, *estimates: MixedGraph) -> Layout:
    """A truth with edges enough places the nodes alone, so that they stay put when the estimate changes."""
    if len(truth.directed) < len(truth.nodes) / 2:
        return layout_graph(truth, *estimates)
    return routed(layout_graph(truth), truth, *estimates)


def routed(layout: Layout, *graphs: MixedGraph) -> Layout:
    """The same nodes, with routes for the edges of `graphs` that keep clear of each other."""
    return with_routes(layout, tuple(key for graph in graphs for key in edge_keys(graph)))


@lru_cache(maxsize=16)
def with_routes(layout: Layout, edges: tuple[EdgeKey, ...]) -> Layout:
    return Layout(layout.boxes, edges)


def picture_height(layout: Layout) -> int:
    """Tall enough to keep the labels legible, within reason."""
    _, _, width, height = layout.bounds
    scale = min(0.8, _HALF_PAGE * (2 if _is_wide(layout) else 1) / width)
    wanted = scale * height + 30
    # Shrinking a picture a little is better than pushing the headline off the screen.
    return _USUAL_HEIGHT if wanted < 1.2 * _USUAL_HEIGHT else round(min(760, wanted))


def words_and_pictures(layout: Layout) -> tuple[DeltaGenerator, DeltaGenerator]:
    """Two places. The words follow the pictures, unless those fill the screen."""
    first, second = st.container(), st.container()
    fills_the_screen = _is_wide(layout) or picture_height(layout) > _USUAL_HEIGHT
    return (first, second) if fills_the_screen else (second, first)


def _is_wide(layout: Layout) -> bool:
    return _HALF_PAGE / layout.bounds[2] < _SMALLEST_SCALE


def picture_pair(layout: Layout, shares: Sequence[int] = (1, 1)) -> Sequence[DeltaGenerator]:
    """Two places for pictures, with the key to the verdicts. Wide pictures go one above the other."""
    with st.container(gap="xsmall"):
        words, pictures = words_and_pictures(layout)
        with words:
            show_key()
        if _is_wide(layout):
            return pictures.container(), pictures.container()
        return pictures.columns(shares, gap="small")


def titled_graph(
    title: str, graph: MixedGraph, layout: Layout, *, key: str, height: int = 0, **marks: Any
) -> None:
    """`title` is Markdown, and `marks` are for `graph_view`. With no `height`, the layout decides it."""
    with st.container(gap="xxsmall"):
        st.markdown(title)
        graph_view(graph, key=key, layout=layout, height=height or picture_height(layout), **marks)


def show_comparison(
    comparison: Comparison,
    layout: Layout,
    titles: tuple[str, str],
    view: str,
    findings: tuple[Findings, Findings],
) -> None:
    """`titles` and `findings` are the estimate's and the truth's."""
    found, missed = verdict_styles(comparison)
    found = as_found(comparison.estimate, findings[0], found)
    styles = found | missed if view == OVERLAY else found
    left, right = picture_pair(layout, (3, 2) if view == OVERLAY else (1, 1))
    with left:
        title = titles[0] if view == BOTH else f"{titles[0]}, with the edges that it misses"
        titled_graph(bold(title), comparison.estimate, layout, key="compare-estimate", edges=styles)
    with right:
        if view == BOTH:
            edges = as_found(comparison.truth, findings[1], missed)
            titled_graph(bold(titles[1]), comparison.truth, layout, key="compare-truth", edges=edges)
        else:
            show_matrix(comparison, findings)


def show_matrix(comparison: Comparison, findings: tuple[Findings, Findings]) -> None:
    size = len(comparison.truth.nodes)
    height = min(900, 40 + 55 * size, max(_USUAL_HEIGHT, 60 + 24 * size))
    with st.container(gap="xxsmall"):
        st.markdown("**Pair by pair** (a cell with no sign is rightly empty)")
        show_plot(verdict_matrix(comparison, findings), key="compare-matrix", height=height)
