"""A trace holds standardised effects. Explanations use the data's own units, as a drawing's weights do."""

from collections.abc import Iterable

from bang_core.discovery.result import Result
from bang_core.discovery.trace import State
from bang_core.graph.mixed_graph import Edge


def in_own_units(
    result: Result, target: str, parents: Iterable[str], effects: Iterable[float]
) -> dict[str, float]:
    """The effect of each parent on `target`; empty if the effects could not be solved for."""
    scale = dict(zip(result.nodes, result.scales, strict=True))
    pairs = zip(parents, effects, strict=False)
    return {parent: effect * scale[target] / scale[parent] for parent, effect in pairs}


def state_effects(result: Result, state: State) -> dict[Edge, float]:
    index, scales = result.nodes.index, result.scales
    return {
        (u, v): float(state.effects[index(v), index(u)]) * scales[index(v)] / scales[index(u)]
        for u, v in state.graph.directed
    }
