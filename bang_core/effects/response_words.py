"""A response over time in words, for the page, the command and the report alike."""

import math

import pandas as pd

from bang_core.base.wording import listed
from bang_core.discovery.series.response import N_DRAWS
from bang_core.effects.answer import Answer
from bang_core.effects.phrases import limits_text, number, signed

RESPONSE_METHODS = (
    "The response over later steps is an impulse response. Within the first step the change follows the "
    "graph's arrows, and from then on a straight-line regression of each variable on the past. Its intervals "
    f"are each for one step, and come from {N_DRAWS} random reweightings of the rows, or of a large panel's "
    "groups."
)


def response_sentence(response: pd.DataFrame, exposure: str, outcome: str) -> str:
    """The names come as they should be shown."""
    peak, last = response.iloc[int(response.effect.abs().argmax())], response.iloc[-1]
    if "adopted" in response:
        first, latest = (
            f"{signed(x.effect)} ({limits_text(x.lower, x.upper)})" for x in (response.iloc[0], last)
        )
        return (
            f"Against units that have not yet done so, adopting {exposure} changes {outcome} by {first} at "
            "once"
            + f", and by {latest} after {last.after}" * bool(last.step)
            + ". Nothing is said of later times than are shown, which may have no such units."
        )
    total = (
        f"Over {last.after} the changes add up to {number(last.total)} "
        f"({limits_text(last.total_lower, last.total_upper)})."
    )
    start = f"If {exposure} rises by one unit and then takes its usual course,"
    if peak.lower <= 0 <= peak.upper:
        return f"{start} even the largest change in {outcome} that follows may be chance. {total}"
    when = f"after {peak.after}" if peak.step else "in that same step"
    size = f"{signed(peak.effect)} ({limits_text(peak.lower, peak.upper)})"
    return f"{start} {outcome} moves most {when}, by {size}. {total}"


def response_doubt(answer: Answer) -> str:
    """Empty if the links that spread the change within its own step are firm, or were given."""
    graph, reached = answer.graph, {answer.exposure} | answer.graph.descendants(answer.exposure)
    unsure = [
        f"{u} — {v}"
        for u, v in dict.fromkeys((*graph.directed, *graph.bidirected))
        if {u, v} & reached and answer.firm is not None and {u, v} not in answer.firm
    ]
    if not unsure or (answer.estimate and answer.estimate.estimator == "difference in differences"):
        return ""
    return (
        f"The response rests on best guesses for links within a step that are not firm: {listed(unsure, 4)}."
    )


def response_table(response: pd.DataFrame, confidence: float) -> pd.DataFrame:
    """All steps have the same decimals, so that a response which has died away reads as zero."""
    widest = float((response.upper - response.lower).max())
    decimals = max(0, 2 - math.floor(math.log10(widest))) if widest > 0 else 0

    def text(value: float) -> str:
        return f"{round(value, decimals) + 0.0:,.{decimals}f}"

    rows = [
        (after, text(effect), f"{text(lower)} to {text(upper)}" if lower < upper else "no path in the graph")
        for after, effect, lower, upper in response[["after", "effect", "lower", "upper"]].to_numpy()
    ]
    return pd.DataFrame(rows, columns=["After", "Change", f"{100 * confidence:g}% interval"])
