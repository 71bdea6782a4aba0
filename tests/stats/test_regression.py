"""The one regression against statsmodels' own routes to the same numbers."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from statsmodels.miscmodels.ordinal_model import OrderedModel

from bang_core.stats.families import maximum_likelihood
from bang_core.stats.regression import NoVariation, regress
from bang_core.stats.sample import Sample

X, Z, NOISE = np.random.default_rng(0).normal(size=(3, 240))
SITE, ONES = np.arange(240) // 20, np.ones(240)
FRAME = pd.DataFrame({"x": X, "z": Z, "y": X + Z + NOISE * (1 + X**2), "site": SITE, "w": 1 + SITE % 3})
TERMS = np.c_[X, Z]


def slope(**sample):
    return regress(Sample(**{"weights": ONES} | sample), FRAME.y.to_numpy(), X[:, None], Z[:, None])


@pytest.mark.parametrize("weights", [ONES, FRAME.w.to_numpy(float)])
def test_independent_rows_get_hc3_errors(weights):
    model = smf.wls("y ~ x + z", FRAME, weights=weights)
    expected = sm.OLS(model.wendog, model.wexog).fit(cov_type="HC3", use_t=True)
    assert slope(weights=weights).coefficient().limits(0.95) == pytest.approx(expected.conf_int()[1])


def test_clusters_are_left_out_in_turn():
    def plain(rows):
        return smf.ols("y ~ x + z + C(site)", rows).fit().params.x

    changes = np.array([plain(FRAME[site != SITE]) for site in range(12)]) - plain(FRAME)
    found = slope(within=SITE, clusters=SITE).coefficient()
    assert (found.value, found.n_free) == pytest.approx((plain(FRAME), 11))
    assert found.error == pytest.approx(np.sqrt(changes @ changes * 11 / 12))


def test_a_series_gets_newey_and_wests_errors_with_a_little_more_for_leverage():
    expected = smf.ols("y ~ x + z", FRAME).fit(cov_type="HAC", cov_kwds={"maxlags": 4}).bse.x
    assert 1 < slope(serial=True).coefficient().error / expected < 1.08


def test_a_term_that_the_others_fix_is_refused():
    with pytest.raises(NoVariation):
        regress(Sample(weights=ONES), NOISE, X[:, None], 2 * X[:, None])


@pytest.mark.parametrize(
    ("family", "target", "model"),
    [
        ("logistic", (X + NOISE > 0) * 1.0, sm.Logit),
        ("Poisson", np.floor(np.exp(X / 2 + NOISE / 2)), sm.Poisson),
        ("multinomial", np.digitize(X + NOISE, [-1, 1]), sm.MNLogit),
        ("ordered", np.digitize(X + NOISE, [-1, 0, 1]), None),
    ],
)
def test_each_family_has_the_estimates_and_errors_of_statsmodels(family, target, model):
    expected = model(target, np.c_[TERMS, ONES]) if model else OrderedModel(target, TERMS, distr="logit")
    # A count may vary more than its law allows.
    expected = expected.fit(
        method="newton", cov_type="HC0" if family == "Poisson" else "nonrobust", disp=False
    )
    fit = maximum_likelihood(Sample(weights=ONES), target, TERMS, family)
    assert fit.parameters == pytest.approx(expected.params.ravel("F"), abs=1e-4)
    assert np.sqrt(np.diag(fit.covariance)) == pytest.approx(expected.bse.ravel("F"), rel=1e-3)
