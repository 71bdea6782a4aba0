"""Everything that the user has chosen about a table, as one value, and the table that follows from it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_ANALYSED_COLUMNS
from bang_core.base.wording import named, quoted
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.record.settings import Settings
from bang_core.discovery.settling import table_to_search
from bang_core.tables.design.describing import columns_in
from bang_core.tables.design.study_design import Role, StudyDesign
from bang_core.tables.flags import table_flags
from bang_core.tables.notes import Note, attach_notes, notes_of
from bang_core.tables.screening.checks import check_table
from bang_core.tables.screening.table import Screened, left_out_notes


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

    design: StudyDesign = field(default_factory=StudyDesign)
    log: tuple[str, ...] = ()
    limits: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    rows: tuple[RowRule, ...] = ()
    drop_duplicates: bool = False
    without: tuple[str, ...] = ()
    knowledge: Knowledge = field(default_factory=Knowledge)
    method: Mapping[str, Any] = field(default_factory=dict)
    """The expert settings."""

    @property
    def variables(self) -> tuple[str, ...]:
        return self.design.variables

    @property
    def is_structured(self) -> bool:
        """Whether the rows are known to come in groups or in a series."""
        return bool(self.design.groups or self.design.time)

    def roles(self) -> dict[str, Any]:
        """The arguments of `discover` that say what the columns are, for pages that make their own runs."""
        assigned = Knowledge(assigned=self.design.having("assigned"))
        roles = {**self.design.keywords(), "limits": self._drawn(self.limits), "without": self.without}
        return {name: value for name, value in (roles | {"knowledge": assigned}).items() if value}

    def keywords(self, *, has_rows: bool) -> dict[str, Any]:
        """For `discover`; the oracle takes the knowledge alone."""
        table = {"design": self.design, "limits": self._drawn(self.limits), "without": self.without}
        return {**self.method, **(table if has_rows else {}), "knowledge": self.knowledge or None}

    def for_table(self) -> "Choices":
        """Only those that `select` reads."""
        return replace(self, knowledge=Knowledge(), method={"refine": self.method.get("refine", True)})

    def giving(self, role: Role, names: Iterable[str]) -> "Choices":
        design = self.design
        for name in names:
            design = design.with_role(name, role)
        return replace(self, design=design)

    def freeing(self, names: Sequence[str]) -> "Choices":
        """Without their roles, measurements are variables again, and labels and dates are left out."""
        labels = [name for name in names if self.design[name].kind in ("labels", "dates")]
        return self.giving("variable", names).giving("left out", labels)

    def _drawn(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for name in names if name in self.variables)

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


def select(table: pd.DataFrame, screened: Screened, choices: Choices) -> Selection:
    """`screened` describes the columns of `table`."""
    design = choices.design
    if len(design.variables) < 2:
        if len(screened.usable) < 2:
            check_table(table)
        raise InputError(f"Make from 2 to {MAX_ANALYSED_COLUMNS} of the columns variables.")
    rows = _kept_rows(table, choices)
    table = table if len(rows) == len(table) else table.iloc[rows]
    log, keep = (
        [name for name in names if name in design.variables] for names in (choices.log, choices.keep)
    )
    frame = columns_in(table, design, log, keep, choices.missing)
    unusable = {name: each for name, each in screened.left_out.items() if design[name].role == "left out"}
    attach_notes(frame, [*notes_of(frame), *left_out_notes(unusable)])
    settings = Settings(**choices.roles(), refine=choices.method.get("refine", True))
    checked = table_to_search(frame, settings)
    is_usual = {*screened.usable} - {*design.allowed_for} == {*design.variables}
    labels = [name for name in design.having("adjusted for") if frame[name].dtype == "category"]
    flags = {"columns": None if is_usual else design.variables, "log": log, "keep": keep, "labels": labels}
    return Selection(
        frame,
        checked.names,
        table,
        rows,
        tuple(table_flags(flags | {"missing": choices.missing})),
        checked.all_notes,
    )


def _kept_rows(table: pd.DataFrame, choices: Choices) -> Array:
    kept = np.ones(len(table), dtype=bool)
    for rule in choices.rows:
        kept &= rule.keeps(table)
    if not kept.any():
        raise InputError(f"There is no row where {' and '.join(map(str, choices.rows))}.")
    rows = np.flatnonzero(kept)
    if choices.drop_duplicates:
        rows = rows[
            ~table.iloc[rows].duplicated([*choices.variables, *choices.design.allowed_for]).to_numpy()
        ]
    return rows
