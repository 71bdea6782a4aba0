"""The effect in a discovered graph, with the chances of the pairs set by hand."""

import numpy as np
import pandas as pd
import pytest

from bang_core import Knowledge, discover, effect_report, estimate_effect
from bang_core.discovery.record.settings import Settings
from bang_core.effects.doubt import plausible_graphs
from bang_core.effects.effect import FoundGraph
from bang_core.tables.dataset import dataset_of
from tests.validation.graphs import graph_of


def chances_of(**pairs):
    rows = [(*pair, *chances) for pair, chances in pairs.items()]
    return pd.DataFrame(rows, columns=["first", "second", "none", "forward", "backward", "arc"])


def read(graph, chances, firm=(), **settings):
    x, a, b = np.random.default_rng(0).normal(size=(3, 150))
    frame = pd.DataFrame({"x": x, "m": x + a, "y": x + 2 * (x + a) + b, "w": 1 + (b > 0)})
    kinds = np.where((chances["first"] + chances.second).isin(firm), "firm", "tentative")
    return FoundGraph(
        graph, Settings(**settings).dataset(frame), Settings(**settings), chances.assign(kind=kinds)
    ).answer("x", "y")


def test_graphs_are_drawn_in_proportion_and_without_cycles():
    found = graph_of("xy", ["xy"])
    shares = plausible_graphs(found, chances_of(xy=(0.01, 0.59, 0.3, 0.1)), 100, 0)
    assert shares == pytest.approx({found: 0.6, graph_of("xy", ["yx"]): 0.3, graph_of("xy", [], ["xy"]): 0.1})
    ring = chances_of(xy=(0, 1, 0, 0), yz=(0, 1, 0, 0), zx=(0, 0.7, 0.3, 0))
    chain = graph_of("xyz", ["xy", "yz", "xz"])
    assert plausible_graphs(chain, ring, 100, 0) == pytest.approx({chain: 1})


@pytest.mark.parametrize("arrow", ["xy", "yx"])
def test_an_open_direction_is_never_asserted(arrow):
    answer = read(graph_of("xy", [arrow]), chances_of(xy=(0, 0.5, 0.5, 0)))
    assert answer.headline.startswith("If x comes first, one unit more of x raises y by")
    assert answer.headline.endswith("If y comes first, there is no effect.")
    first, reverse = answer.readings.itertuples()
    assert first.lower > 0 == reverse.change and first.share == answer.zero_share == pytest.approx(0.5)
    assert answer.lower == 0 and answer.upper == pytest.approx(first.upper / answer.compared.span)
    assert ("we left out y → x." in answer.methods) == (arrow == "yx")
    assert answer.slopes[0][1] == pytest.approx(first.change / answer.compared.span)


def test_a_firm_direction_is_stated_and_its_reverse_still_gets_a_number():
    forward = read(graph_of("xy", ["xy"]), chances_of(xy=(0, 0.95, 0.05, 0)), ["xy"])
    assert forward.headline.startswith("One unit more of x raises y") and forward.lower > 2
    backward = read(graph_of("xy", ["yx"]), chances_of(xy=(0, 0.05, 0.95, 0)), ["xy"])
    assert backward.headline.startswith("Changing x does not change y") and backward.upper == 0
    assert "If x comes first (5% of the plausible graphs): +" in str(backward)


def test_a_third_variable_of_unknown_order_gives_two_readings():
    chances = chances_of(xy=(0, 1, 0, 0), my=(0, 1, 0, 0), xm=(0, 0.6, 0.4, 0))
    answer = read(graph_of("xmy", ["xy", "my", "xm"]), chances, ["xy", "my"])
    readings = answer.readings
    assert list(readings.reading) == [
        f"x comes first and m should {be} adjusted for" for be in ("not be", "be")
    ]
    assert list(readings.change / answer.compared.span) == pytest.approx([3, 1], abs=0.4)
    assert "m should be adjusted for" in effect_report(answer)


def test_a_missing_arrow_is_no_zero_and_an_effect_of_the_exposure_is_not_adjusted_for():
    answer = read(graph_of("xmy", ["my"]), chances_of(my=(0, 1, 0, 0)))
    assert answer.headline.startswith("If x comes first") and answer.lower < 3 < answer.upper
    assert answer.adjusted_for == () and "x goes with m" in answer.warnings[0]


def test_what_is_known_to_come_earlier_is_adjusted_for_though_the_graph_missed_its_arrow():
    known = Knowledge(tiers=[["m"], ["x", "y"]])
    chances = chances_of(my=(0, 1, 0, 0), xy=(0, 1, 0, 0))
    answer = read(graph_of("xmy", ["my", "xy"]), chances, ["my", "xy"], knowledge=known)
    assert answer.adjusted_for == ("m",) and answer.lower < 1 < answer.upper and not answer.warnings


def test_knowledge_can_rule_an_effect_out():
    answer = read(graph_of("xy"), chances_of(xy=(1, 0, 0, 0)), knowledge=Knowledge(tiers=[["y"], ["x"]]))
    assert answer.headline.endswith("your prior knowledge rules that out.") and "If" not in str(answer)
    assert (answer.effect, answer.lower, answer.upper, answer.zero_share) == pytest.approx((0, 0, 0, 1))
    assert "rules that out" in effect_report(answer)


def test_with_weights_no_direction_is_taken_from_the_unweighted_search():
    answer = read(graph_of("xy", ["yx"]), chances_of(xy=(0, 0, 1, 0)), ["xy"], weights="w")
    assert answer.headline.startswith("If x comes first") and answer.lower == 0 < 3 < answer.upper
    assert "almost none of the plausible graphs" in str(answer) and "every row alike" in answer.notes[-1]


@pytest.mark.parametrize(("tiers", "adjusted"), [((), ()), ([["z"], ["x", "y"]], ("z",))])
def test_a_trial_adjusts_only_for_what_is_known_to_precede_the_treatment(tiers, adjusted):
    z, noise = np.random.default_rng(0).normal(size=(2, 100))
    frame = pd.DataFrame({"x": np.arange(100) % 2, "z": z, "y": np.arange(100) % 2 + z + noise})
    chances = chances_of(xy=(0, 1, 0, 0), zy=(0, 1, 0, 0)).assign(kind="firm")
    known = Knowledge(assigned=["x"], tiers=tiers)
    found = FoundGraph(graph_of("xzy", ["xy", "zy"]), dataset_of(frame), Settings(knowledge=known), chances)
    assert found.answer("x", "y").adjusted_for == adjusted


def test_an_assigned_treatment_is_stated_outright():
    random = np.random.default_rng(0)
    x = random.integers(2, size=300)
    frame = pd.DataFrame({"x": np.where(x, "drug", "placebo"), "y": x + random.normal(size=300)})
    answer = estimate_effect(discover(frame, knowledge=Knowledge(assigned="x")), frame, "x", "y")
    assert answer.headline.startswith("Changing x from placebo to drug raises y by")
    assert answer.change == pytest.approx(frame.y[x == 1].mean() - frame.y[x == 0].mean())
