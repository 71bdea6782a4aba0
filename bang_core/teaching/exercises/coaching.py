"""What a student hears during an exercise: feedback that names the misconception, hints, and the verdict."""

from markupsafe import Markup

from bang_core.base.wording import counted
from bang_core.discovery.record.tested import tested_residuals
from bang_core.graph.comparison import compare
from bang_core.teaching.exercises.exercise import Attempt, Move
from bang_core.teaching.markup import fill, join, name, names, pair_text, tag
from bang_core.teaching.narration.evidence import PLOT_KEY, sample_plot
from bang_core.teaching.narration.sentences import narrate
from bang_core.teaching.narration.why import sums_beside_sample, why_sentence
from bang_core.teaching.replay.reasons import Reason

_MISCONCEPTIONS = {
    "reversed": "a line that fits shows the direction",
    "confounded": "two related variables must be cause and effect",
    "common cause": "two related variables must be cause and effect",
    "confounded ancestor": "a candidate can be judged before its own causes are subtracted",
    "missing co-parent": "a true cause always passes on its own",
    "effect left in": "an arrow can go while no other parent carries its effect",
    "earlier mistake": "a wrong arrow does no harm elsewhere",
    "true cause": "a cause stays dependent on what is left of its effect",
    "indirect": "a certified arrow must be a direct effect",
    "bystander": "only a cause can leave an independent residual",
    "explained": "related variables must have related residuals",
    "unrelated": "a dashed arc is already a hidden cause",
    "cancelled": "every path shows as dependence",
}
_NUDGES = {
    "screen": "{target} still has a sibling with nothing left to explain. Screen.",
    "certify": "A cause of {target} can be certified now.",
    "prune": "One of the arrows into {target} is not needed. Prune.",
}
_ANSWERS = {
    "screen": "Screen {target} against {others}.",
    "certify": "Certify {others} as a cause of {target}.",
    "prune": "Prune the arrow from {others} to {target}.",
}
_RULES = Markup(
    "<b>Find the graph as BANG would.</b> Every pair starts as siblings. <b>Screen</b> a pair to remove it, "
    "<b>certify</b> siblings to make them parents of the target, and <b>prune</b> an arrow that is only "
    "indirect. A move takes effect if its test finds no dependence. Choose one to see its residuals, and "
    "predict the answer. Press <b>Finish</b> when only hidden causes are left as arcs."
)


def misconception(move: Move, reason: Reason) -> str:
    """The belief that would lead to the wrong prediction for this test."""
    if move.action == "screen" and not reason.test.independent:
        if reason.kind == "confounded":
            return "a hidden cause leaves no trace"
        if reason.trek and len(reason.trek.edges) == 1:
            return "residuals are independent before the effect is subtracted"
        if reason.trek:
            return "variables with no edge between them are independent"
    if reason.kind == "true cause" and reason.trek and len(reason.trek.edges) > 1:
        return "only a direct cause can pass"
    return _MISCONCEPTIONS[reason.kind]


def feedback(attempt: Attempt) -> Markup:
    """On the last move; before the first, the rules."""
    if not attempt.turns:
        return tag("p", _RULES, cls="why")
    replay, index = attempt.replay, attempt.last_test
    told, reason = narrate(replay.result, index), replay.reason(index)
    if reason is None:
        return join([told])
    parts = [tag("div", tag("h2", told.headline), cls="narration"), _judgement(attempt, reason)]
    return join([*parts, why_sentence(replay, index), sums_beside_sample(replay, index, reason)])


def _judgement(attempt: Attempt, reason: Reason) -> Markup:
    turn = attempt.turns[-1]
    idle = [node for node in turn.move.others if node not in attempt.truth.ancestors(turn.move.target)]
    if turn.predicted_pass != reason.test.independent:
        opening = "Right only by luck." if reason.luck else "✕ Not so."
        tone, text = "mistake", f"The likely misconception: “{misconception(turn.move, reason)}”."
    elif reason.luck:
        tone, opening, text = "lesson", "You reasoned rightly, but the test erred.", "Undo if it did harm."
    elif turn.passed and turn.move.action == "certify" and idle:
        arrows = join((pair_text(node, turn.move.target, "->") for node in idle), " and ")
        template = "It passes, but {arrows} {is} false."
        tone, opening = "mistake", fill(template, arrows=arrows, **{"is": "are" if idle[1:] else "is"})
        text = "The likely misconception: “a pass proves a cause”. " + _advice(attempt, full=True)
    else:
        tone, opening, text = "right", "✓ As you predicted.", ""
    return tag("p", tag("b", opening), " ", text, cls=f"callout {tone}")


def preview(attempt: Attempt, move: Move) -> Markup:
    """The residuals that `move` would test, without the test's answer."""
    tried = attempt.play(move, True)
    replay, index = tried.replay, tried.last_test
    tested = tested_residuals(replay.result, index)
    if tested is None:
        return Markup()
    shown = sorted(tested.others, key=lambda node: node not in move.others)
    plots = (sample_plot(replay.material, index, node) for node in shown)
    opening = tag("p", tag("b", "Look before you predict. "), "This is what the test will see.", cls="why")
    return join([opening, tag("div", *plots, cls="plots"), PLOT_KEY])


def hint(attempt: Attempt, *, full: bool) -> Markup:
    return tag("p", tag("b", "Hint. "), _advice(attempt, full=full), cls="callout lesson")


def verdict(attempt: Attempt) -> Markup:
    if wrong := compare(attempt.graph, attempt.truth).shd:
        opening = tag("b", f"Not yet: {counted(wrong, 'wrong pair')}. ")
        return tag("p", opening, _advice(attempt, full=True), cls="callout mistake")
    right = sum(turn.predicted_pass == turn.passed for turn in attempt.turns)
    own = sum(hasattr(step, "passed") for step in attempt.problem.result.trace)
    text = f"You ran {counted(len(attempt.turns), 'test')} and predicted {right} rightly. BANG ran {own}."
    return tag("p", tag("b", "✓ Solved: this is the true graph. "), text, cls="callout right")


def _advice(attempt: Attempt, *, full: bool) -> Markup:
    move = attempt.advice
    if move == "finish":
        return Markup("Nothing is left to explain. Press Finish.")
    if move == "undo":
        return Markup("An earlier move stands in the way. Press Undo, and ask again.")
    template = (_ANSWERS if full else _NUDGES)[move.action]
    text = fill(template, target=name(move.target), others=names(move.others))
    return text + " It takes more than one sibling at once." * (len(move.others) > 1 and not full)
