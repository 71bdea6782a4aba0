from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from bang_core import InputError, Knowledge, MixedGraph, discover, next_questions
from bang_core.discovery.asking.ranking import ranked_questions
from bang_core.discovery.record.confidence import confidence_table
from bang_core.graph.relations import favoured_graph, from_other_end
from tests.discovery.asking.cases import bell_shaped

TOSS = [0, 0.55, 0.45, 0]


def questions(nodes, given, true_arrows=()):
    """For chances set by hand, and the correlations of a linear model on `true_arrows`."""
    size, at = len(nodes), nodes.index
    chances, effects = np.zeros((size, size, 4)), np.zeros((size, size))
    for u, v in combinations(nodes, 2):
        chances[at(u), at(v)] = given.get(u + v, [1, 0, 0, 0])
    chances += from_other_end(chances)
    for u, v in true_arrows:
        effects[at(v), at(u)] = 0.8
    mixing = np.linalg.inv(np.eye(size) - effects)
    mixing /= np.linalg.norm(mixing, axis=1, keepdims=True)
    parents, arcs = favoured_graph(chances)
    edges = ([(nodes[u], nodes[v]) for u, v in np.argwhere(each)] for each in (parents.T, np.triu(arcs)))
    result = SimpleNamespace(
        nodes=tuple(nodes),
        graph=MixedGraph(nodes, *edges),
        correlation=mixing @ mixing.T,
        n_rows=1000,
        settings=SimpleNamespace(knowledge=None),
    )
    table = ranked_questions(result, confidence_table(result.graph, chances))
    return table.set_index(table["first"] + table["second"])


@pytest.mark.parametrize(
    ("chances", "gain"),
    [
        (TOSS, 0.45),
        ([0.3, 0.6, 0.1, 0], 0.4),
        # Whichever answer comes, a link that is only just drawn ends up right.
        ([0.45, 0.3, 0.25, 0], 0.7),
        ([0.1, 0.5, 0.3, 0.1], 0.4),
        ([0, 1, 0, 0], 0),
        # No answer tells a hidden cause from no link.
        ([0.45, 0, 0, 0.55], 0),
    ],
)
def test_a_lone_pair_gains_what_its_answer_would_mend(chances, gain):
    assert questions("ab", {"ab": chances}).gain["ab"] == pytest.approx(gain)


def test_told_a_direction_the_judge_keeps_its_chance_of_an_arrow_as_the_ranking_expects():
    before, after = [], []
    for seed in range(40):
        a, b = np.random.default_rng(seed).normal(size=(2, 200))
        frame = pd.DataFrame({"a": a, "b": b + 0.2 * a})
        for chances, known in ((before, None), (after, Knowledge(forbidden=[("b", "a")]))):
            chances.append(discover(frame, knowledge=known).judgement.chances[0, 1])
    before, after = np.array(before), np.array(after)[:, 1]
    passed_on, in_proportion = before[:, 1] + before[:, 2], before[:, 1] / (1 - before[:, 2])
    assert np.abs(after - passed_on).mean() < np.abs(after - in_proportion).mean()


def test_a_link_in_a_chain_beats_a_lone_one_that_is_more_doubtful():
    given = {"ab": TOSS, "bc": TOSS, "cd": TOSS, "xy": [0, 0.51, 0.49, 0]}
    table = questions("abcdxy", given, ["ab", "bc", "cd", "xy"])
    # Only d -> c would turn both of the others round.
    assert list(table.index[:3]) == ["cd", "bc", "xy"]
    assert table.implied["xy"] == table.implied["ab"] == 0
    assert table.implied["cd"] == pytest.approx(2 * table.implied["bc"], rel=0.2)


def test_nothing_is_implied_through_a_collider():
    given = {"ab": TOSS, "bc": TOSS}
    assert questions("abc", given, ["ab", "bc"]).implied["bc"] > 0.3
    assert questions("abc", given, ["ab", "cb"]).implied["bc"] == 0


def test_an_arrow_that_would_close_a_cycle_counts():
    table = questions("abc", {"ab": [0, 1, 0, 0], "bc": TOSS, "ac": TOSS})
    assert table.implied["ac"] > 0.3


def test_a_false_arrow_beside_a_true_path_is_not_expected_to_go():
    sure, doubtful = [0, 1, 0, 0], [0.4, 0.6, 0, 0]
    assert questions("abc", {"ac": doubtful}).gain["ac"] == pytest.approx(0.4)
    assert questions("abc", {"ab": sure, "bc": sure, "ac": doubtful}).gain["ac"] == 0


def test_the_links_are_asked_about_first_and_nothing_that_was_said_is_asked_again():
    frame = bell_shaped()
    asked = next_questions(discover(frame), frame)
    links = {("rain", "soil"), ("soil", "grass"), ("grass", "voles"), ("wind", "waves"), ("price", "sales")}
    assert len(asked) == 28
    assert asked["gain"].is_monotonic_decreasing
    assert set(zip(asked["first"][:3], asked["second"][:3], strict=True)) <= links

    known = Knowledge([["rain"], ["soil"]], [("waves", "wind")], [("price", "sales")])
    left = next_questions(discover(frame, knowledge=known), frame)
    gone = set(combinations(frame, 2)) - set(zip(left["first"], left["second"], strict=True))
    assert gone == {("rain", "soil"), ("wind", "waves"), ("price", "sales")}


def test_bang_alone_has_questions_too_and_other_data_is_refused():
    frame = bell_shaped()[["rain", "soil"]]
    result = discover(frame, refine=False)
    assert len(next_questions(result, frame)) == 1
    assert next_questions(discover(frame, knowledge=Knowledge(assigned="rain")), frame).empty
    with pytest.raises(InputError, match="not the data"):
        next_questions(result, frame.head(100))
