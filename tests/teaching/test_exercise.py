import pytest

from bang_core import InputError
from bang_core.results import steps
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


def test_an_indirect_arrow_is_pruned_and_a_move_can_be_undone():
    attempt = Attempt(lesson_replay("pruning"))
    for target, cause in [("algae", "nutrients"), ("snails", "nutrients"), ("snails", "algae")]:
        attempt = attempt.play(Move("certify", target, (cause,)), True)
    assert "can be pruned" in coaching.verdict(attempt)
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
