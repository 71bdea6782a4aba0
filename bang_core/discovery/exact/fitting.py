"""A graph's effects, fitted to make its unconfounded residuals as independent as they can be.

Debiased effects use one correlation for each parent. Here every cross-moment of every pair that should be
independent is an estimating equation, which matters most when a parent's residual says little about the
parent. Raising the effect of k on v shifts the moments of v and u by about

    -sqrt(n) * (mean slope of v's features) x (covariance of u's features with k),

so a Gauss-Newton step needs no further pass over the data.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bang_core.base.arrays import Array
from bang_core.discovery.exact.features import DEGREE, Basis, Features, ScoredRows
from bang_core.discovery.exact.score import Prices

RIDGE = 1e-9
_POLISH_STEPS = 2
_WORTHWHILE_GAIN = 1.0
_CONVERGING_STEPS = 12
_CONVERGED_GAIN = 1e-3


@dataclass(frozen=True, eq=False)
class ExactFit:
    """A scored graph. Square matrices are indexed [child, parent] or are symmetric."""

    parents: Array
    effects: Array
    confounded: Array
    pair_prices: Array
    own_prices: Array
    features: Features
    moments: Array
    covariances: Array
    """[u, i, k]: the covariance of feature i of u's residual with variable k."""
    basis: Basis

    @cached_property
    def score(self) -> float:
        return float(self.pair_prices.sum() / 2 + self.own_prices.sum())

    def instruments(self, independent: Array) -> Array:
        """[feature of any residual, directed edge]: its covariance with the edge's parent, or zero if that
        residual need not be independent of the child's. Edges are in row-major order."""
        children, parents = np.nonzero(self.parents)
        usable = self.covariances[:, :, parents] * independent[:, None, children]
        return usable.reshape(len(usable) * DEGREE, len(parents))


class Fitter:
    """Scores and fits graphs on one sample. The pairs in `unconfounded` never get a bidirected edge."""

    def __init__(self, sample: ScoredRows, unconfounded: Array) -> None:
        self.sample = sample
        self.prices = Prices(sample.n_rows, sample.n_nodes)
        self.identity = np.eye(sample.n_nodes)
        self.others = self.identity == 0
        self.unconfounded = unconfounded

    def score(self, parents: Array, effects: Array) -> ExactFit:
        features, moments, covariances, basis = self.sample.mutual_moments(self.identity - effects)
        tied = parents | parents.T | self.unconfounded | ~self.others
        pair_prices, confounded = self.prices.settle(moments, tied)
        own_prices = self.prices.variables(parents, features.information)
        confounded = confounded & confounded.T
        return ExactFit(
            parents,
            effects,
            confounded,
            pair_prices * self.others,
            own_prices,
            features,
            moments,
            covariances,
            basis,
        )

    def refit(self, parents: Array, effects: Array, nodes: Iterable[int]) -> ExactFit:
        """Replace the effects on `nodes`, in that order, by debiased ones; then polish them all."""
        effects, correlation = effects.copy(), self.sample.correlation
        for node in nodes:
            members = np.flatnonzero(parents[node])
            effects[node] = 0
            if len(members):
                covariances = correlation[members] - effects[members] @ correlation
                effects[node, members] = np.linalg.lstsq(covariances[:, members], covariances[:, node])[0]
        return self.polish(self.score(parents, effects))

    def polish(self, fit: ExactFit) -> ExactFit:
        """A step or two on all effects together, as far as they lower the score."""
        for _ in range(_POLISH_STEPS):
            effects, gain = self._step(fit, fit.confounded)
            if gain < _WORTHWHILE_GAIN or not (stepped := self.score(fit.parents, effects)).score < fit.score:
                break
            fit = stepped
        return fit

    def converge(self, fit: ExactFit, confounded: Array) -> ExactFit:
        """Solve the estimating equations. If the graph fits so badly that the steps grow, stop early."""
        effects, gain = self._step(fit, confounded)
        for _ in range(_CONVERGING_STEPS):
            if gain < _CONVERGED_GAIN:
                break
            stepped = self.score(fit.parents, effects)
            effects, next_gain = self._step(stepped, confounded)
            if not next_gain < gain:
                break
            fit, gain = stepped, next_gain
        return fit

    def settle(self, fit: ExactFit) -> ExactFit:
        """Converge, and once more if that changes which pairs are confounded."""
        settled = self.converge(fit, fit.confounded)
        return self.converge(settled, settled.confounded)

    def _step(self, fit: ExactFit, confounded: Array) -> tuple[Array, float]:
        """The effects after one Gauss-Newton step, and the fall in the squared moments that it predicts."""
        independent = self.others & ~confounded
        pull = np.einsum("vi,vuij->vuj", fit.features.slopes, fit.moments) * independent[:, :, None]
        gradient = (pull.reshape(len(pull), -1) @ fit.covariances.reshape(-1, len(pull)))[fit.parents]
        step = np.linalg.solve(curvature(fit, independent), gradient)
        effects = fit.effects.copy()
        effects[fit.parents] += step / np.sqrt(self.sample.n_rows)
        return effects, float(step @ gradient)


def curvature(fit: ExactFit, independent: Array) -> Array:
    """The Gauss-Newton matrix over the directed edges, in row-major order."""
    children, parents = np.nonzero(fit.parents)
    slopes = fit.features.slopes
    instruments = fit.instruments(independent)
    same_child = instruments.T @ instruments * (children == children[:, None])
    # Two children's effects meet only in the moments of that pair.
    through = np.einsum("ui,uik->uk", slopes, fit.covariances)[children][:, parents]
    between = through * through.T * independent[children][:, children]
    return same_child * np.vecdot(slopes, slopes)[children] + between + RIDGE * np.eye(len(parents))
