"""Entropy from the spacings of a sorted sample: where values crowd, the density is high."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import digamma

from bang_core.base.arrays import Array


def entropy(values: Array) -> float:
    """In nats. Ties must have been spread out, or they count as very low entropy."""
    ordered = np.sort(values)
    low, high, correction = _windows(len(values))
    return float(np.log(ordered.take(high) - ordered.take(low) + 1e-9).sum() / len(low) + correction)


def tie_widths(values: Array) -> Array:
    """For each value that occurs more than once, the distance to its nearest neighbour; else 0."""
    distinct, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    if len(distinct) < 2:
        return np.zeros_like(values)
    steps = np.diff(distinct)
    return (np.minimum(np.r_[steps[0], steps], np.r_[steps, steps[-1]]) * (counts > 1))[which]


@lru_cache(maxsize=8)
def _windows(count: int) -> tuple[Array, Array, float]:
    """About sqrt(n) values wide, and narrower in the tails, where the density changes fastest."""
    starts = np.arange(count - 1)
    reach = np.minimum(np.minimum(starts, starts[::-1]) // 2, max(1, int(0.6 * math.sqrt(count))))
    return starts - reach, starts + 1 + reach, math.log(count) - float(digamma(2 * reach + 1).mean())
