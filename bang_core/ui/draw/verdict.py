"""What kind of graph the drawing is, and what BANG can recover of it."""

from collections.abc import Mapping

from markupsafe import Markup

from bang_core.figures.drawing import EdgeStyle
from bang_core.figures.geometry import Point
from bang_core.figures.layout import EdgeKey, edge_keys
from bang_core.figures.stretching import fitted
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.projection import explain_projection, project
from bang_core.teaching.markup import fill, join, name, pair_text, tag
from bang_core.teaching.sketch import layout_at
from bang_core.ui.graph_view import graph_view
from bang_core.wording import counted, listed

_FRAME = (420, 240)


def kind_sentence(graph: MixedGraph) -> Markup:
    if len(graph.nodes) < 2:
        return tag("p", "Add at least two variables, or start from a preset.", cls="callout lesson")
    if graph.kind == "has bows":
        bows = Markup(listed((pair_text(*bow, "->") for bow in graph.bows), 2))
        text = fill(
            "<b>Has {count}:</b> {bows}. BANG cannot separate an effect from a hidden cause on the same "
            "pair, so it finds the projection below.",
            count=counted(len(graph.bows), "bow"),
            bows=bows,
        )
        return tag("p", text, cls="callout mistake")
    if graph.kind == "DAG":
        text = fill("<b>A DAG:</b> arrows only, with no hidden causes.")
    elif graph.kind == "ancestral":
        text = fill("<b>Ancestral:</b> no variable shares a hidden cause with one of its ancestors.")
    else:
        arcs = (ends for pair in graph.bidirected for ends in (pair, pair[::-1]))
        u, v = next((u, v) for u, v in arcs if u in graph.ancestors(v))
        template = "<b>Bow-free</b> but not ancestral: {v} shares a hidden cause with its ancestor {u}."
        text = fill(template, u=name(u), v=name(v))
    return tag("p", text, " BANG can find such graphs.", cls="callout right")


def show_projection(graph: MixedGraph, positions: Mapping[str, Point], *, height: int) -> None:
    projection = project(graph)
    added: dict[EdgeKey, EdgeStyle] = {
        (change.edge[0], "->" if change.change == "directed added" else "<->", change.edge[1]): EdgeStyle(
            "new", "focus", width=1.4
        )
        for change in explain_projection(graph)
        if change.change != "directed removed"
    }
    layout = layout_at(fitted(positions, _FRAME), edge_keys(projection))
    graph_view(projection, key="projection", layout=layout, edges=added, height=height)


def projection_reasons(graph: MixedGraph) -> Markup:
    items = []
    for change in explain_projection(graph):
        kind, what = change.change.split()
        edge = pair_text(*change.edge, "->" if kind == "directed" else "<->")
        items.append(tag("li", join([edge, f" is {what}. ", change.reason])))
    return tag("ul", *items)
