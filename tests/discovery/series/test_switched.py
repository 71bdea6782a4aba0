"""Causes that are set by hand and switched a few times: step tests, and policies that interrupt a series."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from bang_core import (
    Knowledge,
    MixedGraph,
    assess_graph,
    check_assumptions,
    discover,
    effect_intervals,
    estimate_effect,
    html_report,
)
from bang_core.base.monitor import Monitor
from bang_core.reporting.plots.series import delay_plot
from bang_core.results.saved import result_from_json, result_to_json
from bang_core.tables.dataset import dataset_of
from bang_core.tables.preparing.table import Table
from benchmarks.series_problems import series_problem
from benchmarks.series_recipes import switched_recipe

LAW = MixedGraph(["law", "deaths"], [("law", "deaths")])


def slow(series, steps):
    return lfilter([1 / steps], [1, 1 / steps - 1], series)


def step_test(seed):
    """A pump fills a tank through a long pipe, and a drain empties it at once."""
    random = np.random.default_rng(seed)
    pump, drain = np.repeat([0, 8, 1, 6.0], [40, 230, 210, 220]), np.repeat([0, 5, 2.0], [150, 300, 250])
    level = slow(slow(np.r_[0, pump[:-1]], 15) - np.r_[0, drain[:-1]], 120)
    return pd.DataFrame({"pump": pump, "drain": drain, "level": level + random.normal(0, 0.01, 700)}).assign(
        t=range(700)
    )


def interrupted(seed, effect, n_rows=200):
    random = np.random.default_rng(seed)
    law = 1.0 * (np.arange(n_rows) >= random.integers(60, 160))
    deaths = lfilter([1], [1, -0.4], random.normal(size=n_rows) + effect * law)
    return pd.DataFrame({"law": law, "deaths": deaths, "t": range(n_rows)})


def past_of(frame):
    return Table(dataset_of(frame, time="t"), ("trends", "seasons")).prepare([], Monitor()).past


def test_only_a_variable_that_holds_still_between_few_jumps_is_switched():
    random, setting = np.random.default_rng(0), np.repeat([0, 5, 2.0], 200)
    columns = {
        "setting": setting,
        "metered": np.roll(setting, 70) + random.normal(0, 0.01, 600),
        "walk": random.standard_t(3, 600).cumsum(),
        "rain": random.exponential(size=600) * (random.random(600) < 0.03),
        "often on": np.repeat(random.integers(2, size=150), 4),
    }
    assert past_of(pd.DataFrame(columns).assign(t=range(600))).switched.tolist() == [1, 1, 0, 0, 0]


@pytest.mark.parametrize("seed", range(4))
def test_a_step_test_has_no_cycles_and_its_effects_have_the_right_signs(seed):
    result = discover(step_test(seed), time="t")
    assert "seasons" not in {step.kind for step in result.treatments}
    signs = {(row.source, row.target, row.effect > 0) for row in result.delayed.itertuples()}
    assert signs == {("pump", "level", True), ("drain", "level", False)}


def test_a_setting_is_not_taken_for_a_coded_category():
    dataset = dataset_of(step_test(0), time="t")
    assert "labels" not in {dataset.design[name].kind for name in dataset.design.variables}


def test_a_straight_trend_and_a_yearly_cycle_are_still_allowed_for():
    frame = interrupted(0, 0).assign(t=pd.date_range("2000", periods=200, freq="MS"))
    frame["deaths"] += np.arange(200) / 20 + 3 * np.sin(np.arange(200) * np.pi / 6)
    assert {component.name for component in past_of(frame).components} == {
        "a straight trend",
        "a yearly cycle",
    }


def test_a_policys_effect_is_told_with_its_caution_which_is_saved():
    frame = interrupted(1, -2)
    result = result_from_json(result_to_json(discover(frame, time="t")))
    for text in (result.summary(), html_report(result)):
        assert "law being 1 rather than 0 lowers deaths" in text
        assert "switched only a few times, so the effect" in text
    assert "law → deaths: The cause is switched" in html_report(result)
    assert "law" not in check_assumptions(result, frame).residuals


@pytest.mark.parametrize("groups", [None, "town"])
def test_the_plot_of_a_switch_shows_it_switching(groups):
    frame = interrupted(1, -2, n_rows=900)
    if groups:
        never = interrupted(2, 0, n_rows=1000).assign(law=0.0, town="a")
        frame = pd.concat([never, frame.assign(town="b")], ignore_index=True)
    cause = delay_plot(discover(frame, time="t", groups=groups), frame, "law", "deaths", 1).figure.data[0]
    assert set(cause.y) == {0, 1}


def test_one_odd_value_at_the_switch_seldom_makes_a_link():
    results = [discover(interrupted(seed, 0), time="t") for seed in range(40)]
    assert sum(result.graph.relation("law", "deaths") != "none" for result in results) <= 2
    assert not any((result.delayed.confidence >= 0.8).any() for result in results)


def test_every_interval_allows_for_resting_on_a_single_switch():
    held, told = [], Knowledge(required=LAW.directed)
    for seed in range(20):
        frame = interrupted(seed, 1.5)
        drawn = effect_intervals(discover(frame, time="t", knowledge=told), frame).iloc[0]
        tested = assess_graph(LAW, frame, time="t").paths.iloc[0]
        found = estimate_effect(LAW, frame, "law", "deaths", time="t"), drawn, tested
        held.append([each.lower < 1.5 < each.upper for each in found])
    assert (np.mean(held, axis=0) >= 0.9).all()


def test_so_does_the_interval_of_a_treatment_that_two_rows_got():
    held = []
    for seed in range(40):
        law = 1.0 * (np.arange(100) < 2)
        frame = pd.DataFrame({"law": law, "deaths": law + np.random.default_rng(seed).normal(size=100)})
        answer = estimate_effect(LAW, frame, "law", "deaths")
        held.append(answer.lower < 1 < answer.upper)
    assert np.mean(held) >= 0.9


def test_equal_readings_at_different_times_are_no_duplicates():
    values = np.random.default_rng(0).exponential(size=(150, 2))
    frame = pd.DataFrame(np.vstack([values, values]), columns=["a", "b"]).assign(t=range(300))
    assert "duplicate rows" in " ".join(discover(frame.drop(columns="t")).notices)
    assert "duplicate rows" not in " ".join(discover(frame, time="t").notices)


@pytest.mark.parametrize("seed", range(20))
def test_simulated_inputs_hold_still_and_nothing_causes_them(seed):
    random = np.random.default_rng(seed)
    problem = series_problem(recipe := switched_recipe(random), random)
    inputs = set(problem.graph.nodes[: recipe.inputs])
    assert not inputs & {arrow[1] for arrow in (*problem.delayed, *problem.within)}
    assert not inputs & {name for arc in problem.graph.bidirected for name in arc}
    first = problem.frame.head(recipe.n_steps)
    assert all((first[name].diff()[1:].abs() > 1e-9).sum() <= recipe.switches for name in inputs)
