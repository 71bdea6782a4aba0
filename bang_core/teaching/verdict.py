"""What kind of graph the drawing is, and what BANG can recover of it."""

from markupsafe import Markup

from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.projection import explain_projection
from bang_core.teaching.markup import fill, join, name, pair_text, tag
from bang_core.wording import counted, listed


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


def projection_reasons(graph: MixedGraph) -> Markup:
    items = []
    for change in explain_projection(graph):
        kind, what = change.change.split()
        edge = pair_text(*change.edge, "->" if kind == "directed" else "<->")
        items.append(tag("li", join([edge, f" is {what}. ", change.reason])))
    return tag("ul", *items)
