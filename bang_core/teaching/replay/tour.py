"""A short tour of a run: the few steps that decide its graph, and what each stands for."""

from collections.abc import Iterator

from bang_core.discovery.record import steps
from bang_core.graph.mixed_graph import Edge
from bang_core.results.result import Result
from bang_core.teaching.replay.attempts import certified_arrows

TOUR_LENGTH = 8

_WHY = {
    "reverse": "This direction fails. The other is about to pass.",
    "arrow": "This step draws an arrow of the result.",
    "arc": "No later subtraction frees these two, so their arc stays to the end.",
    "removal": "Pairs with no edge in the result mostly lose it this way.",
    "pruning": "An arrow that is only indirect is taken back.",
    "move": "This move decides part of the result.",
    "judgement": "The graph is now the judge’s.",
    "mistake": "The run first goes wrong here.",
}


def tour_of(result: Result, first_mistake: int | None) -> dict[int, str]:
    """By position and in order, why the tour stops there."""
    chosen = {} if first_mistake is None else {first_mistake: _WHY["mistake"]}
    for index, role in _by_importance(result):
        if index is not None and len(chosen) < TOUR_LENGTH:
            chosen.setdefault(index + 1, _WHY[role])
        if len(chosen) == TOUR_LENGTH:
            break
    return dict(sorted(chosen.items()))


def _by_importance(result: Result) -> Iterator[tuple[int | None, str]]:
    """One step of each kind comes first, and then those behind the strongest arrows and the other arcs."""
    trace, graph = result.trace, result.graph
    kept = set(graph.directed)
    first = next((index for index in trace.changes if kept & set(certified_arrows(trace[index]))), None)
    yield first, "arrow"
    yield next((index for index in trace.changes if _is_judgement(trace[index])), None), "judgement"
    yield from (_deciding(result, pair) for pair in graph.bidirected[:1])
    reverse = None
    if first is not None:
        reverses = {(u, (v,)) for u, v in certified_arrows(trace[first])}
        failures = (
            index
            for index, step in enumerate(trace.steps[:first])
            if isinstance(step, steps.CertificateTried) and (step.target, step.candidates) in reverses
        )
        reverse = max(failures, default=None)
    yield reverse, "reverse"
    removals = [index for index in trace.changes if _ends_unjoined(result, trace[index])]
    screened = [index for index in removals if isinstance(trace[index], steps.SiblingRemoved)]
    # At most one stop keeps the reader waiting for the first arrow.
    early = min(screened, default=None) if reverse is None else None
    yield next((index for index in screened if index > (first or 0)), early), "removal"
    yield min(set(removals) - set(screened), default=None), "pruning"
    arrows = result.effects.sort_values("standardized", key=abs, ascending=False, kind="stable")
    for pair in (*zip(arrows.source, arrows.target, strict=True), *graph.bidirected):
        yield _deciding(result, pair)


def _deciding(result: Result, pair: Edge) -> tuple[int | None, str]:
    index = result.trace.deciding_step(*pair)
    if index is not None and index >= result.trace.refinement_start:
        return index, "move"
    return index, "arc" if result.graph.relation(*pair) == "<->" else "arrow"


def _is_judgement(step: steps.Step) -> bool:
    return isinstance(step, steps.RefinementMove) and step.move == "judgement"


def _ends_unjoined(result: Result, step: steps.Step) -> bool:
    match step:
        case steps.SiblingRemoved(other=other) | steps.AncestorPruned(ancestor=other):
            return result.graph.relation(step.target, other) == "none"
    return False
