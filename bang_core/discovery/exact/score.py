"""The price of a graph, in units of deviance. Lower is better.

A pair's cross-moments m are standard normal if its residuals are independent, which costs the sum of m^2.
If the pair is confounded, each m is given the larger variance 1 + s, where s has an unknown size and shrinks
with the order of the moment. That costs the sum of m^2 / (1 + s) + log(1 + s) at the best size, plus a fee.
A pair with a directed edge must take the first price; any other takes the cheaper, and so gets its edge.

Each variable also pays for its parents, and earns a bounded credit for a residual that is far from Gaussian.
Without it, regressing a variable on its siblings blurs its error until no dependence can be seen.
"""

import math

import numpy as np

from bang_core.base.arrays import Array
from bang_core.discovery.exact.features import DEGREE

# Chosen on simulations of many error families together; docs/method.md says how.
CONFOUNDING_FEE = 0.65
CROWDING_FEE = 2.5
PARENT_FEE = 3.5
SHAPE_CREDIT = 24.0
DECAY = 0.12
SIZES = 100 * 3.0 ** np.arange(12)

_ORDERS = np.add.outer(np.arange(DEGREE), np.arange(DEGREE)).ravel()
_SPREADS = np.outer(SIZES, DECAY**_ORDERS)
_EXPLAINED = _SPREADS / (1 + _SPREADS)
_OCCAM = np.log1p(_SPREADS).sum(axis=1, keepdims=True)


def crowding(n_nodes: int) -> float:
    """The logarithm of how many more pairs each variable is in than among seven: more chances of a fluke."""
    return math.log(max(n_nodes - 1, 6) / 6)


class Prices:
    """The fees grow with log n, so that chance alone buys an edge ever more rarely."""

    def __init__(self, n_rows: int, n_nodes: int) -> None:
        log_n = math.log(n_rows)
        self.confounding_fee = CONFOUNDING_FEE * log_n + CROWDING_FEE * crowding(n_nodes)
        self._parent_fee = PARENT_FEE * log_n
        self._shape_credit = SHAPE_CREDIT * log_n

    def pairs(self, moments: Array) -> tuple[Array, Array]:
        """For [a, b, i, j] cross-moments: each pair's price if independent, and what confounding would save
        before its fee."""
        squares = np.square(moments).reshape(-1, DEGREE**2)
        independent, saving = squares.sum(axis=1), (_EXPLAINED @ squares.T - _OCCAM).max(axis=0)
        return independent.reshape(moments.shape[:2]), saving.reshape(moments.shape[:2])

    def settle(self, moments: Array, tied: Array) -> tuple[Array, Array]:
        """Each pair's price, and whether it is confounded. Pairs marked in `tied` may not be."""
        independent, saving = self.pairs(moments)
        confounded = (saving > self.confounding_fee) & ~tied
        return independent - confounded * (saving - self.confounding_fee), confounded

    def variables(self, parents: Array, information: Array) -> Array:
        """The price of each variable's own parents and residual."""
        return np.asarray(self._parent_fee * parents.sum(axis=1) + self._shape_credit / information)
