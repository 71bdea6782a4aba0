"""Finding columns that follow from others: copies, totals, parts of a whole and products.

A column's *unexplained share* is 1 - R^2 from its regression on all the rest, which is the reciprocal of its
diagonal entry in the inverse correlation matrix. It depends on neither units nor column order, and it
catches a total and its parts, where no pair is perfectly correlated. Arrays are variables by rows, with NaN
for a gap.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.wording import named, quoted
from bang_core.tables.notes import Action, Note
from bang_core.tables.screening.gaps import standardized_with_gaps

_EXACT = 1e-10
_NEARLY_EXACT = 1e-4
_DOUBTFUL = 2e-3
_ROUNDED = 0.1
_TIED = 1.05
_SPARE_ROWS = 15
_MOST_SOURCES = 8
_MOST_OFFERED = 2


class Redundant(InputError):
    """Some columns add nothing to the rest. Discovery leaves out each note's first column, and goes on."""

    def __init__(self, message: str, notes: Sequence[Note] = ()) -> None:
        super().__init__(message)
        self.notes = tuple(notes)


@dataclass(frozen=True)
class Relation:
    target: str
    sources: tuple[str, ...]
    formula: str
    """A clause, such as `'total' = 'a' + 'b'`."""
    is_whole: bool = False
    """Whether the columns are parts of a fixed total, so that the rest are still tied to each other."""

    @property
    def note(self) -> Note:
        tied = (
            " The other parts are still tied by that total, so links among them mean little." * self.is_whole
        )
        offered = self.sources[:_MOST_OFFERED]
        return Note(
            "parts" if self.is_whole else "redundant",
            f"Left out {quoted(self.target)}, because {self.formula}.{tied}",
            (self.target, *self.sources),
            tuple(Action(f"leave out {quoted(name)} instead", "exclude", (name,)) for name in offered),
        )


def exact_relation(
    names: Sequence[str], columns: Array, standardized: Array, holds: Sequence[int]
) -> Relation | Note | None:
    """A column to leave out; failing that, a caution about one that others nearly determine.

    Of each set, one of those with the lowest of `holds` goes.
    """
    caution = None
    for block, correlation in _complete_blocks(standardized):
        least = _unexplained(correlation).min()
        limit = _NEARLY_EXACT if least < _NEARLY_EXACT else _DOUBTFUL
        if least < limit:
            target, sources = _set_with(correlation, limit, [holds[index] for index in block])
            members = _total_first([block[place] for place in (target, *sources)], columns, holds)
            left = _left_by(correlation, target, sources)
            relation = _linear([names[index] for index in members], columns[members], left)
            if least < _NEARLY_EXACT:
                return relation
            sentence = (
                f"Close to collinear: {relation.formula}. A column that was computed from others is better "
                "left out."
            )
            action = Action("leave it out", "exclude", (relation.target,))
            caution = caution or Note("collinear", sentence, (relation.target,), (action,))
    return caution


def computed_relation(
    names: Sequence[str], columns: Array, standardized: Array, holds: Sequence[int]
) -> Relation | None:
    """A sum that only rounding keeps from being exact, or a product, which is exact in logarithms."""
    for block, correlation in _complete_blocks(standardized):
        shares = _unexplained(correlation)
        for place in sorted(np.flatnonzero(shares < _ROUNDED), key=lambda i: (holds[block[i]], shares[i])):
            members = [block[place], *block[:place], *block[place + 1 :]]
            if relation := _rounded_sum([names[index] for index in members], columns[members]):
                return relation
    if len(positive := np.flatnonzero(np.nanmin(columns, axis=1) > 0).tolist()) < 2:
        return None
    logs = np.log(columns[positive])
    if not (np.nanstd(logs, axis=1) > 1e-12).all():
        return None
    for block, correlation in _complete_blocks(standardized_with_gaps(logs)):
        if _unexplained(correlation).min() < _NEARLY_EXACT:
            target, sources = _set_with(correlation, _NEARLY_EXACT, [holds[positive[i]] for i in block])
            members = [block[place] for place in (target, *sources)]
            return _product([names[positive[index]] for index in members], logs[members])
    return None


def require_independent(names: Sequence[str], columns: Array, holds: Sequence[int], after: str) -> None:
    """`columns` are standardised, and `after` says what was allowed for to get them."""
    correlation = columns @ columns.T / columns.shape[1]
    if _unexplained(correlation).min() < _NEARLY_EXACT:
        target, sources = _set_with(correlation, _NEARLY_EXACT, holds)
        others = tuple(names[source] for source in sources)
        clause = f"{quoted(names[target])} is a linear function of {named(others)} {after}"
        raise Redundant(
            f"Some columns are collinear: {clause}. Leave out one of them.",
            [Relation(names[target], others, clause).note],
        )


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


def _unexplained(correlation: Array) -> Array:
    eigenvalues, vectors = np.linalg.eigh(correlation)
    return 1 / (vectors**2 / np.maximum(eigenvalues, 1e-13)).sum(axis=1)


def _left_by(correlation: Array, target: int, sources: list[int]) -> float:
    covariances = correlation[sources, target]
    weights = np.linalg.lstsq(correlation[np.ix_(sources, sources)], covariances, rcond=1e-13)[0]
    return float(1 - covariances @ weights)


def _set_with(correlation: Array, limit: float, holds: Sequence[int]) -> tuple[int, list[int]]:
    """The column to leave out, and a smallest set of others that explains it.

    It is the best explained, so that the rest are the least alike. Of copies it is the last.
    """
    shares = _unexplained(correlation)
    found = np.flatnonzero(shares < limit).tolist()
    loosest = [index for index in found if holds[index] == min(holds[each] for each in found)]
    target = max(index for index in loosest if shares[index] <= _TIED * shares[loosest].min())
    sources = [index for index in range(len(correlation)) if index != target]
    enough = _EXACT if _left_by(correlation, target, sources) < _EXACT else limit
    for source in sorted(sources, key=lambda index: -shares[index]):
        fewer = [other for other in sources if other != source]
        if fewer and _left_by(correlation, target, fewer) < enough:
            sources = fewer
    return target, sources


def _total_first(members: list[int], columns: Array, holds: Sequence[int]) -> list[int]:
    """Where one is the plain sum of the others, that one was most likely computed."""
    slopes = _regression(columns[members])[0]
    if len(slopes) > 1 and np.allclose(np.abs(slopes), 1, atol=0.01) and (slopes > 0).sum() == 1:
        total = members[1 + int(slopes.argmax())]
        if holds[total] <= holds[members[0]]:
            return [total, *sorted(set(members) - {total})]
    return members


def _regression(columns: Array) -> tuple[Array, float]:
    """Of the first on the rest, in their own units: the slopes and the constant."""
    columns = columns[:, ~np.isnan(columns).any(axis=0)]
    sizes = np.abs(columns).max(axis=1)
    scaled = columns / sizes[:, None]
    means = scaled.mean(axis=1)
    slopes = np.linalg.lstsq(scaled[1:].T - means[1:], scaled[0] - means[0])[0]
    constant = means[0] - slopes @ means[1:]
    with np.errstate(over="ignore"):
        return slopes * sizes[0] / sizes[1:], float(constant * sizes[0] * (abs(constant) > 1e-9))


def _linear(names: Sequence[str], columns: Array, left: float) -> Relation:
    relation = _sum(names, *_regression(columns), columns)
    if left < _EXACT:
        return relation
    return replace(relation, formula=f"{relation.formula}, to within {np.sqrt(left):.2g} standard deviations")


def _sum(names: Sequence[str], slopes: Array, constant: float, columns: Array) -> Relation:
    target, *sources = names
    sizes = [f"{abs(slope):.3g}" for slope in slopes]
    if len(sources) > 1 and set(sizes) == {"1"} and slopes.max() < 0 <= np.nanmin(columns):
        clause = f"{named([*sources, target])} are parts of a total, and add up to {constant:.4g}"
        return Relation(target, tuple(sources), clause, is_whole=True)
    terms = [
        f"{'-' if slope < 0 else '+'} {f'{size} * ' * (size != '1')}{quoted(source)}"
        for slope, size, source in zip(slopes, sizes, sources, strict=True)
    ]
    terms += [f"{'-' if constant < 0 else '+'} {abs(constant):.4g}"] * bool(constant)
    first, *rest = terms
    formula = " ".join([first.replace(" ", "", 1).removeprefix("+"), *rest])
    return Relation(target, tuple(sources), f"{quoted(target)} = {formula}")


def _rounded_sum(names: Sequence[str], columns: Array) -> Relation | None:
    """Whether adding and subtracting two or more of the rest gives the first, but for rounding."""
    slopes = np.round(_regression(columns)[0])
    used = [0, *(np.flatnonzero(slopes) + 1).tolist()]
    if len(used) < 3 or np.abs(slopes).max() > 1:
        return None
    parts, slopes = columns[used][:, ~np.isnan(columns[used]).any(axis=0)], slopes[slopes != 0]
    steps = np.array([_last_digit(part) for part in parts])
    with np.errstate(over="ignore", invalid="ignore"):
        errors = parts[0] - slopes @ parts[1:]
        # A rounding error is uniform over one step.
        if not (np.ptp(errors) <= steps.sum() * 1.001 and errors.var() <= 1.5 * (steps @ steps) / 12):
            return None
    constant = float(np.round(np.median(errors) / steps.max()) * steps.max())
    # Any other constant is an effect with little noise, unless the columns are parts of it.
    relation = _sum([names[index] for index in used], slopes, constant, parts)
    if constant and not relation.is_whole:
        return None
    return replace(relation, formula=f"{relation.formula}, apart from rounding")


def _last_digit(column: Array) -> float:
    """1 for whole numbers, 0.1 for one decimal, and so on; 0 if there seems to be no rounding."""
    steps = (10.0**-digits for digits in range(7))
    return next((step for step in steps if np.abs(column / step - np.round(column / step)).max() < 1e-6), 0.0)


def _product(names: Sequence[str], logs: Array) -> Relation:
    (target, *sources), (powers, constant) = names, _regression(logs)
    sizes = [f"{abs(power):.2g}" for power in powers]
    terms = [
        f"{'/' if power < 0 else '*'} {quoted(source)}{f'^{size}' * (size != '1')}"
        for power, size, source in zip(powers, sizes, sources, strict=True)
    ]
    product = f"{np.exp(min(constant, 700)):.3g} {' '.join(terms)}".removeprefix("1 * ")
    return Relation(target, tuple(sources), f"{quoted(target)} = {product}")
