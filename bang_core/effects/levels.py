"""An estimate level by level, as plain values that a result can keep."""

import math
from dataclasses import dataclass

import numpy as np

from bang_core.effects.estimators.estimate import EffectEstimate, Estimation
from bang_core.effects.phrases import point_text
from bang_core.stats.regression import Coefficient
from bang_core.tables.screening.survival import kaplan_meier

_MOST_STEPS = 150


@dataclass(frozen=True)
class Level:
    """Against the reference. A number that is unknown or infinite is None."""

    level: str
    reference: str
    change: float | None
    lower: float | None
    upper: float | None
    standard_error: float | None
    p_value: float | None


@dataclass(frozen=True)
class Curve:
    """The share that is still without the event."""

    level: str
    times: tuple[float, ...]
    shares: tuple[float, ...]


def finite(*figures: float) -> tuple[float | None, ...]:
    return tuple(float(each) if math.isfinite(each) else None for each in figures)


def levels_of(estimate: EffectEstimate, confidence: float, *, per_unit: bool = False) -> tuple[Level, ...]:
    """With `per_unit`, or for an amount, there is one: a unit more, between the contrast's ends."""
    response, compared = estimate.response, estimate.response.exposure
    per_unit, band = per_unit or not compared.has_levels, response.band(confidence)
    found = []
    for place in [compared.end] if per_unit else sorted({*range(len(compared.points))} - {compared.start}):
        size = Coefficient(response.changes[place], response.errors[compared.start, place], response.n_free)
        with np.errstate(over="ignore"):
            figures = np.array([size.value, *band[:, place], size.error]) / (estimate.span if per_unit else 1)
        names = (
            ("one unit more", "")
            if per_unit
            else (point_text(compared, at) for at in (place, compared.start))
        )
        found.append(Level(*names, *finite(*figures, math.exp(size.log_p))))
    return tuple(found)


def survival_curves(estimation: Estimation) -> tuple[Curve, ...]:
    """Empty unless the outcome is a time to an event, and the exposure has levels."""
    records, compared = estimation.records, estimation.exposure
    if estimation.horizon is None or not compared.has_levels:
        return ()
    (times, events), curves = records.dataset.survival[estimation.ends[1]], []
    for place, level in enumerate(compared.points):
        arm = (records.variables[compared.name].values == level) & ~np.isnan(times + events)
        fit = kaplan_meier(times[arm], events[arm])
        at, shares = np.r_[0, fit.surv_times, times[arm].max()], np.r_[1, fit.surv_prob]
        kept = np.unique(np.linspace(0, len(at) - 1, _MOST_STEPS).round().astype(int))
        steps = at[kept].tolist(), np.r_[shares, shares[-1]][kept].round(4).tolist()
        curves.append(Curve(point_text(compared, place), *map(tuple, steps)))
    return tuple(curves)
