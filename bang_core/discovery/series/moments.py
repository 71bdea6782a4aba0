"""The covariances of a series with its own past, from which any regression among them can be read."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bang_core.base.arrays import Array, least_variances
from bang_core.tables.preparing.structure import Residualiser
from bang_core.tables.series.past import Past, earlier_values, every_term

_RIDGE = 1e-9
_ROUNDS = 30
_FAR = 60
_SHORT = 200
"""In longer series the bias of taking out each one's mean is lost in the noise."""
_WORTH_KEEPING = 3.0


@dataclass(frozen=True, eq=False)
class Moments:
    """Column `lag * size + variable` is that variable so many steps back, less groups, trends and seasons."""

    size: int
    columns: Array
    covariance: Array
    n_free: int
    groups: Array | None

    @classmethod
    def of(cls, past: Past, values: Array, lags: int, rows: Array) -> "Moments":
        """`values` are laid out as the past's own, in any units of about one standard deviation."""
        groups = past.design.take(rows).groups
        residualiser = Residualiser(groups, past.background[:, rows])
        columns = residualiser(earlier_values(values, every_term(len(values), lags, first=0))[:, rows])
        n_free = len(rows) - residualiser.spent
        covariance = columns @ columns.T / max(n_free, 1) + _RIDGE * np.eye(len(columns))
        moments = cls(len(values), columns, covariance, n_free, groups)
        if moments.shortness > 1 / _SHORT:
            covariance += _short_series_correction(moments)
        return moments

    @property
    def lags(self) -> int:
        return len(self.columns) // self.size - 1

    @property
    def shortness(self) -> float:
        """One over the usual length of a panel's series; 0 for a single series."""
        return 0 if self.groups is None else (self.groups.max() + 1) / len(self.groups)

    def among(self, columns: Sequence[int]) -> Array:
        return self.covariance[np.ix_(columns, columns)]

    def own_past(self, node: int, lags: int) -> list[int]:
        return [lag * self.size + node for lag in range(1, min(lags, self.lags) + 1)]

    def predictors(self, target: int, given: Sequence[int], offered: Array, least: float) -> list[int]:
        """Forward selection: the best of the `offered` columns, again and again while its t is `least`."""
        chosen, taken = list[int](), np.empty((0, len(self.covariance)))
        spreads, links = np.diag(self.covariance).copy(), self.covariance[target].copy()
        while len(chosen) < self.n_free / 10:
            if len(taken) < len(given):
                column = given[len(taken)]
            else:
                shares = np.where(offered & (spreads > 100 * _RIDGE), links**2 / spreads.clip(_RIDGE), 0)
                column, left = int(shares.argmax()), max(spreads[target] - shares.max(), 100 * _RIDGE)
                if shares[column] * (self.n_free - len(taken)) < least**2 * left:
                    break
                chosen.append(column)
            row = (self.covariance[column] - taken[:, column] @ taken) / max(spreads[column], _RIDGE) ** 0.5
            taken, spreads, links = np.vstack([taken, row]), spreads - row**2, links - row * row[target]
        return chosen

    def slopes(self, target: int, terms: Sequence[int]) -> Array:
        return np.linalg.solve(self.among(terms), self.covariance[terms, target])

    def standard_errors(self, target: int, terms: Sequence[int], slopes: Array) -> Array:
        """A feature for the network, which was fitted to this form of it. No user reads these errors."""
        used = self.columns[terms]
        weights = np.linalg.solve(self.among(terms), used) / self.n_free
        room = (1 - np.sum(weights * used, axis=0)).clip(0.05)
        errors = self.columns[target] - slopes @ used
        scores = weights * errors / np.sqrt(room)
        variances = np.sum(scores**2, axis=1) * len(room) / self.n_free
        variances = np.maximum(variances, least_variances(weights, errors @ errors / self.n_free))
        if self.groups is not None and self.groups.max() >= 20:
            by_group = np.array([np.bincount(self.groups, score) for score in scores])
            variances = np.maximum(variances, by_group.var(axis=1) * by_group.shape[1])
        return np.sqrt(variances)


def responses(slopes: Array, impact: Array, steps: int) -> Array:
    """[step, ...]: what follows from `impact` at step 0, if `slopes` predicts each step from those before."""
    size = len(slopes)
    state, path = np.concatenate([impact, np.zeros((slopes.shape[1] - size, *impact.shape[1:]))]), [impact]
    for _ in range(steps):
        path.append(slopes @ state)
        state = np.concatenate([path[-1], state[:-size]])
    return np.array(path)


def _short_series_correction(moments: Moments) -> Array:
    """What to add to the covariances, so that a panel's slopes are free of Nickell's bias.

    A series' mean holds its later steps, so taking it out makes the past look opposed to the present's noise.
    The size of that follows from the slopes themselves, so the two are found in turn. This is the method of
    moments of Breitung, Kripfganz and Hayakawa (2022), for several variables.
    """
    assert moments.groups is not None
    size, covariance = moments.size, moments.covariance
    earlier, lengths = np.arange(len(covariance)) >= size, np.bincount(moments.groups)
    chosen = []
    for node in range(size):
        own = moments.own_past(node, 2)
        chosen.append(own + moments.predictors(node, own, earlier, _WORTH_KEEPING))
    ahead = min(int(lengths.max()), _FAR)
    distances = np.arange(1, moments.lags + 1)[:, None] + np.arange(ahead + 1)
    weights = (1 - distances[..., None] / lengths).clip(0).sum(axis=2) / moments.n_free
    bias, slopes = np.zeros((len(covariance), size)), np.zeros((size, len(covariance)))
    for _ in range(_ROUNDS):
        trial = np.zeros_like(slopes)
        for node, terms in enumerate(chosen):
            links = covariance[terms, node] + bias[terms, node]
            trial[node, terms] = np.linalg.solve(covariance[np.ix_(terms, terms)], links)
        with np.errstate(over="ignore", invalid="ignore"):
            paths = responses(trial[:, size:], np.eye(size), ahead)
        if not np.isfinite(paths).all() or np.abs(np.linalg.eigvals(paths[-1])).max() > 1.5:
            break
        slopes, residual = trial, np.eye(size, len(covariance)) - trial
        noise = residual @ covariance @ residual.T
        bias[size:] = (np.tensordot(weights, paths, 1) @ noise).reshape(-1, size)
    correction = np.zeros_like(covariance)
    correction[:, :size] += bias
    correction[:size] += bias.T
    correction[:size, :size] += slopes @ bias + (slopes @ bias).T
    # With many variables and few rows, the whole correction could leave a negative variance.
    while np.linalg.eigvalsh(covariance + correction)[0] < 0:
        correction *= 0.8
    return correction
