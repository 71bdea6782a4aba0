import pytest

from bang_core import MixedGraph, discover, discover_oracle
from bang_core.discovery.record import steps
from bang_core.discovery.record.trace import Trace
from bang_core.simulation.graphs import random_graph
from bang_core.stats.independence.interface import Outcome
from bang_core.teaching.replay.mistakes import find_mistakes
from tests.discovery.cases import problem

CHAIN = MixedGraph("abc", [("a", "b"), ("b", "c")])
PASS, FAIL = Outcome(0.1, 0.9), Outcome(50, 0.0)
A_TO_B = steps.ParentsCertified("b", ("a",), ("a",), (0.5,), PASS)
BOTH_TO_C = steps.ParentsCertified("c", ("a", "b"), ("a", "b"), (0.0, 0.5), PASS)


def test_exact_tests_make_no_mistakes_even_with_bows():
    for seed in range(120):
        graph = random_graph(5, 5, 3, kind="any", seed=seed)
        assert find_mistakes(discover_oracle(graph, seed).trace, graph) == {}, seed


@pytest.mark.slow
def test_every_wrong_graph_has_a_marked_step():
    wrong = 0
    for seed in range(60):
        model, frame = problem(seed, n=500, size=(5, 4, 3))
        result = discover(frame, refine=False)
        if result.graph != model.graph:
            wrong += 1
            assert find_mistakes(result.trace, model.graph), seed
    assert wrong > 20


def test_only_the_wrong_member_of_a_certified_set_is_blamed():
    truth = MixedGraph("abc", CHAIN.directed, [("a", "c")])
    mistakes = find_mistakes(Trace(truth.nodes, (A_TO_B, BOTH_TO_C)), truth)
    assert {index: mistake.pairs for index, mistake in mistakes.items()} == {1: (("a", "c"),)}


@pytest.mark.parametrize(
    ("taken", "verdict"),
    [
        ([steps.SiblingRemoved("b", "a", PASS)], "The truth is a → b."),
        ([steps.ParentsCertified("a", ("b",), ("b",), (0.5,), PASS)], "The truth is a → b."),
        ([A_TO_B, BOTH_TO_C, steps.AncestorPruned("c", "b", ("a",), (0.3,), PASS)], "The truth is b → c."),
        ([steps.CertificateTried("b", ("a",), ("a",), (0.5,), FAIL, False)], "should have passed"),
        (
            [A_TO_B, BOTH_TO_C, steps.AncestorTested("c", "a", ("b",), (0.5,), FAIL, False)],
            "should have passed",
        ),
        ([A_TO_B, steps.RefinementMove("parents", ("b",), (), (), (), 2.0, 1.0)], None),
        (
            [A_TO_B, steps.RefinementMove("parents", ("c",), (("c", "a"),), (0.1,), (), 2.0, 1.0)],
            "from 2 to 3",
        ),
        ([steps.PairTested("a", "c", FAIL, False)], None),
        ([A_TO_B, BOTH_TO_C], None),
    ],
)
def test_a_decision_is_judged_at_its_own_step(taken, verdict):
    mistakes = find_mistakes(Trace(CHAIN.nodes, tuple(taken)), CHAIN)
    assert list(mistakes) == ([] if verdict is None else [len(taken) - 1])
    assert verdict is None or verdict in mistakes[len(taken) - 1].text.striptags()
