"""Choosing a variable's parents by least squares, among those that an order allows.

Least squares needs only the terms' covariances, so thousands of sets of parents cost no pass over the rows.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.stats.fitting.solving import solve
from bang_core.stats.fitting.terms import WIDTH, Regressors

# In nats a row, on top of the usual log(n) / 2n for a parameter: an edge must matter, however large n is.
EDGE_FEE = 0.01
CURVE_FEE = 0.005
RIDGE = 1e-7
_OWN_RIDGE = RIDGE * np.eye(WIDTH)
# A kept edge must matter even if this share of the child's variance is taken to be misfit.
MISFIT = 0.12


class Parent(NamedTuple):
    node: int
    curved: bool = False


Parents = tuple[Parent, ...]


class ParentSearch:
    """Sets of variables are bit masks. `n_free` is the number of rows that the evidence is worth."""

    def __init__(
        self, variables: Sequence[Regressors], n_free: float, monitor: Monitor, *, curves: bool
    ) -> None:
        self._monitor = monitor
        self.size = len(variables)
        self.terms = np.vstack([variable.terms for variable in variables])
        self.covariance = self.terms @ self.terms.T / self.terms.shape[1] + RIDGE * np.eye(len(self.terms))
        self.parameter_fee = math.log(n_free) / (2 * n_free)
        self.edge_fee = EDGE_FEE + 2 * self.parameter_fee
        self.curve_fee = CURVE_FEE + (WIDTH - 1) * self.parameter_fee if curves else math.inf
        nodes = np.arange(self.size)
        self._own = self.covariance.reshape(self.size, WIDTH, self.size, WIDTH)[nodes, :, nodes]
        self._variances: dict[tuple[int, Parents], float] = {}
        self._steps: dict[tuple[int, Parents], list[tuple[int, Parents]]] = {}
        self._shrunk: dict[tuple[int, Parents, int], Parents] = {}

    def fees(self, parents: Parents) -> float:
        return sum([self.edge_fee + self.curve_fee if curved else self.edge_fee for _, curved in parents])

    def coefficients(self, node: int, parents: Parents) -> Array:
        used = term_rows(parents)
        across = self.covariance.take(used, 0)
        return solve(across.take(used, 1), across[:, node * WIDTH])

    def variance(self, node: int, parents: Parents) -> float:
        """What the parents leave of the variable's."""
        if (node, parents) not in self._variances:
            self._monitor.check()
            own = self.covariance[node * WIDTH]
            explained = own.take(term_rows(parents)) @ self.coefficients(node, parents) if parents else 0
            self._variances[node, parents] = max(own[node * WIDTH] - explained, RIDGE)
        return self._variances[node, parents]

    def select(self, node: int, allowed: int, required: int = 0) -> Parents:
        """Add the best parent or curve while one pays its fee, then drop those that no longer do."""
        parents = tuple(Parent(other) for other in range(required.bit_length()) if required >> other & 1)
        while True:
            for other, grown in self._next_steps(node, parents):
                if allowed >> other & 1:
                    parents = grown
                    break
            else:
                break
        if (node, parents, required) not in self._shrunk:
            self._shrunk[node, parents, required] = self.shrink(node, parents, required, 0.0)
        return self._shrunk[node, parents, required]

    def shrink(self, node: int, parents: Parents, required: int, misfit: float) -> Parents:
        def price(chosen: Parents) -> float:
            return math.log(self.variance(node, chosen) + misfit) / 2 + self.fees(chosen)

        while (best := min([parents, *_simpler(parents, required, curves=not misfit)], key=price)) != parents:
            parents = best
        return parents

    def gains(self, node: int, parents: Parents) -> Array:
        """[line or curve, variable]: what each would explain beyond `parents`, in nats a row."""
        self._monitor.check()
        shared, own = self.covariance[node * WIDTH], self._own
        if used := term_rows(parents):
            across = self.covariance.take(used, 0)
            explained = solve(across.take(used, 1), across)
            shared = shared - shared.take(used) @ explained
            blocks = (
                part.reshape(len(used), self.size, WIDTH).swapaxes(0, 1) for part in (across, explained)
            )
            own = own - next(blocks).swapaxes(1, 2) @ next(blocks) + _OWN_RIDGE
        variance = self._variances[node, parents] = max(shared[node * WIDTH], RIDGE)
        shared = shared.reshape(self.size, WIDTH)
        shares = [
            shared[:, 0] ** 2 / own[:, 0, 0],
            np.vecdot(np.linalg.solve(own, shared[..., None])[..., 0], shared),
        ]
        return np.asarray(-np.log(np.maximum(1 - np.array(shares) / variance, RIDGE)) / 2)

    def _next_steps(self, node: int, parents: Parents) -> list[tuple[int, Parents]]:
        """Every worthwhile addition, the best first, whether or not an order allows it."""
        if (node, parents) not in self._steps:
            gains = self.gains(node, parents)
            gains -= [[self.edge_fee], [self.edge_fee + self.curve_fee]]
            for other, curved in parents:
                gains[:, other] = 0, 0 if curved else gains[1, other] + self.edge_fee
            gains[:, node] = 0
            best, bent = gains.max(axis=0), (gains[1] > gains[0]).tolist()
            ranked = np.argsort(-best, kind="stable")[: np.count_nonzero(best > 0)].tolist()
            self._steps[node, parents] = [
                (other, tuple(sorted((*without(parents, other), Parent(other, bent[other])))))
                for other in ranked
            ]
        return self._steps[node, parents]


def term_rows(parents: Parents) -> list[int]:
    return [node * WIDTH + term for node, curved in parents for term in range(WIDTH if curved else 1)]


def without(parents: Parents, node: int) -> Parents:
    return tuple(parent for parent in parents if parent.node != node)


def _simpler(parents: Parents, required: int, *, curves: bool) -> Iterator[Parents]:
    for index, (node, curved) in enumerate(parents):
        if not required >> node & 1:
            yield parents[:index] + parents[index + 1 :]
        if curved and curves:
            yield (*parents[:index], Parent(node), *parents[index + 1 :])
