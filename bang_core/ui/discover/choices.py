"""Everything that the user has chosen about a table, as one value, and the table that follows from it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.wording import named, quoted
from bang_core.knowledge.statements import Knowledge
from bang_core.preparing.checks import check_table
from bang_core.preparing.notes import Note, attach_notes, notes_of
from bang_core.preparing.roles import likely_groups, likely_times
from bang_core.preparing.screening import Screened, left_out_notes
from bang_core.preparing.selection import select_columns, with_columns
from bang_core.reading.flags import table_flags


@dataclass(frozen=True)
class RowRule:
    """Keep the rows whose `column` is one of `labels`, or else lies in `span`. None is the row's number."""

    column: str | None
    span: tuple[float, float] = (-np.inf, np.inf)
    labels: tuple[str, ...] = ()

    def keeps(self, table: pd.DataFrame) -> Array:
        cells = pd.Series(range(1, len(table) + 1)) if self.column is None else table[self.column]
        found = cells.astype("string").isin(self.labels) if self.labels else cells.between(*self.span)
        return found.fillna(False).to_numpy(dtype=bool)

    def __str__(self) -> str:
        subject = "the row number" if self.column is None else quoted(self.column)
        if self.labels:
            return f"{subject} is {'one of ' * (len(self.labels) > 1)}{named(self.labels)}"
        return f"{subject} is from {self.span[0]:.10g} to {self.span[1]:.10g}"


@dataclass(frozen=True)
class Choices:
    """Equal choices about one table give equal results."""

    columns: tuple[str, ...] = ()
    """A column stays here while it serves as the groups or the like, so that it returns afterwards."""
    log: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    rows: tuple[RowRule, ...] = ()
    drop_duplicates: bool = False
    groups: str | None = None
    time: str | None = None
    adjust: tuple[str, ...] = ()
    without: tuple[str, ...] = ()
    knowledge: Knowledge = field(default_factory=Knowledge)
    method: Mapping[str, Any] = field(default_factory=dict)
    """The expert settings."""

    @property
    def design(self) -> tuple[str, ...]:
        return tuple(name for name in (self.groups, self.time, *self.adjust) if name is not None)

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(name for name in self.columns if name not in self.design)

    def keywords(self) -> dict[str, Any]:
        """For `discover`; the oracle takes the knowledge alone."""
        design = {name: getattr(self, name) for name in ("groups", "time", "adjust", "without")}
        given = {name: value for name, value in design.items() if value}
        return {**self.method, **given, "knowledge": self.knowledge or None}

    def for_table(self) -> "Choices":
        """Only those that `select` reads."""
        return replace(self, without=(), knowledge=Knowledge(), method={})

    def adding(self, name: str, values: Iterable[object]) -> "Choices":
        longer: dict[str, Any] = {name: tuple(dict.fromkeys([*getattr(self, name), *values]))}
        return replace(self, **longer)

    def removing(self, name: str, values: Iterable[object]) -> "Choices":
        gone = set(values)
        shorter: dict[str, Any] = {name: tuple(each for each in getattr(self, name) if each not in gone)}
        return replace(self, **shorter)


@dataclass(frozen=True, eq=False)
class Selection:
    frame: pd.DataFrame
    """What to give `discover`: the variables, and then the groups, the time and the covariates."""
    names: tuple[str, ...]
    """The variables."""
    table: pd.DataFrame
    """The same rows, with every column of the file."""
    rows: Array
    """The position of each in the file."""
    flags: tuple[str, ...]
    """With these `bang discover` chooses the same columns."""
    notes: tuple[Note, ...]
    suggested: tuple[Note, ...]
    """The groups and the time that the table suggests before any run."""


def select(table: pd.DataFrame, screened: Screened, choices: Choices) -> Selection:
    """`screened` describes the columns of `table`."""
    columns = list(choices.variables)
    if len(columns) < 2:
        check_table(table.drop(columns=list(choices.design)))
        raise InputError("Choose at least 2 columns to analyse.")
    rows = _kept_rows(table, choices)
    table = table if len(rows) == len(table) else table.iloc[rows]
    lists = {name: [each for each in getattr(choices, name) if each in columns] for name in ("log", "keep")}
    chosen = select_columns(table, columns, lists["log"], keep=lists["keep"], missing=choices.missing)
    unusable = {name: each for name, each in screened.left_out.items() if name not in choices.columns}
    unusable = {name: each for name, each in unusable.items() if name not in choices.design}
    attach_notes(chosen, [*notes_of(chosen), *left_out_notes(unusable)])
    checked = check_table(chosen, keep_incomplete=True, computed=True)
    others = table.drop(columns=list(choices.design))
    suggested = [] if choices.groups else likely_groups(others, checked)
    if choices.time is None:
        # Rows that are sorted by their groups resemble their neighbours without being a series.
        within = suggested[0].columns[0] if suggested else choices.groups
        suggested += likely_times(with_columns(others, table, [within] if within else []), checked, within)[
            :1
        ]
    is_usual = columns == [name for name in screened.usable if name not in choices.design]
    flags = table_flags({"columns": None if is_usual else columns, **lists, "missing": choices.missing})
    frame = with_columns(chosen, table, choices.design)
    return Selection(frame, checked.names, table, rows, tuple(flags), checked.notes, tuple(suggested))


def _kept_rows(table: pd.DataFrame, choices: Choices) -> Array:
    kept = np.ones(len(table), dtype=bool)
    for rule in choices.rows:
        kept &= rule.keeps(table)
    if not kept.any():
        raise InputError(f"There is no row where {' and '.join(map(str, choices.rows))}.")
    rows = np.flatnonzero(kept)
    if choices.drop_duplicates:
        rows = rows[~table.iloc[rows].duplicated([*choices.variables, *choices.design]).to_numpy()]
    return rows
