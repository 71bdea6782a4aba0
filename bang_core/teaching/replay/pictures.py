"""The graphs of a replay, styled for a step. All share one layout, so no node ever moves."""

from dataclasses import dataclass, field, replace

from bang_core.graph.comparison import compare
from bang_core.graph.drawing.layout import EdgeKey, edge_keys
from bang_core.graph.drawing.palette import Tone
from bang_core.graph.drawing.styles import EdgeStyle, NodeStyle
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.teaching.markup import number
from bang_core.teaching.narration.units import effect_labels
from bang_core.teaching.replay.marks import Marks, marks_for
from bang_core.teaching.replay.run import START, Replay

_MOST_EFFECT_LABELS = 8


@dataclass(frozen=True)
class Picture:
    graph: MixedGraph
    nodes: dict[str, NodeStyle] = field(default_factory=dict)
    edges: dict[EdgeKey, EdgeStyle] = field(default_factory=dict)
    arrows: str = "direct effect"
    arcs: str = "hidden common cause"
    tones: dict[Tone, str] = field(default_factory=dict)
    """What each colour of edge means."""


def working_picture(replay: Replay, position: int) -> Picture:
    trace, state = replay.result.trace, replay.state_at(position)
    if position == replay.end:
        marks = Marks(edges=judged_picture(state.graph, replay.goal).edges)
    elif position == START:
        marks = Marks()
    else:
        before = replay.state_at(position - 1).graph
        wrong = replay.mistakes[position].pairs if position in replay.mistakes else ()
        marks = marks_for(trace[position - 1], before, state.graph, wrong=wrong)
    tones = marks.tones
    for (u, v), effect in effect_labels(replay.result, state).items():
        style = marks.edges.get((u, "->", v), EdgeStyle())
        label = effect if _has_room_for_effects(replay, state.graph) else ""
        marks.edges[u, "->", v] = replace(style, label=style.label or label, tooltip=effect)
    picture = Picture(state.graph, marks.nodes, marks.edges, tones=tones)
    if position == replay.end or state.phase == "refinement":
        return picture
    if state.phase != "search":
        return replace(picture, arrows="certified")
    if not replay.is_crowded:
        return replace(picture, arrows="certified", arcs="siblings: unexplained")
    target = getattr(trace[position - 1], "target", None) if position > START else None
    arcs = [arc for arc in state.graph.bidirected if target in arc]
    return replace(
        picture,
        graph=MixedGraph(state.graph.nodes, state.graph.directed, arcs),
        edges={key: style for key, style in marks.edges.items() if target in key[::2] or key[1] == "->"},
        arrows="certified",
        arcs="the target’s siblings",
    )


def true_picture(replay: Replay, position: int = START) -> Picture:
    """The true graph, with the path that is responsible for the test at `position` lit."""
    truth = replay.truth
    assert truth is not None
    weights = replay.sketch.weights if replay.sketch and _has_room_for_effects(replay, truth) else {}
    edges: dict[EdgeKey, EdgeStyle] = {
        (u, "->", v): EdgeStyle(number(size)) for (u, v), size in weights.items()
    }
    edges |= {(u, "->", v): EdgeStyle("curve") for u, v in (replay.lesson.curves if replay.lesson else ())}
    picture = Picture(truth, edges=edges, arrows="true effect", arcs="true hidden cause")
    reason = replay.reason(position - 1)
    if reason is None:
        return picture
    path = reason.trek.edges if reason.trek else []
    for u, kind, v in edge_keys(truth) if path else ():
        lit = (u, kind, v) in path or (kind == "<->" and (v, kind, u) in path)
        style = edges.get((u, kind, v), EdgeStyle())
        edges[u, kind, v] = replace(style, tone="warn", width=2.4) if lit else EdgeStyle(faded=True)
    nodes = marks_for(replay.result.trace[position - 1], truth, truth).nodes
    return replace(picture, nodes=nodes, tones={"warn": "the path"} if path else {})


def judged_picture(graph: MixedGraph, goal: MixedGraph | None) -> Picture:
    """Marks the edges that should not be there, and faintly those of pairs that are missing altogether."""
    if goal is None:
        return Picture(graph)
    verdicts = {frozenset((pair.first, pair.second)): pair.verdict for pair in compare(graph, goal).pairs}
    styles = {}
    for key in (*edge_keys(graph), *edge_keys(goal)):
        verdict = verdicts[frozenset(key[::2])]
        if verdict == "missing":
            styles[key] = EdgeStyle("missing", "muted")
        elif verdict != "right" and key in edge_keys(graph):
            styles[key] = EdgeStyle("wrong", "bad", width=1.5)
    return Picture(graph, edges=styles)


def _has_room_for_effects(replay: Replay, graph: MixedGraph) -> bool:
    return not replay.is_large and len(graph.directed) <= _MOST_EFFECT_LABELS
