"""The sampling covariance of effects: the sum of the squared moves that each row, or group, gives them."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from bang_core.base.arrays import Array

_CHUNK_ROWS = 20_000


def influence_covariance(influence: Array, groups: Array | None) -> Array:
    """For estimates whose errors are the means of the rows of `influence` [estimate, row of data]."""
    moves = influence if groups is None else influence @ _membership(groups)
    n_units = moves.shape[1]
    return moves @ moves.T / influence.shape[1] ** 2 * n_units / (n_units - 1)


def debiased_covariance(
    effects: Array, sources: Array, targets: Array, columns: Array, groups: Array | None
) -> Array:
    """For the edges `sources[i] -> targets[i]` of the matrix `effects` [child, parent].

    The effects solve one equation for each edge u -> v: the mean of e_u e_v is zero, with e = (I - B) Y. A
    parent's residual depends on estimated effects too, so all the equations are differentiated together.
    With J their Jacobian, a row moves the estimates by -J^-1 (its products e_u e_v) / n.

    An extreme row pulls the fit towards itself and so hides its own move. The move is therefore taken again
    at the estimates that the other rows would give, much as in the HC3 errors of regression.
    """
    n_nodes, n_rows = columns.shape
    residuals = columns - effects @ columns
    with_variables = residuals @ columns.T / n_rows
    # Entry [i, j]: how the equation of edge i falls as the effect of edge j rises.
    slopes = (targets[:, None] == targets) * with_variables[np.ix_(sources, sources)]
    slopes += (sources[:, None] == targets) * with_variables[np.ix_(targets, sources)]
    inverse = np.linalg.inv(slopes) / n_rows
    into = np.eye(n_nodes)[:, targets]
    chunks = [slice(start, start + _CHUNK_ROWS) for start in range(0, n_rows, _CHUNK_ROWS)]

    def moves(rows: slice, undone: Array | None = None) -> Array:
        shifted = residuals[:, rows]
        if undone is not None:
            shifted = shifted + into @ (undone * columns[sources, rows])
        return inverse @ (shifted[sources] * shifted[targets])

    if groups is None:
        return np.sum([move @ move.T for move in (moves(rows, moves(rows)) for rows in chunks)], axis=0)

    membership = _membership(groups)

    def by_group(pieces: Iterator[Array]) -> Array:
        return np.asarray(sum(piece @ membership[rows] for piece, rows in zip(pieces, chunks, strict=True)))

    first = by_group(map(moves, chunks))
    second = by_group(moves(rows, first[:, groups[rows]]) for rows in chunks)
    return second @ second.T


def _membership(groups: Array) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(groups)), (np.arange(len(groups)), groups)))
