"""The effect in a discovered graph, with the chances of the pairs set by hand."""

import numpy as np
import pandas as pd
import pytest

from bang_core import Knowledge, discover, effect_report, estimate_effect
from bang_core.questions.doubt import plausible_graphs
from bang_core.questions.effect import FoundGraph
from bang_core.results.settings import Settings
from tests.questions.graphs import graph_of


def chances_of(**pairs):
    rows = [(*pair, *chances) for pair, chances in pairs.items()]
    return pd.DataFrame(rows, columns=["first", "second", "none", "forward", "backward", "arc"])


def read(graph, chances, firm=()):
    x, a, b = np.random.default_rng(0).normal(size=(3, 150))
    frame = pd.DataFrame({"x": x, "m": x + a, "y": x + 2 * (x + a) + b})
    kinds = np.where((chances["first"] + chances.second).isin(firm), "firm", "tentative")
    return FoundGraph(graph, frame, Settings(), chances.assign(kind=kinds)).answer("x", "y")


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


def test_an_assigned_treatment_is_stated_outright():
    random = np.random.default_rng(0)
    x = random.integers(2, size=300)
    frame = pd.DataFrame({"x": np.where(x, "drug", "placebo"), "y": x + random.normal(size=300)})
    answer = estimate_effect(discover(frame, knowledge=Knowledge(assigned="x")), frame, "x", "y")
    assert answer.headline.startswith("Changing x from placebo to drug raises y by")
    assert answer.change == pytest.approx(frame.y[x == 1].mean() - frame.y[x == 0].mean())
