"""A column of labels is one variable, whatever its labels are called."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st

from bang_core import Knowledge, MixedGraph, assess_graph, discover, estimate_effect
from benchmarks.mixed import mixed_table

CHAIN = MixedGraph(["feed", "weight", "eggs"], [("feed", "weight"), ("weight", "eggs")])
LABELS = ["barley", "maize", "oats", "rye"]


def hens(seed):
    random = np.random.default_rng(seed)
    codes = random.integers(4, size=400)
    weight = np.array([0, 2, -1, 0.5])[codes] + random.gamma(2, size=400)
    return pd.DataFrame(
        {"feed": np.array(LABELS)[codes], "weight": weight, "eggs": weight + random.gamma(2, size=400)}
    )


@settings(max_examples=6)
@given(st.integers(0, 99), st.permutations(["Alpha", "b 2", "gamma", "zeta"]))
def test_renaming_and_reordering_labels_changes_only_their_names(seed, names):
    new = dict(zip(LABELS, names, strict=True))
    frames = hens(seed), hens(seed).replace({"feed": new})

    first, second = map(discover, frames)
    assert first.graph == second.graph
    np.testing.assert_allclose(first.chances.confidence, second.chances.confidence, atol=1e-4)

    contrasts = ("barley", "oats"), (new["barley"], new["oats"])
    first, second = (
        estimate_effect(CHAIN, frame, "feed", "eggs", contrast=contrast)
        for frame, contrast in zip(frames, contrasts, strict=True)
    )
    assert (first.change, first.lower, first.upper) == pytest.approx(
        (second.change, second.lower, second.upper)
    )

    first, second = (assess_graph(CHAIN, frame) for frame in frames)
    assert (first.fisher_c, first.aic) == pytest.approx((second.fisher_c, second.aic))
    assert first.paths.joint_p_value[0] == pytest.approx(second.paths.joint_p_value[0], rel=1e-4, abs=0)


def test_levels_are_compared_as_statsmodels_does():
    frame = hens(0)
    paths = assess_graph(CHAIN, frame).paths.query("source == 'feed'").set_index("level")
    fit = smf.ols(f"weight ~ C(feed, Treatment('{paths.reference.iloc[0]}'))", frame).fit(cov_type="HC3")
    np.testing.assert_allclose(paths.sort_index().coefficient, fit.params.iloc[1:])
    np.testing.assert_allclose(paths.sort_index().standard_error, fit.bse.iloc[1:])


@pytest.mark.parametrize("spelling", [lambda codes: [f"r{code}" for code in codes], lambda codes: codes + 1])
def test_a_confounder_of_labels_or_codes_is_allowed_for_by_level(spelling):
    random = np.random.default_rng(0)
    codes, wealth = random.integers(12, size=900), random.normal(size=12)
    price = wealth[codes] + random.gamma(2, 0.5, 900)
    sales = 3 * wealth[codes] - 0.5 * price + random.normal(size=900)
    frame = pd.DataFrame({"region": spelling(codes), "price": price, "sales": sales})
    graph = MixedGraph(frame.columns, [("region", "price"), ("region", "sales"), ("price", "sales")])
    answer = estimate_effect(graph, frame, "price", "sales")
    assert answer.lower < -0.5 < answer.upper < -0.3


def test_indicators_that_add_to_one_are_one_column():
    frame = hens(0).replace({"feed": {"barley": "placebo"}})
    wide = pd.get_dummies(frame.feed, dtype=int).assign(weight=frame.weight)
    rows = discover(wide, knowledge=Knowledge(assigned=list(wide.columns[:4]))).assigned_effects.set_index(
        "level"
    )
    means = frame.groupby("feed").weight.mean()
    assert rows.change.to_dict() == pytest.approx((means - means["placebo"]).drop("placebo").to_dict())


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["count", "yes or no", "labels"])
def test_a_true_graph_is_seldom_rejected(kind):
    tables = (mixed_table((kind,), 300, np.random.default_rng(seed)) for seed in range(5))
    assert sum(assess_graph(graph, frame).p_value < 0.01 for graph, frame, _ in tables) <= 1


def test_rows_that_coarse_columns_repeat_by_chance_are_no_duplicates():
    random = np.random.default_rng(0)
    age = random.integers(18, 85, 1300)
    frame = pd.DataFrame(
        {"age": age, "smokes": random.random(1300) < 0.4, "dead": random.random(1300) < age / 100}
    )
    assert not any("duplicate" in notice for notice in discover(frame).notices)


@pytest.mark.parametrize("regions", [["coast", "hills"], ["coast", "hills", "city"]])
def test_the_direction_between_two_categories_is_open_until_it_is_told(regions):
    random = np.random.default_rng(0)
    region = pd.Series(random.choice(regions, 1500))
    smokes = random.logistic(size=1500) < region.map({"coast": -1.6, "city": -0.9, "hills": 0.3})
    frame = pd.DataFrame(
        {"region": region, "smokes": smokes, "gain": random.gamma(4, size=1500) - 2 * smokes}
    )
    assert discover(frame).chances.kind[0] == "linked"
    assert ("region", "smokes") in discover(
        frame, knowledge=Knowledge([["region"], ["smokes"]])
    ).graph.directed


@pytest.mark.parametrize("typed", ["mai\u0308s doux", "maïs\u00a0doux", "Maïs  doux.", "ｍaïs doux\u200b"])
def test_a_label_is_the_same_however_it_is_typed(typed):
    clean = hens(0).replace("maize", "maïs doux")
    mixed = clean.copy()
    mixed.loc[clean.index[clean.feed == "maïs doux"][::2], "feed"] = typed
    expected, found = (
        assess_graph(CHAIN, frame, reference={"feed": "maïs doux"}).paths for frame in (clean, mixed)
    )
    assert list(found.level) == list(expected.level)
    assert list(found.coefficient) == pytest.approx(list(expected.coefficient))
