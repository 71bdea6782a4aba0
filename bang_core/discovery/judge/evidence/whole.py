"""Robust tests of each pair, in which a column of labels counts with all its contrasts.

The searches see only the labels' scores, and take the noise to be even. These are the tests that a researcher
would run: the pair alone, given the causes that the searches chose, and given all that may come earlier.
"""

from collections.abc import Sequence

import numpy as np

from bang_core.base.arrays import Array
from bang_core.discovery.judge.evidence.features import Features
from bang_core.stats.fitting.terms import search_rows
from bang_core.tables.preparing.prepared import Prepared

_RIDGE = 1e-6


def describe_wholes(
    features: Features, prepared: Prepared, nodes: Sequence[int], chosen: Array, allowed: Array
) -> None:
    """`chosen` and `allowed` are parents, as [child, parent]."""
    blocks = [prepared.whole(node)[:, search_rows(prepared)] for node in nodes]
    terms, size = np.vstack(blocks), len(nodes)
    owners = np.repeat(np.eye(size), list(map(len, blocks)), axis=1)
    counts = np.outer(owners.sum(axis=1), owners.sum(axis=1)).clip(1)

    def in_errors(squares: Array) -> Array:
        """A sum of squared t values, as one t (Wilson and Hilferty, 1931)."""
        return np.asarray(
            (np.cbrt(owners @ squares @ owners.T / counts) - 1 + 2 / (9 * counts)) * np.sqrt(4.5 * counts)
        )

    def given(parents: Array) -> Array:
        squares, members = np.zeros((len(terms),) * 2), (parents | np.eye(size, dtype=bool)) @ owners > 0
        for used in np.unique(members, axis=0):
            targets = owners[(members == used).all(axis=1)].any(axis=0)
            squares[np.ix_(used, targets)] = _robust_squares(terms[used], targets[used])
        return in_errors(squares) * parents.T

    products = terms @ terms.T
    alone = products**2 / (terms**2 @ (terms**2).T + _RIDGE)
    features.mutual |= {
        "whole test": in_errors(alone),
        "whole share": owners @ (products / terms.shape[1]) ** 2 @ owners.T,
    }
    features.directed |= {
        "whole test given chosen": given(chosen),
        "whole test given allowed": given(allowed),
    }
    features.single["contrasts"] = owners.sum(axis=1)


def _robust_squares(terms: Array, targets: Array) -> Array:
    """[term, target]: the squared t of each term, with White's errors, in a target's regression on the
    rest."""
    size, n_rows = terms.shape
    precision = np.linalg.inv(terms @ terms.T / n_rows + _RIDGE * np.eye(size))
    left, own = precision @ terms, precision.diagonal()[targets]
    slopes, errors = precision[:, targets] / own, left[targets] ** 2 / own[:, None] ** 2
    variances = left**2 @ errors.T - 2 * slopes * (left @ (errors * left[targets]).T)
    variances += slopes**2 * (errors * left[targets] ** 2).sum(axis=1)
    return np.asarray(slopes**2 * n_rows * max(n_rows - size, 1) / (variances.clip(0) + _RIDGE))
