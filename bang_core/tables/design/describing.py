"""Between a study's design and a table, in both directions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from bang_core.base.wording import quoted
from bang_core.tables.design.study_design import ColumnDesign, Kind, StudyDesign
from bang_core.tables.frames import Names, as_list
from bang_core.tables.notes import Note
from bang_core.tables.screening.columns import DATES, IDENTIFIER, Column

_MOST_LEVELS = 10
_GLANCE = 32


def kind_of(column: Column) -> Kind:
    if column.reason == DATES:
        return "dates"
    if column.n_labels == 2:
        return "yes or no"
    if column.values is None or column.reason == IDENTIFIER:
        return "labels"
    if column.n_labels:
        return "ordered levels" if column.is_ordered else "labels"
    # The first rows settle it for nearly every measurement.
    if len({value for value in column.values[:_GLANCE].tolist() if value % 1 > 0}) > _MOST_LEVELS:
        return "amount"
    levels = np.unique(column.values[np.isfinite(column.values)])
    if len(levels) == 2:
        return "yes or no"
    is_count = len(levels) > 2 and not (levels % 1).any() and levels[0] in (0, 1) and levels[1] <= 2
    if 2 < len(levels) <= _MOST_LEVELS and not (is_count and levels[0] == 0 and len(levels) > 5):
        return "ordered levels"
    return "count" if is_count else "amount"


def plain_column(name: str, column: Column) -> ColumnDesign:
    """With the role that it has when nothing is said or guessed."""
    if not column.reason:
        return ColumnDesign(name, "variable", kind_of(column))
    verb = (
        "has" if column.n_labels > 2 else "holds" if column.values is None or column.reason == DATES else "is"
    )
    verb = "is" if column.reason.startswith(("constant", "empty")) else verb
    return ColumnDesign(name, "left out", kind_of(column), f"It {verb} {column.reason}.")


def with_relations(design: StudyDesign, notes: Iterable[Note]) -> StudyDesign:
    """`design` without the columns that `notes` found to follow from others."""
    for note in notes:
        if note.kind in ("redundant", "parts"):
            name, *sources = note.columns
            reason = note.sentence.removeprefix(f"Left out {quoted(name)}").removeprefix(", because")
            reason = reason.lstrip(": ")
            design = design.leaving_out([name], reason[0].upper() + reason[1:], next(iter(sources), None))
        if note.kind == "parts":
            design = replace(design, parts=(*design.parts, note.columns))
    return design


def with_roles(
    design: StudyDesign,
    groups: Names,
    time: str | None,
    adjust: Sequence[str],
    weights: str | None,
    assigned: Sequence[str],
) -> StudyDesign:
    """`design` with the roles that these arguments of `discover` give."""
    for name in as_list(groups):
        design = design.with_role(name, "groups").with_kind(name, "labels")
    for name in adjust:
        design = design.with_role(name, "adjusted for")
    for name in assigned:
        design = design.with_role(name, "assigned")
    if time is not None:
        design = design.with_role(time, "time and adjusted for" if time in adjust else "time")
    return design if weights is None else design.with_role(weights, "weights")


def with_merged(design: StudyDesign, merged: Mapping[str, tuple[str, str]]) -> StudyDesign:
    """`merged` is as in a Dataset."""
    for member, (name, _) in merged.items():
        design = design.leaving_out(
            [member], f"Indicators that add up to one are the labels of {quoted(name)}."
        )
    return design
