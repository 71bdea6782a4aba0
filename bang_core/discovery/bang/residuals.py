"""Residuals, the debiased effects that define them, and the tests between them."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from bang_core.base.arrays import Array
from bang_core.stats.fitting.debiasing import solve_debiased
from bang_core.stats.independence.interface import IndependenceTest, Outcome

_CACHE_BYTES = 300_000_000

UNSOLVABLE = Outcome(math.inf, 0.0, note="the equations for the effects have no stable solution")


class Residual(NamedTuple):
    """A variable minus the effects of its parents. Equal residuals share their tests."""

    node: int
    parents: tuple[int, ...] = ()
    effects: tuple[float, ...] = ()

    def weights(self, n_nodes: int) -> Array:
        """The residual as a combination of the variables: its row of I - B."""
        row = np.zeros(n_nodes)
        row[self.node] = 1
        for parent, effect in zip(self.parents, self.effects, strict=True):
            row[parent] = -effect
        return row


class ResidualTester:
    """Solves for effects and runs tests on standardised `columns`, repeating as little as it can."""

    def __init__(self, columns: Array, correlation: Array, test: IndependenceTest[Any]) -> None:
        self._test = test
        n_nodes, n_rows = columns.shape

        @lru_cache(maxsize=max(2 * n_nodes, _CACHE_BYTES // (32 * n_rows)))
        def prepared(residual: Residual) -> Any:
            return test.prepare(residual.weights(n_nodes) @ columns)

        @cache
        def covariances(residual: Residual) -> Array:
            return residual.weights(n_nodes) @ correlation

        self._prepared, self._covariances = prepared, covariances

    def debias(self, node: int, parents: Sequence[Residual]) -> Residual | None:
        """The residual of `node` that is uncorrelated with its parents' residuals; None if ill-posed.

        Regression would make it uncorrelated with the parents themselves, which is wrong when an ancestor
        of a parent is confounded with the node.
        """
        if not parents:
            return Residual(node)
        positions = tuple(parent.node for parent in parents)
        effects = solve_debiased(np.array([self._covariances(parent) for parent in parents]), positions, node)
        return None if effects is None else Residual(node, positions, tuple(effects.tolist()))

    def test(self, others: Sequence[Residual], target: Residual | None) -> Outcome:
        if target is None:
            return UNSOLVABLE
        return self._test.test([self._prepared(other) for other in others], self._prepared(target))
