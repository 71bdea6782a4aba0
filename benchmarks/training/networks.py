"""Training the judge's two passes on simulated tables."""

import warnings
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from bang_core.base.arrays import Array
from bang_core.discovery.judge.network import Pass, with_context
from bang_core.graph.relations import NONE
from benchmarks.training.corpus import Heard

_KNOTS = 24
_UNITS = (96, 48)
# In the two passes. One network's answer on a real table hangs much on its seed.
_NETWORKS = (2, 5)
# The learning rate of each pass over the rows.
_RATES = (*[2e-3] * 6, *[5e-4] * 3, 1e-4)
# Dropout (Srivastava et al., 2014). A real table is always odd in some feature, so no one feature may decide.
_WITHHELD = 0.1
_DECAY = 0.03
# Most pairs of a wide table are plainly unlinked. About this many a variable are enough to learn from.
_UNLINKED = 4


def train_passes(tables: Sequence[Heard]) -> tuple[Pass, Pass]:
    scales = [(features, table.right.argmax(axis=2)) for table in tables for features in table.features]
    first = train_pass(scales, _NETWORKS[0])
    return first, train_pass(
        [(with_context(rows, first.chances(rows)), truth) for rows, truth in scales], _NETWORKS[1]
    )


def train_pass(tables: Sequence[tuple[Array, Array]], count: int) -> Pass:
    """From each table's [u, v, feature] and its true [u, v] relations."""
    random = np.random.default_rng(0)
    rows, truths, weights = (
        np.concatenate(part) for part in zip(*(_pairs(*each, random) for each in tables), strict=True)
    )
    scaling = Pass(*_scaling(rows[random.permutation(len(rows))[:50_000]]), [])
    scaled = scaling.scaled(rows)
    networks = [_network(scaled, truths, weights / weights.mean(), seed) for seed in range(count)]
    return Pass(scaling.knots, scaling.levels, [np.array(layer) for layer in zip(*networks, strict=True)])


def _pairs(rows: Array, truth: Array, random: np.random.Generator) -> tuple[Array, Array, Array]:
    size = len(truth)
    chances = np.where(truth == NONE, min(_UNLINKED / (size - 1), 1), 1)
    chosen = (random.random(truth.shape) < chances) & ~np.eye(size, dtype=bool)
    # A wide table has many pairs, but they share its faults, so each counts for less.
    return rows[chosen], truth[chosen], (1 / chances[chosen] / np.sqrt(size)).astype(np.float32)


def _scaling(rows: Array) -> tuple[Array, Array]:
    """Normal scores among each feature's distinct values, so that a mostly zero one keeps its detail."""
    shares, knots, levels = np.linspace(0.004, 0.996, _KNOTS), [], []
    for feature in rows.T:
        distinct = np.unique(feature)
        places = np.quantile(distinct, shares) if len(distinct) > 1 else distinct + shares
        scaled = np.interp(feature, places, ndtri(shares))
        knots.append(places)
        levels.append((ndtri(shares) - scaled.mean()) / max(scaled.std(), 0.7))
    return np.array(knots, np.float32), np.array(levels, np.float32)


def _network(rows: Array, truths: Array, weights: Array, seed: int) -> list[Array]:
    network = MLPClassifier(
        _UNITS,
        alpha=_DECAY,
        batch_size=min(512, len(rows)),
        max_iter=1,
        warm_start=True,
        random_state=np.random.RandomState(seed),
    )
    random = np.random.default_rng(seed)
    for rate in _RATES:
        heard = rows * (random.random(rows.shape, np.float32) >= _WITHHELD) / np.float32(1 - _WITHHELD)
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            network.set_params(learning_rate_init=rate).fit(heard, truths, sample_weight=weights)
    # Weights that have decayed to nothing would only slow the products down.
    layers = (np.vstack([each, bias]) for each, bias in zip(network.coefs_, network.intercepts_, strict=True))
    return [layer.astype(np.float16).astype(np.float32) for layer in layers]
