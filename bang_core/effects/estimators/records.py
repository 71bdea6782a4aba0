"""A Dataset's columns as they were recorded, and what a regression of one on another compares.

One rule serves every regression. Rows are compared within the innermost groups in which both variables vary.
If one of the two is constant in some groups, each of those is averaged into one observation: 40 sites count
as 40 observations of climate, however many rows they hold. Of the groups that lie around the observations,
the outermost that are many enough are the clusters.
"""

from collections.abc import Collection, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array, curve_terms
from bang_core.base.errors import InputError
from bang_core.base.wording import counted, named, quoted
from bang_core.effects.estimators.rows import Rows
from bang_core.stats.families import Family
from bang_core.stats.sample import clusters_of
from bang_core.tables.dataset import Dataset
from bang_core.tables.design.describing import kind_of
from bang_core.tables.design.groups import group_numbers
from bang_core.tables.screening.columns import CONSTANT, Column
from bang_core.tables.series.terms import series_terms

_FAMILIES: dict[str, Family] = {"yes or no": "logistic", "ordered levels": "ordered", "labels": "multinomial"}
_THIN = 0.03
# The others are about the search for a graph.
_NOT_TOLD = ("two_values", "weights")


@dataclass(frozen=True, eq=False)
class Variable:
    values: Array
    """NaN where it is missing. Labels are numbered from 0."""
    labels: tuple[str, ...] = ()
    family: Family | None = None
    """That of a regression of it. None is a straight line."""
    errors: Array | None = None
    """For a hidden cause's score: each row's estimate of the variance of its error."""

    @property
    def by_level(self) -> bool:
        return len(self.labels) > 2

    def terms(self, rows: Array, *, curved: bool = False) -> Array:
        """[row, term]: the values or curves of them, or an indicator for each label but the first."""
        values = self.values[rows, None]
        if self.by_level:
            return np.where(np.isnan(values), np.nan, values == np.unique(values[~np.isnan(values)])[1:])
        if not curved:
            return values
        scaled = values[:, 0] / (np.nanmax(np.abs(values)) or 1)
        return curve_terms((scaled - np.nanmean(scaled)) / (np.nanstd(scaled) or 1)).T


@dataclass(frozen=True)
class Grouping:
    """How groups bear on one pair of variables. Each is a column's name, or empty."""

    within: str = ""
    clusters: str = ""
    averaged: str = ""

    def __str__(self) -> str:
        what = f"means of {quoted(self.averaged)}" if self.averaged else "rows"
        return f"{what} within {quoted(self.within)}" if self.within else what


class Records:
    """Read once, for any number of questions."""

    def __init__(
        self, dataset: Dataset, without: Collection[str] = (), clusters: pd.Series | None = None
    ) -> None:
        """`clusters` labels rows that depend on each other, in place of the Dataset's own groups."""
        design, cells = dataset.design, dataset.cells
        if len(dataset) < 3:
            raise InputError(f"Too few rows: the table has {len(dataset)}.")
        self.dataset, self.without, self.n_rows, self.time = (
            dataset,
            tuple(without),
            len(dataset),
            design.time or "",
        )
        self.weights, self.weighted_by = dataset.weights, next(iter(design.having("weights")), "")
        # A series has its trend allowed for in any case.
        self.adjust = design.having("adjusted for")
        self.variables = {name: _variable(dataset, name) for name in (*design.variables, *self.adjust)}
        self.notes = [note for note in dataset.notes if note.kind not in _NOT_TOLD]
        self.groups = {
            name: _groups(cells, design.groups[: depth + 1]) for depth, name in enumerate(design.groups)
        }
        self._given = {} if clusters is None else {str(clusters.name or "labels"): pd.factorize(clusters)[0]}
        self._constant: dict[tuple[str, str], bool] = {}
        self.usable = np.flatnonzero(self.weights > 0)
        """The rows with a weight and, in a series, a known past, in the order of time."""
        self.controls: Array | None = None
        self.described_controls: tuple[str, ...] = ()
        if self.time:
            numbers = {
                name: self.variables[name].values
                for name in design.variables
                if not self.variables[name].by_level
            }
            terms = series_terms(cells.assign(**numbers), list(numbers), self.time, design.groups, without)
            self.controls, self.described_controls = terms.columns.to_numpy(float), tuple(terms.described)
            self.notes = [*(step.note for step in terms.treatments), *self.notes]
            self.usable = terms.order[(terms.usable & (self.weights > 0))[terms.order]]

    @property
    def clusters(self) -> tuple[str, Array | None]:
        """For two variables that vary from row to row: the column's name, and each row's cluster."""
        many = (each for each in self.groups.items() if clusters_of(each[1]) is not None)
        return next(iter([*self._given.items(), *many]), ("", None))

    def with_label(self, name: str, label: int) -> "Records":
        """With yes or no for this label, in place of the column of labels."""
        other, (values, labels, *_) = copy(self), vars(self.variables[name]).values()
        flags = np.where(np.isnan(values), np.nan, values == label)
        other.variables = self.variables | {name: Variable(flags, ("another", labels[label]), "logistic")}
        return other

    def with_values(self, values: Mapping[str, Array]) -> "Records":
        other = copy(self)
        other.variables = self.variables | {
            name: replace(self.variables[name], values=values[name]) for name in values
        }
        return other

    def without_rows(self, numbers: Collection[int]) -> "Records":
        other = copy(self)
        other.usable = self.usable[~np.isin(self.dataset.numbers[self.usable], list(numbers))]
        return other

    def complete(self, names: Sequence[str]) -> Array:
        """The usable rows that have a value in each of these columns."""
        rows = self.usable
        for name in names:
            rows = rows[~np.isnan(self.variables[name].values[rows])]
        return rows

    def errors_in(self, rows: Rows, size: int, exposure: str = "") -> Array:
        """[row, term]: the error's share of the variance, in the exposure's `size` terms and then the
        covariates'."""
        errors = np.zeros((len(rows), size + len(rows.owners)))
        for place, name in enumerate([*[exposure] * size, *rows.owners]):
            if name and (own := self.variables[name].errors) is not None:
                errors[:, place] = own[rows.positions] / np.var(self.variables[name].values[rows.positions])
        return errors

    def spread(self, name: str) -> float:
        """The standard deviation over all rows. A hidden cause's is one."""
        if self.variables[name].errors is not None:
            return 1.0
        values = self.variables[name].values
        seen, peak = ~np.isnan(values), np.nanmax(np.abs(values))
        return float(peak * np.sqrt(np.cov(values[seen] / peak, aweights=self.weights[seen], ddof=0)))

    def is_constant_within(self, name: str, groups: str) -> bool:
        if (name, groups) not in self._constant:
            values = self.variables[name].values
            by_group = pd.Series(values).groupby(self.groups[groups])
            widest = (by_group.max() - by_group.min()).max()
            self._constant[name, groups] = bool(widest <= 1e-9 * (np.nanmax(values) - np.nanmin(values)))
        return self._constant[name, groups]

    def grouping(self, exposure: str, outcome: str) -> Grouping:
        within, clusters = "", next(iter(self._given), "")
        for name, numbers in self.groups.items():
            if any(self.is_constant_within(each, name) for each in (exposure, outcome)):
                return Grouping(within, clusters, name)
            within, clusters = name, clusters or name * (clusters_of(numbers) is not None)
        return Grouping(within, clusters)

    def varying(self, names: Sequence[str], grouping: Grouping) -> list[str]:
        """Comparing rows within groups holds the others fixed."""
        return [
            name for name in names if not (grouping.within and self.is_constant_within(name, grouping.within))
        ]

    def rows(
        self,
        exposure: str,
        outcome: str,
        covariates: Sequence[str],
        positions: Array | None = None,
        curved: Collection[str] = (),
    ) -> Rows:
        """By default the complete rows, and otherwise the covariates may have gaps. `curved` ones get
        curves."""
        names, grouping = [exposure, outcome, *covariates], self.grouping(exposure, outcome)
        positions = self.complete(names) if positions is None else positions
        for name in (exposure, outcome) if grouping.averaged else ():
            if self.variables[name].by_level and not self.is_constant_within(name, grouping.averaged):
                raise InputError(
                    f"The labels of {quoted(name)} vary within the groups of {quoted(grouping.averaged)}, so "
                    "they cannot be set against what is constant there."
                )
        if grouping.within:
            numbers = self.groups[grouping.within][positions]
            positions = positions[np.bincount(numbers)[numbers] > 1]
        if len(positions) < 3:
            raise InputError(f"Too few rows: {len(positions)} can be used for {named(names)} together.")
        blocks = [self.variables[name].terms(positions, curved=name in curved) for name in covariates]
        values = np.column_stack([*(self.variables[name].values[positions] for name in names[:2]), *blocks])
        weights, controls = self.weights[positions], self.controls
        if grouping.averaged:
            # A group's mean of the previous step is nearly its mean of this one, so the past is left out.
            units, controls = self.groups[grouping.averaged][positions], None
            values, weights = (
                _means(values, weights, units),
                pd.Series(weights).groupby(units).mean().to_numpy(),
            )
            positions = positions[np.unique(units, return_index=True)[1]]
        groups = self.groups | self._given
        within = pd.factorize(self.groups[grouping.within][positions])[0] if grouping.within else None
        clusters = pd.factorize(groups[grouping.clusters][positions])[0] if grouping.clusters else None
        if clusters is not None and not clusters.any():
            raise InputError(
                f"The rows that can be used all lie in one group of {quoted(grouping.clusters)}."
            )
        return Rows(
            positions=positions,
            exposure=values[:, 0],
            outcome=values[:, 1],
            covariates=values[:, 2:],
            owners=tuple(name for name, block in zip(covariates, blocks, strict=True) for _ in block.T),
            controls=None if controls is None else controls[positions],
            weights=weights / weights.max(),
            within=within,
            clusters=clusters,
            serial=controls is not None,
        )


def _means(values: Array, weights: Array, units: Array) -> Array:
    """Taken from each unit's first value, so that one which is constant there keeps it exactly."""
    by_unit = pd.DataFrame(values).groupby(units)
    shifts = (
        pd.DataFrame((values - by_unit.transform("first").to_numpy()) * weights[:, None]).groupby(units).sum()
    )
    totals = pd.DataFrame(~np.isnan(values) * weights[:, None]).groupby(units).sum()
    return (by_unit.first() + shifts / totals).to_numpy()


def _variable(dataset: Dataset, name: str) -> Variable:
    column = dataset.columns[name]
    if column.values is None or column.reason == CONSTANT:
        raise InputError(f"Column {quoted(name)} cannot be analysed ({column.reason}).")
    return Variable(column.values, column.labels, _family(column, column.values), dataset.errors.get(name))


def _family(column: Column, values: Array) -> Family | None:
    """Whole numbers from 0 are counts if they thin out towards the top, as ratings and ages do not."""
    kind, seen = kind_of(replace(column, reason="")), values[~np.isnan(values)]
    if kind in ("count", "ordered levels") and not column.labels and not (seen % 1).any():
        is_thin = (
            np.mean(seen == seen.max()) < _THIN
            and np.mean((seen / seen.std() - seen.mean() / seen.std()) ** 3) > 0.2
        )
        if is_thin and (kind == "count" or seen.min() == 0):
            return "Poisson"
    return _FAMILIES.get(kind)


def _groups(frame: pd.DataFrame, names: Sequence[str]) -> Array:
    numbers = group_numbers(frame, names)
    if len(rows := np.flatnonzero(numbers < 0)):
        where = f"{counted(len(rows), 'row')}, first in data row {rows[0] + 1}"
        raise InputError(f"The group is missing in {where}, of {quoted(names[-1])}.")
    return numbers
