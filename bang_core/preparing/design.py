"""The columns that describe how rows came about (groups, time, covariates), and allowing for them."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array, curve_terms, group_means
from bang_core.base.errors import InputError
from bang_core.base.wording import counted, quoted
from bang_core.preparing.groups import group_numbers, label_numbers
from bang_core.preparing.notes import Note

_MOST_LABELS = 200
_DAY_AND_MONTH = r"\d{1,2}[./-]\d{1,2}[./-]\d{2,4}\b"


@dataclass(frozen=True, eq=False)
class Design:
    """Each array has one entry for each row, along its last axis."""

    groups: Array | None
    """Numbered from 0."""
    time: Array | None
    covariates: Array
    """[term, row]: numbers with their curves, and labels as indicators."""

    @classmethod
    def of(
        cls, frame: pd.DataFrame, groups: Sequence[str], time: str | None, adjust: Sequence[str]
    ) -> "Design":
        terms = [term for name in adjust for term in _terms(name, frame[name])]
        return cls(
            group_numbers(frame, groups) if groups else None,
            None if time is None else _moments(time, frame[time]),
            np.array(terms).reshape(len(terms), len(frame)),
        )

    def take(self, rows: Array) -> "Design":
        return Design(
            None if self.groups is None else pd.factorize(self.groups[rows])[0],
            None if self.time is None else self.time[rows],
            self.covariates[:, rows],
        )

    def earlier(self, steps: int) -> Array:
        """For rows sorted by group and time: the row so many steps back in the same group, or -1."""
        rows = np.arange(self.covariates.shape[1]) - steps
        rows[rows >= len(rows)] = -1
        if self.groups is not None:
            rows[self.groups[rows.clip(0)] != self.groups] = -1
        return rows.clip(-1)


class Allowance:
    """Takes out of any columns their means, group by group, and whatever `terms` predict."""

    def __init__(self, groups: Array | None, terms: Array) -> None:
        self._groups = groups
        self._basis = np.empty((0, terms.shape[1]))
        if len(terms):
            sizes = np.linalg.norm(terms, axis=1, keepdims=True)
            _, strengths, basis = np.linalg.svd(self(terms / (sizes + 1e-300)), full_matrices=False)
            self._basis = basis[strengths > 1e-9]
        self.spent = len(self._basis) + (1 if groups is None else int(groups.max()) + 1)
        """The number of degrees of freedom that it uses up."""

    def __call__(self, columns: Array) -> Array:
        if self._groups is None:
            centred = columns - columns.mean(axis=1, keepdims=True)
        else:
            centred = columns - group_means(columns, self._groups)[:, self._groups]
        return centred - centred @ self._basis.T @ self._basis if len(self._basis) else centred


def weights_note(name: str, cells: pd.Series) -> Note:
    """Refuses a column that cannot be sampling weights."""
    numbers = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
    if len(bad := np.flatnonzero(cells.notna().to_numpy() & ~(np.isfinite(numbers) & (numbers >= 0)))):
        raise InputError(
            f"Weights must be numbers of zero or more, but {quoted(name)} has {quoted(cells.iloc[bad[0]])}."
        )
    if not (numbers > 0).any():
        raise InputError(f"No row has a weight above zero in {quoted(name)}.")
    sentence = f"Took {quoted(name)} as sampling weights. The search for the graph counts every row alike."
    return Note("weights", sentence, (name,))


def _terms(name: str, cells: pd.Series) -> Array:
    if pd.api.types.is_numeric_dtype(cells) and cells.nunique() > 2:
        values = cells.to_numpy(float)
        if not np.isfinite(values).all():
            raise InputError(f"Cannot adjust for {quoted(name)}: it has infinite values.")
        return curve_terms((values - values.mean()) / values.std())
    numbers = label_numbers(cells)
    labels = np.unique(numbers)
    if len(labels) > min(_MOST_LABELS, len(cells) // 2):
        raise InputError(
            f"Cannot adjust for {quoted(name)}: it has {counted(len(labels), 'label')}. "
            "If rows that share a label belong together, use it as the groups."
        )
    return (numbers == labels[:, None]).astype(float)


def _moments(name: str, cells: pd.Series) -> Array:
    """The rank of each row's time: a number, a date, or an ordered category."""
    ordered = isinstance(cells.dtype, pd.CategoricalDtype) and cells.cat.ordered
    if not ordered and cells.dtype.kind not in "iufmMb" and not isinstance(cells.dtype, pd.PeriodDtype):
        numbers = pd.to_numeric(cells.astype(object), errors="coerce")
        cells = numbers if numbers.notna().all() else _dates(name, cells.astype(str).str.strip())
    return pd.factorize(cells, sort=True)[0]


def _dates(name: str, text: pd.Series) -> pd.Series:
    two_ways = text.str.match(_DAY_AND_MONTH).any()
    with warnings.catch_warnings(action="ignore"):
        readings = [
            pd.to_datetime(text, errors="coerce", dayfirst=day_first, utc=True)
            for day_first in ([False, True] if two_ways else [False])
        ]
    whole = [dates for dates in readings if dates.notna().all()]
    if not whole:
        unread = min((text[dates.isna()] for dates in readings), key=len).iloc[0]
        raise InputError(
            f"Cannot put the rows in the order of {quoted(name)}: {quoted(unread)} is neither a number nor "
            "a date written like the others."
        )
    if not whole[0].rank().equals(whole[-1].rank()):
        raise InputError(
            f"The dates in {quoted(name)} could have the day or the month first, and their order depends on "
            "which. Write them as year-month-day."
        )
    return whole[0]
