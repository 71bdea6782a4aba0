"""The residuals behind a step, rebuilt from the trace.

They are given as weights on the standardised variables. Multiply by `Result.standardized(frame)` for their
values, or pass them to `error_terms` under the oracle.
"""

from dataclasses import dataclass

import numpy as np

from bang_core.base.arrays import Array
from bang_core.discovery.record import steps as kinds
from bang_core.discovery.record.found import Discovery
from bang_core.stats.independence.oracle import ZERO


@dataclass(frozen=True, eq=False)
class TestedResiduals:
    """The two sides of a test."""

    target: Array
    others: dict[str, Array]


def tested_residuals(result: Discovery, index: int) -> TestedResiduals | None:
    """What step `index` compared; None if it made no test or its effects could not be solved for."""
    step = result.trace[index]
    if not isinstance(step, kinds.Test):
        return None
    present = dict(zip(result.nodes, result.trace.state_at(index - 1).residual_weights, strict=True))
    if isinstance(step, kinds.Screening):
        target = present[step.target]
    elif len(step.effects) == len(step.parents):
        target = residual_weights(result, step.target, step.parents, step.effects)
    else:
        return None
    return TestedResiduals(target, {other: present[other] for other in kinds.tested_against(step)})


def residual_weights(result: Discovery, target: str, parents: kinds.Names, effects: kinds.Effects) -> Array:
    """The weights of `target` minus the given effects of `parents`."""
    weights = np.zeros(len(result.nodes))
    weights[[result.nodes.index(node) for node in (target, *parents)]] = [1, *(-effect for effect in effects)]
    return weights


def regression_effects(result: Discovery, target: str, parents: kinds.Names) -> kinds.Effects:
    """What ordinary least squares would give, to set beside the debiased effects."""
    correlation, positions = np.array(result.correlation), [result.nodes.index(node) for node in parents]
    among = correlation[np.ix_(positions, positions)]
    return tuple(np.linalg.solve(among, correlation[positions, result.nodes.index(target)]).tolist())


def error_terms(result: Discovery, weights: Array) -> dict[tuple[str, ...], float]:
    """Under the oracle, a residual's non-zero loadings, keyed as in `OracleModel.sources`."""
    if result.oracle is None:
        raise ValueError("Only a run with the oracle knows its error terms.")
    loadings = (weights / np.array(result.scales)) @ np.array(result.oracle.loadings)
    terms = zip(result.oracle.sources, loadings.tolist(), strict=True)
    return {source: loading for source, loading in terms if abs(loading) > ZERO}
