import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bang_core import InputError, discover, edge_confidence, effect_intervals, estimate_effect, select_columns
from bang_core.questions.doubt import mixed_interval
from bang_core.questions.estimates import NO_EFFECT, Estimate
from tests.questions.graphs import graph_of

MEDIATED = graph_of("zxmy", ["zx", "zy", "xm", "my", "xy"])


def errors(count, n=4000, seed=0):
    return np.random.default_rng(seed).gamma(2, size=(count, n)) - 2


def mediated(n=4000, seed=0):
    z, a, b, c = errors(4, n, seed)
    x = z + a
    m = 0.5 * x + b
    return pd.DataFrame({"z": z, "x": x, "m": m, "y": 100 * (2 * m + x - 3 * z + c)})


def test_the_total_is_split_and_set_beside_the_regressions():
    frame = mediated()
    answer = estimate_effect(MEDIATED, frame.assign(other="text"), "x", "y")
    assert answer.lower < 200 < answer.upper < answer.lower + 20
    assert (answer.direct, answer.indirect) == pytest.approx((100, 100), rel=0.06)
    assert answer.unadjusted == pytest.approx(np.polyfit(frame.x, frame.y, 1)[0])
    assert answer.fully_adjusted == pytest.approx(answer.direct)
    assert answer.adjustment == ("z",) and answer.zero_share is None
    assert "confounding through z; a regression on everything blocks the part that runs through m" in str(
        answer
    )


def test_with_no_causal_path_the_effect_is_zero():
    answer = estimate_effect(MEDIATED, mediated(), "y", "x")
    assert (answer.identified, answer.effect, answer.lower, answer.upper) == (True, 0, 0, 0)
    assert "picks up the effect of x on y" in answer.explanation


def test_a_front_door_needs_no_adjustment_set():
    hidden, a, b, c = errors(4)
    m = (x := hidden + a) + b
    frame = pd.DataFrame({"x": x, "m": m, "y": 0.5 * m - 2 * hidden + c})
    answer = estimate_effect(graph_of("xmy", ["xm", "my"], ["xy"]), frame, "x", "y")
    assert answer.lower < 0.5 < answer.upper and answer.unadjusted < 0 < answer.lower
    assert answer.adjustment is None and "rests on the linear model" in answer.advice


def test_a_bow_has_a_number_only_with_an_instrument():
    z, hidden, a, b = errors(4)
    x = z + hidden + a
    frame = pd.DataFrame({"z": z, "x": x, "y": 2 * x - 3 * hidden + b})
    answer = estimate_effect(graph_of("zxy", ["zx", "xy"], ["xy"]), frame, "x", "y")
    left = frame.y - answer.effect * x
    error = np.std((z - z.mean()) * (left - left.mean())) / np.cov(z, x)[0, 1] / math.sqrt(len(z))
    assert answer.effect == pytest.approx(np.cov(z, frame.y)[0, 1] / np.cov(z, x)[0, 1])
    assert answer.upper - answer.effect == pytest.approx(1.96 * error, rel=0.01)

    blind = estimate_effect(graph_of("xy", ["xy"], ["xy"]), frame, "x", "y")
    assert not blind.identified and np.isnan([blind.effect, blind.lower, blind.upper, blind.direct]).all()
    assert "not identified by instruments or adjustment" in blind.headline
    assert list(blind.table.estimate) == ["Plain regression", "Regression on everything"]


def test_holding_a_collider_fixed_is_explained():
    x, a, b = errors(3)
    frame = pd.DataFrame({"x": x, "y": x + a, "c": x + a + b})
    answer = estimate_effect(graph_of("xyc", ["xy", "xc"], ["yc"]), frame, "x", "y")
    assert answer.explanation.endswith("opens a false path by holding c fixed.")


def test_groups_and_wild_cells_are_treated_as_in_discovery():
    a, b = errors(2)
    site = np.arange(4000) // 100
    shift = 3 * errors(1, 40, seed=1)[0][site]
    frame = pd.DataFrame({"x": a + shift, "y": a + b - shift, "site": site})
    frame.loc[5, "y"] = 5000
    answer = estimate_effect(graph_of("xy", ["xy"]), frame, "x", "y", groups="site")
    assert answer.effect == pytest.approx(1, abs=0.05) and answer.unadjusted < 0
    assert answer.explanation.endswith("no allowance for site.") and answer.advice.endswith("for site.")
    assert any("wild cell" in notice for notice in answer.notices)


def test_an_exposure_that_is_constant_within_groups_has_their_evidence():
    site = np.arange(4000) // 100
    x, shift = errors(2, 40)[:, site]
    frame = pd.DataFrame({"x": x, "y": x + shift + errors(1, seed=1)[0], "site": site})
    answer = estimate_effect(graph_of("xy", ["xy"]), frame, "x", "y", groups="site")
    means = frame.groupby("site").mean()
    line = stats.linregress(means.x, means.y)
    limits = stats.t.interval(0.95, 38, line.slope, line.stderr)
    assert (answer.lower, answer.upper) == pytest.approx(limits, abs=0.01)
    assert "site" not in answer.advice


def test_a_curve_gives_its_mean_slope():
    x, a = errors(2)
    frame = pd.DataFrame({"x": x, "y": 3 * np.tanh(x) + a / 2})
    graph, slope = graph_of("xy", ["xy"]), np.mean(3 / np.cosh(x) ** 2)
    assert estimate_effect(graph, frame, "x", "y").effect == pytest.approx(slope, rel=0.07)
    straight = estimate_effect(graph, frame, "x", "y", without=["curves", "wild"])
    assert straight.effect == pytest.approx(straight.unadjusted) != pytest.approx(slope, rel=0.07)


def test_a_result_agrees_with_its_table_of_effects():
    result = discover(frame := mediated(1500))
    total = effect_intervals(result, frame).set_index(["kind", "source", "target"]).loc["total", "x", "y"]
    answer = estimate_effect(result, frame, "x", "y", resamples=0)
    assert (answer.effect, answer.lower, answer.upper) == pytest.approx(
        (total.effect, total.lower, total.upper)
    )


def test_doubt_about_a_direction_widens_the_interval_to_zero():
    x, a = np.random.default_rng(0).normal(size=(2, 400))
    result = discover(frame := pd.DataFrame({"x": x, "y": x + a}))
    answer = estimate_effect(result, frame, "x", "y")
    assert 0 < answer.zero_share < 1 and answer.plausible.share.sum() == pytest.approx(1)
    assert answer.lower == 0 and answer.upper > 1
    for ends in ("xy", "yx"):
        guess = estimate_effect(result, frame, *ends, resamples=1).rated(edge_confidence(result, frame))
        assert guess.headline.startswith("If the graph's best guesses are right")
        assert "not known to be firm" in guess.doubt


def test_a_discovered_effect_is_stated_outright_only_once_its_links_are_firm():
    x, a = errors(2, 800)
    result = discover(frame := pd.DataFrame({"x": x, "y": a - x}))
    answer = estimate_effect(result, frame, "x", "y", resamples=2)
    assert answer.unsure == ["x — y"]
    assert answer.rated(edge_confidence(result, frame)).headline.startswith("One unit more of x lowers y")


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ((1, 2, 3), "raises y by 2.00 (95% interval 1.00 to 3.00)."),
        ((-3, -2, -1), "lowers y by 2.00 (95% interval 1.00 to 3.00)."),
        ((-3, -1, 1), "changes y by -1.00 (95% interval -3.00 to 1.00), so perhaps not at all."),
    ],
)
def test_the_verb_and_the_limits_agree_on_the_sign(limits, words):
    answer = estimate_effect(MEDIATED, mediated(200), "x", "y")
    answer = replace(answer, **dict(zip(("lower", "effect", "upper"), limits, strict=True)))
    assert answer.headline == f"One unit more of x {words}"


def test_a_logarithm_that_was_asked_for_is_named():
    x, a = errors(2, 600)
    frame = select_columns(pd.DataFrame({"x": np.exp(x), "y": x + a}), log="x").assign(site=[*"abc"] * 200)
    for source in (graph_of("xy", ["xy"]), discover(frame, groups="site")):
        answer = estimate_effect(source, frame, "x", "y", groups="site", resamples=0)
        assert answer.headline.startswith("One unit more of the logarithm of x raises y")


def test_the_mixed_interval_has_the_mixtures_quantiles():
    sure = Estimate(10.0, 1.0, 10**6, None)
    assert mixed_interval({sure: 1.0}, 0.95) == pytest.approx((8.04, 11.96), abs=0.001)
    assert mixed_interval({sure: 0.5, NO_EFFECT: 0.5}, 0.95) == pytest.approx((0, 11.645), abs=0.001)


@pytest.mark.parametrize(
    ("graph", "ends", "options", "message"),
    [
        (MEDIATED, "xx", {}, "both 'x'"),
        (MEDIATED, "xq", {}, "no node named 'q'"),
        (graph_of("xyq", ["xy"]), "xy", {}, "The graph has 'q', but the table has no such column"),
        (MEDIATED, "xy", {"adjust": "z"}, "'z' cannot be both"),
        (MEDIATED, "xy", {"confidence": 95}, "between 0 and 1"),
        ("x -> y", "xy", {}, "a Result or a MixedGraph"),
    ],
)
def test_slips_are_named(graph, ends, options, message):
    with pytest.raises(InputError, match=message):
        estimate_effect(graph, mediated(200), *ends, **options)
