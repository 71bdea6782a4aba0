"""Predictions from the covariates, each made by a model that did not see the row (cross-fitting).

The candidates are ridge regressions on ever richer features: straight lines, splines, products of pairs, a
Gaussian kernel and the leaves of a tree. The one that predicts unseen rows best is used. They share their
sums of squares, so trying them all costs little more than fitting one.
"""

import warnings
from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.estimating.rows import Rows

N_FOLDS = 5
_PENALTIES = (0.3, 10.0, 100.0, 1000.0)
_NO_PENALTY = 1e-4
_KNOTS = 7
_KERNEL_POINTS = 100
_LEAVES = 10
_MOST_FEATURES = 400
_MOST_CELLS = 40_000_000
_MOST_TREE_ROWS = 10_000


class Learner:
    def __init__(self, rows: Rows, seed: int, monitor: Monitor) -> None:
        self._rows, self._seed, self._monitor = rows, seed, monitor
        units = np.arange(len(rows)) if rows.clusters is None else rows.clusters
        self.folds = (np.random.default_rng(seed).permutation(rows.n_units) % N_FOLDS)[units]
        self.straight = rows.standardized(rows.covariates)
        room = min(_MOST_FEATURES, _MOST_CELLS // len(rows))
        blocks = [self.straight, *_richer_features(rows, self.straight, room, seed)]
        self._ends = np.cumsum([block.shape[1] for block in blocks]).tolist()
        self._features = np.hstack(blocks)
        if rows.within is not None or rows.controls.size:
            self._features = rows.allowed(self._features)

    def predict(self, targets: Array, judged: int = 1, among: Array | None = None) -> Array:
        """[row, target] for every row, by models that are fitted to the rows `among`.

        One candidate serves all targets, so that its errors cancel when one's residual is regressed on
        another's. It is chosen by the first `judged` of them.
        """
        rows = self._rows
        weights = rows.weights * (1 if among is None else among)
        weights = weights / weights[weights > 0].mean()
        design = np.column_stack([np.ones(len(rows)), self._features])
        parts = [self.folds == fold for fold in range(N_FOLDS)]
        sums = [(design[part].T * weights[part]) @ np.hstack([design[part], targets[part]]) for part in parts]
        whole = np.sum(sums, axis=0)
        losses, fitted = 0.0, []
        for part, own in zip(parts, sums, strict=True):
            self._monitor.check()
            training = weights * ~part
            gram, moments = np.split(whole - own, [design.shape[1]], axis=1)
            leaves = self._leaves(design, targets[:, :judged], gram, moments[:, :judged], training)
            across = (leaves.T * training) @ np.hstack([design, leaves, targets])
            size = len(gram) + len(across)
            gram = np.block([[gram, across[:, : len(gram)].T], [across[:, :size]]])
            solutions = np.array(list(self._solutions(gram, np.vstack([moments, across[:, size:]]))))
            unseen = np.hstack([design[part], leaves[part]])
            losses += weights[part] @ (targets[part, :judged] - unseen @ solutions[:, :, :judged]) ** 2
            fitted.append((leaves[part], solutions))
        best = np.log(np.maximum(losses, 1e-300)).sum(axis=1).argmin()
        predictions = np.empty(targets.shape)
        for part, (leaves, solutions) in zip(parts, fitted, strict=True):
            predictions[part] = np.hstack([design[part], leaves]) @ solutions[best]
        return predictions

    def chances(self, levels: Array) -> Array:
        """[row, level]: each level's chance, by the penalised logistic regression that predicts best."""
        from sklearn.linear_model import LogisticRegression

        weights = self._rows.weights / self._rows.weights.mean()
        curved = self._features[:, : self._ends[min(2, len(self._ends) - 1)]]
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

    def _solutions(self, gram: Array, moments: Array) -> Iterator[Array]:
        """Each candidate's coefficients. The features are the constant, the blocks, and last the leaves."""
        straight, size = self._ends[0] + 1, len(gram)
        leaves = np.arange(self._ends[-1] + 1, size)
        candidates = [(np.arange(straight), straight, 0.0)]
        candidates += [(np.arange(straight), 1, penalty) for penalty in (*_PENALTIES[1:], 1e9)]
        for end in self._ends[1:]:
            candidates += [(np.arange(end + 1), straight, penalty) for penalty in _PENALTIES]
        for end in self._ends[:3]:
            candidates += [(np.r_[: end + 1, leaves], straight, penalty) for penalty in _PENALTIES[:2]]
        for used, free, penalty in candidates:
            ridge = np.where(np.arange(len(used)) < free, _NO_PENALTY, penalty)
            factor = cho_factor(gram[np.ix_(used, used)] + np.diag(ridge), check_finite=False)
            solution = np.zeros(moments.shape)
            solution[used] = cho_solve(factor, moments[used], check_finite=False)
            yield solution

    def _leaves(self, design: Array, targets: Array, gram: Array, moments: Array, training: Array) -> Array:
        """[row, leaf] of a tree for what straight lines miss. It finds steps, which splines blur."""
        from sklearn.tree import DecisionTreeRegressor

        size = self._ends[0] + 1
        slopes = np.linalg.solve(gram[:size, :size] + _NO_PENALTY * np.eye(size), moments[:size])
        used = np.flatnonzero(training)
        used = used[:: 1 + len(used) // _MOST_TREE_ROWS]
        missed = targets[used] - design[used, :size] @ slopes
        tree = DecisionTreeRegressor(max_leaf_nodes=_LEAVES, min_samples_leaf=20, random_state=self._seed)
        tree.fit(self.straight[used], missed / missed.std(axis=0).clip(1e-300), training[used])
        places = np.unique(tree.apply(self.straight), return_inverse=True)[1]
        return 3 * self._rows.allowed(np.eye(_LEAVES)[places])


def _richer_features(rows: Rows, straight: Array, room: int, seed: int) -> Iterator[Array]:
    """Blocks of features, while there is room for them."""
    from scipy.stats import rankdata
    from sklearn.kernel_approximation import Nystroem
    from sklearn.preprocessing import SplineTransformer

    size = straight.shape[1]
    graded = straight[:, [len(np.unique(column)) > 2 for column in straight.T]]
    knots = min(_KNOTS, (room - size) // max(graded.shape[1], 1) - 3)
    if graded.size and knots >= 2:
        # On ranks the knots follow the data. The squares reach into the tails.
        splines = SplineTransformer(knots).fit_transform(rankdata(graded, axis=0))
        yield (block := np.hstack([2 * (splines - rows.mean(splines)), rows.standardized(graded**2)]))
        room -= block.shape[1]
    if size < 2:
        return
    if (count := size * (size - 1) // 2) <= min(room - size, len(rows) // 5):
        first, second = np.transpose(list(combinations(range(size), 2)))
        yield rows.standardized(straight[:, first] * straight[:, second])
        room -= count
    if room - size >= _KERNEL_POINTS:
        kernel = Nystroem(gamma=0.5 / size, n_components=min(_KERNEL_POINTS, len(rows)), random_state=seed)
        features = kernel.fit_transform(straight)
        yield 10 * (features - rows.mean(features))
