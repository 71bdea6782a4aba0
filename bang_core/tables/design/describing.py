"""Between a study's design and a table, in both directions."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from bang_core.base.errors import InputError
from bang_core.base.wording import quoted
from bang_core.tables.design.study_design import ColumnDesign, Kind, StudyDesign, TwoValued
from bang_core.tables.notes import Note, attach_notes, notes_of
from bang_core.tables.preparing.table import Table
from bang_core.tables.screening.checks import with_unique_names
from bang_core.tables.screening.columns import DATES, IDENTIFIER, Column, has_two_values
from bang_core.tables.selection import find_column, select_columns, with_columns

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
            column = ColumnDesign(name, "left out", design[name].kind, reason[0].upper() + reason[1:])
            design = design.changed(replace(column, instead=next(iter(sources), None)))
        if note.kind == "parts":
            design = replace(design, parts=(*design.parts, note.columns))
    return design


def with_roles(
    design: StudyDesign,
    groups: str | Sequence[str] | None,
    time: str | None,
    adjust: Sequence[str],
    weights: str | None,
    assigned: Sequence[str],
) -> StudyDesign:
    """`design` with the roles that these arguments of `discover` give."""
    for name in [groups] if isinstance(groups, str) else groups or ():
        design = design.with_role(name, "groups").with_kind(name, "labels")
    for name in adjust:
        design = design.with_role(name, "adjusted for")
    for name in assigned:
        design = design.with_role(name, "assigned")
    if time is not None:
        design = design.with_role(time, "time and adjusted for" if time in adjust else "time")
    return design if weights is None else design.with_role(weights, "weights")


def design_of(table: Table, given: StudyDesign | None = None) -> StudyDesign:
    """What each column was to `table`. Where `given` agrees, its reasons are kept."""
    design = StudyDesign(tuple(plain_column(name, column) for name, column in table.columns.items()))
    assigned = [table.names[node] for node in np.flatnonzero(table.assigned)]
    design = with_roles(design, table.group_columns, table.time, table.adjust, table.weights, assigned)
    design = with_relations(design, (*table.checked.notes, *table.gone))
    if given is None:
        return design
    different = (each for each in design if each.name in given and each.role != given[each.name].role)
    return replace(given.changed(*different), parts=tuple(dict.fromkeys([*given.parts, *design.parts])))


def two_valued(table: Table) -> tuple[TwoValued, ...]:
    """The analysed columns that have just two values, in the user's own labels if they had any."""
    labels, found = {note.columns[0]: note.labels for note in table.checked.notes if note.labels}, []
    for name, values in zip(table.names, table.values, strict=True):
        if has_two_values(values):
            low, high = np.nanmin(values), np.nanmax(values)
            written = labels.get(name) if (low, high) == (0, 1) else None
            lower, higher = written or (f"{low:.12g}", f"{high:.12g}")
            found.append(TwoValued(name, lower, higher, float(high - low)))
    return tuple(found)


def columns_in(
    frame: pd.DataFrame,
    design: StudyDesign,
    log: Sequence[str] = (),
    keep: Sequence[str] = (),
    missing: Sequence[str] = (),
) -> pd.DataFrame:
    """The variables of `design`, then the columns that it allows for. Otherwise like `select_columns`."""
    table = design.with_labels(with_unique_names(frame))
    used = [find_column(table, name) for name in (*design.variables, *design.allowed_for)]
    labels = [column for column in design if column.kind == "labels" and column.name in design.variables]
    for column in labels:
        if column.role == "variable" and table[column.name].dtype.kind not in "iuf":
            raise InputError(
                f"Column {quoted(column.name)} holds labels with no order, so it cannot be a variable. "
                "It can be assigned, be the groups, or be adjusted for."
            )
    # An effect is told in the treatment's own labels.
    arms = (name for name in design.having("assigned") if design[name].kind not in ("amount", "count"))
    as_written = {name for name in arms if table[name].dtype.kind == "O"}
    numbers = [name for name in design.variables if name not in as_written]
    chosen = with_columns(select_columns(table, numbers, log, keep=keep, missing=missing), table, used)
    computed = [
        Note("excluded", f"Left out {quoted(column.name)}. {column.reason}", (column.name,))
        for column in design
        if column.instead is not None and column.name in table.columns
    ]
    return attach_notes(chosen[used], [*notes_of(chosen), *computed])
