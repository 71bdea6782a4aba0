import pytest

from bang_core import Knowledge
from bang_core.discovery.knowledge.answers import (
    Reply,
    answers_in,
    possible_answers,
    true_answer,
    with_answer,
    with_order,
    without_answer,
)
from bang_core.discovery.knowledge.name_order import order_from_names


@pytest.mark.parametrize("answer", possible_answers("a", "b"))
def test_an_answer_is_read_back_replaces_an_earlier_one_and_can_be_taken_back(answer):
    known = Knowledge(forbidden=[("c", "a")], required=[("c", "d")])
    told = with_answer(with_answer(known, Reply("b", "a")), answer)
    assert answers_in(told) == [Reply("a", "c"), answer]
    assert told.forbids(answer.second, answer.first)
    assert told.forbids(*answer.pair) == answer.is_neither
    assert without_answer(told, answer) == known


def test_an_order_displaces_only_the_answers_that_run_against_it():
    known = Knowledge(forbidden=[("a", "b"), ("c", "a"), ("b", "c"), ("c", "b")])
    told, dropped = with_order(known, [["a"], ["b"], ["c"]])
    assert dropped == [Reply("b", "a")]
    assert answers_in(told) == answers_in(known)[1:]
    assert with_order(told, [])[0].tiers == ()


@pytest.mark.parametrize(
    ("names", "tiers"),
    [
        ("bp_week20 age bp_baseline bp_week4", "bp_baseline | bp_week4 | bp_week20"),
        ("cd4_6months cd4_wk2 cd4_day0 cd8_baseline", "cd4_day0 cd8_baseline | cd4_wk2 | cd4_6months"),
        ("scorePost scorePre", "scorePre | scorePost"),
        ("mood_t2 mood_t10 mood_t1", "mood_t1 | mood_t2 | mood_t10"),
        ("pay_2019 pay_2009 pay_follow-up", "pay_2009 | pay_2019 | pay_follow-up"),
        ("a_visit1 a_visit2 b_2020 c_week3", "a_visit1 | a_visit2"),
        ("X1 X2 X3 V1 V2 t1 t2", ""),
        ("area_m2 volume_m3 base_saturation post_code pressure", ""),
        ("bp_baseline age_baseline", ""),
    ],
)
def test_names_suggest_an_order_only_if_they_tell_times(names, tiers):
    assert " | ".join(map(" ".join, order_from_names(names.split()))) == tiers


def test_a_true_answer_goes_by_paths_and_is_not_known_under_feedback():
    truth = [tuple(arrow) for arrow in ("ab", "bc", "xy", "yx")]
    assert true_answer(truth, "c", "a") == Reply("a", "c")
    assert true_answer(truth, "a", "z") == Reply("a", "z", is_neither=True)
    assert true_answer(truth, "x", "y") is None
