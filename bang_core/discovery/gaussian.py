"""The Gaussian model: the sparsest straight graph, by correlations alone.

This is the best order score search of Andrews et al. (2023). It is blind to the shapes of the errors, and so
is not misled by them. It orients only what colliders orient, and it sees fainter links than the others.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.discovery.flexible.orders import Orders
from bang_core.discovery.flexible.parents import RIDGE, Parent, Parents
from bang_core.discovery.knowledge.constraints import Rules, as_mask
from bang_core.stats.fitting.solving import solve


@dataclass(frozen=True, eq=False)
class GaussianGraph:
    parents: Array
    """Indexed [child, parent]."""
    margins: Array
    """As `Orders.margins`. An arrow whose margin is 0 fits as well turned around."""
    gains: Array
    """[child, variable]: what the variable explains beside the child's other parents, in nats a row."""


def gaussian_graph(
    correlation: Array, n_free: float, rules: Rules, start: list[int], monitor: Monitor
) -> GaussianGraph:
    lines = _Lines(correlation, n_free, monitor)
    orders = Orders.of(lines, rules.allowed, rules.required)
    order = orders.climb(start)
    chosen = [tuple(dict(parents)) for _, parents in sorted(orders.parents(order).items())]
    gains = np.array([lines.fit(node, parents)[1] for node, parents in enumerate(chosen)])
    return GaussianGraph(as_mask(chosen), orders.margins(order), gains)


class _Lines:
    """Least squares with the Bayesian information criterion, at twice its usual fee."""

    def __init__(self, correlation: Array, n_free: float, monitor: Monitor) -> None:
        self._correlation = correlation + RIDGE * np.eye(len(correlation))
        self._fee, self._monitor = math.log(n_free) / n_free, monitor
        self.fit, self._ranked = cache(self._fit), cache(self._rank)

    def price(self, node: int, parents: Parents) -> float:
        return math.log(self.fit(node, tuple(dict(parents)))[0]) / 2 + self._fee * len(parents)

    def select(self, node: int, allowed: int, required: int) -> Parents:
        chosen = tuple(other for other in range(required.bit_length()) if required >> other & 1)
        while (new := next((u for u in self._ranked(node, chosen)[0] if allowed >> u & 1), None)) is not None:
            chosen = tuple(sorted((*chosen, new)))
        while idle := [u for u in self._ranked(node, chosen)[1] if not required >> u & 1]:
            chosen = tuple(other for other in chosen if other != idle[0])
        return tuple(map(Parent, chosen))

    def _rank(self, node: int, parents: tuple[int, ...]) -> tuple[list[int], list[int]]:
        """The variables that would pay their fee, best first, and the parents that do not, worst first."""
        gains = self.fit(node, parents)[1]
        paying = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > self._fee)].tolist()
        idle = sorted((other for other in parents if gains[other] < self._fee), key=gains.__getitem__)
        return [other for other in paying if other not in parents], idle

    def _fit(self, node: int, parents: tuple[int, ...]) -> tuple[float, Array]:
        """The variance left, and each variable's gain: by joining, or by staying if it is a parent."""
        self._monitor.check()
        shared, own, used = self._correlation[node], self._correlation.diagonal(), list(parents)
        if used:
            across = self._correlation.take(used, 0)
            inverse = solve(across.take(used, 1), np.eye(len(used)))
            explained = inverse @ across
            shared, own = (
                shared - shared.take(used) @ explained,
                own - (across * explained).sum(axis=0) + RIDGE,
            )
        variance = max(shared[node], RIDGE)
        gains = -np.log(np.maximum(1 - shared**2 / own / variance, RIDGE)) / 2
        if used:
            gains[used] = np.log1p(explained[:, node] ** 2 / inverse.diagonal() / variance) / 2
        gains[node] = 0
        return variance, gains
