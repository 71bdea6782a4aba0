"""A given graph fitted to prepared columns, for the residuals that are checked and drawn."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from bang_core.base.arrays import Array, curve_slopes
from bang_core.graph.matrices import ancestry
from bang_core.stats.fitting.between import Between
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
    residuals: Array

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
    return FittedGraph(prepared, effects != 0, effects, residuals)


def flexible_model(
    prepared: Prepared, parents: Array, confounded: Array, curved: Collection[Arrow]
) -> FittedGraph:
    """Least squares on each variable's parents, with curves where asked.

    A parent with an ancestor that is confounded with the child would bias that, so its own residual stands in
    for it as an instrument, as in BANG's debiasing.
    """
    n_rows, reach = len(prepared.rows), ancestry(parents)
    effects, residuals = np.zeros(parents.shape), prepared.columns.copy()
    for child in np.argsort(reach.sum(axis=1), kind="stable").tolist():
        if not (causes := np.flatnonzero(parents[child]).tolist()):
            continue
        blocks = [_terms(prepared, parent, (child, parent) in curved) for parent in causes]
        starts = np.cumsum([0, *(len(terms) for terms, _ in blocks)])
        terms = np.vstack([terms for terms, _ in blocks])
        exposed = {starts[i]: u for i, u in enumerate(causes) if (reach[u] & confounded[child]).any()}
        instruments = terms.copy()
        for row, parent in exposed.items():
            instruments[row] = residuals[parent]
        inverse = np.linalg.pinv(instruments @ terms.T / n_rows, rcond=1e-7)
        coefficients = inverse @ instruments @ prepared.columns[child] / n_rows
        residuals[child] -= coefficients @ terms
        for parent, (_, derivatives), start, end in zip(causes, blocks, starts, starts[1:], strict=False):
            effects[child, parent] = (coefficients[start:end] @ derivatives).mean()
    return FittedGraph(prepared, parents, effects, residuals)


def with_group_level(model: FittedGraph, parents: Array) -> FittedGraph:
    """Add the effects of group-level columns to a model of the others. `parents` has all the arrows."""
    prepared = model.prepared
    if not (added := parents & prepared.group_level).any():
        return model
    between = Between(prepared)
    effects, residuals = model.effects.copy(), model.residuals.copy()
    for child in np.flatnonzero(added.any(axis=1)).tolist():
        causes = np.flatnonzero(added[child]).tolist()
        effects[child, causes] = between.regress(between.unexplained(child, model.effects), causes)[0]
        if prepared.group_level[child]:
            residuals[child] -= effects[child] @ prepared.columns
    return replace(model, parents=model.parents | added, effects=effects, residuals=residuals)


def _terms(prepared: Prepared, node: int, curved: bool) -> tuple[Array, Array]:
    """A parent's terms, and their derivatives by its prepared column."""
    if not curved:
        return prepared.columns[[node]], np.ones((1, 1))
    terms, mixing = orthonormal_terms(prepared, node)
    return terms, mixing @ curve_slopes(prepared.values[node]) * prepared.shares[node]
