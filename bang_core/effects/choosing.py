"""The estimate that a graph calls for. Arrows, intervals, effects and path coefficients all come through
here."""

from collections.abc import Callable, Collection

from bang_core.effects.adjusting import Criterion, direct_set, is_only_path
from bang_core.effects.estimators.estimate import EffectEstimate, Estimation
from bang_core.graph.adjustment import adjustment_set
from bang_core.graph.mixed_graph import MixedGraph

_MOST_LOST = 0.02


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
