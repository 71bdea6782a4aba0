"""Numbers that stand for "not measured".

A code is a repeated value at one end of a column, cut off from the rest by a gap. The gap must be wider than
the rest's whole range, which a long tail almost never gives twice over at the same value. Less will do for a
value that is suspect anyway: nines, a negative number among positive ones, or another column's code.
"""

import re
from collections.abc import Collection, Mapping

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.wording import counted, listed, quoted
from bang_core.tables.notes import Action, Note

_NINES = re.compile(r"-?(?:9+\.?9*|9+[78]|8{3,}|7{3,})")
_MOST_CODES = 4
_MANY_VALUES = 20
_TAIL_VALUES = 10


def find_codes(
    columns: Mapping[str, Array], limits: Mapping[str, Collection[float]]
) -> dict[str, list[float]]:
    """The likely codes of each column that has any. Values in `limits` are known to be real."""

    def search(known: set[float]) -> dict[str, list[float]]:
        found = {name: _codes(values, known, limits.get(name, ())) for name, values in columns.items()}
        return {name: codes for name, codes in found.items() if codes}

    sure = search(set())
    return search({code for codes in sure.values() for code in codes}) if sure else sure


def code_note(name: str, values: Array, codes: list[float]) -> Note:
    found = listed(f"{code:.10g} ({counted(int(np.sum(values == code)), 'row')})" for code in codes)
    rest = values[np.isfinite(values) & ~np.isin(values, codes)]
    sentence = (
        f"In {quoted(name)}, {found} {'lies' if len(codes) == 1 else 'lie'} far from all other values "
        f"({rest.min():g} to {rest.max():g}), like a code for “not measured”. Read as missing."
    )
    return Note("missing_code", sentence, (name,), (Action("analyse as written", "keep", (name,)),))


def zeros_note(name: str, values: Array) -> Note | None:
    """Zeros may well be real, so they are only pointed out, and only if they do not continue the rest."""
    n_zeros = int(np.count_nonzero(values == 0))
    if n_zeros < 3 or np.nanmin(values) < 0:
        return None
    positive, counts = np.unique(values[values > 0], return_counts=True)
    if len(positive) < _MANY_VALUES:
        return None
    detached = positive[0] > 4 * np.median(np.diff(positive[: _TAIL_VALUES + 1]))
    # Counts of rare things are mostly zeros by nature.
    towering = n_zeros >= max(0.05 * len(values), 10 * counts[:3].max()) and np.any(positive % 1)
    if not (detached or towering):
        return None
    sentence = (
        f"Column {quoted(name)} has a pile of {n_zeros:,} zeros; its other values start at {positive[0]:g}. "
        "They are analysed as numbers, which is wrong if they mean “not measured”."
    )
    return Note("zeros", sentence, (name,), (Action("read them as missing", "missing", (f"{name}=0",)),))


def _codes(values: Array, known: Collection[float], real: Collection[float]) -> list[float]:
    values = values[np.isfinite(values)]
    if not len(values) or not any(_may_be_code(end, values, known) for end in (values.min(), values.max())):
        return []
    levels, counts = np.unique(values, return_counts=True)
    found: list[float] = []
    # Each end twice, since a code at one end stretches the range that the other is judged by.
    for step in (1, -1, 1, -1):
        levels, counts = levels[::step], counts[::step]
        with np.errstate(over="ignore"):
            sizes = range(min(_MOST_CODES, len(levels) - 2), 0, -1)
            size = next((size for size in sizes if _are_codes(levels, counts, size, known, real)), 0)
        found += levels[:size].tolist()
        levels, counts = levels[size:][::step], counts[size:][::step]
    return sorted(found)


def _may_be_code(end: float, values: Array, known: Collection[float]) -> bool:
    """A quick look, which clears most measurements."""
    return bool(np.count_nonzero(values == end) > 1 or end in known or _NINES.fullmatch(f"{end:.10g}"))


def _are_codes(
    levels: Array, counts: Array, size: int, known: Collection[float], real: Collection[float]
) -> bool:
    """Whether the first `size` distinct values, counted from one end, are codes."""
    ends, rest = levels[:size].tolist(), levels[size:]
    gap = abs(rest[0] - ends[-1])
    tail = abs(rest[min(_TAIL_VALUES, len(rest) - 1)] - rest[0])
    if gap <= tail or any(end == 0 or end in real for end in ends):
        return False
    # Without the last hundredth at the far end, where one wild cell could hide a code.
    far = gap > abs(rest[-1 - len(rest) // 100] - rest[0])
    many = len(rest) >= _MANY_VALUES
    wrong_sign = ends[-1] < 0 <= min(rest[0], rest[-1])

    def is_code(end: float, count: int) -> bool:
        nines = bool(_NINES.fullmatch(f"{end:.10g}"))
        if count == 1:
            return (far or wrong_sign) and (end in known or (nines and (abs(end) >= 99 or wrong_sign)))
        if nines and abs(end) < 90 and not wrong_sign:
            # A few nines are an ordinary tail for small counts.
            return far and (many or count >= 5)
        if nines or end in known:
            return far or wrong_sign or (many and count >= 5 and gap > 3 * tail)
        # Among few values, a distant one is more likely the top dose of an experiment.
        return (many and (far or wrong_sign)) or (far and wrong_sign)

    return all(map(is_code, ends, counts[:size].tolist()))
