"""A column of labels as the searches see it. Nothing depends on the labels' names or their order.

Each label gets a score: the one that makes the column go best with the rest of the table, which is its first
canonical variate (Fisher, 1940; Gifi, 1990). Whatever else the labels explain is taken out of every variable,
so that a column which confounds two others is allowed for in full.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.tables.preparing.ordering import leaning

_DIGITS = 9


def with_scores(columns: Array, labelled: Sequence[int]) -> Array:
    """Of variables by rows. Each of the `labelled` ones holds its labels' numbers."""
    if not labelled:
        return columns
    ranks = pd.DataFrame(columns.T).rank(pct=True).to_numpy().T
    blocks = [
        indicators(x) if v in labelled else np.nan_to_num(ranks[[v]] - np.nanmean(ranks[v]))
        for v, x in enumerate(columns)
    ]
    scored = columns.copy()
    for node in labelled:
        others = orthonormal(np.vstack(blocks[:node] + blocks[node + 1 :]))
        score = np.linalg.svd(blocks[node] @ others.T)[0][:, 0] @ blocks[node]
        by_label = pd.Series(score * leaning(score)).groupby(columns[node]).transform("first")
        scored[node] = by_label.round(_DIGITS)
    return scored


def indicators(labels: Array) -> Array:
    """[contrast, row], each with mean 0 and variance 1. A row with no label has zeros."""
    return orthonormal(_members(labels, np.unique(labels[~np.isnan(labels)])))


def members_by_score(labels: Array, scores: Array) -> Array:
    """[label, row], centred. Their order decides a basis for them, so it must not come from their names."""
    return _members(labels, pd.Series(scores).groupby(labels).mean().sort_values().index.to_numpy())


def _members(labels: Array, order: Array) -> Array:
    members, known = labels == order[:, None], ~np.isnan(labels)
    return np.asarray((members - members[:, known].mean(axis=1, keepdims=True)) * known)


def other_contrasts(labels: Array, scores: Array) -> Array:
    """[contrast, row]: all that the labels can express beside their scores."""
    basis, own = indicators(labels), np.where(np.isnan(labels), 0, scores - scores[~np.isnan(labels)].mean())
    return orthonormal(basis - np.outer(basis @ own / (own @ own), own))


def orthonormal(terms: Array) -> Array:
    _, strengths, rows = np.linalg.svd(terms, full_matrices=False)
    return np.asarray(rows[strengths > 1e-7 * np.sqrt(terms.shape[1])] * np.sqrt(terms.shape[1]))
