import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform
from scipy.stats import gamma

from bang_core.stats.independence.hsic import HsicTest, median_squared_distance
from tests.stats.independence.test_likelihood import COLUMNS, REFERENCE, run


@pytest.mark.parametrize("case", list(pd.read_csv(REFERENCE / "hsic_expected.csv").itertuples()))
def test_matches_dhsic(case):
    others = COLUMNS[case.x.split()].to_numpy().T
    outcome = run(HsicTest(len(COLUMNS)), others, COLUMNS[case.y])
    assert np.sqrt(median_squared_distance(others) / 2) == pytest.approx(case.bandwidth_x, rel=1e-4)
    assert outcome.statistic == pytest.approx(case.statistic, rel=1e-3)
    assert outcome.p_value == pytest.approx(case.p_value, abs=0.005)


def full_matrix_p_value(others, target):
    def centred_gram(points):
        distances = pdist(points.T, "sqeuclidean")
        gram = np.exp(-squareform(distances) / np.median(distances))
        return gram - gram.mean(axis=0) - gram.mean(axis=1)[:, None] + gram.mean()

    left, right, n = centred_gram(others), centred_gram(target[None]), len(target)
    mean, variance = left.trace() * right.trace() / n**2, 2 * (left**2).mean() * (right**2).mean()
    return gamma.sf((left * right).sum() / n, mean**2 / variance, scale=variance / mean)


@pytest.mark.parametrize("n_others", [1, 3, 5])
def test_agrees_with_full_gram_matrices_on_a_larger_sample(n_others):
    target, *others = np.random.default_rng(n_others).exponential(size=(n_others + 1, 1200))
    expected = full_matrix_p_value(np.array(others), target)
    assert run(HsicTest(1200), others, target).p_value == pytest.approx(expected, abs=0.02)


def test_finds_uncorrelated_dependence_in_50000_rows():
    x, noise = np.random.default_rng(0).standard_normal((2, 50_000))
    test = HsicTest(len(x))
    assert run(test, [x], noise).p_value > 0.01
    assert run(test, [x], noise + 0.05 * x**2).p_value < 1e-6


def test_mostly_tied_values_still_have_a_bandwidth():
    random = np.random.default_rng(0)
    rare = (random.random(400) < 0.1).astype(float)
    assert run(HsicTest(400), [rare], rare + random.random(400)).p_value < 1e-6
