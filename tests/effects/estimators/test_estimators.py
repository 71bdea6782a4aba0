"""Each estimator against a textbook calculation, and each kind of table against its known effect."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from bang_core import InputError, MixedGraph, estimate_effect
from benchmarks import effect_problems as problems

PAIR = MixedGraph("xy", [("x", "y")])


def ask(make, n, **options):
    problem = make(np.random.default_rng(1), n)
    return problem, estimate_effect(problem.graph, problem.frame, "x", "y", **problem.options, **options)


@pytest.mark.parametrize(
    ("make", "n", "estimator"),
    [
        (problems.true_zeros, 2000, "regression"),
        (problems.modifier, 1000, "doubly robust"),
        (problems.skewed_exposure, 600, "regression"),
        (problems.wave, 600, "regression"),
        (problems.drugs, 600, "regression"),
        (problems.survey, 1000, "regression"),
        (problems.instrument_with_gaps, 1000, "instruments"),
        (problems.curved_confounder_with_gaps, 1000, "double machine learning"),
        (problems.gaps_that_follow_the_outcome, 4000, "regression"),
        (problems.few_complete_rows, 500, "regression"),
        (problems.curved_confounders, 1500, "double machine learning"),
        (problems.yes_or_no, 2000, "regression"),
        (problems.count, 2000, "regression"),
        (problems.within_groups, 900, "regression"),
        (problems.series, 500, "regression"),
    ],
)
def test_a_narrow_interval_holds_the_true_change(make, n, estimator):
    problem, answer = ask(make, n, confidence=0.999)
    start, end = answer.contrast
    truth = (problem.mean(end) - problem.mean(start)) / answer.compared.span
    assert answer.estimator == estimator
    assert answer.lower < truth < answer.upper < answer.lower + 1.8 * abs(truth)


def test_the_plain_estimate_and_its_robustness_are_the_textbooks():
    problem, answer = ask(problems.few_rows, 60)
    model = smf.ols("y ~ x + z0 + z1 + z2", problem.frame)
    robust, plain = model.fit(cov_type="HC3", use_t=True), model.fit()
    limits = robust.conf_int().loc["x"]
    assert (answer.effect, answer.lower, answer.upper) == pytest.approx((plain.params.x, *limits))
    assert answer.advice == "To get it by regression, adjust for z0, z1 and z2."
    f = plain.tvalues.x / np.sqrt(plain.df_resid)
    assert answer.robustness == pytest.approx((np.sqrt(f**4 + 4 * f**2) - f**2) / 2)


def test_weights_give_weighted_least_squares_in_any_units():
    problem, answer = ask(problems.survey, 500)
    frame = problem.frame
    limits = smf.wls("y ~ x", frame, weights=frame.w).fit(cov_type="HC3", use_t=True).conf_int().loc["x"]
    assert [answer.lower, answer.upper] == pytest.approx(list(limits))
    assert estimate_effect(PAIR, frame * 1e90, "x", "y", weights="w").lower == pytest.approx(answer.lower)


def test_an_assigned_exposure_gets_the_plain_regression_and_no_robustness_value():
    frame = problems.true_zeros(np.random.default_rng(0), 500).frame
    frame["z"] = frame.y / 2 - 6 * frame.x + np.random.default_rng(1).normal(0, 30, 500)
    answer = estimate_effect(MixedGraph("xzy", [("x", "y"), ("z", "y")]), frame, "x", "y", assigned="x")
    assert answer.effect == pytest.approx(smf.ols("y ~ x + z", frame).fit().params.x)
    assert np.isnan(answer.robustness) and "x, was assigned" in answer.methods


def test_an_effect_that_differs_is_shown_by_level_and_no_regression_is_advised():
    problem, answer = ask(problems.modifier, 1000)
    assert list(answer.by_level.change) == pytest.approx([-3, 2], abs=0.4)
    assert "differs much with z" in answer.warnings[0]
    plain = smf.ols("y ~ x + z", problem.frame).fit().params.x
    assert answer.advice.startswith("A regression does not") and f"you get {plain:.3f}" in answer.advice


def test_a_skewed_exposure_is_told_between_its_quartiles_and_by_doublings():
    problem, answer = ask(problems.skewed_exposure, 600)
    assert answer.contrast == pytest.approx(tuple(problem.frame.x.quantile([0.25, 0.75])))
    slope = np.polyfit(np.log2(problem.frame.x), problem.frame.y, 1)[0]
    assert f"Each doubling changes it by {slope:#.3g}." in answer.headline and "base-2" in answer.advice
    assert ask(problems.skewed_exposure, 600, contrast=(2, 1))[1].change == pytest.approx(-slope)


@pytest.mark.parametrize("make", [problems.wave, problems.drugs])
def test_a_response_that_turns_has_no_sign(make):
    answer = ask(make, 600)[1]
    assert answer.turns and "raises" not in str(answer) and "lowers" not in str(answer)
    assert "For each unit" not in str(answer)


def test_levels_are_compared_with_the_first_or_as_asked():
    problem, answer = ask(problems.doses, 400)
    means = problem.frame.groupby("x").y.mean()
    assert answer.contrast == (0, 100) and list(answer.curve.change) == pytest.approx(list(means - means[0]))
    assert ask(problems.doses, 400, contrast=(50, 10))[1].change == pytest.approx(means[10] - means[50])
    assert ask(problems.drugs, 150, contrast=("B", "c"))[1].contrast == ("b", "c")
    with pytest.raises(InputError, match="Its levels are 0, 10, 50 and 100"):
        ask(problems.doses, 400, contrast=(0, 25))


def test_a_weak_instrument_gets_a_warning_and_the_limits_at_which_its_test_rejects():
    assert "instrument is weak" in ask(problems.weak_instrument, 1000)[1].warnings[0]
    problem, answer = ask(problems.instrument_with_gaps, 300)
    rows = problem.frame.dropna()
    for limit in (answer.lower, answer.upper):
        z, left = ((each - each.mean()) for each in (rows.z, rows.y - limit * rows.x))
        assert abs((z * left).mean() / (z * left).sem()) == pytest.approx(1.98, abs=0.04)


def test_an_adjustment_that_may_be_a_mediator_is_named_with_the_total():
    x, a, b = np.random.default_rng(0).normal(size=(3, 1000))
    frame = pd.DataFrame({"x": x, "m": x + a, "y": 0.5 * x + (x + a) + b})
    (warning,) = estimate_effect(PAIR, frame, "x", "y", adjust="m").warnings
    assert "m may lie on the path" in warning and f"{np.polyfit(x, frame.y, 1)[0]:+.2f}." in warning


def test_poor_overlap_and_a_contrast_beyond_the_data_are_named():
    z, a, b = np.random.default_rng(0).normal(size=(3, 600))
    graph = MixedGraph("zxy", [("z", "x"), ("z", "y"), ("x", "y")])
    for strength, poor in ((0.3, False), (6, True)):
        for x in (strength * z + a, (strength * z + a > 0) + 0):
            answer = estimate_effect(graph, pd.DataFrame({"z": z, "x": x, "y": x + z + b}), "x", "y")
            assert any("Overlap is poor" in warning for warning in answer.warnings) == poor
    assert "beyond the values" in ask(problems.few_rows, 60, contrast=(0, 99))[1].warnings[-1]


def test_the_methods_name_what_was_run_and_cite_only_that():
    told = {
        "Newey": ask(problems.series, 150)[1],
        "Anderson": ask(problems.weak_instrument, 150)[1],
        "Rubin, D. B.": ask(problems.few_complete_rows, 150)[1],
        "Robins": ask(problems.modifier, 300)[1],
    }
    for author, answer in told.items():
        assert [name for name in told if any(source.startswith(name) for source in answer.references)] == [
            author
        ]


def test_an_exposure_that_its_covariates_fix_is_refused():
    z, a = np.random.default_rng(0).normal(size=(2, 300))
    with pytest.raises(InputError, match="Nothing is left of 'x' after adjusting for 'z'"):
        estimate_effect(PAIR, pd.DataFrame({"z": z, "x": 2 * z, "y": a}), "x", "y", adjust="z")
