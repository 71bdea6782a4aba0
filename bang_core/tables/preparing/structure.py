"""The columns that describe how rows came about (groups, time, covariates), and allowing for them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array, curve_terms, group_means
from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_LABELS
from bang_core.base.wording import counted, quoted
from bang_core.tables.design.groups import group_numbers, label_numbers
from bang_core.tables.series.times import Clock, read_times


@dataclass(frozen=True, eq=False)
class Structure:
    """Each array has one entry for each row, along its last axis."""

    groups: Array | None
    """Numbered from 0."""
    time: Array | None
    """In steps since the earliest."""
    covariates: Array
    """[term, row]: numbers with their curves, and labels as indicators."""
    clock: Clock = field(default_factory=Clock)

    @classmethod
    def of(
        cls,
        frame: pd.DataFrame,
        groups: Sequence[str],
        time: str | None,
        adjust: Sequence[str],
    ) -> "Structure":
        numbers, clock, steps = group_numbers(frame, groups) if groups else None, Clock(), None
        if time is not None:
            clock, steps = read_times(time, frame[time], numbers)
        covariates = {name: pd.Series(steps) if name == time else frame[name] for name in adjust}
        terms = [term for name, cells in covariates.items() for term in _terms(name, cells)]
        return cls(numbers, steps, np.array(terms).reshape(len(terms), len(frame)), clock)

    def take(self, rows: Array) -> "Structure":
        return Structure(
            None if self.groups is None else pd.factorize(self.groups[rows])[0],
            None if self.time is None else self.time[rows],
            self.covariates[:, rows],
            self.clock,
        )

    def earlier(self, steps: int) -> Array:
        """For rows sorted by group and time: the row so many steps back with no gap between, or -1."""
        rows = np.arange(self.covariates.shape[1]) - steps
        rows[rows >= len(rows)] = -1
        breaks = np.zeros(len(rows), bool)
        if self.groups is not None:
            breaks[1:] |= np.diff(self.groups) != 0
        if self.time is not None:
            breaks[1:] |= np.diff(self.time) > self.clock.reach
        stretches = np.cumsum(breaks)
        rows[stretches[rows.clip(0)] != stretches] = -1
        return rows.clip(-1)

    def check_times(self, name: str, rows: Array) -> None:
        """Refuses a series with two rows at one time. `rows` are their positions in the table."""
        assert self.time is not None
        before = self.earlier(1)
        if len(twins := np.flatnonzero((before >= 0) & (self.time[before] == self.time))):
            first, second = sorted(rows[[twins[0], before[twins[0]]]] + 1)
            others = f", and {counted(len(twins) - 1, 'more row')} repeat a time" * (len(twins) > 2)
            several = "If the table holds several series, name their column as the groups. Otherwise keep"
            raise InputError(
                f"Data rows {first} and {second} have the same {quoted(name)}{others}. "
                f"{several if self.groups is None else 'Keep'} one row for each time, or their mean."
            )


class Residualiser:
    """Takes out of any columns their means, group by group, and whatever `terms` predict."""

    def __init__(self, groups: Array | None, terms: Array) -> None:
        self._groups = groups
        self.basis = np.empty((0, terms.shape[1]))
        if len(terms):
            sizes = np.linalg.norm(terms, axis=1, keepdims=True)
            _, strengths, basis = np.linalg.svd(self(terms / (sizes + 1e-300)), full_matrices=False)
            self.basis = basis[strengths > 1e-9]
        self.spent = len(self.basis) + (1 if groups is None else int(groups.max()) + 1)
        """The number of degrees of freedom that it uses up."""

    def __call__(self, columns: Array) -> Array:
        if self._groups is None:
            centred = columns - columns.mean(axis=1, keepdims=True)
        else:
            centred = columns - group_means(columns, self._groups)[:, self._groups]
        return centred - centred @ self.basis.T @ self.basis if len(self.basis) else centred


def _terms(name: str, cells: pd.Series) -> Array:
    if pd.api.types.is_numeric_dtype(cells) and cells.nunique() > 2:
        values = cells.to_numpy(float)
        if not np.isfinite(values).all():
            raise InputError(f"Cannot adjust for {quoted(name)}: it has infinite values.")
        return curve_terms((values - values.mean()) / values.std())
    numbers = label_numbers(cells)
    labels = np.unique(numbers)
    if len(labels) > min(MAX_LABELS, len(cells) // 2):
        raise InputError(
            f"Cannot adjust for {quoted(name)}: it has {counted(len(labels), 'label')}. "
            "If rows that share a label belong together, use it as the groups."
        )
    return (numbers == labels[:, None]).astype(float)
