"""D'Agostino and Pearson's test of normality. Importing SciPy's takes longer than most analyses do."""

import math

import numpy as np

from bang_core.base.arrays import Array


def normality_test(values: Array) -> tuple[float, float, float]:
    """The skewness, the excess kurtosis, and the p-value of the two together. It needs eight values."""
    centred = values - values.mean()
    spread = centred.std()
    if not spread > 0:
        return math.nan, math.nan, math.nan
    skewness, kurtosis = (float(np.mean((centred / spread) ** power)) for power in (3, 4))
    statistic = _skewness_score(skewness, len(values)) ** 2 + _kurtosis_score(kurtosis, len(values)) ** 2
    return skewness, kurtosis - 3, math.exp(-statistic / 2)


def _skewness_score(skewness: float, n: int) -> float:
    """Johnson's transformation makes the skewness of a Gaussian sample nearly standard normal."""
    scaled = skewness * math.sqrt((n + 1) * (n + 3) / (6 * (n - 2)))
    its_kurtosis = 3 * (n * n + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    width = math.sqrt(2 * (its_kurtosis - 1)) - 1
    return math.asinh(scaled * math.sqrt((width - 1) / 2)) / math.sqrt(math.log(width) / 2)


def _kurtosis_score(kurtosis: float, n: int) -> float:
    """Anscombe and Glynn's transformation does the same for the kurtosis."""
    variance = 24 * n * (n - 2) * (n - 3) / ((n + 1) ** 2 * (n + 3) * (n + 5))
    scaled = (kurtosis - 3 * (n - 1) / (n + 1)) / math.sqrt(variance)
    its_skewness = 6 * (n * n - 5 * n + 2) / ((n + 7) * (n + 9))
    its_skewness *= math.sqrt(6 * (n + 3) * (n + 5) / (n * (n - 2) * (n - 3)))
    freedom = 6 + 8 / its_skewness * (2 / its_skewness + math.sqrt(1 + 4 / its_skewness**2))
    root = math.cbrt((1 - 2 / freedom) / (1 + scaled * math.sqrt(2 / (freedom - 4))))
    return (1 - 2 / (9 * freedom) - root) / math.sqrt(2 / (9 * freedom))
