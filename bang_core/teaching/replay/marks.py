"""How a step is marked on the graph: its target, its candidates, and the edges tested or changed."""

from dataclasses import dataclass, field, replace

from bang_core.discovery.record import steps
from bang_core.graph.drawing.layout import EdgeKey, edge_keys
from bang_core.graph.drawing.palette import Tone
from bang_core.graph.drawing.styles import EdgeStyle, NodeStyle
from bang_core.graph.mixed_graph import Edge, MixedGraph

_TARGET = NodeStyle("focus", "target")
_TESTED = EdgeStyle(tone="second", width=2)
_ADDED = EdgeStyle(tone="good", width=2)
_REMOVED = EdgeStyle(tone="warn", width=1.6, label="✕")
_MEANINGS: dict[Tone, str] = {"second": "tested", "good": "new", "warn": "✕ removed", "bad": "! wrong"}
_MOST_LABELLED_CHANGES = 6
_MOST_PLAIN_EDGES = 9
_MOST_NODES_AT_FULL_SIZE = 12


@dataclass
class Marks:
    nodes: dict[str, NodeStyle] = field(default_factory=dict)
    edges: dict[EdgeKey, EdgeStyle] = field(default_factory=dict)

    @property
    def tones(self) -> dict[Tone, str]:
        """What the colours of the marked edges mean. Words on the edges themselves would hide short ones."""
        used = {style.tone for style in self.edges.values() if len(style.label) <= len("✕ !")}
        return {tone: meaning for tone, meaning in _MEANINGS.items() if tone in used}


def marks_for(
    step: steps.Step, before: MixedGraph, after: MixedGraph, *, wrong: tuple[Edge, ...] = ()
) -> Marks:
    marks = _subjects(step)
    changes = _changes(before, after)
    if len(changes) > _MOST_LABELLED_CHANGES:
        changes = {key: replace(style, label="", width=1.3) for key, style in changes.items()}
    marks.edges |= changes
    for (u, kind, v), style in marks.edges.items():
        if (u, v) in wrong or (v, u) in wrong:
            label = f"{style.label} !".strip()
            marks.edges[u, kind, v] = replace(style, tone="bad", label=label)
    if len(after.nodes) > _MOST_NODES_AT_FULL_SIZE:
        marks.edges = {key: replace(style, width=2 * style.width) for key, style in marks.edges.items()}
    if marks.edges and len(edge_keys(after)) > _MOST_PLAIN_EDGES:
        # In a thicket of unexplained arcs the marked edge would be lost.
        background = {(u, "<->", v) for u, v in after.bidirected if (v, "<->", u) not in marks.edges}
        marks.edges = {
            key: EdgeStyle(faded=True) for key in edge_keys(after) if key in background
        } | marks.edges
    return marks


def _subjects(step: steps.Step) -> Marks:
    match step:
        case steps.PairTested() | steps.SiblingRemoved():
            marks = _with_others(step.target, (step.other,), "sibling")
            if isinstance(step, steps.PairTested):
                marks.edges[step.target, "<->", step.other] = _TESTED
        case steps.CertificateTried():
            marks = _with_others(step.target, step.candidates, "candidate")
            marks.edges = {(node, "<->", step.target): _TESTED for node in step.candidates}
        case steps.ParentsCertified():
            marks = _with_others(step.target, step.added, "parent")
        case steps.AncestorTested() | steps.AncestorPruned():
            marks = _with_others(step.target, (step.ancestor,), "left out")
            marks.edges[step.ancestor, "->", step.target] = _TESTED
        case steps.KnowledgeApplied():
            marks = Marks({step.target: _TARGET})
        case steps.RefinementMove():
            marks = Marks(dict.fromkeys(step.targets, _TARGET))
        case steps.Treatment():
            marks = Marks(dict.fromkeys(step.columns, NodeStyle("second", "treated")))
        case _:
            marks = Marks()
    return marks


def _with_others(target: str, others: steps.Names, role: str) -> Marks:
    return Marks({target: _TARGET, **dict.fromkeys(others, NodeStyle("second", role))})


def _changes(before: MixedGraph, after: MixedGraph) -> dict[EdgeKey, EdgeStyle]:
    """New edges, and removed ones unless a new edge on the same pair takes their place."""
    old, new = edge_keys(before), edge_keys(after)
    kept = set(old) & set(new)
    added = [key for key in new if key not in kept]
    replaced = {frozenset((u, v)) for u, _, v in added}
    removed = [key for key in old if key not in kept and frozenset((key[0], key[2])) not in replaced]
    return dict.fromkeys(removed, _REMOVED) | dict.fromkeys(added, _ADDED)
