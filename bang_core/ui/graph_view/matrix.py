"""A graph as a table of pairs, which stays legible when the picture is a tangle."""

from collections.abc import Mapping, Sequence

import networkx as nx
import streamlit as st

from bang_core.graph.drawing.layout import EdgeKey, EdgeKind
from bang_core.graph.drawing.legend import legend_of
from bang_core.graph.drawing.styles import EdgeStyle
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.ui.assets import read_asset
from bang_core.ui.graph_view.style import MATRIX_CSS
from bang_core.ui.graph_view.view import on_select, selected_pair

_component = st.components.v2.component(
    "matrix_view",
    html='<figure class="matrix-view"><div class="sheet"></div><figcaption></figcaption></figure>',
    css=MATRIX_CSS,
    js=read_asset("graph_view/matrix.js"),
)


def matrix_view(
    graph: MixedGraph, edges: Mapping[EdgeKey, EdgeStyle], *, key: str, height: int, names: Sequence[str]
) -> None:
    """`edges` among `names`, in the causal order of `graph`. It shares the selection of the graph `key`."""
    arrows = nx.DiGraph(list(graph.directed))
    arrows.add_nodes_from(graph.nodes)
    order = [name for name in nx.lexicographical_topological_sort(arrows, graph.nodes.index) if name in names]
    cells: dict[Edge, dict[str, object]] = {}
    for (source, kind, target), style in edges.items():
        mark, label = _mark(kind, style), "" if kind == "~>" else style.label
        title = f"{source} {mark['symbol']} {target}: {style.tooltip}"
        for pair in [(source, target), *[(target, source)] * (kind == "<->" or style.dotted)]:
            if cell := cells.get(pair):
                both = {"title": f"{cell['title']}\n{title}", "symbol": f"{cell['symbol']}{mark['symbol']}"}
                cell |= {**both, "label": ""}
            else:
                cells[pair] = {"pair": pair, "title": title, "label": label, **mark}
    legend = [{"text": line.text, **_mark(line.kind, line.style)} for line in legend_of(edges)]
    data = {
        "names": order,
        "cells": list(cells.values()),
        "legend": legend,
        "height": height,
        "selected": selected_pair(key),
    }
    mounted = f"matrix-{key}"
    _component(
        key=mounted,
        data=data,
        on_select_change=lambda: on_select(key, st.session_state[mounted].get("select")),
    )


def _mark(kind: EdgeKind, style: EdgeStyle) -> dict[str, str | None]:
    symbol = "—" if style.dotted else "↔" if kind == "<->" else "⇢" if style.tone == "second" else "→"
    return {"symbol": symbol, "finding": style.finding, "color": style.color(kind)}
