"""The roles that a table implies by itself, and without which an answer would be wrong.

Each is given with its reason, and the user can overrule it.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from bang_core.base.arrays import Array, curve_terms, group_means
from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_DRAWN_LABELS, MAX_LABELS
from bang_core.base.wording import named, quoted
from bang_core.tables.design.groups import MIN_GROUPS, group_numbers, has_group_name, label_numbers
from bang_core.tables.design.study_design import StudyDesign
from bang_core.tables.screening.columns import IDENTIFIER, Column, name_words
from bang_core.tables.screening.survival import likely_duration, likely_event

MANY_LABELS = 8
_CLASS_WORDS = {"race", "ethnicity", "region", "variety", "origin", "religion", "occupation"}
_CLASS_WORDS |= {"type", "category", "arm", "treatment", "trt", "site", "country", "breed", "colour", "color"}
_FEWEST_JAGGED = 7
_ROWS_PER_LABEL = 4
_CODE_REACH = 1.25
_JAGGED_LEVEL, _ALIKE_LEVEL = 1e-6, 0.01


def with_implied_roles(
    design: StudyDesign,
    cells: pd.DataFrame,
    columns: Mapping[str, Column],
    fixed: Collection[str] = (),
    as_written: Collection[str] = (),
) -> StudyDesign:
    """The user named the `fixed` columns, so they keep their roles, and those `as_written` their kinds."""
    amounts = {
        name: values
        for name in design.variables
        if (values := columns[name].values) is not None and not columns[name].n_labels
    }
    for name in (*design.variables, *design.having("adjusted for")):
        if name not in (*as_written, *design.censored) and (
            reason := _why_classes(name, columns[name], amounts)
        ):
            design = design.changed(replace(design[name], kind="labels", reason=reason))
            if cells[name].nunique() > MAX_DRAWN_LABELS and design[name].role == "variable":
                design = design if name in fixed else _allowing_for(design, cells, name, reason)
    for name, column in columns.items():
        is_many = column.n_labels > MAX_DRAWN_LABELS and design[name].role == "left out"
        if is_many and name not in fixed and _goes_with(label_numbers(cells[name]), amounts):
            reason = f"It has {column.n_labels:,} labels, and rows that share one are alike."
            design = _allowing_for(design, cells, name, reason)
    return design


def with_event_found(
    design: StudyDesign, columns: Mapping[str, Column], event: str | None, fixed: Collection[str] = ()
) -> StudyDesign:
    """An `event` that is named ends the outcome, if one is named too. Otherwise the names have to tell."""
    times = {name: columns[name] for name in design.having("outcome", "variable") if name != event}
    outcomes = [name for name in design.having("outcome") if name != event]
    if event is not None:
        time = outcomes[0] if len(outcomes) == 1 else likely_duration(times)
        if time is None:
            raise InputError(f"Which time does the event {quoted(event)} end? Name it as the one outcome.")
        return design.with_event(event, time)
    flags = {x.name: columns[x.name] for x in design if x.role in ("variable", "outcome", "left out")}
    time, flag = likely_duration(times), likely_event({x: flags[x] for x in flags if x not in fixed})
    return design.with_event(flag, time) if time and flag else design


def with_assignment_implied(
    design: StudyDesign, cells: pd.DataFrame, fixed: Collection[str] = ()
) -> StudyDesign:
    """The unit that was assigned, the blocks around it, and a cross-over's period."""
    if not (assigned := design.having("assigned")):
        return design
    counts = {
        each.name: count
        for each in design
        if each.name not in fixed
        and (each.role == "variable" or (each.role == "left out" and each.kind == "labels" and each.reason))
        and 1 < (count := cells[each.name].nunique()) <= len(cells) / 2
        and (each.kind == "labels" or has_group_name(each.name))
        and cells[each.name].notna().all()
    }
    for name in sorted(counts, key=counts.__getitem__):
        labels = label_numbers(cells[name])
        whole = [each for each in assigned if _determines(labels, label_numbers(cells[each]))]
        if whole and counts[name] > group_numbers(cells, whole).max() + 1:
            design = _allowing_for(design, cells, name, f"{named(whole)} went to its labels as wholes.")
        elif not whole and has_group_name(name) and _is_blocking(labels, group_numbers(cells, assigned)):
            design = _allowing_for(design, cells, name, "It is named like a block of the experiment.")
    for name in periods_in(design, cells):
        if design[name].role == "variable" and name not in fixed:
            reason = "Each group has each of its values once, like the periods of a cross-over."
            design = design.changed(replace(design[name], role="adjusted for", kind="labels", reason=reason))
    return design


def _is_blocking(labels: Array, arms: Array) -> bool:
    """A few sites of any size are a variable like any other. Blocks are many, or hold the arms evenly."""
    sizes = np.unique(np.c_[labels, arms], axis=0, return_counts=True)[1]
    return bool(labels.max() + 1 >= MANY_LABELS or sizes.max() <= 1.25 * sizes.min())


def periods_in(design: StudyDesign, cells: pd.DataFrame) -> list[str]:
    if not design.groups:
        return []
    groups, arms = (group_numbers(cells, names) for names in (design.groups, design.having("assigned")))
    return [
        name
        for name in design.having("variable", "adjusted for")
        if cells[name].nunique() <= np.bincount(groups + 1).max() < len(cells) / 2
        and group_numbers(cells, [*design.groups, name]).max() == len(cells) - 1
        and not _determines(label_numbers(cells[name]), arms)
    ]


def without_repeated_labels(
    design: StudyDesign, cells: pd.DataFrame, fixed: Collection[str] = ()
) -> StudyDesign:
    """Where a column of labels settles other columns, it or they add nothing."""
    labelled = {name: cells[name].nunique() for name in design.variables if design[name].kind == "labels"}
    for name in sorted(labelled, key=labelled.__getitem__, reverse=True):
        if name not in design.variables or labelled[name] > MAX_LABELS:
            continue
        labels, free = label_numbers(cells[name]), set(design.having("variable")) - set(fixed)
        others = [x for x in design.variables if x != name and _determines(labels, label_numbers(cells[x]))]
        crossed = [each for each in others if cells[each].nunique() < labelled[name]]
        is_crossing = np.prod([cells[each].nunique() for each in crossed], dtype=float) == labelled[name]
        if others and name in free and labelled[name] >= MANY_LABELS and not is_crossing:
            design = _allowing_for(design, cells, name, f"Rows that share its label share {named(others)}.")
        elif others and name in free and (is_crossing or not free >= set(others)):
            design = design.leaving_out([name], f"It repeats {named(others)}.", others[0])
        else:
            design = design.leaving_out(
                filter(free.__contains__, others), f"{quoted(name)} settles it.", name
            )
    return design


def _allowing_for(design: StudyDesign, cells: pd.DataFrame, name: str, reason: str) -> StudyDesign:
    """As groups if it can be, since those also count in the errors."""
    labels, inner = label_numbers(cells[name]), design.groups[-1:]
    is_nested = all(_determines(labels, label_numbers(cells[each])) for each in inner)
    if labels.min() >= 0 and is_nested and not design.time and labels.max() + 1 >= MIN_GROUPS:
        design = design.with_role(name, "groups")
    elif labels.max() < MAX_LABELS:
        design = design.with_role(name, "adjusted for")
    else:
        return design
    return design.changed(replace(design[name], kind="labels", reason=reason))


def _determines(labels: Array, others: Array) -> bool:
    known = (labels >= 0) & (others >= 0)
    one_each = np.zeros(labels.max(initial=0) + 1, int)
    one_each[labels[known]] = others[known]
    return bool(known.mean() > 0.5 and (one_each[labels[known]] == others[known]).all())


def _why_classes(name: str, column: Column, amounts: Mapping[str, Array]) -> str:
    """Whole numbers that only name classes."""
    if column.values is None or column.n_labels or (column.values[:9] > np.floor(column.values[:9])).any():
        return ""
    values = column.values[known := ~np.isnan(column.values)]
    levels, labels = np.unique(values, return_inverse=True)
    if (
        not np.isfinite(levels).all()
        or (levels % 1).any()
        or not 2 < len(levels) <= min(MAX_LABELS, len(values) / _ROWS_PER_LABEL)
    ):
        return ""
    words = set(name_words(name)) - {"code", "id", "no", "nr"}
    is_named = words and (words <= _CLASS_WORDS or name_words(name)[-1] in ("type", "category"))
    if (
        is_named and np.ptp(levels) < 2 * min(len(levels), MAX_DRAWN_LABELS / 2)
    ) or column.reason == IDENTIFIER:
        return "Its numbers seem to name classes."
    # Codes count from zero or one, and skip few numbers.
    if len(levels) >= _FEWEST_JAGGED and levels[0] >= 0 and levels[-1] < _CODE_REACH * len(levels):
        smooth = np.c_[np.ones(len(values)), curve_terms((values - values.mean()) / values.std()).T]
        others = {other: each[known] for other, each in amounts.items() if other != name}
        for other, ranks in zip(others, _ranks(others), strict=True):
            curved = np.var(ranks - smooth @ np.linalg.lstsq(smooth, ranks)[0])
            left, n_more = _left(ranks, labels), len(levels) - smooth.shape[1]
            is_clear = _p_value(curved, left, n_more, len(values) - len(levels)) < _JAGGED_LEVEL
            if is_clear and curved - left > ranks.var() - curved:
                return f"{quoted(other)} jumps about from one of its numbers to the next, as between classes."
    return ""


def _goes_with(labels: Array, amounts: Mapping[str, Array]) -> bool:
    known = labels >= 0
    labels = np.unique(labels[known], return_inverse=True)[1]
    ranks = _ranks({x: values[known] for x, values in amounts.items()})
    n_free = len(labels) - labels.max() - 1
    p_values = [_p_value(each.var(), _left(each, labels), labels.max(), n_free) for each in ranks]
    # Rows that only repeat each other would leave nothing to compare.
    varies = any(_left(each, labels) > 1e-12 for each in ranks)
    return varies and min(p_values) < _ALIKE_LEVEL / len(amounts)


def _ranks(columns: Mapping[str, Array]) -> Array:
    return pd.DataFrame(columns).rank(pct=True).fillna(0.5).to_numpy().T


def _left(values: Array, labels: Array) -> float:
    return float(np.var(values - group_means(values[None], labels)[0, labels]))


def _p_value(before: float, after: float, n_terms: int, n_free: int) -> float:
    return float(fdtrc(n_terms, n_free, max(before - after, 0) / n_terms / (after + 1e-12) * n_free))
