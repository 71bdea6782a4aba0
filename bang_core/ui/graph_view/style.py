"""The style sheets of the components that show a graph."""

from bang_core.ui.assets import read_asset

_FRAME = read_asset("graph_view/frame.css")
GRAPH_CSS = _FRAME + read_asset("graph_view/view.css")
MATRIX_CSS = _FRAME + read_asset("graph_view/matrix.css")
