"""The cross-moments that the likelihood test sets to zero, estimated one at a time for a reader."""

import math
from typing import NamedTuple

from bang_core.base.arrays import Array

Powers = tuple[int, int]


class CrossMoment(NamedTuple):
    mean: float
    standard_error: float

    @property
    def errors_from_zero(self) -> float:
        return abs(self.mean) / (self.standard_error or 1)


def cross_moments(x: Array, r: Array, order: int) -> dict[Powers, CrossMoment]:
    """The means of `x^k r` and `x r^k` for k = 2 .. order - 1, with both residuals scaled to variance 1."""
    x, r = x / (x.std() or 1), r / (r.std() or 1)
    products = {(1, 1): x * r}
    for k in range(2, order):
        products[k, 1], products[1, k] = products[k - 1, 1] * x, products[1, k - 1] * r
    del products[1, 1]
    return {
        powers: CrossMoment(float(values.mean()), float(values.std()) / math.sqrt(values.size))
        for powers, values in products.items()
    }
