import math
import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from bang_core import InputError, discover, estimate_effect, select_columns
from tests.validation.graphs import graph_of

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
    assert answer.fully_adjusted == pytest.approx(answer.direct, rel=0.01)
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
    assert answer.upper - answer.lower == pytest.approx(2 * 1.96 * error, rel=0.01)

    blind = estimate_effect(graph_of("xy", ["xy"], ["xy"]), frame, "x", "y")
    assert not blind.identified and np.isnan([blind.effect, blind.lower, blind.upper, blind.direct]).all()
    assert "not identified by instruments or adjustment" in blind.headline
    assert list(blind.table.estimate) == ["Plain regression", "Regression on everything"]


def test_holding_a_collider_fixed_is_explained():
    x, a, b = errors(3)
    frame = pd.DataFrame({"x": x, "y": x + a, "c": x + a + b})
    answer = estimate_effect(graph_of("xyc", ["xy", "xc"], ["yc"]), frame, "x", "y")
    assert answer.explanation.endswith("opens a false path by holding c fixed.")


def test_an_exposure_that_is_constant_within_groups_has_their_evidence():
    site = np.arange(4000) // 100
    x, shift = errors(2, 40)[:, site]
    frame = pd.DataFrame({"x": x, "y": x + shift + errors(1, seed=1)[0], "site": site})
    answer = estimate_effect(graph_of("xy", ["xy"]), frame, "x", "y", groups="site")
    means = frame.groupby("site").mean()
    limits = smf.ols("y ~ x", means).fit(cov_type="HC3", use_t=True).conf_int().loc["x"].tolist()
    assert (answer.lower, answer.upper) == pytest.approx(limits, abs=0.01)
    assert answer.advice == "To get it by regression, take the means of each group of site."


@pytest.mark.parametrize(
    ("slope", "words"),
    [
        (2, "raises y by 2.00 (95% interval 1.[0-9]+ to 2.[0-9]+). "),
        (-2, "lowers y by 2.00 (95% interval 1.[0-9]+ to 2.[0-9]+). "),
        (-0.01, "changes y by -0.0100 (95% interval -0.[0-9]+ to 0.[0-9]+), so perhaps not at all. "),
    ],
)
def test_the_verb_and_the_limits_agree_on_the_sign(slope, words):
    x, noise = errors(2, 200)
    noise -= np.polyfit(x, noise, 1)[0] * x
    answer = estimate_effect(graph_of("xy", ["xy"]), pd.DataFrame({"x": x, "y": slope * x + noise}), "x", "y")
    assert re.match("One unit more of x " + words.replace("(", r"\(").replace(")", r"\)"), answer.headline)


def test_groups_are_allowed_for_and_a_wild_cell_is_kept_and_named():
    a, b = errors(2)
    site = np.arange(4000) // 100
    shift = 3 * errors(1, 40, seed=1)[0][site]
    frame = pd.DataFrame({"x": a + shift, "y": a + b - shift, "site": site})
    answer = estimate_effect(graph_of("xy", ["xy"]), frame, "x", "y", groups="site")
    assert answer.effect == pytest.approx(1, abs=0.05) and answer.unadjusted < 0
    assert answer.explanation.endswith("no allowance for site.") and answer.advice.endswith("for site.")
    frame.loc[5, "y"] = 5000
    wild = estimate_effect(graph_of("xy", ["xy"]), frame, "x", "y", groups="site")
    assert wild.effect != pytest.approx(1, abs=0.05) and "Data row 6 alone" in wild.warnings[0]


def test_a_missing_arrow_is_the_users_assumption_and_the_data_may_disagree():
    frame = mediated(1000).assign(w=errors(1, 1000, seed=1)[0])
    graph = graph_of("zxyw", ["zx", "zy"])
    wrong, right = (estimate_effect(graph, frame, exposure, "y") for exposure in "xw")
    assert wrong.effect == right.effect == 0
    assert "assumes that changing x does not change y, but the data disagree" in wrong.headline
    assert wrong.estimate.response.change / wrong.compared.span == pytest.approx(200, rel=0.1)
    assert "and the data do not disagree" in right.headline


def test_a_logarithm_that_was_asked_for_is_named():
    x, a = errors(2, 600)
    frame = select_columns(pd.DataFrame({"x": np.exp(x), "y": x + a}), log="x").assign(site=[*"abc"] * 200)
    for source in (graph_of("xy", ["xy"]), discover(frame, groups="site")):
        answer = estimate_effect(source, frame, "x", "y", groups="site", resamples=0)
        assert answer.headline.startswith("One unit more of the logarithm of x raises y")


@pytest.mark.parametrize(
    ("graph", "ends", "options", "message"),
    [
        (MEDIATED, "xx", {}, "both 'x'"),
        (MEDIATED, "xq", {}, "no node named 'q'"),
        (graph_of("xyq", ["xy"]), "xy", {}, "The graph has 'q', but the table has no such column"),
        (MEDIATED, "xy", {"adjust": "z"}, "'z' cannot be both"),
        (MEDIATED, "xy", {"confidence": 95}, "between 0 and 1"),
        (MEDIATED, "xy", {"contrast": (1, 1)}, "two different values of 'x'"),
        (MEDIATED, "xy", {"contrast": 1}, "two values of 'x', from and to"),
        (MEDIATED, "xy", {"contrast": (0, "high")}, "cannot have 'high'"),
        (MEDIATED, "xy", {"weights": "w"}, "no column 'w'"),
        (graph_of("xy", ["xy"]), "xy", {"weights": "z"}, "numbers of zero or more"),
        (MEDIATED, "xy", {"assigned": "x"}, "'x' was assigned, but the graph has edges into it from 'z'"),
        ("x -> y", "xy", {}, "a Result or a MixedGraph"),
    ],
)
def test_slips_are_named(graph, ends, options, message):
    with pytest.raises(InputError, match=message):
        estimate_effect(graph, mediated(200), *ends, **options)
