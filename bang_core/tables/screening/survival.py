"""A time to an event, which for some rows had not yet happened when they were last seen.

Such a time cannot be averaged. Each row gets a pseudo-value in its place (Andersen and Pohar Perme, 2010):
its part in the area under the Kaplan-Meier curve up to a horizon. Their mean is the restricted mean survival
time, and they can be regressed like any measurement. It assumes that leaving early says nothing of the risk.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.names import label_key
from bang_core.base.wording import quoted
from bang_core.tables.screening.columns import Column, has_two_values, name_words

_EVENT_WORDS = {
    "died",
    "dead",
    "death",
    "deaths",
    "event",
    "status",
    "fustat",
    "relapse",
    "relapsed",
    "failed",
}
_EVENT_WORDS |= {"censored", "censor", "cens", "recurrence", "observed", "failure"}
_SPAN_WORDS = {"survival", "surv", "futime", "followup", "stime", "lifetime", "tte"}
_UNIT_WORDS = {"time", "duration", "days", "weeks", "months", "years", "hours"}
_FILLERS = {"to", "of", "in", "until", "follow", "up", "os", "pfs", "is", "vital", "flag", "indicator"}
_NO_EVENT = {"alive", "censored", "living", "survived", "ongoing"}
_AT_RISK = 0.1


def likely_duration(columns: Mapping[str, Column]) -> str | None:
    names = _named_like(columns, _SPAN_WORDS | _UNIT_WORDS, _EVENT_WORDS | _FILLERS)
    return next((name for name in names if is_duration(columns[name])), None)


def likely_event(columns: Mapping[str, Column]) -> str | None:
    return next(
        (name for name in _named_like(columns, _EVENT_WORDS, _FILLERS) if is_flag(columns[name])), None
    )


def _named_like(names: Iterable[str], words: set[str], others: set[str]) -> list[str]:
    return [name for name in names if (own := set(name_words(name))) & words and own <= words | others]


def is_flag(column: Column) -> bool:
    return column.values is not None and has_two_values(column.values)


def is_duration(column: Column) -> bool:
    """Not the steps of a series or the visits of a panel, which are evenly spaced and equally common."""
    if column.values is None or column.n_labels or column.reason or np.nanmin(column.values) < 0:
        return False
    levels, counts = np.unique(column.values[~np.isnan(column.values)], return_counts=True)
    return len(levels) > 10 and bool(np.ptp(counts) > 1 or np.ptp(np.diff(levels)) > 1e-9 * levels[-1])


def happened(name: str, column: Column) -> Array:
    """1 where the event was seen, and 0 where the time was censored."""
    if column.values is None or not is_flag(column):
        raise InputError(f"The event column {quoted(name)} must have two values, such as 0 and 1.")
    is_higher = column.values == np.nanmax(column.values)
    labels = [label_key(label) for label in column.labels]
    # Labels such as "alive" say which is which. Failing those, the column's name does.
    is_reversed = labels[-1] in _NO_EVENT if _NO_EVENT & {*labels} else "censored" in name_words(name)
    return np.where(np.isnan(column.values), np.nan, is_higher != is_reversed)


def horizon_of(times: Array) -> float:
    """Beyond it too few are still observed for the curve to mean much."""
    return float(np.nanquantile(times, 1 - _AT_RISK, method="lower"))


def kaplan_meier(times: Array, events: Array) -> Any:
    from statsmodels.duration.survfunc import SurvfuncRight  # Slow to load, and seldom needed.

    return SurvfuncRight(times, events)


def pseudo_values(times: Array, events: Array, horizon: float) -> Array:
    """By the infinitesimal jackknife. NaN where the time or the event is missing."""
    values, known = np.full(len(times), np.nan), ~np.isnan(times + events)
    times, ended = times[known].clip(max=horizon), (events[known] > 0) & (times[known] < horizon)
    if not ended.any():
        values[known] = horizon
        return values
    curve = kaplan_meier(times, ended)
    areas = np.cumsum((curve.surv_prob * np.diff(curve.surv_times, append=horizon))[::-1])[::-1]
    pulls = areas / (curve.n_risk - curve.n_events).clip(1)
    places = np.searchsorted(curve.surv_times, times, side="right")
    expected = np.r_[0, np.cumsum(pulls * curve.n_events / curve.n_risk)][places]
    values[known] = curve.surv_times[0] + areas[0] + len(times) * (expected - ended * np.r_[0, pulls][places])
    return values
