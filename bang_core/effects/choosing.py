"""The estimate that a graph calls for. Arrows, intervals, effects and path coefficients all come through
here."""

from collections.abc import Callable, Collection
from contextlib import suppress

from bang_core.base.errors import InputError
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.effects.adjusting import Criterion, direct_set, is_only_path, out_of_reach
from bang_core.effects.estimators.estimate import EffectEstimate, Estimation
from bang_core.graph.adjustment import adjustment_set
from bang_core.graph.mixed_graph import MixedGraph

_MOST_LOST = 0.02
_ROWS_PER_TERM = 10


def adjusted_estimate(
    estimation: Estimation, graph: MixedGraph, doubted: Collection[str] = ()
) -> EffectEstimate | None:
    """Of the total effect. None if no set serves."""
    ends, wanted = estimation.ends, _wanted(estimation, graph, doubted)
    chosen = (
        direct_set(graph, *ends, wanted)
        if is_only_path(graph, *ends)
        else Criterion(graph, *ends).precise_set(wanted)
    )
    return None if chosen is None else estimation.adjusted(chosen)


def total_estimate(
    estimation: Estimation, graph: MixedGraph, doubted: Collection[str] = ()
) -> EffectEstimate | None:
    """None if it is not identified."""
    if is_only_path(graph, *estimation.ends):
        return direct_estimate(estimation, graph, doubted)
    return adjusted_estimate(estimation, graph, doubted) or estimation.linear(graph)


def direct_estimate(
    estimation: Estimation, graph: MixedGraph, doubted: Collection[str] = (), *, plain: bool = False
) -> EffectEstimate | None:
    """Of an arrow. None if it is not identified."""
    held = direct_set(graph, *estimation.ends, _wanted(estimation, graph, doubted))
    return estimation.linear(graph, direct=True) if held is None else estimation.adjusted(held, plain=plain)


def _wanted(estimation: Estimation, graph: MixedGraph, doubted: Collection[str]) -> Callable[[str], bool]:
    """What would only add precision is left out if it is `doubted`, or has gaps."""
    records, needed = estimation.records, list(estimation.ends)
    if len(records.complete(graph.nodes)) == len(records.usable):
        return lambda name: name not in doubted
    needed += adjustment_set(graph, *estimation.ends) or ()
    fewest = (1 - _MOST_LOST) * len(records.complete(needed))
    return lambda name: name not in doubted and len(records.complete([*needed, name])) >= fewest


def assigned_estimate(estimation: Estimation, knowledge: Knowledge) -> EffectEstimate:
    """From the design alone. A trial needs no adjustment, so it takes no risk on what followed the treatment.

    The other assigned columns and those that were put earlier add precision, while the rows can bear them.
    """
    records, (exposure, outcome) = estimation.records, estimation.ends
    nodes, fewest = (
        records.dataset.design.variables,
        (1 - _MOST_LOST) * len(records.complete(estimation.ends)),
    )
    earlier = out_of_reach(knowledge, nodes, exposure) - {outcome, *records.dataset.survival}
    names = [x for x in nodes if x in earlier and len(records.complete([*estimation.ends, x])) >= fewest]
    for held in (names, [name for name in names if name in knowledge.assigned]):
        rows = records.rows(exposure, outcome, held)
        if held is not names or len(rows) >= _ROWS_PER_TERM * len(rows.owners):
            with suppress(InputError):
                return estimation.adjusted(held)
    return estimation.adjusted(())
