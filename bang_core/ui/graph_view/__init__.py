"""The interactive picture of a graph that every page uses."""

from bang_core.ui.graph_view.matrix import matrix_view
from bang_core.ui.graph_view.size import wants_drawing
from bang_core.ui.graph_view.view import LegendItem, arranged, graph_view, select_pair, selected_pair

__all__ = [
    "LegendItem",
    "arranged",
    "graph_view",
    "matrix_view",
    "select_pair",
    "selected_pair",
    "wants_drawing",
]
