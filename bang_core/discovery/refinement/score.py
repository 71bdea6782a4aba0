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

from bang_core.arrays import Array
from bang_core.discovery.refinement import features

# Chosen on simulations of many error families together; docs/method.md says how.
ORDER_WEIGHT = 0.9
DECAYS = ((0.18, 0.0), (1.0, 10.0))
CONFOUNDING_FEE = 0.7
PARENT_FEE = 3.6
SHAPE_CREDIT = 24.0
SIZES = 80 * 3.0 ** np.arange(10)


class Prices:
    """The fees grow with log n, so that chance alone buys an edge ever more rarely."""

    def __init__(self, n_rows: int) -> None:
        log_n = math.log(n_rows)
        self.confounding_fee = CONFOUNDING_FEE * log_n
        self._parent_fee = PARENT_FEE * log_n
        self._shape_credit = SHAPE_CREDIT * log_n
        order = np.add.outer(np.arange(features.DEGREE), np.arange(features.DEGREE)).ravel()
        self._weights = ORDER_WEIGHT**order
        spreads = np.array([size * decay**order for decay, _ in DECAYS for size in SIZES])
        self._shrunk = self._weights / (1 + spreads)
        extra = np.repeat([fee for _, fee in DECAYS], len(SIZES))
        self._occam = (np.log1p(spreads) @ self._weights + extra)[:, None]

    def pairs(self, moments: Array) -> tuple[Array, Array]:
        """For [a, b, i, j] cross-moments: each pair's price if independent, and what confounding would save
        before its fee."""
        squares = np.square(moments).reshape(-1, len(self._weights))
        independent = squares @ self._weights
        saving = independent - (self._shrunk @ squares.T + self._occam).min(axis=0)
        return independent.reshape(moments.shape[:2]), saving.reshape(moments.shape[:2])

    def settle(self, moments: Array, tied: Array) -> tuple[Array, Array]:
        """Each pair's price, and whether it is confounded. Pairs marked in `tied` may not be."""
        independent, saving = self.pairs(moments)
        confounded = (saving > self.confounding_fee) & ~tied
        return independent - confounded * (saving - self.confounding_fee), confounded

    def variables(self, parents: Array, information: Array) -> Array:
        """The price of each variable's own parents and residual."""
        return self._parent_fee * parents.sum(axis=1) + self._shape_credit / information
