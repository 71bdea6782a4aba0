import random
import re
from contextlib import suppress

import pytest

from bang_core import InputError
from bang_core.discovery.record import steps
from bang_core.teaching.exercises import coaching
from bang_core.teaching.exercises.exercise import LEVELS, Attempt, Move, problem, solution
from bang_core.teaching.replay.run import lesson_replay


def said(attempt, *moves):
    for move, prediction in moves:
        attempt = attempt.play(move, prediction)
    return coaching.feedback(attempt).striptags()


@pytest.mark.parametrize("level", LEVELS)
def test_a_link_gives_one_problem_and_the_hints_solve_it(level):
    first = problem(level, 2)
    assert problem.__wrapped__(level, 2).frame.equals(first.frame)
    assert not problem(level, 3).frame.equals(first.frame)
    assert first.truth.kind == LEVELS[level].kind
    assert coaching.verdict(Attempt(first)).striptags().startswith("Not yet")
    solved = solution(Attempt(first))
    assert "Solved" in coaching.verdict(solved)
    assert "Press Finish" in coaching.hint(solved, full=False)


def test_a_move_gets_the_answer_that_bang_got():
    run = problem(3, 2)
    attempt, compared = Attempt(run), 0
    for step in run.result.trace:
        if isinstance(step, steps.PairTested):
            move = Move("screen", step.target, (step.other,))
        elif isinstance(step, steps.CertificateTried):
            move = Move("certify", step.target, step.candidates)
        else:
            break
        own = attempt.play(move, True).turns[-1].taken[0]
        assert (own.passed, own.outcome.statistic) == (step.passed, pytest.approx(step.outcome.statistic))
        compared += 1
    assert compared > 4


@pytest.mark.parametrize(
    ("lesson", "move", "prediction", "words"),
    [
        ("pruning", Move("certify", "nutrients", ("algae",)), True, "shows the direction"),
        ("pruning", Move("certify", "snails", ("nutrients",)), False, "only a direct cause can pass"),
        ("pruning", Move("screen", "snails", ("nutrients",)), True, "no edge between them are independent"),
        ("confounder", Move("certify", "frogs", ("reeds",)), True, "must be cause and effect"),
        ("sets", Move("certify", "algae", ("nitrogen",)), True, "passes on its own"),
        ("debiasing", Move("certify", "grass", ("soil",)), True, "before its own causes are subtracted"),
        ("sets", Move("certify", "algae", ("nitrogen", "phosphorus")), True, "As you predicted"),
    ],
)
def test_feedback_names_the_misconception(lesson, move, prediction, words):
    assert words in said(Attempt(lesson_replay(lesson)), (move, prediction))


def test_a_certificate_for_a_bystander_passes_but_is_called_false():
    moves = Move("certify", "warblers", ("reeds",)), Move("certify", "frogs", ("warblers",))
    assert "a pass proves a cause" in said(
        Attempt(lesson_replay("confounder")), *((move, True) for move in moves)
    )


def test_a_set_is_explained_by_the_member_at_fault():
    attempt = Attempt(problem(1, 1))
    attempt = attempt.play(Move("certify", "X1", ("X2", "X3")), True)
    assert "but X3 → X1 is false" in said(attempt)
    assert "True cause" not in said(attempt)
    follow_the_advice(attempt)


def test_neighbouring_problems_differ():
    assert problem(1, 1).truth != problem(1, 2).truth != problem(1, 3).truth


def test_an_indirect_arrow_is_pruned_and_a_move_can_be_undone():
    attempt = Attempt(lesson_replay("pruning"))
    for target, cause in [("algae", "nutrients"), ("snails", "nutrients"), ("snails", "algae")]:
        attempt = attempt.play(Move("certify", target, (cause,)), True)
    assert "Prune the arrow from nutrients to snails" in coaching.verdict(attempt).striptags()
    assert not attempt.play(Move("prune", "snails", ("algae",)), False).turns[-1].passed
    pruned = attempt.play(attempt.good_move(), True)
    assert (pruned.graph, pruned.undo().graph) == (attempt.truth, attempt.graph)


def test_moves_that_bang_could_not_make_are_refused():
    attempt = Attempt(lesson_replay("pruning"))
    for target, cause in [("algae", "nutrients"), ("snails", "algae")]:
        attempt = attempt.play(Move("certify", target, (cause,)), True)
    for move, words in [
        (Move("certify", "nutrients", ("snails",)), "cycle"),
        (Move("prune", "snails", ("nutrients",)), "must be a parent"),
        (Move("screen", "snails", ()), "Choose one sibling"),
    ]:
        with pytest.raises(InputError, match=words):
            attempt.play(move, True)
    with pytest.raises(InputError, match="levels are 1 to 3"):
        problem(4, 1)


def advised(text):
    """The move that Finish or a hint names, read back from its words."""
    action = re.search("(Screen|Certify|Prune) ", text)[1].lower()
    nodes = re.findall(r"X\d", text)
    target, others = (nodes[0], nodes[1:]) if action == "screen" else (nodes[-1], nodes[:-1])
    return Move(action, target, tuple(others))


def follow_the_advice(attempt):
    for _ in range(40):
        text = coaching.verdict(attempt).striptags()
        if "Solved" in text:
            assert attempt.graph == attempt.truth
            return
        assert text.endswith(coaching.hint(attempt, full=True).striptags().removeprefix("Hint. "))
        if "Undo" in text:
            assert attempt.turns
            attempt = attempt.undo()
        else:
            attempt = attempt.play(advised(text), True)
            assert attempt.turns[-1].passed
            assert "✓ As you predicted" in coaching.feedback(attempt)
    raise AssertionError("The advice goes round in circles.")


@pytest.mark.slow
def test_after_any_moves_the_advice_alone_leads_to_the_true_graph_with_no_reproof():
    choose, astray = random.Random(0), 0
    for level in (1, 2, 2, 3) * 3:
        attempt = Attempt(problem(level, choose.randint(1, 9999)))
        # Once a cause is subtracted, bystanders pass too, and lead the student astray.
        for turn in solution(attempt).turns:
            if turn.move.action == "certify" and choose.random() < 0.7:
                with suppress(InputError):
                    attempt = attempt.play(turn.move, True)
        for _ in range(choose.randint(0, 20)):
            action, target = (
                choose.choice(["screen", "certify", "certify", "prune"]),
                choose.choice(attempt.graph.nodes),
            )
            if choices := attempt.choices(action, target):
                with suppress(InputError):
                    others = choose.sample(
                        choices, choose.randint(1, len(choices)) if action == "certify" else 1
                    )
                    attempt = attempt.play(Move(action, target, tuple(others)), True)
        astray += any(u not in attempt.truth.ancestors(v) for u, v in attempt.graph.directed)
        follow_the_advice(attempt)
    assert astray


def test_the_advice_is_to_undo_a_test_that_erred_beyond_repair():
    attempt = Attempt(lesson_replay("refinement")).play(Move("certify", "trout", ("snow",)), True)
    assert attempt.turns[-1].passed
    assert "Press Undo" in coaching.verdict(attempt)


def test_finish_does_not_advise_a_true_cause_that_cannot_pass_yet():
    follow_the_advice(Attempt(problem(3, 7)).play(Move("certify", "X1", ("X2",)), True))


def test_a_chosen_move_shows_its_residuals_but_not_its_answer():
    html = coaching.preview(Attempt(problem(3, 7)), Move("certify", "X1", ("X2", "X3")))
    assert re.findall('aria-label="Scatter plot of (.*?)"', html) == [
        f"residual of X1 against residual of {node}" for node in ("X2", "X3")
    ]
    assert not re.search("holds|fails|p\u00a0", html)
