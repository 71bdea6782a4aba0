import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from bang_core import InputError
from bang_core.base.monitor import Monitor
from bang_core.tables.dataset import dataset_of
from bang_core.tables.preparing.table import Table
from bang_core.tables.series.terms import series_terms
from benchmarks.series_problems import series_problem
from benchmarks.series_recipes import Recipe

BOTH = ("trends", "seasons")
STEPS = np.arange(720)
SHAPES = {
    "a straight trend": (STEPS / 100, STEPS),
    "a smooth trend": (3 * np.sin(STEPS / 130) + STEPS / 200, STEPS),
    "a yearly cycle": (2 * np.sin(STEPS * np.pi / 6), pd.date_range("1960", periods=720, freq="MS")),
    "a weekly cycle": (3.0 * (STEPS % 7 > 4), pd.date_range("2020", periods=720)),
    "a daily cycle": (2 * np.sin(STEPS * np.pi / 12), pd.date_range("2020", periods=720, freq="h")),
    "a cycle of 17 steps": (2 * np.sin(STEPS * 2 * np.pi / 17), STEPS),
}


def noise(n_rows, seed=0):
    return np.random.default_rng(seed).exponential(size=(2, n_rows))


def prepared(frame, automatic=BOTH, **roles):
    return Table(dataset_of(frame, time="t", **roles), automatic).prepare([], Monitor())


def notes(table):
    return {step.kind: step.text for step in table.treatments}


@pytest.mark.parametrize("name", SHAPES)
def test_a_shared_component_is_named_and_leaves_no_link(name):
    shape, times = SHAPES[name]
    a, b = noise(720) + shape
    frame = pd.DataFrame({"a": a, "b": b, "t": times})
    allowed, left_in = prepared(frame), prepared(frame, automatic=())
    assert [component.name for component in allowed.past.components] == [name]
    assert f"{name}, seen in 'a' and 'b'" in " ".join(notes(allowed).values())
    assert abs(allowed.correlation[0, 1]) < 0.08 and frame.a.corr(frame.b) > 0.5
    assert not left_in.past.components


def test_memory_alone_is_no_component():
    for seed in range(10):
        a, b = lfilter([1], [1, -1.2, 0.6], noise(600, seed) - 1)
        assert not prepared(pd.DataFrame({"a": a, "b": b, "t": range(600)})).past.components


def panel():
    years = np.tile(np.arange(10), 80)
    a, b = noise(800) + 2 * np.random.default_rng(1).normal(size=10)[years]
    return pd.DataFrame({"a": a, "b": b, "t": 2000 + years, "firm": np.repeat(np.arange(80), 10)})


def test_the_steps_that_a_panel_shares_are_allowed_for():
    table = prepared(panel(), groups="firm")
    assert "all groups share" in notes(table)["trends"]
    assert abs(table.correlation[0, 1]) < 0.08


@pytest.mark.parametrize("seed", range(8))
def test_every_row_in_use_has_its_shared_step_allowed_for(seed):
    """Shared steps look like a long past, which shortens once they are found."""
    recipe = Recipe(n_variables=3, n_steps=10, n_series=60, delayed=0, same_step=0, hidden=0, shared_steps=1)
    frame = series_problem(recipe, np.random.default_rng(seed)).frame
    terms = series_terms(frame, ["x1", "x2", "x3"], "t", "series")
    steps = terms.columns[terms.usable].filter(like="all groups share")
    assert len(steps.drop_duplicates()) == frame.t[terms.usable].nunique()


def test_the_shared_steps_do_not_erase_a_variable_that_all_groups_share():
    frame = panel()
    frame["rate"] = np.random.default_rng(2).normal(size=10)[frame.t - 2000]
    assert "rate" in prepared(frame, groups="firm").names


def test_gaps_wandering_and_a_new_order_are_said():
    a, b = (noise(600) - 1).cumsum(axis=1)
    frame = pd.DataFrame({"a": a, "b": b, "t": np.arange(600) + 50 * (np.arange(600) // 200)})
    table = prepared(frame[::-1], automatic=())
    assert len(table.rows) == 597
    for words in ("broken at 2 gaps", "sorted by time", "Wandering without returning: 'a' and 'b'"):
        assert words in notes(table)["time"]


def test_repeated_times_are_named():
    frame = pd.DataFrame({"a": noise(100)[0], "b": noise(100)[1], "t": [*range(99), 4]})
    with pytest.raises(InputError, match="Data rows 5 and 100 have the same 't'"):
        prepared(frame)


def test_the_terms_for_a_regression_are_the_recorded_past_in_the_frames_own_order():
    a, b = noise(300) * 100
    frame = pd.DataFrame({"a": a, "b": b + 2 * np.roll(a, 6), "t": np.arange(300)})
    frame.loc[100, "b"] = np.nan
    shuffled = frame.sample(frac=1, random_state=0)
    terms = series_terms(shuffled, ["a", "b"], "t")
    assert terms.described == ("the previous step of a and b", "a 6 steps before")
    assert sorted(shuffled.t[~terms.usable]) == [0, 1, 2, 3, 4, 5, 101]
    expected = frame.a.shift(6)[shuffled.index].to_numpy()
    assert terms.columns["a, 6 steps before"][terms.usable].tolist() == expected[terms.usable].tolist()
    assert shuffled.t.iloc[terms.order].is_monotonic_increasing


@pytest.mark.parametrize("period", [7, 12])
def test_a_strong_cycle_is_not_taken_for_its_overtone(period):
    angles = 2 * np.pi * np.arange(500) / period + np.array([[0], [0.7], [1.4]])
    for seed in range(5):
        own = np.random.default_rng(seed).exponential(size=(3, 500))
        frame = pd.DataFrame((own + 3 * np.sin(angles) + 0.9 * np.cos(2 * angles)).T).add_prefix("x")
        components = prepared(frame.assign(t=range(500))).past.components
        assert [component.name for component in components] == [f"a cycle of {period} steps"]


def test_a_slow_swell_is_no_cycle():
    """Its power is greatest at the longest length that is tried, but it is no peak."""
    for seed in range(10):
        swell = lfilter([1], np.poly([0.97] * 3), noise(600, seed) - 1)
        a, b = swell / swell.std(axis=1, keepdims=True) + 0.02 * noise(600, seed + 10)
        frame = pd.DataFrame({"a": a, "b": b, "t": range(600)})
        assert not prepared(frame, automatic=("seasons",)).past.components
