"""The test that BANG uses on a sample, with its moment chosen from the shape of the data."""

from typing import Any

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.discovery.record.settings import Settings
from bang_core.stats.independence.hsic import HsicTest
from bang_core.stats.independence.interface import IndependenceTest
from bang_core.stats.independence.likelihood import LikelihoodTest

_CLEAR_SKEWNESS = 0.3
_CLEAR_STANDARD_ERRORS = 3


def sample_test(
    columns: Array, settings: Settings, monitor: Monitor
) -> tuple[IndependenceTest[Any], int | None]:
    """The test, and its moment if it has one."""
    if settings.test == "hsic":
        return HsicTest(columns.shape[1], monitor), None
    moment = automatic_moment(columns) if settings.moment == "auto" else settings.moment
    return LikelihoodTest(moment, stop_below=settings.alpha), moment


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
