"""One variable given its parents: its error, and how much the parents leave to chance.

The mean is a sum of the parents' terms, bent once more as a whole if they act together, as in a product. The
error's spread may depend on the parents and on the group. A variable with two values is logistic instead.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, ndtri

from bang_core.base.arrays import Array, curve_terms
from bang_core.base.monitor import Monitor
from bang_core.discovery.flexible.parents import Parents, ParentSearch, term_rows
from bang_core.stats.fitting.entropy import entropy
from bang_core.stats.fitting.solving import solve
from bang_core.stats.fitting.spread import group_scales, spread_step
from bang_core.stats.fitting.terms import Regressors

VARIANCE_SHARE = 0.15
"""The part of a price that is the log spread of the residual, in place of the error's entropy.

Real columns have lumps that say nothing of direction, and entropy alone makes a lumpy one a cause. The
variance is blind to them, and to straight lines, but sees which way a curve runs.
"""
SPREAD_FEE = 0.02
BEND_FEE = 0.03
# Below these, the fee is never repaid, so the entropy is not worked out.
_SLIGHT_BEND = 0.005
_SLIGHT_SPREAD = 0.004


@dataclass(frozen=True, eq=False)
class Equation:
    price: float
    """In nats a row, fees included. It is below 0 by what the parents explain."""
    residual: Array
    """The variable less its mean, on each group's scale."""
    error: Array
    """The same, over its spread."""
    spread: bool = False
    bent: bool = False


class Equations:
    def __init__(
        self,
        variables: Sequence[Regressors],
        groups: Array | None,
        n_free: float,
        automatic: Collection[str],
        variance_share: float,
        monitor: Monitor,
    ) -> None:
        self._variance_share = variance_share
        self.variables, self._groups, self._automatic, self._monitor = variables, groups, automatic, monitor
        self.regression = ParentSearch(variables, n_free, monitor, curves="curves" in automatic)
        self._ones = np.ones((1, len(variables[0].response)))
        self._prices: dict[tuple[int, Parents], float] = {}

    def select(self, node: int, allowed: int, required: int) -> Parents:
        return self.regression.select(node, allowed, required)

    def price(self, node: int, parents: Parents) -> float:
        if (node, parents) not in self._prices:
            self._prices[node, parents] = self.fit(node, parents).price
        return self._prices[node, parents]

    def fit(self, node: int, parents: Parents) -> Equation:
        self._monitor.check()
        variable, regression = self.variables[node], self.regression
        terms = np.concatenate([regression.terms.take(term_rows(parents), 0), self._ones])
        if variable.labels is not None:
            return _logistic(variable, terms, regression.fees(parents))
        response = variable.response
        fees = regression.fees(parents) - (1 - self._variance_share) * variable.entropy
        mean = regression.coefficients(node, parents) @ terms[:-1] if parents else 0 * response
        best = self._even(response - mean, fees)
        if len(parents) > 1 and "curves" in self._automatic:
            bent = np.concatenate([terms, curve_terms(mean / (math.sqrt(_power(mean)) + 1e-9))[1:4]])
            left, fee = response - _fitted(bent, bent, response), BEND_FEE + 3 * regression.parameter_fee
            worth_pricing = _power(left) < (1 - _SLIGHT_BEND) * _power(response - mean)
            if worth_pricing and (other := self._even(left, fees + fee)).price < best.price:
                best, terms, fees = replace(other, bent=True), bent, fees + fee
        if parents and "spreads" in self._automatic:
            drivers = np.concatenate([self.variables[parent.node].bounded for parent in parents])
            # A spread lowers only the entropy, so it pays only the entropy's part of its fee.
            fees += (1 - self._variance_share) * (SPREAD_FEE + len(drivers) * regression.parameter_fee)
            if (spread := self._with_spread(best, response, terms, drivers, fees)).price < best.price:
                best = spread
        return best

    def on_group_scale(self, residual: Array) -> tuple[Array, float]:
        """The residual over its group's scale, and the mean logarithm of that scale."""
        if self._groups is None:
            return residual, 0.0
        scales = group_scales(residual, self._groups)
        return residual / scales, float(np.log(scales).mean())

    def _even(self, left: Array, fees: float) -> Equation:
        residual, log_scale = self.on_group_scale(left)
        return Equation(self._uncertainty(residual, residual) + log_scale + fees, residual, residual)

    def _uncertainty(self, error: Array, even_residual: Array) -> float:
        share = self._variance_share
        return (1 - share) * entropy(error) + share * math.log(_power(even_residual) + 1e-18) / 2

    def _with_spread(
        self, even: Equation, response: Array, terms: Array, drivers: Array, fees: float
    ) -> Equation:
        """Three scoring steps on the logarithm of the spread, with the mean weighted afresh after two."""
        step = spread_step(drivers)
        log_spread = step(even.residual)
        if _power(log_spread) < _SLIGHT_SPREAD:
            return even
        log_spread += step(even.residual * np.exp(-log_spread))
        weights = np.exp(-log_spread)
        residual, log_scale = self.on_group_scale(response - _fitted(terms, terms * weights**2, response))
        error = residual * np.exp(-log_spread - step(residual * weights))
        return Equation(
            self._uncertainty(error, even.residual) + log_scale + fees, residual, error, True, even.bent
        )


def _fitted(terms: Array, weighted: Array, response: Array) -> Array:
    return solve(weighted @ terms.T, weighted @ response, ridge=1e-4) @ terms


def _power(values: Array) -> float:
    return float(values.dot(values)) / len(values)


def _logistic(variable: Regressors, terms: Array, fees: float) -> Equation:
    """Its error is a normal score drawn within the chance of the label seen, so it can be independent."""
    labels = np.asarray(variable.labels)
    weights, ridge = np.zeros(len(terms)), 0.1 * np.eye(len(terms))
    for _ in range(8):
        chances = expit(weights @ terms)
        curvature = terms * (chances * (1 - chances)) @ terms.T + ridge
        weights += np.linalg.solve(curvature, terms @ (labels - chances) - ridge @ weights)
    signs = 2 * labels - 1
    seen = expit(signs * (weights @ terms)).clip(1e-9)
    draws = 0.5 + signs * variable.draws
    error = -signs * ndtri((seen * draws).clip(1e-9, 1 - 1e-9))
    return Equation(float(-np.log(seen).mean()) + fees, error, error)
