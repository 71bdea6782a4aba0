"""A given graph fitted to prepared columns: its effects and residuals, and how each row moves them."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from bang_core.base.arrays import Array, curve_slopes, curve_terms
from bang_core.graph.matrices import ancestry
from bang_core.stats.fitting.between import Between
from bang_core.stats.fitting.contrasts import Contrasts, quartiles
from bang_core.stats.fitting.spread import group_scales, spread_drivers, spread_step
from bang_core.stats.fitting.terms import orthonormal_terms
from bang_core.tables.preparing.prepared import Prepared

Arrow = tuple[int, int]
"""Child, parent."""


@dataclass(frozen=True, eq=False)
class FittedGraph:
    """Matrices are indexed [child, parent], and effects are between the prepared columns."""

    prepared: Prepared
    parents: Array
    effects: Array
    """For a curve, its mean slope."""
    slopes: dict[Arrow, Array]
    """For a curve, its slope in each row."""
    residuals: Array
    influence: dict[Arrow, Array]
    """An effect's error is about the mean of its array. Empty for a model made by `linear_model` alone."""
    quartile_influence: dict[Arrow, Array] = field(default_factory=dict)
    """For a curve, the same for its slope between the parent's quartiles."""

    def slope(self, child: int, parent: int) -> Array | float:
        return self.slopes.get((child, parent), float(self.effects[child, parent]))

    def units(self, child: int, parent: int) -> Array | float:
        """What turns a slope into the table's own units, row by row if either column is logged."""
        scales, stretches = self.prepared.scales, self.prepared.stretches
        return scales[child] * stretches.get(child, 1.0) / (scales[parent] * stretches.get(parent, 1.0))

    def unit_effects(self) -> Array:
        """In the table's own units: the change between the parent's quartiles, for each unit."""
        effects, contrasts = np.zeros(self.parents.shape), Contrasts(self)
        for child, parent in np.argwhere(self.parents).tolist():
            effects[child, parent] = contrasts.direct(child, parent).effect
        return effects

    def is_straight(self, child: int, parent: int) -> bool:
        """In the table's own units."""
        return (child, parent) not in self.slopes and not {child, parent} & self.prepared.stretches.keys()

    def errors(self, spreads: Collection[int]) -> Array:
        """The residuals over the scale of their group and, for the variables in `spreads`, of their row."""
        errors, groups = self.residuals.copy(), self.prepared.design.groups
        for node in np.flatnonzero(~self.prepared.group_level):
            if groups is not None:
                scales = group_scales(errors[node], groups)
                errors[node] *= scales.mean() / scales
            if node in spreads:
                step = spread_step(
                    np.vstack(list(map(spread_drivers, self.prepared.values[self.parents[node]])))
                )
                for _ in range(3):
                    errors[node] *= np.exp(-step(errors[node]))
        return errors


def linear_model(prepared: Prepared, effects: Array) -> FittedGraph:
    """For effects that were fitted elsewhere."""
    residuals = prepared.columns - effects @ prepared.columns
    return FittedGraph(prepared, effects != 0, effects, {}, residuals, {})


def flexible_model(
    prepared: Prepared, parents: Array, confounded: Array, curved: Collection[Arrow]
) -> FittedGraph:
    """Least squares on each variable's parents, with curves where asked.

    A parent with an ancestor that is confounded with the child would bias that, so its own residual stands in
    for it as an instrument, as in BANG's debiasing.
    """
    n_rows, reach = len(prepared.rows), ancestry(parents)
    effects, residuals = np.zeros(parents.shape), prepared.columns.copy()
    slopes, influence, quartile_influence = {}, {}, {}
    regressors: dict[int, Array] = {}
    moves: dict[int, Array] = {}
    for child in np.argsort(reach.sum(axis=1), kind="stable").tolist():
        if not (causes := np.flatnonzero(parents[child]).tolist()):
            continue
        blocks = [_terms(prepared, parent, (child, parent) in curved) for parent in causes]
        starts = np.cumsum([0, *(len(terms) for terms, _ in blocks)])
        terms = regressors[child] = np.vstack([terms for terms, _ in blocks])
        exposed = {starts[i]: u for i, u in enumerate(causes) if (reach[u] & confounded[child]).any()}
        instruments = terms.copy()
        for row, parent in exposed.items():
            instruments[row] = residuals[parent]
        inverse = np.linalg.pinv(instruments @ terms.T / n_rows, rcond=1e-7)
        coefficients = inverse @ instruments @ prepared.columns[child] / n_rows
        residuals[child] -= coefficients @ terms
        equations = instruments * residuals[child]
        for row, parent in exposed.items():
            equations[row] -= regressors[parent] @ residuals[child] / n_rows @ moves[parent]
        moves[child] = inverse @ equations
        for parent, (_, derivatives), start, end in zip(causes, blocks, starts, starts[1:], strict=False):
            slope = coefficients[start:end] @ derivatives
            effects[child, parent] = slope.mean()
            influence[child, parent] = derivatives.mean(axis=1) @ moves[child][start:end]
            if end - start > 1:
                slopes[child, parent] = slope
                quartile_influence[child, parent] = _chords(prepared, parent) @ moves[child][start:end]
    return FittedGraph(prepared, parents, effects, slopes, residuals, influence, quartile_influence)


def with_group_level(model: FittedGraph, parents: Array) -> FittedGraph:
    """Add the effects of group-level columns to a model of the others. `parents` has all the arrows."""
    prepared = model.prepared
    if not (added := parents & prepared.group_level).any():
        return model
    between = Between(prepared)
    effects, residuals, influence = model.effects.copy(), model.residuals.copy(), dict(model.influence)
    # A group moves an effect once, so one of its rows carries the move.
    first_rows = np.unique(between.groups, return_index=True)[1]
    for child in np.flatnonzero(added.any(axis=1)).tolist():
        causes = np.flatnonzero(added[child]).tolist()
        effects[child, causes], moves = between.regress(between.unexplained(child, model.effects), causes)
        if prepared.group_level[child]:
            residuals[child] -= effects[child] @ prepared.columns
        for parent, move in zip(causes, moves, strict=True):
            influence[child, parent] = np.zeros(len(prepared.rows))
            influence[child, parent][first_rows] = move * len(prepared.rows)
    return replace(
        model, parents=model.parents | added, effects=effects, residuals=residuals, influence=influence
    )


def _chords(prepared: Prepared, node: int) -> Array:
    """The slopes of a parent's curved terms between its quartiles."""
    ends = quartiles(prepared.values[node])
    chords = np.diff(curve_terms(ends))[:, 0] / np.ptp(ends)
    return orthonormal_terms(prepared, node)[1] @ chords * prepared.shares[node]


def _terms(prepared: Prepared, node: int, curved: bool) -> tuple[Array, Array]:
    """A parent's terms, and their derivatives by its prepared column."""
    if not curved:
        return prepared.columns[[node]], np.ones((1, 1))
    terms, mixing = orthonormal_terms(prepared, node)
    return terms, mixing @ curve_slopes(prepared.values[node]) * prepared.shares[node]
