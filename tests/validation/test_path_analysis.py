import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.api import OLS

from bang_core import InputError, MixedGraph, assess_graph
from bang_core.base.monitor import Monitor
from bang_core.base.references import references_in
from bang_core.effects.estimators.records import Records
from bang_core.stats.regression import Coefficient
from bang_core.tables.dataset import dataset_of
from bang_core.validation.graph_test.claims import shipley_test
from bang_core.validation.graph_test.coefficients import path_table
from bang_core.validation.graph_test.methods import methods_paragraph
from tests.support import known_table
from tests.validation.graphs import graph_of

DIAMOND = graph_of("abcd", ["ab", "ac", "bd", "cd"])


def analysed(graph, frame, **design):
    """The claims and the paths by their two letters, the test's p-value, and the methods."""
    recorded = Records(dataset_of(frame, **design))
    claims, _, p_value = shipley_test(graph, recorded, recorded, Monitor())
    paths = path_table(graph, recorded, Monitor())
    methods = methods_paragraph(graph, recorded, claims, paths)
    claims.index, paths.index = claims["first"] + claims.second, paths.source + paths.relation + paths.target
    return claims, paths, p_value, methods


def diamond(n=120, direct=0.0, seed=0):
    a, b, c, d = np.random.default_rng(seed).normal(size=(4, n))
    b, c = b + 0.7 * a, c - 0.5 * a
    return pd.DataFrame({"a": 10 * a + 50, "b": b, "c": c / 100, "d": 3 * (d + 0.6 * b + c + direct * a)})


def test_every_figure_is_that_of_a_plain_regression():
    frame = diamond(direct=0.15)
    verdict = assess_graph(DIAMOND, frame)
    expected = {
        ("a", "d", ("b", "c")): smf.ols("d ~ a + b + c", frame).fit().pvalues["a"],
        ("b", "c", ("a",)): smf.ols("c ~ a + b", frame).fit().pvalues["b"],
    }
    found = verdict.claims.set_index(["first", "second", "given"]).p_value.to_dict()
    assert found == pytest.approx(expected)
    combined = stats.combine_pvalues(list(expected.values()))
    assert (verdict.fisher_c, verdict.p_value, verdict.df) == pytest.approx((*combined, 4))
    fit = smf.ols("d ~ b + c", frame).fit(cov_type="HC3", use_t=True)
    path = verdict.paths.set_index(["source", "target"]).loc["c", "d"]
    assert list(path[["coefficient", "lower", "upper", "standard_error", "r_squared"]]) == pytest.approx(
        [fit.params["c"], *fit.conf_int().loc["c"], fit.bse["c"], fit.rsquared]
    )
    assert path.standardized == pytest.approx(fit.params["c"] * frame.c.std() / frame.d.std())
    assert [each.split(",")[0] for each in verdict.references] == ["MacKinnon", "Shipley", "Wang"]


def test_keeleys_plots_give_the_published_fishers_c():
    arrows = [("distance", "abiotic"), ("distance", "hetero"), ("abiotic", "rich"), ("hetero", "rich")]
    verdict = assess_graph(
        MixedGraph(["distance", "abiotic", "hetero", "rich"], arrows), known_table("effects/keeley.csv")
    )
    assert (round(verdict.fisher_c, 3), verdict.df) == (21.862, 4)


def test_values_that_discovery_would_log_or_set_aside_are_used_as_recorded():
    x, noise = np.random.default_rng(0).uniform(-2, 2, size=(2, 600))
    frame = pd.DataFrame({"x": np.exp(x), "y": np.exp(x + noise / 2)})
    frame.loc[0, "y"] = 5000
    verdict = assess_graph(graph_of("xy", ["xy"]), frame)
    assert any("logarithm" in notice or "wild" in notice for notice in verdict.notices)
    assert verdict.paths.coefficient[0] == pytest.approx(np.polyfit(frame.x, frame.y, 1)[0])
    assert (verdict.fisher_c, verdict.p_value, len(verdict.claims)) == (0, 1, 0)
    assert "no Fisher's C" in str(verdict) and "Shipley" not in verdict.methods


def test_a_link_that_only_the_regression_can_see_is_still_contradicted():
    verdict = assess_graph(DIAMOND, diamond(90, direct=0.55))
    assert verdict.p_value < 0.01 and list(verdict.pairs.change[verdict.pairs.contradicted]) == ["add a → d"]
    assert list(verdict.paths.direction == "too weak to see") == list(verdict.paths.p_value >= 0.05)
    assert not {"misfit", "fee", "nats", "errors"} & set(str(verdict).split())


def test_a_variable_that_a_covariate_determines_is_refused_by_name():
    with pytest.raises(InputError, match="'a'"):
        assess_graph(DIAMOND, diamond().eval("twin = 2 * a"), adjust="twin")


def test_weights_and_nested_groups_reach_the_path_analysis():
    frame = sites(12).eval("region = site // 4").assign(w=np.tile([1.0, 3.0], 72))
    verdict = assess_graph(graph_of("xy", ["xy"]), frame, groups=["region", "site"], weights="w")
    fit = smf.wls("y ~ x + C(site)", frame, weights=frame.w).fit()
    assert verdict.paths.coefficient[0] == pytest.approx(fit.params["x"])


def test_a_p_value_too_small_for_a_float_still_counts_in_full():
    near, far = (Coefficient(t, 1, 10_000).log_p for t in (38, 60))
    assert near == pytest.approx(np.log(2 * stats.t.sf(38, 10_000)))
    assert far == pytest.approx(-5000 * np.log1p(0.36) - np.log(60 * np.sqrt(np.pi / 2 / 1.36)), abs=0.01)


def test_each_regression_uses_the_rows_that_it_can_and_the_weights():
    frame = diamond(300).assign(w=np.random.default_rng(1).uniform(1, 5, 300))
    frame.loc[:39, "c"] = np.nan
    claims, paths, _, methods = analysed(DIAMOND, frame, weights="w")
    assert paths.n.to_dict() == {"a->b": 300, "a->c": 260, "b->d": 260, "c->d": 260}
    whole = frame.dropna()
    model = smf.wls("d ~ a + b + c", whole, weights=whole.w)
    fit = OLS(model.wendog, model.wexog).fit(cov_type="HC3", use_t=True)
    assert claims.p_value["ad"] == pytest.approx(fit.pvalues[1])
    assert "weighted by 'w'" in methods and "classical" not in methods and "all its variables" in methods


def sites(n_sites):
    random, site = np.random.default_rng(0), np.arange(12 * n_sites) // 12
    g, shift, slope = random.normal(size=(3, n_sites))[:, site]
    x, y = random.normal(size=(2, len(site)))
    x += g + shift
    return pd.DataFrame({"g": g, "x": x, "y": y + (1 + slope / 2) * x - 2 * shift, "site": site})


def test_rows_are_compared_within_sites_and_a_sites_own_column_between_them():
    frame = sites(15)
    claims, paths, _, methods = analysed(graph_of("gxy", ["gx", "xy"]), frame, groups="site")

    def slope(rows):
        return smf.ols("y ~ x + C(site)", rows).fit().params["x"]

    moves = np.array([slope(frame[frame.site != site]) for site in range(15)]) - slope(frame)
    assert paths.coefficient["x->y"] == pytest.approx(slope(frame))
    assert paths.standard_error["x->y"] == pytest.approx(np.sqrt(moves @ moves * 14 / 15))
    means = frame.groupby("site").mean()
    assert paths.coefficient["g->x"] == pytest.approx(smf.ols("x ~ g", means).fit().params["g"])
    assert claims.p_value["gy"] == pytest.approx(smf.ols("y ~ g + x", means).fit().pvalues["g"])
    assert claims.n["gy"] == 15 and "clustered by 'site'" in methods and "means of 'site'" in methods


def test_a_plots_column_is_compared_between_the_plots_of_one_site():
    frame = sites(24).rename(columns={"site": "plot"}).eval("site = plot // 6")
    _, paths, _, methods = analysed(graph_of("gxy", ["gx", "xy"]), frame, groups=("site", "plot"))
    fit = smf.ols("x ~ g + C(site)", frame.groupby("plot").mean()).fit()
    assert paths.coefficient["g->x"] == pytest.approx(fit.params["g"])
    assert paths.compared["g->x"] == "means of 'plot' within 'site'" and "clustered by 'plot'" in methods


def test_a_claim_with_too_few_sites_is_listed_and_left_out():
    claims, _, p_value, _ = analysed(graph_of("gxy", ["gx", "xy"]), sites(3), groups="site")
    assert np.isnan(claims.p_value["gy"]) and "left out" in claims.remark["gy"] and p_value == 1


def test_two_wandering_series_are_independent_once_their_past_is_allowed_for():
    graph, p_values = graph_of("xyz", ["xy"]), []
    for seed in range(20):
        x, z, noise = np.random.default_rng(seed).normal(size=(3, 500)).cumsum(axis=1)
        frame = pd.DataFrame({"x": x, "y": 0.5 * x + noise, "z": z, "t": range(500)})
        frame = frame.sample(frac=1, random_state=0)
        _, paths, p_value, methods = analysed(graph, frame, time="t")
        p_values.append((analysed(graph, frame.drop(columns="t"))[2], p_value))
    as_independent_rows, as_series = (np.array(p_values) < 0.05).sum(axis=0)
    assert as_independent_rows >= 14 and as_series <= 2
    assert paths.lower["x->y"] < 0.5 < paths.upper["x->y"] and "previous step" in methods


def confounded(strength, n=3000):
    z, hidden, a, b = np.random.default_rng(0).normal(size=(4, n))
    x = strength * z + hidden + a
    return pd.DataFrame({"z": z, "x": x, "y": 0.5 * x + 2 * hidden + b})


def test_a_confounded_arrow_gets_its_instrument_or_no_number():
    frame, graph = confounded(1), graph_of("zxy", ["zx", "xy"], ["xy"])
    _, paths, _, methods = analysed(graph, frame)
    z, x, y = (frame - frame.mean()).to_numpy().T
    slope = (z @ y) / (z @ x)
    assert paths.coefficient["x->y"] == pytest.approx(slope)
    error = np.linalg.norm(z * (y - slope * x)) / (z @ x)
    assert paths.standard_error["x->y"] == pytest.approx(error, rel=0.01)
    assert paths.lower["x<->y"] < 2 / np.sqrt(10) < paths.upper["x<->y"] and paths.remark["x->y"] == ""
    assert any(each.startswith("Chen") for each in references_in(methods))
    assert "weak" in analysed(graph, confounded(0.03))[1].remark["x->y"]
    bare = analysed(graph_of("xy", ["xy"], ["xy"]), frame[["x", "y"]])[1]
    assert bare.coefficient.isna().all() and set(bare.method) == {"not identified"}


def test_tests_that_an_arc_makes_alike_count_as_about_one():
    z, hidden, a, b = np.random.default_rng(3).normal(size=(4, 500))
    frame = pd.DataFrame({"z": z, "x": hidden + a / 20 + z / 12, "y": hidden + b / 20 + z / 12})
    claims, _, p_value, methods = analysed(graph_of("zxy", [], ["xy"]), frame)
    assert p_value == pytest.approx(stats.gmean(claims.p_value), rel=0.1) and "Brown" in methods


def test_a_curve_is_flagged_and_no_claim_fails_for_it():
    a, b, c = np.random.default_rng(0).normal(size=(3, 400))
    frame = pd.DataFrame({"a": a, "b": a**2 + b, "c": a**2 + c})
    claims, paths, _, _ = analysed(graph_of("abc", ["ab", "ac"]), frame)
    assert paths.curved.all() and claims.p_value["bc"] > 0.05
    assert not analysed(DIAMOND, diamond())[1].curved.any()
