"""Gaussian maximum likelihood for bow-free graphs, by residual iterative conditional fitting.

The likelihood is a product over *districts*, the sets of nodes that bidirected edges connect. Within one,
each step holds the other nodes' parameters fixed and regresses a node on its parents and on its siblings'
*pseudo-variables*: the other residuals, times the inverse of their covariance. No step lowers the
likelihood (Drton, Eichler and Richardson, 2009).

A search fits thousands of small districts, so those of one size are fitted together, as one stack of arrays.
A variable is its row of the covariance matrix's Cholesky factor, which makes covariances inner products.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.graph.mixed_graph import MixedGraph

Family = tuple[int, int, int]
"""A node's index, then its parents and its siblings as bit sets."""
District = tuple[Family, ...]

_MAX_SWEEPS = 5000
_TOLERANCE = 1e-13


@dataclass(frozen=True)
class GaussianFit:
    """Matrices follow the order of the graph's nodes."""

    effects: Array
    """[child, parent]."""
    error_covariance: Array
    log_likelihood: float
    """Per row of data."""


def fit_gaussian(graph: MixedGraph, covariance: Array) -> GaussianFit:
    """Fit `graph` to a covariance matrix (with divisor n) in the order of its nodes."""
    if graph.bows:
        raise InputError("The Gaussian fit needs a graph without bows.")
    size = len(graph.nodes)
    bit = {node: 1 << index for index, node in enumerate(graph.nodes)}
    families = [
        (
            index,
            sum(map(bit.__getitem__, graph.parents(node))),
            sum(map(bit.__getitem__, graph.siblings(node))),
        )
        for index, node in enumerate(graph.nodes)
    ]
    root = np.linalg.cholesky(covariance)
    residuals, errors, deviance = np.empty((size, size)), np.zeros((size, size)), 0.0
    for district in districts(families, (1 << size) - 1):
        members = [node for node, _, _ in district]
        fitted = fit_districts([district], root, max_sweeps=_MAX_SWEEPS, tolerance=_TOLERANCE)
        residuals[members] = fitted.residuals[0]
        errors[np.ix_(members, members)] = np.linalg.inv(fitted.precision[0])
        deviance += float(fitted.deviance[0])
    effects = np.eye(size) - np.linalg.solve(root.T, residuals.T).T
    # Rounding leaves dust where the graph has exact zeros.
    effects *= _unpacked([parents for _, parents, _ in families], size)
    errors *= _unpacked([siblings | 1 << node for node, _, siblings in families], size)
    return GaussianFit(effects, errors, -(deviance + size * math.log(2 * math.pi)) / 2)


def districts(families: Sequence[Family], nodes: int) -> Iterator[District]:
    """The districts that hold any of a bit set of nodes."""
    while nodes:
        members = waiting = nodes & -nodes
        while waiting:
            node = waiting.bit_length() - 1
            new = families[node][2] & ~members
            members |= new
            waiting ^= 1 << node | new
        nodes &= ~members
        yield tuple([family for family in families if members >> family[0] & 1])


@dataclass(frozen=True)
class DistrictFits:
    """One entry for each district. `deviance` is log det(errors) + tr(errors^-1 cov(residuals))."""

    residuals: Array
    precision: Array
    deviance: Array


def fit_districts(
    batch: Sequence[District], root: Array, *, max_sweeps: int, tolerance: float
) -> DistrictFits:
    """Fit districts of one size. Each stops once a sweep lowers its deviance by less than `tolerance`."""
    count, size, width = len(batch), len(batch[0]), len(root)
    members = np.array([[family[0] for family in district] for district in batch])
    regressors = _regressors(batch, members, width)
    residuals = root[members]
    precision = np.eye(size) / np.square(residuals).sum(axis=2, keepdims=True)
    deviance = np.full(count, np.inf)
    active = np.arange(count)
    for _ in range(max_sweeps if size > 1 else 1):
        stack = residuals[active], precision[active]
        new = _sweep(root, members[active], regressors[active], *stack)
        residuals[active], precision[active] = stack
        moving = deviance[active] - new > tolerance
        deviance[active] = new
        active = active[moving]
        if not active.size:
            break
    return DistrictFits(residuals, precision, deviance)


def _unpacked(bit_sets: Sequence[int], width: int) -> Array:
    length = (width + 7) // 8
    packed = np.frombuffer(b"".join([bits.to_bytes(length, "little") for bits in bit_sets]), np.uint8)
    return np.unpackbits(packed.reshape(-1, length), axis=1, count=width, bitorder="little").astype(bool)


def _regressors(batch: Sequence[District], members: Array, width: int) -> Array:
    """For each member, its regressors as rows of [variables; pseudo-variables; zero], padded with zero."""
    count, size = members.shape
    bit_sets = [parents | siblings << width for district in batch for _, parents, siblings in district]
    flags = _unpacked(bit_sets, 2 * width).reshape(count, size, 2 * width)
    siblings = np.take_along_axis(flags, width + members[:, None, :], axis=2)
    used = np.concatenate([flags[:, :, :width], siblings], axis=2)
    rows = np.sort(np.where(used, np.arange(width + size), width + size), axis=2)
    return rows[:, :, : used.sum(axis=2).max()]


def _sweep(root: Array, members: Array, regressors: Array, residuals: Array, precision: Array) -> Array:
    """Update each member once, in place, and return the deviances."""
    count, size = members.shape
    width = len(root)
    each = np.arange(count)[:, None]
    pool = np.zeros((count, width + size + 1, width))
    pool[:, :width] = root
    # A one on the diagonal for each padding row keeps the normal equations regular.
    padding = (regressors == width + size)[..., None] * np.eye(regressors.shape[2])
    for member in range(size):
        column = precision[:, :, member].copy()
        precision -= column[:, :, None] * (column / column[:, member, None])[:, None, :]
        pool[:, width:-1] = precision @ residuals
        design, variable = pool[each, regressors[:, member]], root[members[:, member]]
        solved = np.linalg.solve(design @ design.mT + padding[:, member], design @ variable[:, :, None])
        coefficients = np.zeros((count, width + size + 1))
        coefficients[each, regressors[:, member]] = solved[:, :, 0]
        residuals[:, member] = variable - coefficients[:, :width] @ root
        unexplained = variable - (solved.mT @ design)[:, 0]
        weights = -(precision @ coefficients[:, width:-1, None])
        weights[:, member] = 1
        precision += weights * (weights.mT / np.vecdot(unexplained, unexplained)[:, None, None])
    return np.einsum("bij,bij->b", precision @ residuals, residuals) - np.linalg.slogdet(precision)[1]
