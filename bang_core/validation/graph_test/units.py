"""What a regression compares: rows, rows within their groups, or the means of groups.

A variable's *level* is the outermost grouping within which it is constant. With plots inside sites, a site's
climate has level 0, a plot's soil level 1, and what varies from row to row level 2. Two variables are
compared at the outer of their levels: rows are averaged up to it, and each group of the level above has an
intercept of its own. So 40 sites count as 40 observations of climate, however many rows they hold.
"""

from collections.abc import Sequence
from copy import copy

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array, curve_terms, group_means
from bang_core.base.wording import quoted
from bang_core.discovery.record.settings import Settings
from bang_core.tables.design.groups import group_numbers
from bang_core.tables.preparing.prepared import Prepared
from bang_core.tables.preparing.table import Table
from bang_core.tables.series.terms import series_terms

# With fewer groups, errors that are robust to dependence within them are too unsteady to use.
FEWEST_CLUSTERS = 10
NOTHING = 1e-9


class Units:
    """Turns columns of the table into what is regressed: averaged, weighted, and less the design's part.

    Every array has one entry for each of the `kept` rows. `merged` numbers the rows that are averaged into
    one unit, and `groups` those that share an intercept.
    """

    def __init__(
        self, kept: Array, merged: Array, groups: Array, terms: Array, weights: Array, clusters: Array | None
    ) -> None:
        self._kept, self._merged, self._row_weights = kept, merged, weights
        first = np.unique(merged, return_index=True)[1]
        self.count = len(first)
        self._groups = pd.factorize(groups[first])[0]
        self._weights = group_means(weights[None], merged)[0]
        self.clusters = None if clusters is None else pd.factorize(clusters[first])[0]
        self.weighted = bool(np.ptp(self._weights) > NOTHING)
        self._basis = np.empty((0, self.count))
        self._basis = row_space(self._reduced(terms / (np.linalg.norm(terms, axis=1)[:, None] + 1e-300)))
        self.spent = len(self._basis) + int(self._groups.max()) + 1
        """The degrees of freedom that the design uses up."""
        self.leverage = (self._basis**2).sum(axis=0)
        self.leverage += self._weights / np.bincount(self._groups, self._weights)[self._groups]

    def __call__(self, columns: Array) -> Array:
        return self._reduced(columns[:, self._kept])

    def _reduced(self, columns: Array) -> Array:
        if not len(columns):
            return np.empty((0, self.count))
        if self.count < columns.shape[1]:
            columns = _weighted_means(columns, self._merged, self._row_weights)
        centred = columns - _weighted_means(columns, self._groups, self._weights)[:, self._groups]
        centred *= np.sqrt(self._weights)
        return np.asarray(centred - centred @ self._basis.T @ self._basis)


class Recorded:
    """A table's variables as they were recorded, in standard deviations, with NaN for an empty cell."""

    def __init__(self, table: Table, settings: Settings) -> None:
        frame = table.frame.iloc[np.searchsorted(table.checked.rows, table.rows)].reset_index(drop=True)
        self.names, self.group_columns, self._rows = table.names, table.group_columns, table.rows
        self.adjust, self.time, self.weights = table.adjust, table.time, table.weights
        self.n_rows = n_rows = len(frame)
        self._weights = np.ones(n_rows)
        if table.weights is not None:
            given = pd.to_numeric(frame[table.weights]).to_numpy(float, na_value=0.0)
            self._weights = given / given.mean()
        self._values, scales = _standardized(table.values, self._weights)
        self.scales = dict(zip(self.names, scales.tolist(), strict=True))
        depths = range(1, len(self.group_columns) + 1)
        self._nesting = [
            np.zeros(n_rows, int),
            *(group_numbers(frame, self.group_columns[:depth]) for depth in depths),
            np.arange(n_rows),
        ]
        self.levels = {name: self._level(self._values[v]) for v, name in enumerate(self.names)}
        self._covariates = table.design.covariates
        self._past, self._has_past = np.empty((0, n_rows)), np.ones(n_rows, bool)
        self.series_terms: Sequence[str] = ()
        """What is allowed for in a series, in words."""
        if table.time is not None:
            varying = [name for name in self.names if self.levels[name] == self.row_level]
            terms = series_terms(frame, varying, table.time, table.groups, settings.without)
            self._past, self.series_terms = terms.columns.to_numpy(float).T, terms.described
            self._has_past = terms.usable & np.isfinite(self._past).all(axis=0)
        self._gappy = {self.names[v] for v in np.flatnonzero(np.isnan(self._values).any(axis=1))}
        self._last: tuple[object, Units | None] = None, None

    @property
    def row_level(self) -> int:
        return len(self.group_columns)

    @property
    def has_gaps(self) -> bool:
        return bool(self._gappy)

    def tidied(self, prepared: Prepared) -> "Recorded":
        """With discovery's logarithms, and without the cells that it set aside or drew."""
        other, places = copy(self), pd.Index(self._rows).get_indexer(pd.Index(prepared.rows))
        other._values = np.full(self._values.shape, np.nan)
        other._values[:, places] = np.where(prepared.drawn, np.nan, prepared.values)
        other._gappy, other._last = set(self.names), (None, None)
        return other

    def columns(self, names: Sequence[str], *, curved: bool = False) -> Array:
        """[variable, row]; with `curved`, several terms for each variable."""
        columns = self._values[[self.names.index(name) for name in names]]
        return np.vstack(list(map(curve_terms, columns))) if curved and names else columns

    def level_of(self, first: str, second: str) -> int:
        return min(self.levels[first], self.levels[second])

    def units(self, level: int, names: Sequence[str]) -> Units | None:
        """From the rows in which all of `names` were recorded; None if there are none."""
        gappy = sorted(self._gappy.intersection(names))
        if self._last[0] != (level, gappy):
            complete = np.asarray(np.isfinite(self.columns(gappy)).all(axis=0))
            self._last = (level, gappy), self._units(level, complete)
        return self._last[1]

    def compared(self, level: int) -> str:
        what = "rows" if level == self.row_level else f"means of {quoted(self.group_columns[level])}"
        return f"{what} within {quoted(self.group_columns[level - 1])}" if level else what

    def cluster_depth(self, level: int) -> int:
        """The outermost grouping, counted from 1, that has groups enough for robust errors; 0 if none has."""
        enough = (depth for depth in range(1, level + 1) if self._nesting[depth].max() + 1 >= FEWEST_CLUSTERS)
        return next(enough, 0)

    def _units(self, level: int, complete: Array) -> Units | None:
        kept, terms = complete & (self._weights > 0), self._covariates
        # A group's mean of the previous step is nearly its mean of this one, so means are compared without.
        if level == self.row_level:
            kept, terms = kept & self._has_past, np.vstack([terms, self._past])
        if not kept.any():
            return None
        depth = self.cluster_depth(level)
        return Units(
            kept,
            pd.factorize(self._nesting[level + 1][kept])[0],
            self._nesting[level][kept],
            terms[:, kept],
            self._weights[kept],
            self._nesting[depth][kept] if depth else None,
        )

    def _level(self, column: Array) -> int:
        for level, groups in enumerate(self._nesting[1:-1]):
            by_group = pd.Series(column).groupby(groups)
            if (by_group.max() - by_group.min()).max() <= NOTHING * (np.nanmax(column) - np.nanmin(column)):
                return level
        return self.row_level


def row_space(columns: Array) -> Array:
    """Orthonormal rows with the same span."""
    if not len(columns):
        return columns
    _, strengths, basis = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(basis[strengths > NOTHING])


def _weighted_means(columns: Array, groups: Array, weights: Array) -> Array:
    return np.asarray(group_means(columns * weights, groups) / group_means(weights[None], groups))


def _standardized(values: Array, weights: Array) -> tuple[Array, Array]:
    # Dividing by the largest value first keeps squares finite in any units.
    peaks = np.nanmax(np.abs(values), axis=1, keepdims=True)
    shares = weights * np.isfinite(values)
    shares /= shares.sum(axis=1, keepdims=True)
    centred = values / peaks - np.nansum(values / peaks * shares, axis=1, keepdims=True)
    spreads = np.sqrt(np.nansum(centred**2 * shares, axis=1, keepdims=True))
    return centred / spreads, (peaks * spreads)[:, 0]
