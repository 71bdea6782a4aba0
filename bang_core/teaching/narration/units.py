"""A trace holds standardised effects. Explanations use the result's units, as a drawing's weights do."""

import math
from collections.abc import Iterable
from dataclasses import replace

from bang_core.discovery.record.steps import RefinementMove
from bang_core.discovery.record.trace import State, Trace
from bang_core.graph.mixed_graph import Edge
from bang_core.results.result import Result
from bang_core.teaching.markup import number


def in_standard_deviations(result: Result) -> Result:
    """The same run, told in the units of the arrows on Discover."""
    if result.oracle:
        return result
    return replace(result, scales=(1.0,) * len(result.nodes))


def unit_name(result: Result) -> str:
    return "standard deviations" if set(result.scales) == {1.0} else "the data’s own units"


def in_own_units(
    result: Result, target: str, parents: Iterable[str], effects: Iterable[float]
) -> dict[str, float]:
    """The effect of each parent on `target`; empty if the effects could not be solved for."""
    scale = dict(zip(result.nodes, result.scales, strict=True))
    pairs = zip(parents, effects, strict=False)
    return {parent: effect * scale[target] / scale[parent] for parent, effect in pairs}


def is_flexible_at(trace: Trace, index: int) -> bool:
    """Whether the effects after step `index` may be curved, and the noise uneven."""
    steps = trace.steps[trace.refinement_start : max(index + 1, 0)]
    moves = {step.move for step in steps if isinstance(step, RefinementMove)}
    bent = trace.treated("curves") or trace.treated("spreads")
    return "judgement" in moves and bool(bent)


def state_effects(result: Result, state: State) -> dict[Edge, float]:
    """Steps have effects between any logarithms. The refined graph has those of `result.effects`."""
    if state is result.state and result.settings.refine:
        sizes = (
            (each.pair, each.standardized if set(result.scales) == {1.0} else each.effect)
            for each in result.sizes.value
        )
        return {pair: math.nan if size is None else size for pair, size in sizes}
    index, scales = result.nodes.index, result.scales
    return {
        (u, v): float(state.effects[index(v), index(u)]) * scales[index(v)] / scales[index(u)]
        for u, v in state.graph.directed
    }


def effect_labels(result: Result, state: State) -> dict[Edge, str]:
    """As on Discover, no number describes a curve that both rises and falls."""
    turning = result.turning if state.phase == "refinement" and state.graph == result.graph else ()
    effects = state_effects(result, state)
    return {
        edge: "curve" if edge in turning else number(size) for edge, size in effects.items() if size == size
    }
