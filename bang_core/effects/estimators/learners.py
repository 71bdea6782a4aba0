"""Predictions from the covariates, each made by a model that did not see the row (cross-fitting).

The models are ridge regressions on straight lines, and on richer features: splines, steps, products of pairs
and a Gaussian kernel. Shrinking a feature that matters would leave some confounding in, so each group of
features finds its own penalty (MacKay's automatic relevance determination). Whichever model predicts unseen
rows best is used. They share their sums of squares, so trying them all costs little more than fitting one.
"""

import warnings
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.effects.estimators.rows import Rows

N_FOLDS = 5
_STRAIGHT_PENALTIES = (10.0, 100.0, 1000.0, 1e9)
_FIRST_PENALTY = 10.0
_ROUNDS = 6
_NO_PENALTY = 1e-4
_KNOTS = 8
_REACH = 2.5
_KERNEL_POINTS = 80
_MOST_FEATURES = 320
_MOST_CELLS = 40_000_000


class Learner:
    def __init__(self, rows: Rows, seed: int, monitor: Monitor) -> None:
        self._rows, self._monitor = rows, monitor
        units = np.arange(len(rows)) if rows.clusters is None else rows.clusters
        self.folds = (np.random.default_rng(seed).permutation(rows.n_units) % N_FOLDS)[units]
        self.straight = rows.standardized(rows.covariates)
        self._graded = self.straight[:, [len(np.unique(column)) > 2 for column in self.straight.T]]
        self._orders = np.argsort(self._graded, axis=0, kind="stable").T
        room = min(_MOST_FEATURES, _MOST_CELLS // len(rows)) - self.straight.shape[1]
        curves = _splines(rows, self._graded, room)
        curves += _products(rows, self.straight, room - sum(block.shape[1] for block in curves))
        self._curved = np.hstack([self.straight, *curves])
        blocks = curves + _kernel(rows, self.straight, room - sum(block.shape[1] for block in curves), seed)
        self._sizes = [block.shape[1] for block in blocks] + [1] * self._graded.shape[1]
        self._design = np.column_stack(
            [np.ones(len(rows)), rows.allowed(np.hstack([self.straight, *blocks]))]
        )

    def predict(self, targets: Array, judged: int = 1, among: Array | None = None) -> Array:
        """[row, target] for every row, by models that are fitted to the rows `among`.

        One model serves all targets, so that its errors cancel when one's residual is regressed on another's.
        It is chosen by the first `judged` of them.
        """
        rows, design = self._rows, self._design
        weights = rows.weights * (1 if among is None else among)
        weights = weights / weights[weights > 0].mean()
        parts = [self.folds == fold for fold in range(N_FOLDS)]
        sums = [(design[part].T * weights[part]) @ np.hstack([design[part], targets[part]]) for part in parts]
        whole = np.sum(sums, axis=0)
        losses, fitted = 0.0, []
        for part, own in zip(parts, sums, strict=True):
            self._monitor.check()
            training = weights * ~part
            gram, moments = np.split(whole - own, [design.shape[1]], axis=1)
            first = _ridge(gram, moments[:, :judged], self._penalties(_FIRST_PENALTY, len(gram)))
            missed = targets[:, :judged] - design @ first
            noise = np.maximum(training @ missed**2 / training.sum(), 1e-300)
            steps = self._steps(missed * training[:, None] / np.sqrt(noise))
            across = (steps.T * training) @ np.hstack([design, steps, targets])
            size = len(gram) + len(across)
            gram = np.block([[gram, across[:, : len(gram)].T], [across[:, :size]]])
            solutions = np.array(list(self._solutions(gram, np.vstack([moments, across[:, size:]]), noise)))
            unseen = np.hstack([design[part], steps[part]])
            losses += weights[part] @ (targets[part, :judged] - unseen @ solutions[:, :, :judged]) ** 2
            fitted.append((steps[part], solutions))
        best = np.log(np.maximum(losses, 1e-300)).sum(axis=1).argmin()
        predictions = np.empty(targets.shape)
        for part, (steps, solutions) in zip(parts, fitted, strict=True):
            predictions[part] = np.hstack([design[part], steps]) @ solutions[best]
        return predictions

    def chances(self, levels: Array) -> Array:
        """[row, level]: each level's chance, by the penalised logistic regression that predicts best."""
        from sklearn.linear_model import LogisticRegression

        weights = self._rows.weights / self._rows.weights.mean()
        curved = self._curved
        candidates = [(self.straight, 0.001), (self.straight, 0.03), (self.straight, 1.0)]
        candidates += [(curved, 0.01), (curved, 0.2)] * (curved.shape != self.straight.shape)
        predictions = np.zeros((len(candidates), len(levels), levels.max() + 1))
        for predicted, (features, looseness) in zip(predictions, candidates, strict=True):
            model = LogisticRegression(C=looseness, tol=1e-3, warm_start=True)
            for part in (self.folds == fold for fold in range(N_FOLDS)):
                self._monitor.check()
                with warnings.catch_warnings(action="ignore"):
                    model.fit(features[~part], levels[~part], weights[~part])
                predicted[part] = model.predict_proba(features[part])
        fits = np.log(predictions[:, np.arange(len(levels)), levels].clip(1e-6)) @ weights
        return predictions[fits.argmax()]

    def _penalties(self, penalty: Array | float, size: int) -> Array:
        """The constant and the straight lines come first, and go free."""
        free = 1 + self.straight.shape[1]
        return np.r_[np.full(free, _NO_PENALTY), np.broadcast_to(penalty, size - free)]

    def _solutions(self, gram: Array, moments: Array, noise: Array) -> Iterator[Array]:
        """Each model's coefficients. `noise` has the unexplained variance of the targets that are judged."""
        free = 1 + self.straight.shape[1]
        for penalty in (_NO_PENALTY, *_STRAIGHT_PENALTIES):
            slopes = _ridge(gram[:free, :free], moments[:free], np.r_[_NO_PENALTY, [penalty] * (free - 1)])
            yield np.vstack([slopes, np.zeros((len(gram) - free, moments.shape[1]))])
        groups = np.repeat(np.arange(len(self._sizes)), self._sizes)
        penalties = np.full(len(groups), _FIRST_PENALTY)
        for _ in range(_ROUNDS if self._sizes else 0):
            inverse = np.linalg.inv(gram + np.diag(self._penalties(penalties, len(gram))))
            yield (solution := inverse @ moments)
            freedom = np.bincount(groups, 1 - penalties * np.diag(inverse)[free:])
            strength = np.bincount(groups, (solution[free:, : len(noise)] ** 2 / noise).mean(axis=1))
            penalties = (freedom.clip(1e-9) / strength.clip(1e-18)).clip(1e-3, 1e8)[groups]

    def _steps(self, missed: Array) -> Array:
        """[row, covariate]: a step where the smooth features miss most, since splines blur a threshold."""
        steps = np.empty(self._graded.shape)
        for place, (column, order) in enumerate(zip(self._graded.T, self._orders, strict=True)):
            gains = (missed[order].cumsum(axis=0)[:-1] ** 2).sum(axis=1) * (np.diff(column[order]) > 0)
            steps[:, place] = column > column[order[gains.argmax()]]
        return 2 * self._rows.allowed(steps)


def _ridge(gram: Array, moments: Array, penalties: Array) -> Array:
    return np.linalg.solve(gram + np.diag(penalties), moments)


def _splines(rows: Rows, columns: Array, room: int) -> list[Array]:
    """On normal scores, so that the knots follow any data and still reach into its tails."""
    from scipy.interpolate import BSpline

    if not columns.size or (knots := min(_KNOTS, room // columns.shape[1] - 3)) < 2:
        return []
    ranks, blocks = pd.DataFrame(columns).rank().to_numpy().T, []
    for scores in ndtri(ranks / (len(columns) + 1)).clip(-_REACH, _REACH):
        places = scores.min() + np.ptp(scores) * np.arange(-3, knots + 3) / (knots - 1)
        splines = BSpline.design_matrix(scores, places, 3, extrapolate=True).toarray()
        blocks.append(2 * (splines - rows.mean(splines)))
    return blocks + np.split(rows.standardized(columns**2), columns.shape[1], axis=1)


def _products(rows: Rows, columns: Array, room: int) -> list[Array]:
    pairs = list(combinations(columns.T, 2))
    if len(pairs) > min(room, len(rows) // 5):
        return []
    return [rows.standardized((first * second)[:, None]) for first, second in pairs]


def _kernel(rows: Rows, columns: Array, room: int, seed: int) -> list[Array]:
    """Nyström's features. scikit-learn has these too, but it takes as long to load as a run takes."""
    if columns.shape[1] < 2 or min(room, len(rows)) < _KERNEL_POINTS:
        return []
    chosen = np.random.RandomState(seed).permutation(len(columns))[:_KERNEL_POINTS]
    squares = (columns**2).sum(axis=1)
    near = np.exp((columns @ columns[chosen].T - (squares[:, None] + squares[chosen]) / 2) / columns.shape[1])
    left, strengths, right = np.linalg.svd(near[chosen])
    features = near @ (left / np.sqrt(strengths.clip(1e-12)) @ right).T
    return [10 * (features - rows.mean(features))]
