"""Getting from a user's frame to a table that can be searched, without stopping at a redundant column."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

import pandas as pd

from bang_core.base.arguments import check_type
from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.wording import named
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.record.settings import Settings
from bang_core.tables.design.describing import columns_in
from bang_core.tables.design.study_design import StudyDesign
from bang_core.tables.notes import Note
from bang_core.tables.preparing.table import Table
from bang_core.tables.screening.checks import as_frame, with_unique_names
from bang_core.tables.screening.collinearity import Redundant
from bang_core.tables.selection import find_column

_Outcome = TypeVar("_Outcome")


def table_to_search(frame: pd.DataFrame | Array, settings: Settings, gone: tuple[Note, ...] = ()) -> Table:
    """The default method also leaves out rounded sums and products, which the paper's algorithm takes."""
    table = partial(Table, frame, **settings.roles, automatic=settings.automatic, computed=settings.refine)
    try:
        return table(gone=gone)
    except Redundant as found:
        # These do not vary in the rows that have all that is adjusted for.
        with suppress(InputError):
            return table_to_search(frame, settings, gone + found.notes)
        raise


def following(
    design: StudyDesign, frame: pd.DataFrame | Array, settings: Settings
) -> tuple[pd.DataFrame, Settings]:
    """The columns that `design` uses, and `settings` with their roles."""
    check_type("design", design, StudyDesign, "what guess_design returns")
    if settings.design_columns:
        raise InputError(
            "A design already says what the groups, time, adjust and weights are. Give one or the other."
        )
    knowledge = settings.knowledge
    if assigned := design.having("assigned"):
        knowledge = knowledge or Knowledge()
        knowledge = replace(knowledge, assigned=(*knowledge.assigned, *assigned))
    return columns_in(as_frame(frame), design), replace(settings, **design.keywords(), knowledge=knowledge)


def on_settled_table(
    frame: pd.DataFrame | Array, settings: Settings, search: Callable[[Table, Settings], _Outcome]
) -> tuple[_Outcome, Table]:
    """`search` gets the settings in the table's own names.

    That nothing is left of a column shows only once the scales, groups and past are allowed for. It is then
    left out, and the search starts again.
    """
    if settings.limits:
        whole = with_unique_names(as_frame(frame))
        settings = replace(settings, limits=tuple(find_column(whole, name) for name in settings.limits))
    gone: tuple[Note, ...] = ()
    while True:
        table = table_to_search(frame, settings, gone)
        try:
            return search(table, _in_terms_of(table, settings)), table
        except Redundant as found:
            if len(table.names) - len(found.notes) < 2:
                raise
            gone = (*table.gone, *found.notes)


def _in_terms_of(table: Table, settings: Settings) -> Settings:
    roles = {name: getattr(table, name) for name in ("groups", "time", "adjust", "weights", "limits")}
    if (knowledge := settings.knowledge) is None:
        return replace(settings, **roles)
    knowledge = knowledge.matched((*table.names, *table.redundant))
    if unused := [name for name in knowledge.names if name in table.redundant]:
        table.notes.append(Note("other", f"The prior knowledge about {named(unused)} goes unused."))
    knowledge = knowledge.without(unused)
    knowledge.check(table.names)
    return replace(settings, **roles, knowledge=knowledge)
