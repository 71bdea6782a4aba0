"""A test's true reason in words, with the exact sums beside what the sample showed."""

from markupsafe import Markup

from bang_core.discovery.record import steps
from bang_core.simulation.noise import ERROR_FAMILIES
from bang_core.teaching.markup import fill, join, name, names, tag
from bang_core.teaching.narration.error_terms import sums
from bang_core.teaching.narration.evidence import sample_plot
from bang_core.teaching.narration.treated import why_treated
from bang_core.teaching.replay.attempts import is_untested_union
from bang_core.teaching.replay.reasons import Reason, Trek
from bang_core.teaching.replay.run import Replay

_REASONS = {
    "reversed": "{target} is a cause of {other}, not its effect: {path}. So the error of {target} is in both "
    "residuals, and subtracting {other} cannot take it out.",
    "confounded": "{other} and {target} share a hidden cause: {path}. It is in both residuals, and nothing "
    "measured can stand in for it.",
    "effect left in": "{other} acts on {target} along {path}, and that effect is still in the residual of "
    "{target}.",
    "confounded ancestor": "{top}, a cause of {other}, shares a hidden cause with {target}: {path}. The "
    "residual of {other} still holds the error of {top}, and so that hidden cause too.",
    "missing co-parent": "{other} is a true cause, but {last} is a parent of {target} that is not "
    "subtracted. It stays in the residual, and it is linked to {other}: {path}.",
    "common cause": "Something upstream reaches both {other} and {target}, and is still in both residuals: "
    "{path}.",
    "earlier mistake": "No path of the true graph explains this dependence. An effect that was subtracted "
    "earlier, wrongly, has put it there.",
    "true cause": "{other} is upstream of {target}: {path}. With the right effects subtracted, the residuals "
    "have no term in common.",
    "indirect": "Every path from {other} to {target} runs through a parent that stays, as in {path}. "
    "Subtracting those takes the effect of {other} with them.",
    "bystander": "{other} is no cause of {target}. Its fitted effect is nil, so it can be "
    "subtracted or not: the residuals share no term.",
    "explained": "They are linked, as in {path}, but the effects subtracted so far have taken out every term "
    "that they shared.",
    "unrelated": "Neither of {other} and {target} causes the other, and they have no common cause.",
    "cancelled": "There is a link, {path}, but other paths cancel it exactly, so no test can see it here.",
}
# Screening subtracts nothing, so a path from the target is just one more effect that is left in.
_REVERSED_IN_SCREENING = (
    "{target} acts on {other} along {path}, and that effect is still in the residual of {other}."
)
_LUCK = {
    "false alarm": "At the level {level}, about 1 in {odds} tests of independent residuals fails "
    "all the same, and more when effects are estimated from few rows.",
    "misfit": "No linear model fits this table exactly, and what a line misses stays in the residual.",
    "missed": "With endless rows the residuals are dependent, but the test found no proof in these {rows}.",
    "blind": "The residuals are dependent, but {cause} every moment that the test looks at, up to order "
    "{order}, is exactly 0. More rows would not help. The kernel test could see it.",
    "unseen": "The true graph makes the residuals dependent, but the test found no proof. Either these "
    "{rows} are too few, or the errors have a shape that hides it from this test.",
    "gaussian": "The residuals share a term, but they are uncorrelated, and for Gaussian errors that is "
    "independence. More rows would not help.",
}
_LUCK_NAMES = {
    "gaussian": "Gaussian errors",
    "misfit": "not linear",
    "blind": "blind at this order",
    "unseen": "not seen",
}
_SHARED_SCALE = " These t errors also share one scale, which makes them slightly dependent."
_ASSUMED = " That is, if the given graph is the true one and its effects are linear."


def reason_name(replay: Replay, index: int) -> str | None:
    reason = replay.reason(index)
    if reason is None:
        return None
    if reason.luck:
        return _LUCK_NAMES.get(reason.luck, "chance")
    return _structure(reason, replay.result.trace[index])[0]


def why_sentence(replay: Replay, index: int) -> Markup:
    """Empty unless step `index` is a test whose true reason is known."""
    reason = replay.reason(index)
    if reason is None:
        return Markup()
    step = replay.result.trace[index]
    trek = reason.trek or Trek((reason.other,), (reason.test.target,))
    text = fill(
        _structure(reason, step)[1],
        target=name(reason.test.target),
        other=name(reason.other),
        top=name(trek.to_other[0]),
        last=names(trek.to_target[-2:-1]),
        path=path_text(trek),
    )
    if reason.luck:
        text = join(
            [luck_text(replay, reason), *["With straight effects:"] * (reason.luck == "misfit"), text], " "
        )
    title = reason_name(replay, index) or ""
    if is_untested_union(replay.result.trace, index) and not reason.test.independent:
        text = join(["Fitted together, they leave a dependence.", text], " ")
    return tag("p", tag("b", f"{title[0].upper()}{title[1:]}. ", cls="reason"), text, cls="why")


def luck_text(replay: Replay, reason: Reason) -> str:
    assert reason.luck is not None
    level, rows = replay.result.settings.alpha, replay.result.n_rows or 0
    order, family = replay.result.moment, replay.sampling and ERROR_FAMILIES.get(replay.sampling.errors)
    is_symmetry = order == 3 and family and not family.skewed
    text = _LUCK[reason.luck].format(
        level=f"{level:g}",
        odds=f"{1 / level:,.0f}",
        rows=f"{rows:,} rows",
        order=order,
        cause="the errors are symmetric, so" if is_symmetry else "with these errors and effects",
    )
    if reason.luck == "false alarm" and replay.sampling and replay.sampling.errors == "t":
        text += _SHARED_SCALE
    if reason.luck == "misfit":
        return text
    return text + _ASSUMED * (replay.sketch is None and replay.result.oracle is None)


def why_text(replay: Replay, index: int) -> Markup:
    reason = replay.reason(index)
    if reason is None:
        step = replay.result.trace[index] if 0 <= index < len(replay.result.trace) else None
        text = "The true graph is on the left. At each of BANG’s tests, the path behind the answer lights up."
        return join(
            [why_treated(step) if isinstance(step, steps.Treatment) else "", tag("p", text, cls="hint")]
        )
    return join([why_sentence(replay, index), sums_beside_sample(replay, index, reason)])


def sums_beside_sample(replay: Replay, index: int, reason: Reason) -> Markup:
    test = reason.test
    others = {reason.other: test.others[reason.other]} | test.others
    plot = sample_plot(replay.material, index, reason.other)
    if not plot:
        return sums(test.target, test.residual, others)
    assert replay.exact is not None
    note = " Effects are fitted on the given graph, and standardised." * replay.exact.model.is_fitted
    title = "If every effect were straight" if replay.is_inexact else "With endless rows"
    return sums(test.target, test.residual, others, beside=plot, note=note, title=title)


def path_text(trek: Trek) -> Markup:
    """From the other variable to the target; a plain directed path is written with its arrows rightwards."""
    if not trek.is_hidden and len(trek.to_target) == 1:
        return tag("span", join(map(name, trek.to_other), " → "), cls="path")
    upwards = join(map(name, trek.to_other[::-1]), " ← ")
    if trek.is_hidden:
        return tag("span", upwards, " ↔ ", join(map(name, trek.to_target), " → "), cls="path")
    return tag("span", join([upwards, *map(name, trek.to_target[1:])], " → "), cls="path")


def _structure(reason: Reason, step: steps.Step) -> tuple[str, str]:
    if reason.kind == "reversed" and isinstance(step, steps.Screening):
        return "effect left in", _REVERSED_IN_SCREENING
    return reason.kind, _REASONS[reason.kind]
