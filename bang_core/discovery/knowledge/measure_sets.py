"""Sets of columns that may measure one hidden thing. A set is only ever a suggestion.

Parallel analysis (Horn, 1965) counts the factors of the columns' normal scores, and an oblique rotation sorts
the columns among them. Arrows alone also make such clusters. So a set must look like one cause behind all its
members: none of them stands in for it, none is only linked through the others, and the rest of the table goes
with each in proportion to its loading.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bang_core.base.arrays import Array
from bang_core.tables.dataset import Data, Dataset, dataset_of
from bang_core.tables.design.constructs import one_factor

_FEWEST = 3
_DRAWS = 20
_LEAST_LOADING, _MOST_LOADING = 0.3, 0.93
# Real items never fit one factor exactly. So much correlation may be left, besides what chance leaves.
_ROUGH = 0.09
_PROMAX = 4


def suggest_hidden(frame: Data) -> list[tuple[str, ...]]:
    """Sets of columns, each of which may share one hidden cause, as the items of a scale do.

    Only you can know whether they measure one thing. If they do, name it in `Knowledge(hidden=...)`.

    Args:
        frame: a row for each observation.

    Returns:
        A tuple of column names for each set. No column is in two.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import suggest_hidden
        >>> mood, *noise = np.random.default_rng(0).normal(size=(6, 500))
        >>> items = {f"q{number}": mood + noise[number] for number in (1, 2, 3, 4)}
        >>> suggest_hidden(pd.DataFrame({"height": noise[0], **items}))
        [('q1', 'q2', 'q3', 'q4')]
    """
    dataset = frame if isinstance(frame, Dataset) else dataset_of(frame)
    design = dataset.design
    names = [
        x
        for x in design.having("variable", "outcome")
        if design[x].kind != "labels" and x not in dataset.errors
    ]
    if len(names) < _FEWEST or design.time:
        return []
    ranks = pd.DataFrame({name: dataset.columns[name].values for name in names}).rank()
    correlation = pd.DataFrame(ndtri(ranks / (ranks.count() + 1))).corr().fillna(0).to_numpy()
    if np.linalg.eigvalsh(correlation)[0] < 1e-3:
        return []
    n_rows, sets = int(ranks.count().median()), list[tuple[str, ...]]()
    for members in _clusters(correlation, n_rows):
        # Names are evidence too, and may bring in an item, or leave out a column that the thing only affects.
        alike = _named_alike([names[at] for at in members], names)
        members = np.flatnonzero(np.isin(names, alike)) if alike else members
        is_new = not any(names[at] in columns for columns in sets for at in members)
        if is_new and _has_one_cause(correlation, members, n_rows, lenient=bool(alike)):
            sets.append(tuple(names[at] for at in members))
    return sorted(sets, key=lambda columns: names.index(columns[0]))


def name_for(columns: Sequence[str], taken: Sequence[str]) -> str:
    """What their names begin with, or else the first of them."""
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*columns, strict=False))
    name = "".join(each[0] for each in shared).rstrip("0123456789_.- ") or f"{columns[0]} and others"
    while name in taken:
        name += "′"
    return name


def _clusters(correlation: Array, n_rows: int) -> list[Array]:
    from statsmodels.multivariate.factor_rotation import rotate_factors

    def reduced(matrix: Array) -> Array:
        return matrix - np.diag(1 / np.diag(np.linalg.inv(matrix)))

    if n_rows <= (size := len(correlation)) + 1:
        return []
    noise = np.random.default_rng(0).normal(size=(_DRAWS, size, min(n_rows, 5000)))
    by_chance = np.quantile([np.linalg.eigvalsh(reduced(np.corrcoef(each))) for each in noise], 0.95, axis=0)
    strengths, axes = np.linalg.eigh(reduced(correlation))
    count = int(np.cumprod((strengths > by_chance)[::-1]).sum())
    loadings = (axes * np.sqrt(strengths.clip(1e-9)))[:, size - max(min(count, size // _FEWEST), 1) :]
    if loadings.shape[1] > 1:
        loadings = rotate_factors(loadings, "varimax")[0]
        turn = np.linalg.lstsq(loadings, loadings * np.abs(loadings) ** (_PROMAX - 1))[0]
        loadings = loadings @ turn * np.sqrt(np.diag(np.linalg.pinv(turn.T @ turn)))
    homes = np.where(np.abs(loadings).max(axis=1) > _LEAST_LOADING, np.abs(loadings).argmax(axis=1), -1)
    return [
        members
        for home in range(loadings.shape[1])
        if len(members := np.flatnonzero(homes == home)) >= _FEWEST
    ]


def _named_alike(members: Sequence[str], names: Sequence[str]) -> list[str]:
    """The columns that differ only in a final number from most of these, if these are most of them."""
    stems = {name: re.sub(r"\d+[a-z]?$", "", name) for name in names}
    ((stem, count),) = Counter(stems[name] for name in members).most_common(1)
    alike = [name for name in names if stems[name] == stem]
    return alike if count >= max(_FEWEST, 0.6 * len(alike)) and len(alike) < len(names) - 1 else []


def _has_one_cause(correlation: Array, members: Array, n_rows: int, *, lenient: bool) -> bool:
    within, chance = correlation[np.ix_(members, members)], 1 / np.sqrt(n_rows)
    loadings, apart = one_factor(within), ~np.eye(len(members), dtype=bool)
    weights = loadings / (1 - loadings**2)
    outside = np.delete(correlation[members], members, axis=1)
    across = outside - np.outer(loadings, weights @ outside / (weights @ loadings))
    left = [
        (within - np.outer(loadings, loadings))[apart],
        across[:, np.abs(outside).max(axis=0) > 3 * chance],
    ]
    misfit = max(np.sqrt(max(np.mean(each**2) - chance**2, 0)) for each in left if each.size)
    if lenient:
        return bool(misfit < 2 * _ROUGH and np.abs(loadings).min() > _LEAST_LOADING)
    # With one cause behind them, no third member accounts for a pair, nor do all the others together.
    turned = within * np.sign(np.outer(loadings, loadings))
    given_one = min(
        (turned - np.outer(row, row))[apart & (row < 1 - 1e-9) & (row < 1 - 1e-9)[:, None]].min()
        for row in turned
    )
    precision = np.linalg.inv(turned)
    given_all = (-precision / np.sqrt(np.outer(np.diag(precision), np.diag(precision))))[apart].min()
    is_shared = given_one > chance and given_all > -2 * chance
    return bool(is_shared and misfit < _ROUGH and np.abs(loadings).max() < _MOST_LOADING)
