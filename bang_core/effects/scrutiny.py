"""What a careful reader would ask about an estimate: its warnings, and what a plain regression gives."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from bang_core.base.errors import InputError
from bang_core.base.wording import counted, listed
from bang_core.effects.estimators import gaps
from bang_core.effects.estimators.estimate import ADJUSTING, EffectEstimate, Estimation
from bang_core.effects.estimators.response import Response
from bang_core.effects.phrases import (
    change_text,
    claim,
    contrast_text,
    is_straight,
    number,
    outcome_name,
    point_text,
    signed,
)
from bang_core.tables.design.implied import periods_in

WEAK = 10
"""Instruments are weak below this F statistic."""
_UNREACHED_LEVELS = 0.1
_UNREACHED_AMOUNT = 0.5
_FEW_CLUSTERS = 10
_MUCH = 0.5
_MOST_TRIED = 12
_FEWEST_ROWS = 20
GAPS = {
    "complete rows": (
        "Only complete rows were used, which assumes that a gap does not depend on the outcome's value."
    ),
    "weighted rows": (
        "Complete rows were weighted by the inverse of their chance of being complete, from a logistic "
        "regression on the columns with no gaps."
    ),
    "imputed": (
        f"Few rows were complete, so the covariates' empty cells were drawn {gaps.N_IMPUTATIONS} times from "
        "chained linear regressions, and the estimates pooled."
    ),
}


@dataclass(frozen=True, eq=False)
class Scrutiny:
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    advice: str = ""
    modifier: str = ""
    by_level: Mapping[str, Response] = field(default_factory=dict)


def scrutinize(estimation: Estimation, estimate: EffectEstimate, confidence: float) -> Scrutiny:
    by_level = estimation.by_level(estimate) if estimate.modifiers else {}
    changes = [each.change for each in by_level.values()]
    if len(changes) < 2 or np.ptp(changes) < _MUCH * abs(estimate.response.change):
        by_level = {}
    modifier = estimate.modifiers[0] if by_level else ""
    warnings = [
        _weak(estimate),
        _differs(modifier, by_level, confidence),
        _overlap(estimate),
        _beyond(estimate),
        *_mediators(estimation, estimate),
        _few_clusters(estimate),
        one_row(estimation, estimate, confidence),
    ]
    notes = _rows_left_out(estimation, estimate)
    return Scrutiny(tuple(filter(None, warnings)), notes, _advice(estimation, estimate), modifier, by_level)


def _advice(estimation: Estimation, estimate: EffectEstimate) -> str:
    """It names a regression only with the number that the regression gives."""
    if estimate.estimator == "instruments":
        return (
            "No set of the graph's variables serves to adjust for. The estimate rests on straight lines, and "
            f"on {listed(estimate.instruments)} as instrument{'s' * (len(estimate.instruments) > 1)}."
        )
    if estimate.estimator == "linear model":
        return "No set of the graph's variables serves to adjust for. The estimate rests on the linear model."
    if estimate.estimator in ("errors in variables", "difference in differences") or estimation.horizon:
        return ""
    if estimate.gaps in ("weighted rows", "imputed"):
        return "No regression on the complete rows gives this number, because it allows for the empty cells."
    records, compared = estimation.records, estimation.exposure
    if estimate.shape == "spline" or (estimate.link and not compared.has_levels):
        return "No regression slope gives this number, because the effect is a curve."
    within = [estimate.grouping.within] * bool(estimate.grouping.within)
    held = filter(None, [listed([*estimate.covariates, *within], 30), *records.described_controls])
    steps = [f"adjust {names}"] if (names := listed((f"for {each}" for each in held), 30)) else []
    if estimate.grouping.averaged:
        steps.insert(0, f"take the means of each group of {estimate.grouping.averaged}")
    if records.weighted_by:
        steps.append(f"weight the rows by {records.weighted_by}")
    scale = compared.span
    if estimate.shape == "log":
        steps.append(f"use the base-2 logarithm of {compared.name}")
        scale = np.log2(compared.points[compared.end] / compared.points[compared.start])
    elif compared.labels or (compared.has_levels and len(compared.points) > 2):
        steps.append(f"take {compared.name} as a factor with {point_text(compared, compared.start)} first")
        scale = 1
    how = ", and ".join(steps) or "adjust for nothing"
    if estimate.estimator == "regression" and estimate.link:
        return f"To get it by {estimate.link} regression, {how}, and average its predictions over the rows."
    if estimate.estimator == "regression" and not estimate.modifiers:
        return f"To get it by regression, {how}."
    plain = estimation.refitted(estimate).change
    if abs(plain - estimate.response.change) <= estimate.response.error:
        which = f" for {point_text(compared, compared.end)}" * (
            compared.has_levels and len(compared.points) > 2
        )
        return f"To check it by regression, {how}. That gives about the same, {number(plain / scale)}{which}."
    why = "takes the effect to be the same in every row" if estimate.modifiers else "fits straight lines"
    return (
        f"A regression does not give this number. If you {how}, you get {number(plain / scale)} for our "
        f"{number(estimate.response.change / scale)}, because it {why}."
    )


def _weak(estimate: EffectEstimate) -> str:
    if estimate.response.denominator == (np.inf, 0.0):
        return (
            f"The instruments are too weak (F = {estimate.strength:.1f}) for a sound interval with several "
            "of them. A graph with only the strongest one would give one."
        )
    if estimate.strength is None or estimate.strength >= WEAK:
        return ""
    return (
        f"The instrument is weak (F = {estimate.strength:.1f}, where {WEAK} is wanted), so the estimate may "
        "be far off. The interval allows for that."
    )


def _differs(modifier: str, by_level: Mapping[str, Response], confidence: float) -> str:
    if not by_level:
        return ""
    levels = (f"{change_text(each, confidence)} where it is {words}" for words, each in by_level.items())
    ends = contrast_text(next(iter(by_level.values())).exposure)
    return f"The effect differs much with {modifier}. Going {ends}, the change is {listed(levels, 5)}."


def _overlap(estimate: EffectEstimate) -> str:
    compared = estimate.response.exposure
    if estimate.unreached <= (_UNREACHED_LEVELS if compared.has_levels else _UNREACHED_AMOUNT):
        return ""
    return (
        f"Overlap is poor: given what is adjusted for, {estimate.unreached:.0%} of the rows could hardly "
        f"have had both values of {compared.name} that are compared. For them the answer is an extrapolation."
    )


def _beyond(estimate: EffectEstimate) -> str:
    compared, seen = estimate.response.exposure, estimate.rows.exposure
    if all(seen.min() <= end <= seen.max() for end in compared.points[[compared.start, compared.end]]):
        return ""
    return (
        f"The contrast reaches beyond the values of {compared.name} that were seen ({number(seen.min())} to "
        f"{number(seen.max())}), so the answer is an extrapolation."
    )


def _mediators(estimation: Estimation, estimate: EffectEstimate) -> list[str]:
    """The graph says nothing of the columns that the user adjusts for, so they may lie on the path."""
    if estimate.estimator not in ADJUSTING or not estimation.records.adjust:
        return []
    exposure, outcome = estimation.ends
    plain, warnings = estimation.refitted(estimate).change, []
    scale = estimation.exposure.span if is_straight(estimate) else 1
    dataset = estimation.records.dataset
    # A period or a block was there before the treatment.
    fixed = periods_in(dataset.design, dataset.cells) if estimation.question.assigned else []
    for name in [x for x in estimation.records.adjust if x not in fixed and not dataset.design[x].reason][
        :_MOST_TRIED
    ]:
        without = estimation.refitted(estimate, without=name).change
        if abs(without - plain) > max(2 * estimate.response.error, 0.1 * abs(plain)):
            warnings.append(
                f"Adjusting for {name} takes the estimate from {signed(without / scale)} to "
                f"{signed(plain / scale)}. If {exposure} affects {name}, then {name} may lie on the path to "
                f"{outcome}, and the total effect is {signed(without / scale)}."
            )
    return warnings


def _few_clusters(estimate: EffectEstimate) -> str:
    if not estimate.grouping.averaged or len(estimate.rows) >= _FEW_CLUSTERS:
        return ""
    groups = f"{counted(len(estimate.rows), 'group')} of {estimate.grouping.averaged}"
    return f"Whole groups are compared, so the evidence is only {groups}."


def one_row(estimation: Estimation, estimate: EffectEstimate, confidence: float) -> str:
    """If one row causes most of the uncertainty, the estimate without it too."""
    influence = None if estimate.grouping.averaged else estimate.response.influence
    if influence is None or len(influence) < _FEWEST_ROWS:
        return ""
    if len(estimate.response.changes) > 2 and estimation.exposure.has_levels:
        influence = estimate.rows.allowed(estimate.rows.standardized(estimate.rows.outcome[:, None]))[:, 0]
    if np.max(influence**2) <= np.sum(influence**2) / 2:
        return ""
    kept = np.arange(len(influence)) != np.abs(influence).argmax()
    row, without = estimation.records.dataset.numbers[estimate.rows.positions[~kept][0]] + 1, ""
    with suppress(InputError):
        other = replace(
            estimate, response=estimation.refitted(replace(estimate, rows=estimate.rows.take(kept)))
        )
        if estimate.estimator in ADJUSTING:
            without = f" Without it, {claim(other, estimation.ends[0], outcome_name(estimation), confidence)}"
    return f"Data row {row} alone causes most of the uncertainty, so check its values.{without}"


def _rows_left_out(estimation: Estimation, estimate: EffectEstimate) -> tuple[str, ...]:
    records, rows, notes = estimation.records, estimate.rows, []
    if len(rows) < records.n_rows and not estimate.grouping.averaged:
        reasons = {
            "an empty cell": estimate.gaps != "none",
            "no weight": not records.weights.all(),
            "no time or too short a past": bool(records.time),
            "no other row in their group": bool(estimate.grouping.within),
        }
        why = ", or ".join(reason for reason, applies in reasons.items() if applies)
        notes.append(
            f"The estimate uses {len(rows):,} of the {records.n_rows:,} rows. The others have {why}."
        )
    if estimate.gaps in GAPS:
        notes.append(GAPS[estimate.gaps])
    return tuple(notes)
