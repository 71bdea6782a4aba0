"""Sends a `Drawing` to the browser, and takes back what the user selects and drags."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import streamlit as st

from bang_core.graph.drawing.geometry import LINE_HEIGHT
from bang_core.graph.drawing.layout import EdgeKey, Layout, layout_graph
from bang_core.graph.drawing.legend import LegendLine, legend_of, measures_of
from bang_core.graph.drawing.palette import COLORS, Tone
from bang_core.graph.drawing.styles import Drawing, EdgeStyle, NodeStyle, draw
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.ui.assets import read_asset
from bang_core.ui.graph_view.style import GRAPH_CSS

_component = st.components.v2.component(
    "graph_view",
    html=read_asset("graph_view/view.html"),
    css=GRAPH_CSS,
    # A component takes one script, so the painter and the controller are joined here.
    js=read_asset("graph_view/paint.js") + read_asset("graph_view/view.js"),
)


@dataclass(frozen=True)
class LegendItem:
    text: str
    tone: Tone | None = None
    shape: Literal["directed", "bidirected", "node"] = "directed"
    lit: bool = False


_EDGE_KINDS = (LegendItem("direct effect"), LegendItem("hidden common cause", shape="bidirected"))


def graph_view(
    graph: MixedGraph,
    *,
    key: str,
    layout: Layout | None = None,
    nodes: Mapping[str, NodeStyle] | None = None,
    edges: Mapping[EdgeKey, EdgeStyle] | None = None,
    legend: Sequence[LegendItem] = (),
    height: int = 420,
    selectable: bool = False,
    selection: str = "",
) -> Edge | None:
    """Show a graph and return the selected pair. With the same key and layout, nothing moves between runs.

    `height` includes the legend. A plain `legend` item for a kind of edge replaces the usual words for it.
    `selection` is the key of another view, with which this one shares its selected pair.
    """
    layout = layout or layout_graph(graph)
    pair = selected_pair(selection or key)
    if pair is not None and not set(pair) <= set(graph.nodes):
        pair = None
    reworded = {item.shape for item in legend if item.tone is None and not item.lit}
    found = [_legend_entry(line) for line in legend_of(edges or {})]
    items = [*(item for item in _EDGE_KINDS if item.shape not in reworded and not found), *legend]
    shown = arranged(layout)
    data = {
        "key": key,
        "layout": _signature(layout),
        "rearranged": shown is not layout,
        "height": height,
        "selectable": selectable,
        "selected": pair,
        "legend": found + [{**vars(item), "color": COLORS.get(item.tone or item.shape)} for item in items],
        "measures": measures_of((edges or {}).values()),
        **scene(draw(graph, shown, nodes=nodes, edges=edges)),
    }
    # A component's key may not hold a double underscore, which a column name in `key` might.
    mounted = "graph-" + key.replace("_", "-u")
    _component(
        key=mounted,
        data=data,
        on_select_change=lambda: on_select(selection or key, st.session_state[mounted].get("select")),
        on_move_change=lambda: _on_move(layout, st.session_state[mounted].get("move")),
    )
    return pair


def selected_pair(key: str) -> Edge | None:
    return st.session_state.get(f"selected-in-{key}")


def select_pair(key: str, pair: Edge | None) -> None:
    st.session_state[f"selected-in-{key}"] = pair


def arranged(layout: Layout) -> Layout:
    """The layout as this user has dragged it, in any view."""
    return _arrangements().get(_signature(layout), layout)


def _legend_entry(line: LegendLine) -> dict[str, Any]:
    shape = "link" if line.style.dotted else "directed" if line.kind == "->" else "bidirected"
    return {**vars(line.style), "text": line.text, "shape": shape, "color": line.style.color(line.kind)}


def _arrangements() -> dict[str, Layout]:
    return st.session_state.setdefault("arrangements", {})


def _signature(layout: Layout) -> str:
    return hashlib.sha256(ascii((layout.boxes, layout.bounds)).encode()).hexdigest()[:16]


def on_select(key: str, event: Mapping[str, Any] | None) -> None:
    if event:
        select_pair(key, tuple(event["pair"]) if event["pair"] else None)


def _on_move(layout: Layout, event: Mapping[str, Any] | None) -> None:
    if event and event["positions"]:
        positions = {name: (float(x), float(y)) for name, x, y in event["positions"]}
        _arrangements()[_signature(layout)] = layout.moved(positions)
    elif event:
        _arrangements().pop(_signature(layout), None)


def scene(drawing: Drawing) -> dict[str, Any]:
    nodes = [
        {"name": node.name, **vars(node.box), **vars(node.style), "color": COLORS.get(node.style.tone or "")}
        for node in drawing.nodes
    ]
    edges = [{**vars(edge), **vars(edge.style), "style": None} for edge in drawing.edges]
    return {"bounds": drawing.bounds, "lineHeight": LINE_HEIGHT, "nodes": nodes, "edges": edges}
