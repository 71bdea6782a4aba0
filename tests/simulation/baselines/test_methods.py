"""Each method on a graph that it should find: this pins the conventions of causal-learn's matrices."""

from functools import cache

import pytest

from bang_core import Cancelled, InputError, MixedGraph, run_method, score_estimate
from bang_core.graph.files import parse_graph
from bang_core.graph.pag import pag_of
from bang_core.simulation.baselines import METHODS, ClaimScores, Estimate, interface
from bang_core.simulation.baselines.acyclic import without_cycles
from bang_core.simulation.model import random_model, simulate
from tests.support import require_module


@cache
def case(text, n=600):
    graph = parse_graph(text).graph
    return graph, simulate(random_model(graph, signs="positive", seed=0), n, seed=0)


def run(name, text, n=600, **options):
    if METHODS[name].needs_peers:
        require_module("causallearn")
    truth, frame = case(text, n)
    return truth, run_method(name, frame, **options)


@pytest.mark.parametrize("name", ["direct-lingam", "parce-lingam", "rcd"])
def test_arrows_point_from_cause_to_effect(name):
    truth, estimate = run(name, "b; c; a -> b -> c")
    assert estimate.graph == truth


def test_nan_is_confounding_for_rcd_and_an_unknown_order_for_parce_lingam():
    truth, estimate = run("rcd", "a <-> b", 1500)
    assert estimate.graph == truth
    _, estimate = run("parce-lingam", "a <-> b", 1500)
    assert (estimate.graph, estimate.undecided) == (MixedGraph(["a", "b"]), (("a", "b"),))


def test_fci_finds_the_partial_ancestral_graph_and_prints_nothing(capsys):
    truth, estimate = run("fci", "a -> c; b -> c; c -> d", alpha=0.01)
    assert set(estimate.pag.edges) == {("a", "o->", "c"), ("b", "o->", "c"), ("c", "-->", "d")}
    assert score_estimate(estimate, truth).pag_match
    assert capsys.readouterr().out == ""


def test_pairwise_lvlingam_regresses_out_a_measured_confounder():
    truth = parse_graph("c; b; a -> b -> c; a -> c").graph
    samples = [
        simulate(random_model(truth, signs="positive", seed=seed), 2000, seed=seed) for seed in range(10)
    ]
    # A run needs five true hypotheses to pass at level 0.01, so about one in twenty errs.
    assert (
        sum(run_method("pairwise-lvlingam", frame) == Estimate("ancestors", truth) for frame in samples) >= 8
    )


def test_pairwise_lvlingam_finds_nothing_in_the_papers_counterexample():
    _, estimate = run("pairwise-lvlingam", "a <-> b; a -> c; b -> c", 5000)
    assert (estimate.graph.directed, len(estimate.undecided)) == ((), 3)


def test_the_search_is_repeatable():
    first, second = (run("greedy-bap", "a -> b <-> c <- d", restarts=5, seed=3)[1] for _ in range(2))
    assert first == second
    assert "of 5" in first.notices[-1]


def test_only_a_method_with_square_matrices_is_given_a_sample():
    assert "random 100 of the 600 rows" in run("rcd", "a -> b", max_rows=100)[1].notices[0]
    assert run("direct-lingam", "a -> b", max_rows=100)[1].notices == ()


@pytest.mark.parametrize("name", METHODS)
def test_every_method_can_be_cancelled_after_it_has_started(name):
    answers = iter([False] * 3)
    with pytest.raises(Cancelled):
        run(name, "b; c; a -> b -> c", cancel=lambda: next(answers, True))


def test_without_the_extra_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(interface, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"pip install .*\[peers\]"):
        run_method("rcd", case("a -> b")[1])
    assert [name for name, method in METHODS.items() if method.available] == [
        "fci-plus",
        "greedy-bap",
        "pairwise-lvlingam",
    ]


@pytest.mark.parametrize("options", [{"alpha": 1}, {"restarts": 0}, {"seed": -1}, {"max_rows": 2.5}])
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        run("greedy-bap", "a -> b", **options)


def test_a_method_is_scored_only_on_its_claim():
    truth, shortcut = parse_graph("a -> b -> c").graph, parse_graph("a -> b -> c; a -> c").graph
    assert score_estimate(Estimate("ancestors", shortcut), truth) == ClaimScores(ancestor_accuracy=1)
    of_class = score_estimate(Estimate("pag", pag=pag_of(shortcut)), truth)
    assert (of_class.pag_match, of_class.adjacencies.precision, of_class.pairs_right) == (False, 2 / 3, None)
    whole = score_estimate(parse_graph("c -> b -> a").graph, truth)
    assert (whole.exact, whole.wrong_pairs, whole.pag_match, whole.ancestor_accuracy) == (False, 2, True, 0)


def test_an_arrow_that_closes_a_cycle_is_left_out_with_a_notice():
    kept, notices = without_cycles("abc", [("a", "b"), ("b", "c"), ("c", "a")])
    assert kept == [("a", "b"), ("b", "c")]
    assert "'c' -> 'a'" in notices[0]
