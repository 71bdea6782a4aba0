from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bang_core import Cancelled, assess_graph, discover
from bang_core.base.monitor import Monitor
from bang_core.reporting.assessment import assess_against
from bang_core.validation.graph_test.changes import with_relation
from tests.validation.graphs import graph_of

TRUTH = graph_of("abcde", ["ab", "bc", "ad"], ["ce"])


def sample(n=2000, bend=0.0):
    a, b, c, d, e, hidden = np.random.default_rng(0).gamma(2, size=(6, n)) - 2
    b = b + 0.8 * a + bend * np.tanh(a)
    return pd.DataFrame({"a": a, "b": b, "c": c + 0.7 * b + hidden, "d": d - 0.6 * a, "e": e + hidden})


def test_the_true_graph_is_supported():
    verdict = assess_graph(TRUTH, sample())
    assert verdict.fits is True
    assert list(verdict.pairs.verdict) == ["supported"] * 10


@pytest.mark.parametrize(
    ("pair", "drawn", "change"),
    [
        ("ab", "<-", "reverse b → a"),
        ("ad", "none", "add a → d"),
        ("ce", "none", "add c ↔ e"),
        ("ce", "<-", "make e → c an arc"),
        ("ad", "<->", "replace a ↔ d with a → d"),
    ],
)
def test_one_mistake_is_located_and_its_change_gives_the_truth(pair, drawn, change):
    graph = with_relation(TRUTH, *pair, drawn)
    verdict = assess_graph(graph, sample())
    (wrong,) = verdict.pairs[verdict.pairs.contradicted].itertuples()
    assert verdict.fits is False and wrong.change == change
    assert with_relation(graph, wrong.first, wrong.second, wrong.better) == TRUTH
    assert verdict.price > verdict.discovered_price


@pytest.mark.parametrize("drawn", ["->", "<->"])
def test_an_edge_that_is_too_weak_to_see_is_not_contradicted(drawn):
    verdict = assess_graph(with_relation(TRUTH, "d", "e", drawn), sample().eval("e = e + 0.01 * d"))
    assert verdict.fits and verdict.paths.query("source == 'd'").direction.item() == "too weak to see"


def test_an_empty_graph_is_not_filled_with_arcs():
    graph = graph_of("abcde")
    pairs = assess_graph(graph, sample()).pairs
    for wrong in pairs[pairs.contradicted].itertuples():
        graph = with_relation(graph, wrong.first, wrong.second, wrong.better)
    assert graph == TRUTH


def test_an_arrow_that_cannot_be_turned_can_be_supported():
    frame = sample().eval("c = c - 2 * a")
    pairs = assess_graph(with_relation(TRUTH, "a", "c", "->"), frame).pairs
    assert set(pairs.verdict) == {"supported"}


def test_a_graph_may_have_a_curve_that_the_discovered_one_does_not():
    x, noise = np.random.default_rng(0).gamma(2, size=(2, 5000)) - 2
    frame = pd.DataFrame({"x": x, "y": x + 0.1 * x**2 + noise})
    straight = discover(frame, without="curves")
    rival = replace(straight, settings=replace(straight.settings, without=()))
    allowed, barred = (
        assess_against(graph_of("xy", ["xy"]), each, each.dataset(frame), Monitor())
        for each in (rival, straight)
    )
    assert allowed.fits and allowed.price < barred.price


def test_many_rows_do_not_reject_a_slight_bend_or_wild_cells():
    frame = sample(20_000, bend=0.4)
    frame.iloc[::500, 1] = 60
    assert assess_graph(TRUTH, frame).fits


@pytest.mark.parametrize(
    "graph", [graph_of("xy", ["xy"]), graph_of("xy", ["yx"]), graph_of("xy", [], ["xy"])]
)
def test_gaussian_errors_leave_a_lone_link_untestable(graph):
    x, noise = np.random.default_rng(0).normal(size=(2, 5000))
    assert list(assess_graph(graph, pd.DataFrame({"x": x, "y": x + noise})).pairs.verdict) == ["not testable"]


def test_a_bow_and_what_it_blurs_are_not_testable():
    z, hidden, a, b = np.random.default_rng(0).gamma(2, size=(4, 2000)) - 2
    frame = pd.DataFrame({"z": z, "x": z + hidden + a, "y": z + 2 * hidden + a + b})
    pairs = assess_graph(graph_of("zxy", ["zx", "xy"], ["xy"]), frame).pairs
    verdicts = dict(zip(pairs["first"] + pairs.second, pairs.verdict, strict=True))
    assert verdicts == {"zx": "supported", "zy": "not testable", "xy": "not testable"}


def test_groups_explain_what_would_pass_for_a_hidden_cause():
    site = np.arange(2000) // 50
    shift, height = np.random.default_rng(1).exponential(3, (2, 40))[:, site]
    frame = sample().assign(site=site, height=height)
    frame[["d", "e"]] += shift[:, None]
    assert not assess_graph(TRUTH, frame).fits
    verdict = assess_graph(
        graph_of(["height", *TRUTH.nodes], TRUTH.directed, TRUTH.bidirected), frame, groups="site"
    )
    assert verdict.fits
    assert set(verdict.pairs.verdict[verdict.pairs["first"] == "height"]) == {"not testable"}


def test_it_can_be_cancelled():
    with pytest.raises(Cancelled):
        assess_graph(TRUTH, sample(), cancel=lambda: True)
