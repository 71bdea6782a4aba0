"""Finding columns that are linear functions of others.

A column's *unexplained share* is 1 - R^2 from its regression on all the rest, which is the reciprocal of its
diagonal entry in the inverse correlation matrix. It depends on neither units nor column order, and it
catches a total and its parts, where no pair is perfectly correlated.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.wording import named, quoted
from bang_core.preparing.notes import Action, Note

_EXACT = 1e-10
_REFUSED = 1e-4
_DOUBTFUL = 2e-3
_MOST_DESCRIBED = 5
_SPARE_ROWS = 15
_MOST_SOURCES = 8


def check_collinearity(names: Sequence[str], standardized: Array) -> list[Note]:
    """Refuse exact and near collinearity; return a note for columns that come close to it.

    `standardized` is variables by rows, with NaN for a gap.
    """
    notes: list[Note] = []
    for block, correlation in _complete_blocks(standardized):
        found = _check([names[index] for index in block], correlation)
        notes = notes or found
    return notes


def redundant_among(suspects: Sequence[int], standardized: Array) -> list[int]:
    """Those of the `suspects`, last first, that must go because the other columns determine them."""
    found: list[int] = []
    while set(suspects) - set(found):
        rest = [index for index in range(len(standardized)) if index not in found]
        determined = {
            rest[block[place]]
            for block, correlation in _complete_blocks(standardized[rest])
            for place in np.flatnonzero(_unexplained(correlation) < _REFUSED)
        }
        if determined.isdisjoint(suspects):
            break
        found.append(max(determined.intersection(suspects)))
    return found


def _complete_blocks(standardized: Array) -> Iterator[tuple[list[int], Array]]:
    """Sets of columns with their correlations over the rows that are complete in the set.

    Correlations taken pair by pair from different rows would hide an exact relation, or feign one. Where too
    few rows are complete, they serve only to choose each column's likeliest sources.
    """
    present = ~np.isnan(standardized)
    n_columns, n_rows = present.shape

    def correlation(block: list[int]) -> Array | None:
        complete = present[block].all(axis=0)
        if complete.sum() < min(n_rows, len(block) + _SPARE_ROWS):
            return None
        values = standardized[block][:, complete]
        return np.corrcoef(values) if np.ptp(values, axis=1).all() else None

    everything = list(range(n_columns))
    whole = standardized @ standardized.T / n_rows if present.all() else correlation(everything)
    if whole is not None:
        yield everything, whole
        return
    filled = np.nan_to_num(standardized)
    weights = np.abs(np.linalg.pinv(filled @ filled.T / n_rows, hermitian=True))
    for target in everything:
        sources = [index for index in np.argsort(-weights[target]).tolist() if index != target]
        for size in range(min(_MOST_SOURCES, len(sources)), 0, -1):
            block = sorted([target, *sources[:size]])
            if (found := correlation(block)) is not None:
                yield block, found
                break


def _check(names: Sequence[str], correlation: Array) -> list[Note]:
    least = _unexplained(correlation).min()
    if least < _REFUSED:
        found, _ = _described(names, correlation, _REFUSED)
        raise InputError(
            f"Some columns are collinear: {found}. Their effects cannot be told apart. "
            "Leave out one column of each such set."
        )
    if least < _DOUBTFUL:
        found, targets = _described(names, correlation, _DOUBTFUL)
        sentence = f"Close to collinear: {found}. A column that was computed from others is better left out."
        return [Note("collinear", sentence, targets, (Action("leave it out", "exclude", targets),))]
    return []


def _unexplained(correlation: Array) -> Array:
    eigenvalues, vectors = np.linalg.eigh(correlation)
    return 1 / (vectors**2 / np.maximum(eigenvalues, 1e-15)).sum(axis=1)


def _left_by(correlation: Array, target: int, sources: list[int]) -> float:
    covariances = correlation[sources, target]
    weights = np.linalg.lstsq(correlation[np.ix_(sources, sources)], covariances, rcond=1e-13)[0]
    return float(1 - covariances @ weights)


def _described(names: Sequence[str], correlation: Array, limit: float) -> tuple[str, tuple[str, ...]]:
    """Name each redundant column, last first, with a smallest set of others that explains it."""
    remaining = list(range(len(names)))
    clauses: list[str] = []
    while len(redundant := np.flatnonzero(_unexplained(correlation[np.ix_(remaining, remaining)]) < limit)):
        if len(clauses) == _MOST_DESCRIBED:
            clauses.append(f"there are more among {named(names[remaining[i]] for i in redundant)}")
            break
        target = remaining.pop(redundant[-1])
        exact = _left_by(correlation, target, remaining) < _EXACT
        sources = list(remaining)
        for source in reversed(remaining):
            fewer = [other for other in sources if other != source]
            if fewer and _left_by(correlation, target, fewer) < (_EXACT if exact else limit):
                sources = fewer
        share = min(1 - _left_by(correlation, target, sources), 0.99999)
        how = "is a linear function of" if exact else f"is {share:.3%} explained by"
        clauses.append(f"{quoted(names[target])} {how} {named(names[source] for source in sources)}")
    return "; ".join(clauses), tuple(name for index, name in enumerate(names) if index not in remaining)
