"""Everything that the user has chosen about a table, as one value, and the table that follows from it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_ANALYSED_COLUMNS
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.record.settings import Settings
from bang_core.discovery.run import table_to_search
from bang_core.tables.dataset import Dataset, dataset_of
from bang_core.tables.design.study_design import Role, StudyDesign
from bang_core.tables.flags import table_flags
from bang_core.tables.notes import Note
from bang_core.tables.preparing.checks import check_table
from bang_core.tables.screening.table import Screened
from bang_core.tables.selection import RowRule, Selection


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
        roles = {**self.design.keywords(), "limits": self.drawn(self.limits), "without": self.without}
        return {name: value for name, value in (roles | {"knowledge": assigned}).items() if value}

    @property
    def settings(self) -> Settings:
        return Settings(**self.roles(), refine=self.method.get("refine", True))

    def keywords(self, *, has_rows: bool) -> dict[str, Any]:
        """For `discover`, beside the Dataset. The oracle takes the knowledge alone."""
        return {
            **self.method,
            **({"without": self.without} if has_rows else {}),
            "knowledge": self.knowledge or None,
        }

    def for_table(self) -> "Choices":
        """Only those that `select` reads."""
        return replace(
            self,
            knowledge=Knowledge(hidden=self.knowledge.hidden),
            method={"refine": self.method.get("refine", True)},
        )

    def giving(self, role: Role, names: Iterable[str]) -> "Choices":
        design = self.design
        for name in names:
            design = design.with_role(name, role)
        return replace(self, design=design)

    def freeing(self, names: Sequence[str]) -> "Choices":
        """Without their roles, measurements are variables again, and labels and dates are left out."""
        labels = [name for name in names if self.design[name].kind in ("labels", "dates")]
        return self.giving("variable", names).giving("left out", labels)

    def carried_to(self, fresh: StudyDesign, before: StudyDesign) -> "Choices":
        """For the same file read another way. `before` and `fresh` were guessed for the two readings."""
        own = [
            x for x in self.design if x.name in fresh and x != before[x.name] and (x.ends or x.name) in fresh
        ]
        gone = [each.name for each in self.design if each.name not in fresh]
        rows = tuple(rule for rule in self.rows if rule.column not in gone)
        return replace(self, design=fresh.changed(*own), rows=rows, knowledge=self.knowledge.without(gone))

    def drawn(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for name in names if name in self.variables)

    def adding(self, name: str, values: Iterable[object]) -> "Choices":
        longer: dict[str, Any] = {name: tuple(dict.fromkeys([*getattr(self, name), *values]))}
        return replace(self, **longer)

    def removing(self, name: str, values: Iterable[object]) -> "Choices":
        gone = set(values)
        shorter: dict[str, Any] = {name: tuple(each for each in getattr(self, name) if each not in gone)}
        return replace(self, **shorter)


@dataclass(frozen=True, eq=False)
class Chosen:
    dataset: Dataset
    names: tuple[str, ...]
    """The variables."""
    flags: tuple[str, ...]
    """With these `bang discover` chooses the same columns."""
    notes: tuple[Note, ...]


def select(table: pd.DataFrame, screened: Screened, choices: Choices) -> Chosen:
    """`screened` describes the columns of `table`."""
    design = choices.design
    if len(design.variables) < 2:
        if len(screened.usable) < 2:
            check_table(table)
        raise InputError(f"Make from 2 to {MAX_ANALYSED_COLUMNS} of the columns variables.")
    log, keep = choices.drawn(choices.log), choices.drawn(choices.keep)
    distinct = (*design.variables, *design.allowed_for) * choices.drop_duplicates
    selection = Selection(log=log, keep=keep, missing=choices.missing, rows=choices.rows, distinct=distinct)
    dataset = dataset_of(
        table, selection, design=design, limits=choices.drawn(choices.limits), hidden=choices.knowledge.hidden
    )
    checked = table_to_search(dataset, choices.settings)
    is_usual = {*screened.usable} - {*design.allowed_for} == {*design.variables}
    labels = [
        name
        for name in (*design.variables, *design.having("adjusted for"))
        if dataset.cells[name].dtype == "category"
    ]
    flags = {"columns": None if is_usual else design.variables, "log": log, "keep": keep, "labels": labels}
    return Chosen(
        dataset, checked.names, tuple(table_flags(flags | {"missing": choices.missing})), checked.all_notes
    )
