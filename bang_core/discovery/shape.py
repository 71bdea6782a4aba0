"""Choices made from the shape of the data, so that position, name, sign and units play no part."""

import numpy as np

from bang_core.arrays import Array

_TIE_DIGITS = 8
_CLEAR_SKEWNESS = 0.3
_CLEAR_STANDARD_ERRORS = 3


def canonical_order(columns: Array, correlation: Array) -> list[int]:
    """Most skewed first, then heaviest-tailed: causes tend to be less Gaussian than their effects.

    Designed experiments give columns of the same shape. Their correlations, then their values, break the tie.
    """

    def key(index: int) -> list[float]:
        column = columns[index]
        squares = column * column
        shape = np.array([abs(squares @ column), squares @ squares]) / column.size
        ties = [np.sort(np.abs(correlation[index]))[::-1], np.abs(column[:64])]
        return np.concatenate([shape, *ties]).round(_TIE_DIGITS).tolist()

    return sorted(range(len(columns)), key=key, reverse=True)


def automatic_moment(columns: Array) -> int:
    """3 when at least half the variables are clearly skewed, else 4."""
    return 3 if 2 * sum(map(_clearly_skewed, columns)) >= len(columns) else 4


def _clearly_skewed(column: Array) -> bool:
    # The sample skewness of a heavy-tailed variable is noisy, so a bounded odd function must confirm it.
    bounded = np.tanh(column)
    influence = bounded - (1 - bounded @ bounded / column.size) * column
    standard_errors = abs(bounded.sum()) / (np.linalg.norm(influence) or np.inf)
    skewness = abs((column * column) @ column) / column.size
    return bool(skewness > _CLEAR_SKEWNESS and standard_errors > _CLEAR_STANDARD_ERRORS)
