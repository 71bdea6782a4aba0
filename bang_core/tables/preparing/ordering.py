"""Orders of columns and rows by their values, so that position, name, sign and units play no part."""

import numpy as np

from bang_core.base.arrays import Array, group_means
from bang_core.tables.preparing.structure import Structure

_TIE_DIGITS = 8


def canonical_order(columns: Array) -> list[int]:
    """Most skewed first, then heaviest-tailed: causes tend to be less Gaussian than their effects.

    Designed experiments give columns of the same shape. Their correlations, then their values, break the tie.
    """
    squares = columns * columns
    moments = (
        np.abs([np.einsum("ij,ij->i", squares, other) for other in (columns, squares)]) / columns.shape[1]
    )
    skews, _ = shapes = moments.round(_TIE_DIGITS)
    if len(set(skews.tolist())) == len(columns):
        return np.argsort(-skews).tolist()
    correlation = columns @ columns.T / columns.shape[1]

    def key(index: int) -> list[float]:
        ties = [np.sort(np.abs(correlation[index]))[::-1], np.abs(columns[index, :64])]
        return np.concatenate([shapes[:, index], *ties]).round(_TIE_DIGITS).tolist()

    return sorted(range(len(columns)), key=key, reverse=True)


def row_order(columns: Array, design: Structure) -> Array:
    """A series goes by group and time. Other rows are ranked by distance from the centre, then shuffled."""
    sizes = np.zeros(columns.shape[1])
    for column in columns:
        seen = ~np.isnan(column)
        scaled = column[seen] / (np.abs(column[seen]).max() or 1)
        scaled -= scaled.mean()
        sizes[seen] += np.sqrt(1 + scaled**2 / (scaled @ scaled / len(scaled) or 1))
        sizes += ~seen
    if design.groups is None:
        by_group = np.zeros_like(sizes)
    else:
        by_group = group_means(sizes[None], design.groups)[0, design.groups].round(_TIE_DIGITS)
    if design.time is not None:
        return np.lexsort((design.time, by_group if design.groups is None else design.groups, by_group))
    sizes = sizes.round(_TIE_DIGITS)
    ranked = sizes.argsort()
    if not np.diff(sizes[ranked]).all():
        ranked = np.lexsort((by_group, sizes))
    return ranked[np.random.default_rng(0).permutation(len(ranked))]


def leaning(column: Array) -> int:
    """1 or -1, changing with the sign of a centred column: that of its skew, or else of its first values."""
    skew = round(float(np.nanmean(column**3)), _TIE_DIGITS)
    return -1 if (skew or np.nansum(column[:7])) < 0 else 1
