"""Each design gets an interval that covers its effect, or is declined."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from statsmodels.duration.hazard_regression import PHReg

from bang_core import InputError, Knowledge, MixedGraph, discover, estimate_effect
from benchmarks import experiments

ARROW = MixedGraph(["arm", "y"], [("arm", "y")])


def table(design, effect=1.0):
    return pd.DataFrame(design(effect, np.random.default_rng(0)))


@pytest.mark.parametrize("design", experiments.DESIGNS)
def test_intervals_cover_the_effect(design):
    hits, tries = Counter(), Counter()
    for seed in range(8):
        for name, hit, tried in experiments.scored(
            experiments.DESIGNS[design], seed % 2, np.random.default_rng(seed)
        ):
            hits[name] += hit
            tries[name] += tried
    assert hits["declined"] == 0
    assert hits["intervals cover"] >= 0.75 * tries["intervals cover"] > 0


def test_an_effect_that_the_graph_does_not_draw_is_given_as_what_it_allows():
    result = discover(table(experiments.three_arms, 0), knowledge=Knowledge(assigned=["arm"]))
    assert not result.graph.directed
    assert sorted(result.assigned_effects.level) == ["a", "b"]
    assert "no effect was found" not in result.summary().lower()


def test_the_hazard_ratio_is_coxs():
    frame = table(experiments.uneven_drop_out)
    answer = estimate_effect(ARROW, frame, "arm", "y", assigned="arm", event="died")
    assert np.log(answer.ratio[0]) == pytest.approx(
        PHReg(frame.y, frame[["arm"]], frame.died).fit().params[0], abs=1e-4
    )


def test_a_policy_with_too_few_units_to_compare_is_declined():
    frame = table(experiments.staggered_adoption).query("firm < 6")
    with pytest.raises(InputError, match="adopt"):
        estimate_effect(ARROW, frame, "arm", "y", groups="firm", time="year")
