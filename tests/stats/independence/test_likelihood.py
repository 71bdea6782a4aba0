import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kstest

from bang_core.base.arrays import standardize
from bang_core.discovery.bang.residuals import Residual, ResidualTester
from bang_core.stats.independence import likelihood
from bang_core.stats.independence.likelihood import LikelihoodTest, zero_mean_test
from tests.discovery.cases import ecology_frame

REFERENCE = Path(__file__).parent / "reference"
COLUMNS = pd.read_csv(REFERENCE / "columns.csv")


def run(test, others, target):
    return test.test([test.prepare(np.asarray(other)) for other in others], test.prepare(np.asarray(target)))


@pytest.mark.parametrize("case", list(pd.read_csv(REFERENCE / "el_expected.csv").itertuples()))
def test_matches_emplik(case):
    outcome = run(LikelihoodTest(case.K), [COLUMNS[name] for name in case.x.split()], COLUMNS[case.y])
    assert outcome.statistic == pytest.approx(case.statistic, abs=1e-6)
    assert outcome.p_value == pytest.approx(case.p_value, rel=1e-5)
    assert (outcome.df, outcome.at_least) == (case.df, False)


@pytest.mark.parametrize(("moment", "draw"), [(3, "standard_normal"), (4, "random")])
def test_holds_its_level_on_independent_data(moment, draw):
    random, test = np.random.default_rng(1), LikelihoodTest(moment)
    centre = 0.5 if draw == "random" else 0.0
    samples = (getattr(random, draw)((2, 2000)) - centre for _ in range(1000))
    p_values = np.array([run(test, [x], y).p_value for x, y in samples])
    assert 0.03 <= (p_values < 0.05).mean() <= 0.07
    assert kstest(p_values, "uniform").pvalue > 0.01


def test_an_early_stop_gives_a_lower_bound_that_already_rejects():
    full = run(LikelihoodTest(3), [COLUMNS.a], COLUMNS.strong)
    early = run(LikelihoodTest(3, stop_below=0.01), [COLUMNS.a], COLUMNS.strong)
    assert early.at_least
    assert early.statistic <= full.statistic
    assert full.p_value <= early.p_value < 0.01


def test_zero_outside_the_convex_hull_gives_p_zero():
    x = np.random.default_rng(0).standard_normal(200)
    outcome = zero_mean_test(np.array([x + 0.1 * x**2, -x + 0.01]))
    assert (outcome.statistic, outcome.p_value) == (math.inf, 0.0)


def test_an_unconverged_solve_never_passes(monkeypatch):
    assert run(LikelihoodTest(3), [COLUMNS.a], COLUMNS.b).p_value > 0.5
    monkeypatch.setattr(likelihood, "_MAX_NEWTON_STEPS", 1)
    outcome = run(LikelihoodTest(3), [COLUMNS.a], COLUMNS.b)
    assert outcome.p_value == 0
    assert "converge" in outcome.note


def test_repeated_moments_add_no_degrees_of_freedom():
    once = run(LikelihoodTest(3), [COLUMNS.a], COLUMNS.b)
    twice = run(LikelihoodTest(3), [COLUMNS.a, 3 * COLUMNS.a], COLUMNS.b)
    assert twice.df == once.df
    assert twice.statistic == pytest.approx(once.statistic)


def test_the_first_ecology_certificate_that_an_unconverged_solver_accepts():
    frame = ecology_frame()
    columns, _ = standardize(frame.to_numpy())
    tester = ResidualTester(columns, np.corrcoef(columns), LikelihoodTest(4))
    at = frame.columns.get_loc
    biomass = tester.debias(at("PlotBiomass"), [Residual(at("SiteBiomass"))])
    productivity = tester.debias(at("PlotProd"), [biomass, Residual(at("SiteProd"))])
    candidates = [Residual(at("PlotSoilSuit")), productivity]
    outcome = tester.test(candidates, tester.debias(at("SiteRich"), candidates))
    assert outcome.statistic == pytest.approx(50.45, abs=0.005)
    assert not outcome.at_least
