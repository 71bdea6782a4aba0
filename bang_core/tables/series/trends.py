"""What the passing of time does to every series alike: trends, seasons, and the steps that groups share.

Two series that both rise, or both peak in summer, look linked when they are not. Each such component is a set
of columns to allow for. It is taken if it explains some variable better than the series' past does alone.

A curve of free shape could also stand in for a cause that is switched a few times, and for all that follows
from it. So, as in the analysis of interrupted series, such a curve has to stay too stiff for that.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import fdtrc

from bang_core.base.arrays import Array
from bang_core.tables.preparing.structure import Residualiser, Structure

_LEVEL = 1e-3
"""The chance of finding a component of one kind in a table that has none."""
_TREND_SIZES = (1, 2, 3, 5, 8, 12, 18, 27, 40)
_MOST_HARMONICS = 12
_MOST_SHARED_STEPS = 400
_FEWEST_GROUPS = 4
_FEWEST_CYCLES, _FEWEST_UNNAMED_CYCLES = 2, 4
_MOST_UNNAMED = 2
_ROWS_PER_TERM = 10
_LONGEST_SPECTRUM = 2**20
_FINER = 8
_NEIGHBOURS = 40
_NOTHING_LEFT = 1e-8
_SWITCHING_SHARE = 0.05
"""A switched variable makes nearly all of its moves in fewer than this share of the steps."""


@dataclass(frozen=True, eq=False)
class Component:
    kind: Literal["trends", "seasons"]
    name: str
    """As a sentence would have it: "a yearly cycle"."""
    terms: Array
    """[term, row]"""
    variables: tuple[int, ...] = ()
    """Those that show it."""
    is_free: bool = False
    """Whether its shape or its length was fitted, unlike a line's or a yearly cycle's."""


def switched(columns: Array, design: Structure, rows: Array) -> Array:
    """Which variables hold still between a few jumps, like a heater's setting or a policy that comes in.

    `rows` each have a step before them. Many jumps do not count, since no trend could follow them.
    """
    if not len(rows):
        return np.zeros(len(columns), bool)
    moves = np.sort((columns[:, rows] - columns[:, rows - 1]) ** 2, axis=1)[:, ::-1]
    n_series = 1 if design.groups is None else design.groups.max() + 1
    few = min(math.ceil(_SWITCHING_SHARE * len(rows)), _TREND_SIZES[-1] * n_series)
    # So much would a variable of two levels move, if it switched in that share of the steps.
    lasts = moves.sum(axis=1) <= 4 * few * columns[:, rows].var(axis=1)
    return np.asarray(lasts & (moves[:, :few].sum(axis=1) > (1 - _SWITCHING_SHARE) * moves.sum(axis=1)))


def trends_and_seasons(
    columns: Array, history: Array, design: Structure, rows: Array, kinds: Collection[str]
) -> list[Component]:
    """`history` holds the past of `columns`, which is known in `rows`. The terms are for all rows."""
    if not {"trends", "seasons"} & set(kinds):
        return []
    search = _Decomposition(columns, history, design, rows)
    if "trends" in kinds and search.take(_shared_steps(design, rows), fee=0):
        return search.found
    # A strong season hides a trend, and the reverse, so what was not found at first gets a second look.
    for _ in range(2):
        n_found = len(search.found)
        if "seasons" in kinds:
            _take_seasons(search, design)
        if "trends" in kinds and not any(component.kind == "trends" for component in search.found):
            search.take(_trends(search.time, len(rows)))
        if len(search.found) == n_found:
            break
    return search.found


class _Decomposition:
    """What is left of the variables, given their past and the trends and seasons found so far."""

    def __init__(self, columns: Array, history: Array, design: Structure, rows: Array) -> None:
        assert design.time is not None
        self.time, self.rows = design.time, rows
        self.found: list[Component] = []
        self._columns, self._groups = columns[:, rows], design.take(rows).groups
        self._history, self._terms = history[:, rows], design.covariates[:, rows]
        self._switched = Residualiser(self._groups, self._terms)(
            self._columns[switched(columns, design, rows)]
        )
        self._fit()

    def _fit(self) -> None:
        self._residualiser = Residualiser(self._groups, np.vstack([self._history, self._terms]))
        self.left = self._residualiser(self._columns)

    def views(self) -> Iterator[Array]:
        """Where to look for a cycle. The past mimics a strong one and leaves only its overtones, but it also
        clears away the slow drift that hides a faint one."""
        yield Residualiser(self._groups, self._terms)(self._columns)
        yield self.left

    def _mimics_a_switch(self, component: Component) -> bool:
        """Whether it would take more than half of a switched variable, along with the other free curves."""
        if not (component.is_free and len(self._switched)):
            return False
        terms = np.vstack([each.terms[:, self.rows] for each in (*self.found, component) if each.is_free])
        left = Residualiser(self._groups, terms)(self._switched)
        return bool((left.var(axis=1) < self._switched.var(axis=1) / 2).any())

    def take(self, sizes: Iterator[Component], fee: float = 1, tries: int = 1) -> bool:
        """Of one component in several sizes, the largest that some variable prefers by BIC, times `fee`."""
        n_rows, n_free = len(self.rows), len(self.rows) - self._residualiser.spent
        before = np.sum(self.left**2, axis=1)
        live = before > _NOTHING_LEFT * n_rows
        best, shown, chosen = np.zeros(len(before)), np.zeros(len(before), bool), None
        for component in sizes:
            if self._mimics_a_switch(component):
                break
            terms = self._residualiser(component.terms[:, self.rows])
            strengths, axes = np.linalg.eigh(terms @ terms.T)
            kept = strengths > 1e-9 * n_rows
            size = int(kept.sum())
            if not 0 < size <= n_free / 2:
                continue
            explained = np.sum((self.left @ terms.T @ axes[:, kept]) ** 2 / strengths[kept], axis=1)
            after = before - explained
            if (after[live] <= _NOTHING_LEFT * n_rows).any():
                # It would erase a variable that depends on the time alone, such as a national rate.
                break
            ratio = np.where(live, before / after.clip(1e-300), 1)
            chance = fdtrc(size, n_free - size, (ratio - 1) * (n_free - size) / size)
            gain = n_free * np.log(ratio) - fee * size * math.log(n_rows)
            better = (gain > best) & (chance < _LEVEL / (len(before) * tries))
            if better.any():
                best, shown, chosen = np.where(better, gain, best), shown | better, component
        if chosen is None:
            return False
        self.found.append(replace(chosen, variables=tuple(np.flatnonzero(shown).tolist())))
        self._terms = np.vstack([self._terms, chosen.terms[:, self.rows]])
        self._fit()
        return True


def _shared_steps(design: Structure, rows: Array) -> Iterator[Component]:
    assert design.time is not None
    if design.groups is not None:
        steps = design.time.round(1)
        # Once these are allowed for, a shorter past may do, and earlier rows than `rows` come into use.
        distinct = np.unique(steps[design.earlier(1) >= 0])
        if len(distinct) <= min(_MOST_SHARED_STEPS, len(rows) / _FEWEST_GROUPS):
            terms = (steps == distinct[1:, None]).astype(float)
            yield Component("trends", "the ups and downs that all groups share", terms)


def _trends(time: Array, n_rows: int) -> Iterator[Component]:
    """A line, a parabola, and cubic splines with knots at quantiles of the time."""
    from scipy.interpolate import BSpline

    distinct = np.unique(time)
    along = (time - distinct[0]) / (distinct[-1] - distinct[0])
    # A trend with more terms would take up part of what a series remembers, and bias the effects of its past.
    most = min(math.sqrt(n_rows), len(distinct) / 3)
    for size in (size for size in _TREND_SIZES if size <= most):
        degree = min(size, 3)
        knots = np.pad(np.quantile(np.unique(along), np.linspace(0, 1, size - degree + 2)), degree, "edge")
        terms = BSpline.design_matrix(along, knots, degree).toarray().T[1:]
        yield Component(
            "trends", "a straight trend" if size == 1 else "a smooth trend", terms, is_free=size > 1
        )


def _take_seasons(search: _Decomposition, design: Structure) -> None:
    span, clock = float(np.ptp(search.time)) + 1, design.clock
    for word, steps in clock.cycles:
        name = f"a {word} cycle"
        if span >= _FEWEST_CYCLES * steps and all(component.name != name for component in search.found):
            search.take(_harmonics(name, search, steps))
    while sum(component.name.startswith("a cycle") for component in search.found) < _MOST_UNNAMED:
        for series in search.views():
            if period := _strongest_period(series, search.time[search.rows], span):
                length = f"{period:.4g} steps" if clock.uneven else clock.step.times(float(f"{period:.4g}"))
                sizes = _harmonics(f"a cycle of {length}", search, period)
                if search.take((replace(each, is_free=True) for each in sizes), tries=int(span)):
                    break
        else:
            return


def _harmonics(name: str, search: _Decomposition, period: float) -> Iterator[Component]:
    most = int(min(_MOST_HARMONICS, period / 2 + 1e-9, len(search.rows) / (2 * _ROWS_PER_TERM)))
    waves = []
    for order in range(1, most + 1):
        angle = 2 * np.pi * order * search.time / period
        waves += [wave for wave in (np.cos(angle), np.sin(angle)) if wave.std() > 1e-6]
        if waves and (order <= 4 or order % 2 == 0 or order == most):
            yield Component("seasons", name, np.array(waves))


def _strongest_period(left: Array, time: Array, span: float) -> float | None:
    """The highest peak in any variable's periodogram, in whole steps if that fits about as well."""
    length = _FINER * int(span + 1)
    if span < 2 * _FEWEST_UNNAMED_CYCLES or length > _LONGEST_SPECTRUM:
        return None
    places = time.round().astype(int)
    scaled = left / left.std(axis=1, keepdims=True).clip(1e-4)
    height, peak, node = max((*_peak(np.bincount(places, x), length), v) for v, x in enumerate(scaled))
    if height < math.log(len(left) * span / _LEVEL):
        return None

    def power(frequency: float) -> float:
        return float(np.abs(scaled[node] @ np.exp(2j * np.pi * frequency * time)) ** 2 / len(time))

    frequency = max((peak + np.linspace(-1, 1, 21)) / length, key=power)
    whole = max(round(1 / frequency), 2)
    return float(whole if power(1 / whole) > power(frequency) - 3 else max(1 / frequency, 2))


def _peak(series: Array, length: int) -> tuple[float, int]:
    """The highest peak's height over its neighbours, and its place. A broad hump is memory, not a cycle."""
    power = np.abs(np.fft.rfft(series, length)) ** 2
    lowest = _FINER * _FEWEST_UNNAMED_CYCLES
    peak, reach = lowest + int(power[lowest:].argmax()), _FINER * _NEIGHBOURS
    # It must stand above both sides, since the power of a slow series rises all the way to the left.
    sides = power[max(peak - reach, 1) : peak], power[peak : peak + reach]
    around = max(np.median(side) for side in sides if len(side) > 2 * _FINER) / math.log(2)
    return float(power[peak] / max(around, 1e-12)), peak
