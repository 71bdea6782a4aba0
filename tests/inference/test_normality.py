import numpy as np
import pytest
from scipy import stats

from bang_core.inference.normality import normality_test


@pytest.mark.parametrize("n", [20, 300, 5000])
@pytest.mark.parametrize("family", ["normal", "uniform", "exponential", "laplace"])
def test_it_equals_scipys(family, n):
    values = getattr(np.random.default_rng(0), family)(size=n)
    expected = stats.skew(values), stats.kurtosis(values), stats.normaltest(values).pvalue
    assert normality_test(values) == pytest.approx(expected, rel=1e-6, abs=1e-300)
