"""The graphs of the Step through page. All share one layout, so no node ever moves."""

from dataclasses import replace

from bang_core.figures.drawing import EdgeStyle
from bang_core.figures.layout import EdgeKey, edge_keys
from bang_core.graph.comparison import compare
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.teaching.marks import Marks, marks_for
from bang_core.teaching.markup import number
from bang_core.teaching.replay import START, Replay
from bang_core.teaching.units import state_effects
from bang_core.ui.graph_view import LegendItem, graph_view

_MOST_EFFECT_LABELS = 8


def show_working_graph(replay: Replay, position: int, *, height: int) -> None:
    trace, state = replay.result.trace, replay.state_at(position)
    if position == replay.end:
        marks = Marks(edges=_wrong_edges(state.graph, replay.goal))
    elif position == START:
        marks = Marks()
    else:
        before = replay.state_at(position - 1).graph
        wrong = replay.mistakes[position].pairs if position in replay.mistakes else ()
        marks = marks_for(trace[position - 1], before, state.graph, wrong=wrong)
    for (u, v), effect in state_effects(replay.result, state).items():
        style = marks.edges.get((u, "->", v), EdgeStyle())
        label = number(effect) if len(state.graph.directed) <= _MOST_EFFECT_LABELS else ""
        marks.edges[u, "->", v] = replace(style, label=style.label or label, tooltip=number(effect))
    graph, legend = state.graph, []
    if position < replay.end and state.phase != "refinement":
        arcs = "siblings: not yet explained" if state.phase == "search" else "hidden common cause"
        if replay.is_crowded and state.phase == "search":
            target = getattr(trace[position - 1], "target", None) if position > START else None
            graph = MixedGraph(
                graph.nodes, graph.directed, [arc for arc in graph.bidirected if target in arc]
            )
            marks.edges = {
                key: style for key, style in marks.edges.items() if target in key[::2] or key[1] == "->"
            }
            arcs = "siblings (only the target’s are drawn)"
        legend = [LegendItem("certified cause"), LegendItem(arcs, shape="bidirected")]
    graph_view(
        graph,
        key="step",
        layout=replay.layout,
        nodes=marks.nodes,
        edges=marks.edges,
        legend=legend,
        height=height,
    )


def show_truth(replay: Replay, truth: MixedGraph, *, key: str, height: int) -> None:
    weights = replay.sketch.weights if replay.sketch and len(truth.directed) <= _MOST_EFFECT_LABELS else {}
    labels: dict[EdgeKey, EdgeStyle] = {
        (u, "->", v): EdgeStyle(number(weight)) for (u, v), weight in weights.items()
    }
    graph_view(truth, key=key, layout=replay.layout, edges=labels, height=height)


def show_bang_graph(replay: Replay, *, height: int) -> None:
    graph = replay.result.bang_graph
    graph_view(
        graph, key="unrefined", layout=replay.layout, edges=_wrong_edges(graph, replay.goal), height=height
    )


def _wrong_edges(graph: MixedGraph, goal: MixedGraph | None) -> dict[EdgeKey, EdgeStyle]:
    """The edges that should not be there, and faintly those of pairs that are missing altogether."""
    if goal is None:
        return {}
    verdicts = {frozenset((pair.first, pair.second)): pair.verdict for pair in compare(graph, goal).pairs}
    styles = {}
    for key in (*edge_keys(graph), *edge_keys(goal)):
        verdict = verdicts[frozenset(key[::2])]
        if verdict == "missing":
            styles[key] = EdgeStyle("missing", "muted")
        elif verdict != "right" and key in edge_keys(graph):
            styles[key] = EdgeStyle("wrong", "bad", width=1.5)
    return styles
