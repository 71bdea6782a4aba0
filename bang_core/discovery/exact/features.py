"""Bounded polynomial features of residuals, many residuals at a time.

A standardised residual z is squashed to t = tanh(z / 2), so that no single row can dominate, and the powers
of t are centred and whitened. The cross-moments of two independent residuals' features, times sqrt(n), are
then independent standard normals, whatever the residuals' own distributions.
"""

from dataclasses import dataclass

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor

DEGREE = 3
SQUASH = 0.5

# A block of this many residuals by this many rows stays in the processor's cache.
_BLOCK_RESIDUALS = 16
_BLOCK_ROWS = 2048
# Keeps the whitening finite for a residual with only two or three values.
_RIDGE = 1e-6 * np.eye(DEGREE)
# A variable that is rarely non-zero can be constant in a subsample.
_LEAST_VARIANCE = 1e-12
_POWERS = np.arange(1, DEGREE + 1)
_PRODUCTS = _POWERS + _POWERS[:, None]


@dataclass(frozen=True, eq=False)
class Features:
    """What the score needs to know about each of several residuals."""

    slopes: Array
    """[residual, feature]: the mean derivative of each feature, the residual's sensitivity to its effects."""
    information: Array
    """The Fisher information for location that the features capture: 1 if Gaussian, more otherwise."""


class ScoredRows:
    """Standardised variables by rows. Single precision is ample for sums that are compared with sqrt(n)."""

    def __init__(self, columns: Array, monitor: Monitor) -> None:
        self.n_nodes, self.n_rows = columns.shape
        self.correlation = columns @ columns.T / self.n_rows
        self.monitor = monitor
        self.evaluations = 0
        self._blocks = [
            columns[:, start : start + _BLOCK_ROWS].astype(np.float32)
            for start in range(0, self.n_rows, _BLOCK_ROWS)
        ]

    def mutual_moments(self, weights: Array) -> tuple[Features, Array, Array, "Basis"]:
        """For one residual of each variable: features, [u, v, i, j] cross-moments, [u, i, k] covariances of
        the features with the variables, and the basis against which other residuals can be measured."""
        scaled, gain = self._squashing(weights)
        size = DEGREE * len(weights)
        products = np.zeros((size, size + 1 + self.n_nodes))
        blocks = []
        for block in self._blocks:
            self.monitor.check()
            stacked = np.empty((size + 1 + self.n_nodes, block.shape[1]), np.float32)
            _fill_powers(stacked[:size].reshape(DEGREE, len(weights), -1), scaled, block)
            stacked[size], stacked[size + 1 :] = 1, block
            products += stacked[:size] @ stacked.T
            blocks.append(stacked[: size + 1])
        products = (products / self.n_rows).reshape(DEGREE, len(weights), -1).swapaxes(0, 1)
        nodes = np.arange(len(weights))
        highest = products[nodes, :, size - len(weights) + nodes]
        features, whitening = _describe(products[:, :, size], highest, gain)
        basis = Basis(blocks, products[:, :, size], whitening)
        whitened = whitening @ products
        return features, basis.cross_moments(whitened, self.n_rows), whitened[:, :, size + 1 :], basis

    def moments_against(self, basis: "Basis", weights: Array) -> tuple[Features, Array]:
        """For any number of residuals: features, and [residual, v, i, j] cross-moments with the basis."""
        scaled, gain = self._squashing(weights)
        products = np.zeros((DEGREE, len(weights), len(basis.blocks[0])))
        highest = np.zeros((DEGREE, len(weights)))
        for block, against in zip(self._blocks, basis.blocks, strict=True):
            for start in range(0, len(weights), _BLOCK_RESIDUALS):
                self.monitor.check()
                chosen = slice(start, start + _BLOCK_RESIDUALS)
                powers = np.empty((DEGREE, len(scaled[chosen]), block.shape[1]), np.float32)
                _fill_powers(powers, scaled[chosen], block)
                highest[:, chosen] += np.vecdot(powers, powers[-1])
                flat = powers.reshape(-1, block.shape[1]) @ against.T
                products[:, chosen] += flat.reshape(DEGREE, -1, len(against))
        products = products.swapaxes(0, 1) / self.n_rows
        features, whitening = _describe(products[:, :, -1], highest.T / self.n_rows, gain)
        return features, basis.cross_moments(whitening @ products, self.n_rows)

    def _squashing(self, weights: Array) -> tuple[Array, Array]:
        self.evaluations += len(weights)
        gain = SQUASH / np.sqrt(np.vecdot(weights @ self.correlation, weights) + _LEAST_VARIANCE)
        return (weights * gain[:, None]).astype(np.float32), gain


@dataclass(frozen=True, eq=False)
class Basis:
    """The features of one residual for each variable, row by row."""

    blocks: list[Array]
    """Blocks of rows: the powers, ordered by degree and then by variable, and last a row of ones."""
    means: Array
    whitening: Array

    def cross_moments(self, products: Array, n_rows: int) -> Array:
        """Centre and whiten the basis's side of [residual, i, raw feature] mean products."""
        count, n_nodes = len(products), len(self.means)
        size = DEGREE * n_nodes
        flat = products.reshape(count * DEGREE, -1)
        raw = flat[:, :size].reshape(-1, DEGREE, n_nodes).transpose(2, 0, 1)
        centred = raw - flat[:, size, None] * self.means[:, None, :]
        whitened = centred @ (self.whitening.swapaxes(1, 2) * np.sqrt(n_rows))
        return np.ascontiguousarray(whitened.reshape(n_nodes, count, DEGREE, DEGREE).swapaxes(0, 1))

    def values(self) -> Array:
        """[variable, feature, row]: the centred, whitened features."""
        powers = np.hstack(self.blocks)[:-1].reshape(DEGREE, len(self.means), -1).swapaxes(0, 1)
        return self.whitening @ (powers - self.means[:, :, None])


def _fill_powers(powers: Array, weights: Array, block: Array) -> None:
    np.tanh(np.matmul(weights, block, out=powers[0]), out=powers[0])
    for degree in range(1, DEGREE):
        np.multiply(powers[degree - 1], powers[0], out=powers[degree])


def _describe(means: Array, highest: Array, gain: Array) -> tuple[Features, Array]:
    """Everything follows from the means of t^1 .. t^DEGREE and of those powers times the highest."""
    moments = np.concatenate([np.ones((len(means), 1)), means, highest], axis=1)
    covariance = moments[:, _PRODUCTS] - means[:, :, None] * means[:, None, :]
    whitening = np.linalg.inv(np.linalg.cholesky(covariance + _RIDGE))
    derivatives = _POWERS * (moments[:, :DEGREE] - moments[:, 2 : DEGREE + 2])
    slopes = np.vecdot(whitening, derivatives[:, None, :])
    return Features(slopes * gain[:, None], SQUASH**2 * np.vecdot(slopes, slopes)), whitening
