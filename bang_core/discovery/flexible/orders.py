"""The search over causal orders. Each variable takes its best parents among those before it.

One variable at a time moves to its best place, as in the search of Andrews et al. (2023). A single such move
can turn many edges around, which gets past most of the traps of a search over edges.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

import numpy as np

from bang_core.base.arrays import Array
from bang_core.discovery.flexible.parents import Parents

_RESTARTS = 2
_MOST_RESTARTED = 30
_BARRED = 1e6


class Pricing(Protocol):
    def select(self, node: int, allowed: int, required: int) -> Parents:
        """The best parents within a bit mask."""

    def price(self, node: int, parents: Parents) -> float:
        """In nats a row."""


Model = TypeVar("Model", bound=Pricing)


@dataclass(frozen=True)
class Orders(Generic[Model]):
    equations: Model
    allowed: Sequence[int]
    """For each variable, a bit mask of those that may be its parents."""
    required: Sequence[int]
    _prices: dict[tuple[int, int], float] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, equations: Model, allowed: Array, required: Array) -> "Orders[Model]":
        """From matrices indexed [child, parent]."""
        masks = (
            [sum(1 << int(u) for u in np.flatnonzero(row)) for row in rule] for rule in (allowed, required)
        )
        return cls(equations, *masks)

    def parents(self, order: Sequence[int]) -> dict[int, Parents]:
        return {
            node: self._parents(node, before) for node, before in zip(order, _prefixes(order), strict=True)
        }

    def price(self, order: Sequence[int]) -> float:
        return sum(map(self._price, order, _prefixes(order)))

    def best(self, nodes: Sequence[int]) -> list[int]:
        """Climb from the given order and, where that is quick, from a few random ones."""
        random, restarts = np.random.default_rng(0), _RESTARTS * (len(nodes) <= _MOST_RESTARTED)
        starts = [list(nodes), *(random.permutation(nodes).tolist() for _ in range(restarts))]
        return min(map(self.climb, starts), key=lambda order: round(self.price(order), 9))

    def climb(self, start: Sequence[int]) -> list[int]:
        order, improved = list(start), True
        while improved:
            improved = False
            for node in list(order):
                prices = self.placements(order, node).round(9)
                if prices.min() < prices[order.index(node)] - 1e-8:
                    order.remove(node)
                    order.insert(int(prices.argmin()), node)
                    improved = True
        return order

    def placements(self, order: Sequence[int], node: int) -> Array:
        """The price with `node` at each place among the others, up to a constant."""
        before, passed, prices = 0, 0.0, [self._price(node, 0)]
        for other in order:
            if other != node:
                passed += self._price(other, before) - self._price(other, before | 1 << node)
                before |= 1 << other
                prices.append(passed + self._price(node, before))
        return np.array(prices)

    def margins(self, order: Sequence[int]) -> Array:
        """[u, v]: how much worse the best order is that puts v before u by moving one; 0 if this one does."""
        prices = [self.placements(order, node) for node in order]
        costs = np.array([price - price[place] for place, price in enumerate(prices)])
        earlier = np.minimum.accumulate(costs, axis=1)
        later = np.minimum.accumulate(costs[:, ::-1], axis=1)[:, ::-1]
        places = np.argsort(order)
        return np.triu(np.minimum(earlier.T, later), 1).clip(0)[np.ix_(places, places)]

    def _parents(self, node: int, before: int) -> Parents:
        return self.equations.select(node, before & self.allowed[node], before & self.required[node])

    def _price(self, node: int, before: int) -> float:
        if (price := self._prices.get((node, before))) is None:
            price = self._prices[node, before] = self._new_price(node, before)
        return price

    def _new_price(self, node: int, before: int) -> float:
        late = (self.required[node] & ~before).bit_count()
        price = self.equations.price(node, self._parents(node, before))
        if not self.required[node]:
            # Least squares can pick parents that the likelihood does not want, as for a coarse variable.
            price = min(price, self.equations.price(node, ()))
        return price + _BARRED * late


def _prefixes(order: Sequence[int]) -> list[int]:
    masks = [0]
    for node in order[:-1]:
        masks.append(masks[-1] | 1 << node)
    return masks
