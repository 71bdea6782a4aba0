"""The canvas. The browser reports edits; the drawing itself is only ever changed here."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from bang_core.graph.drawing.cliques import HIDDEN
from bang_core.graph.drawing.layout import EdgeKey
from bang_core.graph.drawing.palette import COLORS
from bang_core.graph.drawing.styles import EdgeStyle, draw, signed
from bang_core.teaching.drawing.history import History
from bang_core.teaching.drawing.sketch import CANVAS, Sketch, layout_at
from bang_core.ui.assets import read_asset
from bang_core.ui.graph_view.style import GRAPH_CSS
from bang_core.ui.graph_view.view import LegendItem, scene
from bang_core.ui.questions.marks import Highlights

_KEY = "canvas"
_MOST_LABELS = 20

_EDITS: dict[str, Callable[[Sketch, Mapping[str, Any]], Sketch]] = {
    "add-node": lambda sketch, edit: sketch.with_node(
        (edit["x"], edit["y"]), hidden=edit.get("hidden", False)
    ),
    "add-edge": lambda sketch, edit: sketch.with_edge((edit["source"], edit["kind"], edit["target"])),
    "move": lambda sketch, edit: sketch.moved(edit["name"], (edit["x"], edit["y"])),
    "rename": lambda sketch, edit: sketch.renamed(edit["name"], edit["to"]),
    "delete-node": lambda sketch, edit: sketch.without_node(edit["name"]),
    "delete-edge": lambda sketch, edit: sketch.without_edge((edit["source"], edit["kind"], edit["target"])),
    "tidy": lambda sketch, _: sketch.tidied(),
    "clear": lambda sketch, _: Sketch(),
}


_component = st.components.v2.component(
    "drawing_canvas",
    html=read_asset("draw/canvas.html"),
    css=GRAPH_CSS + read_asset("draw/canvas.css"),
    js=read_asset("graph_view/paint.js") + read_asset("draw/canvas.js"),
)


def show_canvas(history: History, *, height: int, marks: Highlights | None = None) -> None:
    """`marks` take the place of the strengths, which matter only to a simulation."""
    sketch = history.sketch
    is_model, key = marks is None, _KEY if marks is None else f"{_KEY}-tested"
    arc = "hidden common cause" + (" (its strength)" if is_model else " (correlation left over)")
    if marks is None:
        bow = [LegendItem("bow: both at once", "bad")] if sketch.graph.bows else []
        marks = Highlights(_edge_styles(sketch), dict.fromkeys(sketch.hidden, HIDDEN), bow)
    layout = layout_at(sketch.positions, {**sketch.strengths, **marks.edges})
    drawing = draw(sketch.graph, layout, nodes=marks.nodes, edges=marks.edges)
    items = LegendItem("direct effect"), LegendItem(arc, shape="bidirected"), *marks.legend
    legend = [{**vars(item), "color": COLORS[item.tone or item.shape]} for item in items]
    data = {
        **scene(drawing),
        "frame": CANVAS,
        "height": height,
        "legend": legend,
        "refusal": history.refusal,
        "canUndo": bool(history.past),
        "canRedo": bool(history.future),
        "text": sketch.as_text() * is_model,
        "handled": history.handled,
        "isFresh": history.is_fresh,
    }
    _component(key=key, data=data, on_edits_change=lambda: _apply(history, key))


def _apply(history: History, key: str) -> None:
    """The browser repeats each numbered edit until it hears that it was handled, so none is lost."""
    for edit in st.session_state[key].get("edits") or ():
        history.once(edit["serial"], partial(_make, history, edit))


def _make(history: History, edit: Mapping[str, Any]) -> None:
    if edit["action"] == "undo":
        history.undo()
    elif edit["action"] == "redo":
        history.redo()
    elif edit["action"] == "restore":
        history.restore(lambda: Sketch.from_text(edit["text"]))
    else:
        history.edit(lambda sketch: _EDITS[edit["action"]](sketch, edit))


def _edge_styles(sketch: Sketch) -> dict[EdgeKey, EdgeStyle]:
    bows = set(map(frozenset, sketch.graph.bows))
    styles = {}
    for (u, kind, v), strength in sketch.strengths.items():
        label = signed(strength) if len(sketch.strengths) <= _MOST_LABELS else ""
        if frozenset((u, v)) in bows:
            styles[u, kind, v] = EdgeStyle(f"bow {label}" if kind == "<->" else label, "bad", width=1.3)
        else:
            styles[u, kind, v] = EdgeStyle(label, tooltip=signed(strength))
    return styles
