"""A table's columns as they were recorded, and the rows of it that a question can use."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.wording import counted, named, quoted
from bang_core.discovery.record.settings import Settings
from bang_core.effects.estimators.rows import Rows
from bang_core.tables.design.groups import group_numbers, spelling_notes
from bang_core.tables.notes import Note, distinct, notes_of
from bang_core.tables.preparing.structure import weights_note
from bang_core.tables.screening.checks import as_frame, with_unique_names
from bang_core.tables.screening.labels import label_codes
from bang_core.tables.screening.table import screen_table
from bang_core.tables.selection import find_column
from bang_core.tables.series.terms import series_terms

MANY_GROUPS = 20
"""With fewer, groups are batches to allow for, and not a sample of anything."""
_MOST_LABELS = 200
# The other notes are about the search for a graph.
_ABOUT_CELLS = ("stray_text", "detection_limit", "missing_code", "zeros")


@dataclass(frozen=True, eq=False)
class Variable:
    values: Array
    """NaN where it is missing. Labels are numbered from 0."""
    labels: tuple[str, ...] = ()
    ordered: bool = True

    def terms(self, rows: Array) -> Array:
        """[row, term]: the values, or an indicator for each label but the first."""
        values = self.values[rows, None]
        if self.ordered:
            return values
        return np.where(np.isnan(values), np.nan, values == np.unique(values[~np.isnan(values)])[1:])


@dataclass(frozen=True, eq=False)
class Grouping:
    """How groups bear on one pair of variables. Each is a column's name, or empty."""

    within: str = ""
    clusters: str = ""
    between: bool = False


class Records:
    """Read once, for any number of questions."""

    def __init__(self, data: pd.DataFrame | Array, nodes: Sequence[str], settings: Settings) -> None:
        frame = with_unique_names(as_frame(data))
        if missing := [node for node in nodes if node not in frame.columns]:
            raise InputError(
                f"The graph has {named(missing)}, but the table has no such column. Rename it, or mark it as "
                f"latent. The columns are {named(frame.columns)}."
            )
        if len(frame) < 3:
            raise InputError(f"Too few rows: the table has {len(frame)}.")
        self.without, self.n_rows = settings.without, len(frame)
        self.time, self.weighted_by = (
            find_column(frame, name) if name else "" for name in (settings.time, settings.weights)
        )
        groups = [find_column(frame, name) for name in settings.group_columns]
        self.adjust = tuple(dict.fromkeys(find_column(frame, name) for name in settings.adjust))
        # A series has its trend allowed for in any case.
        self.adjust = tuple(name for name in self.adjust if name != self.time)
        roles = [*groups, *self.adjust, *filter(None, (self.time, self.weighted_by))]
        if both := [name for name in roles if name in nodes]:
            raise InputError(f"{named(both)} cannot be both in the graph and among groups, time and adjust.")
        if twice := sorted({name for name in roles if roles.count(name) > 1}):
            raise InputError(f"Named more than once among groups, time, adjust and weights: {named(twice)}.")

        self.variables, notes = _variables(frame, [*nodes, *self.adjust])
        notes += [note for name in groups for note in spelling_notes(name, frame[name])]
        earlier = [
            note for note in notes_of(frame) if not note.columns or {*note.columns} & {*self.variables}
        ]
        self.notes = distinct([*earlier, *notes])
        self.groups = {name: _groups(frame, groups[: depth + 1]) for depth, name in enumerate(groups)}
        self.weights = np.ones(len(frame))
        if self.weighted_by:
            weights_note(self.weighted_by, frame[self.weighted_by])
            self.weights = pd.to_numeric(frame[self.weighted_by]).to_numpy(float, na_value=0)
        self.usable = np.flatnonzero(self.weights > 0)
        """The rows with a weight and, in a series, a known past, in the order of time."""
        self.controls = np.empty((len(frame), 0))
        self.described_controls: tuple[str, ...] = ()
        self.series_notices: tuple[str, ...] = ()
        if self.time:
            numbers = {name: self.variables[name].values for name in nodes if self.variables[name].ordered}
            asked = self.time, groups or None, settings.without
            terms = series_terms(frame.assign(**numbers), list(numbers), *asked)
            self.controls, self.described_controls = terms.columns.to_numpy(float), tuple(terms.described)
            self.series_notices = tuple(step.notice for step in terms.treatments)
            self.usable = terms.order[(terms.usable & (self.weights > 0))[terms.order]]

    def complete(self, names: Sequence[str]) -> Array:
        """The usable rows that have a value in each of these columns."""
        rows = self.usable
        for name in names:
            rows = rows[~np.isnan(self.variables[name].values[rows])]
        return rows

    def is_constant_within(self, name: str, groups: str) -> bool:
        values = self.variables[name].values
        by_group = pd.Series(values).groupby(self.groups[groups])
        return bool((by_group.max() - by_group.min()).max() <= 1e-9 * (np.nanmax(values) - np.nanmin(values)))

    def grouping(self, exposure: str, outcome: str) -> Grouping:
        """Rows are compared within the innermost groups in which both variables vary.

        The outermost groups that are many count as the observations. Groups in which one of the two is
        constant do so however few they are.
        """
        within = clusters = ""
        for name, numbers in self.groups.items():
            if any(self.is_constant_within(each, name) for each in (exposure, outcome)):
                return Grouping(within, clusters or name, not clusters)
            within = name
            clusters = clusters or (name if numbers.max() + 1 >= MANY_GROUPS else "")
        return Grouping(within, clusters)

    def rows(self, exposure: str, outcome: str, covariates: Sequence[str], positions: Array) -> Rows:
        """The covariates may have gaps in those rows. A row that is alone in its group is left out."""
        if not self.variables[outcome].ordered:
            labels = self.variables[outcome].labels
            raise InputError(
                f"The outcome {quoted(outcome)} has {len(labels)} labels in no order, so it has no mean. "
                f"Make a yes-or-no column for one of them, such as {quoted(labels[0])}."
            )
        grouping = self.grouping(exposure, outcome)
        if grouping.within:
            numbers = self.groups[grouping.within][positions]
            positions = positions[np.bincount(numbers)[numbers] > 1]
        if len(positions) < 3:
            names = named([exposure, outcome, *covariates])
            raise InputError(f"Too few rows: {len(positions)} can be used for {names} together.")
        blocks = [self.variables[name].terms(positions) for name in covariates]
        within, clusters = (
            pd.factorize(self.groups[name][positions])[0] if name else None
            for name in (grouping.within, grouping.clusters)
        )
        if clusters is not None and not clusters.any():
            raise InputError(
                f"The rows that can be used all lie in one group of {quoted(grouping.clusters)}."
            )
        return Rows(
            positions,
            self.variables[exposure].values[positions],
            self.variables[outcome].values[positions],
            np.hstack([np.empty((len(positions), 0)), *blocks]),
            tuple(name for name, block in zip(covariates, blocks, strict=True) for _ in block.T),
            self.controls[positions],
            self.weights[positions] / self.weights[positions].max(),
            within,
            clusters,
            grouping.between,
            bool(self.time),
        )


def _variables(frame: pd.DataFrame, names: Sequence[str]) -> tuple[dict[str, Variable], list[Note]]:
    screened, variables = screen_table(frame[names], wanted=names), {}
    for name, column in screened.columns.items():
        codes, labels = label_codes(frame[name]) if column.n_labels else (None, [])
        values = codes if column.values is None else column.values
        if values is None or len(labels) > _MOST_LABELS or column.reason == "constant":
            raise InputError(f"Column {quoted(name)} cannot be analysed ({column.reason}).")
        if len(rows := np.flatnonzero(np.isinf(values))):
            raise InputError(f"Column {quoted(name)} has an infinite value in data row {rows[0] + 1}.")
        variables[name] = Variable(values, tuple(labels), column.values is not None)
    return variables, [note for note in screened.notes if note.kind in _ABOUT_CELLS]


def _groups(frame: pd.DataFrame, names: Sequence[str]) -> Array:
    numbers = group_numbers(frame, names)
    if len(rows := np.flatnonzero(numbers < 0)):
        where = f"{counted(len(rows), 'row')}, first in data row {rows[0] + 1}"
        raise InputError(f"The group is missing in {where}, of {quoted(names[-1])}.")
    return numbers
