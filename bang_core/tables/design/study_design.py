"""A study's design: the part that each column plays, and what kind of values it holds."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import pandas as pd

from bang_core.base.arguments import check_choice
from bang_core.base.errors import InputError
from bang_core.base.wording import named, quoted

Role = Literal[
    "variable", "assigned", "outcome", "groups", "time", "adjusted for", "time and adjusted for", "weights",
    "event", "indicator", "left out",
]  # fmt: skip
Kind = Literal["amount", "count", "yes or no", "ordered levels", "labels", "dates"]
ROLES: tuple[Role, ...] = get_args(Role)
KINDS: tuple[Kind, ...] = get_args(Kind)
DRAWN: tuple[Role, ...] = ("variable", "assigned", "outcome")
TIMES: tuple[Role, ...] = ("time", "time and adjusted for")
ADJUSTED: tuple[Role, ...] = ("adjusted for", "time and adjusted for")


@dataclass(frozen=True)
class ColumnDesign:
    name: str
    role: Role
    kind: Kind
    reason: str = ""
    """Why it has this role, unless the user chose it or it is simply a variable."""
    question: str = ""
    """What only the researcher can know. If the answer is yes, the role is `suggested`."""
    suggested: Role | None = None
    instead: str | None = None
    """For a column that follows from others: one of them, which could be left out in its place."""
    depth: int = 0
    """Among nested groups, 0 is the outermost."""
    reference: str | None = None
    """For labels: the one that the others are compared with, if the user chose it."""
    ends: str | None = None
    """For an event: the column of times at which it happened, or at which watching stopped."""
    is_declined: bool = False
    """Whether the user said no to its question."""
    measures: str | None = None
    """For an indicator: the hidden cause that stands for it."""


@dataclass(frozen=True)
class TwoValued:
    """A column's values as they were written. An effect's sign is for going from `lower` to `higher`."""

    name: str
    lower: str
    higher: str
    gap: float = 1.0
    """Between the two, in the table's units. Labels are one apart."""


@dataclass(frozen=True)
class StudyDesign:
    """The role and the kind of each column. `guess_design` makes one, and `discover` obeys it.

    A role is "variable", "assigned", "outcome", "groups", "time", "adjusted for", "time and adjusted for",
    "weights", "event", "indicator" or "left out". A kind is "amount", "count", "yes or no", "ordered levels",
    "labels" or "dates".

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import guess_design
        >>> frame = pd.DataFrame({"fenced": [0, 1] * 50, "grass": np.random.default_rng(0).random(100)})
        >>> design = guess_design(frame).with_role("fenced", "assigned")
        >>> design["fenced"].role, design["fenced"].kind
        ('assigned', 'yes or no')
    """

    columns: tuple[ColumnDesign, ...] = ()
    parts: tuple[tuple[str, ...], ...] = ()
    """Sets of columns that add up to a fixed total. That alone links them."""

    def __iter__(self) -> Iterator[ColumnDesign]:
        return iter(self.columns)

    def __contains__(self, name: object) -> bool:
        return any(column.name == name for column in self.columns)

    def __getitem__(self, name: str) -> ColumnDesign:
        for column in self.columns:
            if column.name == name:
                return column
        raise InputError(f"There is no column {quoted(name)}. The columns are {named(self.having(*ROLES))}.")

    def __str__(self) -> str:
        rows = [(each.name, each.role, each.kind, f"{each.reason} {each.question}".strip()) for each in self]
        widths = [max((len(row[place]) for row in rows), default=0) for place in range(4)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

    def having(self, *roles: Role) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns if column.role in roles)

    @property
    def variables(self) -> tuple[str, ...]:
        """The columns that are drawn, the assigned ones among them."""
        return self.having(*DRAWN)

    @property
    def groups(self) -> tuple[str, ...]:
        """Outermost first."""
        found = (column for column in self.columns if column.role == "groups")
        return tuple(column.name for column in sorted(found, key=lambda column: column.depth))

    @property
    def time(self) -> str | None:
        return next(iter(self.having(*TIMES)), None)

    @property
    def allowed_for(self) -> tuple[str, ...]:
        """The columns that are used but not drawn."""
        return (*self.groups, *self.having("time", *ADJUSTED, "weights", "event", "indicator"))

    def keywords(self) -> dict[str, Any]:
        """The arguments of `discover` that say the same about the columns that are not drawn."""
        return {
            "groups": self.groups if len(self.groups) > 1 else next(iter(self.groups), None),
            "time": self.time,
            "adjust": self.having(*ADJUSTED),
            "weights": next(iter(self.having("weights")), None),
        }

    def with_role(self, name: str, role: Role) -> "StudyDesign":
        """A copy in which `name` has `role`. Groups nest in the order in which they are given.

        There is one time and one column of weights, so an earlier one is left out. So is the column that
        `name` was computed from, if that is why `name` had been left out.
        """
        check_choice("role", role, ROLES)
        old, design = self[name], self
        rivals = self.having(*TIMES) if role in TIMES else self.having(role) * (role in ("weights", "event"))
        if role in DRAWN and old.instead in self.having("variable"):
            rivals = (str(old.instead),)
        for rival in set(rivals) - {name}:
            reason = f"{quoted(name)} takes its place."
            design = design.changed(ColumnDesign(rival, "left out", self[rival].kind, reason))
        depth = 1 + max((self[other].depth for other in self.groups if other != name), default=-1)
        depth *= role == "groups"
        return design.changed(ColumnDesign(name, role, old.kind, depth=depth, reference=old.reference))

    def with_reference(self, name: str, label: str | None) -> "StudyDesign":
        """A copy in which the other labels of `name` are compared with this one."""
        return self.changed(replace(self[name], reference=label))

    def with_event(self, name: str, time: str) -> "StudyDesign":
        """A copy in which `name` says whether each `time` ended in the event, or was censored."""
        design = self.with_role(name, "event")
        return design.changed(replace(design[name], ends=self[time].name, reason=f"It ends {quoted(time)}."))

    def leaving_out(self, names: Iterable[str], reason: str, instead: str | None = None) -> "StudyDesign":
        return self.changed(
            *(ColumnDesign(x, "left out", self[x].kind, reason, instead=instead) for x in names)
        )

    @property
    def censored(self) -> dict[str, str]:
        """For a time to an event that is drawn, the name of its event column."""
        events = (self[name] for name in self.having("event"))
        return {
            each.ends: each.name for each in events if each.ends is not None and each.ends in self.variables
        }

    @property
    def hidden(self) -> dict[str, list[str]]:
        """For each hidden cause, the columns that measure it."""
        sets: dict[str, list[str]] = {}
        for each in (each for each in self if each.measures is not None):
            sets.setdefault(str(each.measures), []).append(each.name)
        return {name: sets[name] for name in self.variables if name in sets}

    @property
    def without_hidden(self) -> "StudyDesign":
        """A copy in which the indicators are variables again."""
        hidden = self.hidden
        columns = (
            ColumnDesign(x.name, "variable", x.kind) if x.measures else x
            for x in self
            if x.name not in hidden
        )
        return replace(self, columns=tuple(columns))

    @property
    def references(self) -> dict[str, str]:
        return {each.name: each.reference for each in self if each.reference is not None}

    def with_kind(self, name: str, kind: Kind) -> "StudyDesign":
        """A copy in which `name` is of this kind. Numbers that are "labels" only name their rows' classes."""
        check_choice("kind", kind, KINDS)
        return self.changed(replace(self[name], kind=kind))

    def changed(self, *columns: ColumnDesign) -> "StudyDesign":
        """A copy with these in place of the columns of the same names."""
        new = {column.name: column for column in columns}
        return replace(self, columns=tuple(new.get(column.name, column) for column in self.columns))

    def with_labels(self, frame: pd.DataFrame) -> pd.DataFrame:
        """`frame`, in which no numbers that are labels can be taken for amounts."""
        labelled = frame.copy(deep=False)
        for column in self.columns:
            is_labels = column.role in (*DRAWN, "adjusted for") and column.kind == "labels"
            if is_labels and column.name in frame.columns and frame[column.name].dtype.kind in "iuf":
                is_few = column.role == "adjusted for" or 2 * frame[column.name].nunique() <= len(frame)
                labelled[column.name] = (
                    frame[column.name].astype("category") if is_few else frame[column.name]
                )
        return labelled
