"""Empirical-likelihood intervals for the effects of a linear graph.

The graph says that the errors of each pair with no bidirected edge are uncorrelated. For any effects, the
statistic measures how far the rows must be reweighted to make that so. The estimates minimise it, and an
interval holds every value that can be reached without raising it by more than a critical value. So an
interval needs no variance, and follows the skew of the data. Section 4 of Wang and Drton (2023) proposes
this.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import chdtrc, stdtrit

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.wording import counted, listed
from bang_core.discovery.record.found import Discovery
from bang_core.effects.sizes import Kind, Size, causal_pairs
from bang_core.graph.matrices import as_matrices
from bang_core.graph.mixed_graph import Edge
from bang_core.stats.fitting.model import FittedGraph
from bang_core.tables.dataset import Dataset

_UNITS_PER_EQUATION = 3
_MOST_STEPS = 200
_MOST_HALVINGS = 12
_TOLERANCE = 1e-4
_REFUTED = 1e-6
_UNSUITED = {"logs": "logarithms", "curves": "curves", "floors": "cells at a limit", "gaps": "filled gaps"}
_NO_FIT = "Errors that the graph leaves unjoined are correlated, so it has no empirical-likelihood intervals."

Effect = Callable[[Array], tuple[float, Array]]
"""From the arrows' effects to one direct or total effect, and its gradient."""


@dataclass(frozen=True, eq=False)
class Point:
    effects: Array
    statistic: float
    gradient: Array
    spread: Array
    """About the inverse of the statistic's Hessian."""
    multipliers: Array


def likelihood_sizes(
    found: Discovery, dataset: Dataset, clusters: Array | None, confidence: float
) -> tuple[Size, ...]:
    _require_linear(found)
    if not found.graph.directed:
        return ()
    prepared, at, sizes = found.prepared(dataset)[1], found.nodes.index, []
    clusters = None if clusters is None else pd.factorize(clusters[prepared.rows])[0]
    try:
        profile = Profile(found.model(prepared), as_matrices(found.graph, found.nodes)[1], clusters)
        lost = len(prepared.rows) / prepared.n_free if clusters is None else 1
        rise = lost * stdtrit(profile.n_units - 1, (1 + confidence) / 2) ** 2
        parts: dict[Kind, Sequence[Edge]] = {"direct": found.graph.directed, "total": causal_pairs(found)}
        for kind, pairs in parts.items():
            for u, v in pairs:
                effect = partial(profile.direct if kind == "direct" else profile.total, at(u), at(v))
                size, units = effect(profile.best.effects)[0], found.scales[at(v)] / found.scales[at(u)]
                ends = (float(profile.end(effect, rise, side) * units) for side in (-1, 1))
                lower, upper = (end if np.isfinite(end) else None for end in ends)
                sizes.append(Size(u, v, kind, size * units, lower, upper, standardized=size))
    except np.linalg.LinAlgError as error:
        raise InputError(
            "The data do not determine this graph's effects, so they have no intervals."
        ) from error
    return tuple(sizes)


class Profile:
    """The statistic as a function of the arrows' effects. With groups, each group's sums are one row."""

    def __init__(self, model: FittedGraph, confounded: Array, clusters: Array | None) -> None:
        self._columns = model.prepared.columns
        self._parents, self._children = np.nonzero(model.parents.T)
        self.n_units = self._columns.shape[1] if clusters is None else int(clusters.max()) + 1
        self._first, self._second = np.nonzero(np.triu(~confounded, 1))
        if self.n_units < _UNITS_PER_EQUATION * len(self._first):
            raise InputError(
                f"Empirical likelihood needs {_UNITS_PER_EQUATION} "
                f"{'rows' if clusters is None else 'groups'} for each of the "
                f"{counted(len(self._first), 'pair')} with no arc, and there are {self.n_units:,}."
            )
        self._clusters, self._members = clusters, None
        if clusters is not None:
            self._members = sparse.csr_array((np.ones(len(clusters)), (np.arange(len(clusters)), clusters)))
        start = self.at(model.effects[self._children, self._parents], np.zeros(len(self._first)))
        if start is None:
            raise InputError(_NO_FIT)
        self.best = self._minimum(start)
        # Weights that bend far to fit a wrong graph rest on a few rows, and give falsely narrow intervals.
        spare = len(self._first) - len(self._children)
        if spare > 0 and chdtrc(spare, self.best.statistic) < _REFUTED:
            raise InputError(_NO_FIT)

    def direct(self, source: int, target: int, effects: Array) -> tuple[float, Array]:
        chosen = ((self._parents == source) & (self._children == target)).astype(float)
        return float(chosen @ effects), chosen

    def total(self, source: int, target: int, effects: Array) -> tuple[float, Array]:
        paths = np.linalg.inv(self._residual_weights(effects))
        return float(paths[target, source]), paths[target, self._children] * paths[self._parents, source]

    def end(self, effect: Effect, rise: float, side: int) -> float:
        """The furthest that `effect` goes to one side before the statistic has risen by `rise`.

        Each step goes to where a quadratic picture of the statistic says that this is, and is shortened
        until it gains more in the effect than it pays for missing the rise. Infinite if no end is found.
        """
        point, goal = self.best, self.best.statistic + rise
        for _ in range(_MOST_STEPS):
            slope = effect(point.effects)[1]
            downhill, variance = point.spread @ point.gradient, slope @ point.spread @ slope
            room = goal - point.statistic + point.gradient @ downhill / 2
            pull = np.sqrt(2 * max(room, rise / 100) / variance)
            step = side * pull * point.spread @ slope - downhill
            if step @ np.linalg.solve(point.spread, step) < _TOLERANCE * rise:
                return effect(point.effects + step)[0]

            def cost(at: Point, pull: float = pull) -> float:
                return 1.5 * abs(at.statistic - goal) - side * pull * effect(at.effects)[0]

            if (better := self._advance(point, step, cost)) is None:
                break
            point = better
        return effect(point.effects)[0] if abs(point.statistic - goal) < rise / 20 else side * np.inf

    def _minimum(self, point: Point) -> Point:
        for _ in range(_MOST_STEPS):
            step = -point.spread @ point.gradient
            if -step @ point.gradient < _TOLERANCE**2:
                break
            if (better := self._advance(point, step, lambda at: at.statistic)) is None:
                break
            point = better
        return point

    def _advance(self, point: Point, step: Array, cost: Callable[[Point], float]) -> Point | None:
        for halvings in range(_MOST_HALVINGS):
            trial = self.at(point.effects + step / 2**halvings, point.multipliers)
            if trial is not None and cost(trial) < cost(point):
                return trial
        return None

    def at(self, effects: Array, multipliers: Array) -> Point | None:
        """None if no weighting fits. `multipliers` are a guess at those of the dual problem."""
        errors = self._residual_weights(effects) @ self._columns
        products = errors[self._first] * errors[self._second]
        products = products if self._members is None else products @ self._members
        if (solved := _dual(products, multipliers)) is None:
            return None
        multipliers, shares, information = solved
        weights = 1 / shares if self._clusters is None else 1 / shares[self._clusters]
        with_causes = (errors * weights) @ self._columns[self._parents].T
        slopes = -(self._first[:, None] == self._children).astype(float) * with_causes[self._second]
        slopes -= (self._second[:, None] == self._children) * with_causes[self._first]
        spread = np.linalg.inv(2 * slopes.T @ np.linalg.solve(information, slopes))
        return Point(effects, 2 * np.log(shares).sum(), 2 * multipliers @ slopes, spread, multipliers)

    def _residual_weights(self, effects: Array) -> Array:
        weights = np.eye(len(self._columns))
        weights[self._children, self._parents] = -effects
        return weights


def _dual(products: Array, multipliers: Array) -> tuple[Array, Array, Array] | None:
    """The multipliers m that maximise the sum of log(1 + m'g), each 1 + m'g, and the sum's curvature."""
    shares = 1 + multipliers @ products
    if shares.min() <= 0 or np.log(shares).sum() < 0:
        multipliers, shares = np.zeros_like(multipliers), np.ones_like(shares)
    for _ in range(_MOST_STEPS):
        scaled = products / shares
        information, gradient = scaled @ scaled.T, scaled.sum(axis=1)
        step = np.linalg.solve(information, gradient)
        if (gain := gradient @ step) < 1e-8:
            return multipliers, shares, information
        if (step @ products).min() >= 0:
            return None
        # Shortened so that every weight stays positive.
        multipliers = multipliers + step / (1 + np.abs(step @ scaled).max() * (gain > 0.05))
        shares = 1 + multipliers @ products
    return None


def _require_linear(result: Discovery) -> None:
    kinds = {str(step.kind) for step in result.treatments}
    if result.labelled or result.design.censored:
        raise InputError("Empirical-likelihood intervals do not cover labels, or a time to an event.")
    if "group_level" in kinds:
        raise InputError(
            "Empirical-likelihood intervals do not cover columns that are constant within groups."
        )
    if found := [kind for kind in _UNSUITED if kind in kinds]:
        raise InputError(
            "Empirical-likelihood intervals need straight effects between recorded values. This result "
            f"has {listed(_UNSUITED[kind] for kind in found)}.",
            f"--without {','.join(found)}",
        )
