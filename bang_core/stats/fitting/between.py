"""The edges of columns that are constant within groups. Each group is one observation of them.

Nothing that varies within a group can cause such a column. It is a cause of one that does vary if it predicts
that column's group means, beyond what the column's parents within groups account for.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import stdtr

from bang_core.base.arrays import Array, group_means
from bang_core.tables.preparing.prepared import Prepared
from bang_core.tables.preparing.structure import Residualiser

LEVEL = 0.01


class Between:
    """Group means, in the units of the prepared columns and adjusted for the covariates."""

    def __init__(self, prepared: Prepared) -> None:
        self.groups = groups = np.asarray(prepared.design.groups)
        covariates = group_means(prepared.design.covariates, groups)
        residualiser = Residualiser(None, covariates)
        if 2 * residualiser.spent > covariates.shape[1]:
            residualiser = Residualiser(None, covariates[:0])
        self.means = residualiser(group_means(prepared.values / prepared.shares[:, None], groups))
        self.n_free = covariates.shape[1] - residualiser.spent

    def unexplained(self, node: int, effects: Array) -> Array:
        return np.asarray(self.means[node] - effects[node] @ self.means)

    def regress(self, response: Array, causes: Sequence[int]) -> tuple[Array, Array]:
        """The effects, and [cause, group] influence values, whose squares add up to their variances."""
        weights = np.linalg.pinv(self.means[list(causes)].T)
        effects = weights @ response
        left = response - effects @ self.means[list(causes)]
        return effects, weights * np.sqrt(left @ left / max(self.n_free - len(causes), 1))

    def p_values(self, response: Array, causes: Sequence[int]) -> Array:
        if self.n_free <= len(causes):
            return np.ones(len(causes))
        effects, influence = self.regress(response, causes)
        ratios = np.abs(effects) / (np.linalg.norm(influence, axis=1) + 1e-300)
        return np.asarray(2 * stdtr(self.n_free - len(causes), -ratios))

    def causes(self, response: Array, candidates: Sequence[int], required: Sequence[int]) -> list[int]:
        """Add the most significant candidate while there is one, then drop those that no longer are."""
        chosen = list(required)
        while rest := [node for node in candidates if node not in chosen]:
            p_value, best = min((self.p_values(response, [*chosen, node])[-1], node) for node in rest)
            if p_value >= LEVEL:
                break
            chosen.append(best)
        while len(chosen) > len(required):
            p_values = self.p_values(response, chosen)[len(required) :]
            if p_values.max() < LEVEL:
                break
            del chosen[len(required) + int(p_values.argmax())]
        return chosen
