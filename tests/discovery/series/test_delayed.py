import json

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from bang_core import InputError, Knowledge, MixedGraph, discover, response_over_time
from bang_core.base.monitor import Monitor
from bang_core.discovery.series.delayed import find_delays
from bang_core.results.saved import result_from_json, result_to_json
from bang_core.tables.dataset import dataset_of
from bang_core.tables.preparing.table import Table
from benchmarks.series_problems import series_problem
from benchmarks.series_recipes import Recipe


def noise(size, n_rows=1500, seed=0):
    return np.random.default_rng(seed).exponential(size=(size, n_rows)) - 1


def remembered(series, memory):
    return lfilter([1], [1, -memory], series)


def arrows(frame, graph=None, groups=None):
    """Without the search within a step, which takes most of a run's time."""
    table = Table(dataset_of(frame, time="t", groups=groups), ("trends", "seasons"))
    found = find_delays(
        table, table.prepare([], Monitor()), graph or MixedGraph(table.names), None, Monitor()
    )
    return {(arrow.source, arrow.target, arrow.lag): arrow for arrow in found.arrows}


def series(**columns):
    return pd.DataFrame(columns).assign(t=lambda frame: range(len(frame)))


@pytest.fixture(scope="module")
def river():
    rain, flow, mud = noise(3)
    flow = remembered(flow + 0.8 * np.roll(rain, 2), 0.5)
    days = pd.date_range("2020-01-01", periods=1500).strftime("%d.%m.%y")
    frame = pd.DataFrame({"day": days, "rain": rain, "flow": 10 * flow, "mud": mud + 0.7 * flow})
    return frame, discover(frame, time="day")


def test_a_delayed_effect_has_its_lag_its_size_and_the_users_units(river):
    frame, result = river
    assert result.graph.directed == (("flow", "mud"),)
    assert list(result.delayed.columns[:5]) == ["source", "target", "lag", "effect", "confidence"]
    (row,) = result.delayed.itertuples()
    assert (row.source, row.target, row.lag, row.after) == ("rain", "flow", 2, "2 days")
    terms = pd.concat([frame.rain.shift(2), *map(frame.flow.shift, (1, 2, 3))], axis=1).assign(one=1)[3:]
    assert row.effect == pytest.approx(np.linalg.lstsq(terms, frame.flow[3:], rcond=None)[0][0])
    assert row.lower < 8 < row.upper and row.confidence > 0.9


def test_without_a_time_there_are_none(river):
    result = discover(river[0][["rain", "mud"]])
    assert result.delayed.empty and "lag" in result.delayed


def test_they_are_saved_and_a_damaged_one_is_refused(river):
    text = result_to_json(river[1])
    assert result_from_json(text) == river[1]
    document = json.loads(text)
    document["delays"]["arrows"][0]["source"] = "snow"
    with pytest.raises(InputError, match="delayed arrow"):
        result_from_json(json.dumps(document))


@pytest.mark.parametrize("known", [Knowledge(forbidden=[("rain", "flow")]), Knowledge(assigned=["flow"])])
def test_knowledge_holds_for_delayed_arrows(river, known):
    assert "flow" not in set(discover(river[0], time="day", knowledge=known).delayed.target)


def test_a_route_within_the_step_is_no_delayed_arrow_even_if_the_graph_missed_it():
    x, y = noise(2)
    x = remembered(x, 0.8)
    assert not arrows(series(x=x, y=y + x))


def test_a_chain_over_time_gives_its_direct_links_alone():
    a, b, c = noise(3)
    b = b + np.roll(a, 1)
    assert set(arrows(series(a=a, b=b, c=c + np.roll(b, 7)))) == {("a", "b", 1), ("b", "c", 7)}


@pytest.mark.parametrize("effects", [{1: 1, 4: 1}, {1: 0.8, 2: 0.5, 3: 0.3}, {2: 0.4, 3: 0.8}])
def test_an_effect_that_is_spread_over_several_delays_is_found_at_each(effects):
    x, y = noise(2)
    x = remembered(x, 0.4)
    found = arrows(series(x=x, y=y + sum(size * np.roll(x, lag) for lag, size in effects.items())))
    assert {arrow: each.effect for arrow, each in found.items()} == pytest.approx(
        {("x", "y", lag): size for lag, size in effects.items()}, abs=0.1
    )


def test_feedback_is_found():
    prey, hunters = noise(2)
    for step in range(2, len(prey)):
        prey[step] += 0.5 * prey[step - 1] - 0.4 * hunters[step - 1]
        hunters[step] += 0.3 * hunters[step - 1] + 0.4 * prey[step - 2]
    assert set(arrows(series(prey=prey, hunters=hunters))) == {("hunters", "prey", 1), ("prey", "hunters", 2)}


def test_a_hidden_driver_gives_no_web():
    driver, *own = noise(9, 2000)
    columns = {f"x{index}": each + remembered(driver, 0.85) for index, each in enumerate(own)}
    columns["x0"] += 0.5 * np.roll(own[1], 2)
    assert set(arrows(series(**columns))) == {("x1", "x0", 2)}


def test_random_walks_give_none():
    for seed in range(8):
        assert not arrows(series(**dict(zip("abcd", noise(4, 400, seed).cumsum(axis=1), strict=True))))


def test_many_short_series_give_unbiased_sizes():
    x, y = noise(2, 1500 * 26).reshape(2, 1500, 26)
    x = remembered(x, 0.6)
    y = remembered(y + 0.4 * np.roll(x, 1, axis=1), 0.6)
    frame = pd.DataFrame({"x": x[:, 20:].ravel(), "y": y[:, 20:].ravel(), "t": np.tile(range(6), 1500)})
    found = arrows(frame.assign(person=frame.index // 6), groups="person")
    assert set(found) == {("x", "y", 1)}
    assert found["x", "y", 1].effect == pytest.approx(0.4, abs=0.04)


def test_simulated_series_are_mostly_recovered():
    right = wrong = total = 0
    for seed in range(6):
        problem = series_problem(Recipe(), np.random.default_rng(seed))
        found = set(arrows(problem.frame, problem.graph))
        right, wrong = right + len(found & set(problem.delayed)), wrong + len(found - set(problem.delayed))
        total += len(problem.delayed)
    assert right >= 0.85 * total and wrong <= 2


def test_the_response_follows_every_route_and_its_band_holds_the_truth(river):
    frame, result = river
    response = response_over_time(result, frame, "rain", "mud", steps=5, confidence=0.999)
    truth = np.array([0, 0, 1, 0.5, 0.25, 0.125]) * 0.8 * 0.7
    assert ((response.lower <= truth) & (truth <= response.upper)).all()
    assert (response.upper - response.lower).max() < 0.3
    assert response.total.iloc[-1] == pytest.approx(response.effect.sum())
    given = response_over_time(result.graph, frame, "flow", "mud", time="day")
    assert given.effect[:2].tolist() == pytest.approx([0.07, 0.035], abs=0.006)


def test_the_band_of_unrelated_random_walks_holds_zero():
    graph, held = MixedGraph(["a", "b", "c"]), []
    for seed in range(40):
        frame = series(**dict(zip("abc", noise(3, 300, seed).cumsum(axis=1), strict=True)))
        response = response_over_time(graph, frame, "a", "b", time="t", steps=2)[1:]
        held.append((response.lower <= 0) & (response.upper >= 0))
    assert np.mean(held) >= 0.9


def test_a_response_needs_a_series_and_its_variables(river):
    frame, result = river
    with pytest.raises(InputError, match="needs a series"):
        response_over_time(result.graph, frame, "rain", "mud")
    with pytest.raises(InputError, match="no node named 'snow'"):
        response_over_time(result, frame, "snow", "mud")
