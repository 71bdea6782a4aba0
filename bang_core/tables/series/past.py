"""The past of a time series: which earlier steps matter, and which trends and seasons go with them."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import chdtri

from bang_core.base.arrays import Array, standardize
from bang_core.tables.preparing.structure import Residualiser, Structure
from bang_core.tables.series.trends import Component, switched, trends_and_seasons

LONGEST_DELAY = 12
_MOST_LAGS = 4
_ROWS_PER_TERM = 10
_ROWS_PER_DELAY = 20
_MOST_CANDIDATES = 800
_LEVEL = 0.01

Term = tuple[int, int]
"""A variable, and a number of steps back."""


@dataclass(frozen=True, eq=False)
class Past:
    """What each row of a series is predicted from. Arrays cover all its rows, by group and time."""

    values: Array
    """The variables that vary within groups, standardised. Terms number them by their place here."""
    design: Structure
    spoiled: Array
    lags: int
    """So many steps of every variable are allowed for."""
    further: tuple[Term, ...] = ()
    """Single terms from further back that matter too."""
    components: tuple[Component, ...] = ()

    @property
    def terms(self) -> list[Term]:
        return [*every_term(len(self.values), self.lags), *self.further]

    @property
    def longest(self) -> int:
        return max(lag for _, lag in self.terms)

    @property
    def background(self) -> Array:
        """[term, row]: the covariates and the trends and seasons."""
        return np.vstack([self.design.covariates, *(component.terms for component in self.components)])

    @property
    def columns(self) -> Array:
        """[term, row]: all that is allowed for."""
        return np.vstack([self.background, earlier_values(self.values, self.terms)])

    def usable(self, lags: int | None = None) -> Array:
        """Which rows are sound, with so many sound steps before them; by default, as many as `terms` need."""
        usable = ~self.spoiled
        for before in map(self.design.earlier, range(1, (lags or self.longest) + 1)):
            usable &= (before >= 0) & ~self.spoiled[before]
        return usable

    @cached_property
    def switched(self) -> Array:
        """Which variables hold still between a few jumps."""
        return switched(self.values, self.design, np.flatnonzero(self.usable(1)))

    @property
    def horizon(self) -> int:
        """The longest delay that can be looked for without giving up many rows."""
        n_rows, lags = self.usable(1).sum(), self.lags
        while lags < min(LONGEST_DELAY, _MOST_CANDIDATES // len(self.values)):
            if self.usable(lags + 1).sum() < max(0.75 * n_rows, _ROWS_PER_DELAY * (lags + 1)):
                break
            lags += 1
        return lags


def past_of(values: Array, design: Structure, spoiled: Array, automatic: Collection[str]) -> Past:
    """`values` is variables by rows, with no gaps. `spoiled` rows are not used, even as another's past."""
    values = standardize(values.T)[0]
    past = Past(values, design, spoiled, _chosen_lags(values, design))
    rows = np.flatnonzero(past.usable())
    if len(rows) <= len(past.columns) + _ROWS_PER_TERM:
        return past
    options = [past]
    if components := trends_and_seasons(values, earlier_values(values, past.terms), design, rows, automatic):
        past = replace(past, components=tuple(components))
        options += [replace(past, lags=_chosen_lags(values, replace(design, covariates=past.background)))]
    if further := _further(options[-1]):
        options += [replace(options[-1], further=further)]
    # A variable that all groups share has only as many values as there are times, and is easily used up.
    while design.groups is not None and len(options) > 1 and _erases_one(options[-1]):
        options.pop()
    return options[-1]


def _erases_one(past: Past) -> bool:
    rows = np.flatnonzero(past.usable())
    left = Residualiser(past.design.take(rows).groups, past.columns[:, rows])(past.values[:, rows])
    return bool(left.var(axis=1).min() < 1e-8)


def every_term(size: int, lags: int, first: int = 1) -> list[Term]:
    return [(node, lag) for lag in range(first, lags + 1) for node in range(size)]


def earlier_values(values: Array, terms: Sequence[Term]) -> Array:
    """[term, row]. A row with too short a past gets arbitrary values."""
    return np.array([np.roll(values[node], lag) for node, lag in terms]).reshape(len(terms), values.shape[1])


def _chosen_lags(columns: Array, design: Structure) -> int:
    """By the Bayesian information criterion, on the rows that have the longest past considered."""
    size, n_rows = columns.shape
    most = _MOST_LAGS
    while most > 1 and np.sum(design.earlier(most) >= 0) < max(_ROWS_PER_TERM * most * size, 0.8 * n_rows):
        most -= 1
    if most == 1:
        return 1
    rows = np.flatnonzero(design.earlier(most) >= 0)
    kept = design.take(rows)

    def criterion(lags: int) -> float:
        history = earlier_values(columns, every_term(size, lags))[:, rows]
        left = Residualiser(kept.groups, np.vstack([history, kept.covariates]))(columns[:, rows])
        volume = np.linalg.slogdet(left @ left.T / len(rows) + 1e-12 * np.eye(size))[1]
        return float(len(rows) * volume + lags * size**2 * math.log(len(rows)))

    return min(range(1, most + 1), key=criterion)


def _further(past: Past) -> tuple[Term, ...]:
    """One at a time, the term that best predicts some variable, while that is beyond chance for so many."""
    size, horizon = len(past.values), past.horizon
    candidates = every_term(size, horizon, past.lags + 1)
    if not candidates:
        return ()
    rows = np.flatnonzero(past.usable(horizon))
    residualiser = Residualiser(past.design.take(rows).groups, past.columns[:, rows])
    left = residualiser(np.vstack([past.values, earlier_values(past.values, candidates)])[:, rows])
    moments, n_free = left @ left.T / len(rows), len(rows) - residualiser.spent
    needed, found = chdtri(1, _LEVEL / (size * len(candidates))), list[Term]()
    # Within a short series, taking out its mean makes each step look opposed to all the earlier ones.
    least = 0 if past.design.groups is None else (2 * (past.design.groups.max() + 1) / len(rows)) ** 2
    # A term must also explain a greater share than that of the rows which it costs.
    kept = {lag: past.usable(lag).sum() for lag in range(past.lags, horizon + 1)}
    costs = np.array([1 - kept[lag] / kept[past.lags] for _, lag in candidates])
    while len(found) < min(3 * size, n_free // _ROWS_PER_TERM):
        spreads = np.where(np.diag(moments) > 1e-8, np.diag(moments), np.inf)
        shares = moments[size:, :size] ** 2 / np.outer(spreads[size:], spreads[:size])
        shares[shares < costs[:, None]] = 0
        best = int(shares.max(axis=1).argmax())
        if shares.max() < max(needed / n_free, least):
            break
        found.append(candidates[best])
        moments = moments - np.outer(moments[size + best], moments[size + best]) / spreads[size + best]
    return tuple(sorted(found))
