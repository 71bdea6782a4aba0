"""The best new set of parents for each variable, with the rest of the graph held still."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np

from bang_core.base.arrays import Array
from bang_core.discovery.exact.fitting import RIDGE, ExactFit, Fitter

_MAX_SETS = 64
_FINALISTS = 2


@dataclass(frozen=True, eq=False)
class Proposals:
    """Each row is one variable with a set of parents, their effects and the variable's share of the score."""

    nodes: Array
    parents: Array
    effects: Array
    prices: Array


def parent_sets(present: Array, movable: Array) -> Array:
    """The sets that differ from `present` in members of `movable`: the fewest changes first."""
    changes = _change_patterns(len(movable))
    sets = np.repeat(present[None], len(changes), axis=0)
    sets[:, movable] ^= changes
    return sets


@cache
def _change_patterns(size: int) -> Array:
    patterns: list[list[bool]] = []
    for count in range(1, size + 1):
        for chosen in sorted(combinations(range(size), count), key=max):
            patterns.append([index in chosen for index in range(size)])
        if len(patterns) >= _MAX_SETS:
            break
    return np.array(patterns[: max(_MAX_SETS, size)], dtype=bool).reshape(-1, size)


def best_proposals(
    fitter: Fitter, fit: ExactFit, nodes: Array, parents: Array, finalists: int = _FINALISTS
) -> Proposals:
    """Score every set at a rough estimate of its effects, then fit the best few for each variable."""
    # The rough estimate is two-stage least squares, with the parents' residuals' features as instruments.
    effects = _weighted_fit(fit, parents, parents, fit.covariances.transpose(2, 0, 1)[nodes])
    prices, pulls, independent = _evaluate(fitter, fit, nodes, parents, effects)
    order = np.lexsort((prices, nodes))
    rank = np.arange(len(nodes)) - np.searchsorted(nodes[order], nodes[order])
    kept = order[rank < finalists]
    nodes, parents, effects, prices = nodes[kept], parents[kept], effects[kept], prices[kept]
    stepped = effects + _weighted_fit(fit, parents, independent[kept], pulls[kept])
    new_prices = _evaluate(fitter, fit, nodes, parents, stepped)[0]
    effects = np.where((new_prices < prices)[:, None], stepped, effects)
    return Proposals(nodes, parents, effects, np.minimum(new_prices, prices))


def _evaluate(
    fitter: Fitter, fit: ExactFit, nodes: Array, parents: Array, effects: Array
) -> tuple[Array, Array, Array]:
    """Each row's price, each pair's pull on its effects, and which pairs should be independent."""
    sample, others = fitter.sample, fitter.others[nodes]
    features, moments = sample.moments_against(fit.basis, fitter.identity[nodes] - effects)
    tied = parents | (fit.parents.T | fitter.unconfounded)[nodes]
    pair_prices, confounded = fitter.prices.settle(moments, tied)
    prices = np.vecdot(pair_prices, others) + fitter.prices.variables(parents, features.information)
    slopes = features.slopes / (np.vecdot(features.slopes, features.slopes) * np.sqrt(sample.n_rows))[:, None]
    return prices, np.einsum("ki,kuij->kuj", slopes, moments), others & ~confounded


def _weighted_fit(fit: ExactFit, parents: Array, used: Array, targets: Array) -> Array:
    """For each row, the effects whose covariances with the `used` residuals' features best fit `targets`."""
    count, width = len(parents), max(1, int(parents.sum(axis=1).max()))
    rows = np.arange(count)[:, None]
    positions = np.argsort(~parents, axis=1, kind="stable")[:, :width]
    mask = parents[rows, positions][:, :, None] & used[:, None, :]
    design = (fit.covariances.transpose(2, 0, 1)[positions] * mask[..., None]).reshape(count, width, -1)
    normal = design @ design.swapaxes(1, 2) + RIDGE * np.eye(width)
    effects = np.zeros(parents.shape)
    effects[rows, positions] = np.linalg.solve(normal, design @ targets.reshape(count, -1, 1))[:, :, 0]
    return effects
