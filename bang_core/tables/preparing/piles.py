"""Piles of equal values at one end of a column: real data, or the limit of an instrument?

The non-smokers' zeros are real, and the values below a limit of detection are not. The rest of the row tells
the two apart. If the pile hides values beyond the limit, its rows look more extreme than those just inside.
If it is real, they continue the line.

Where the pile lies counts too. Many things are truly zero, so there the rows must show a limit clearly. But
nature seldom puts a fifth of the rows at exactly 0.83, with the measurements running right up to it. Only a
limit explains that, and it is believed unless the rows speak against it.
"""

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.wording import counted, listed, quoted
from bang_core.tables.notes import Action, Note
from bang_core.tables.preparing.structure import Residualiser, Structure

_SHARES = (0.03, 0.4)
_FEWEST_VALUES = 20
_FEWEST_CELLS = 5
_CLEAR = 3.0
"""Standard errors, for a pile at a natural end."""
_AGAINST = 5.0
"""The log of a likelihood ratio, for any other."""
_FAR = 4.0
_MOST_ROWS = 20_000


def pile_sides(column: Array, *, is_limit: bool = False) -> Array:
    """-1 for the cells piled at the floor, 1 at the ceiling, else 0. A known limit's may have any size."""
    sides = np.zeros(len(column), np.int8)
    ends = {-1: column == np.nanmin(column), 1: column == np.nanmax(column)}
    for side, pile in ends.items():
        if pile.sum() >= _FEWEST_CELLS and _SHARES[0] <= pile.mean() <= _SHARES[1]:
            counts = np.unique(-side * column[~np.isnan(column)], return_counts=True)[1]
            # A count or a rounded value has ties everywhere; a limit has far more than its neighbours.
            if len(counts) >= _FEWEST_VALUES and counts[0] > 4 * counts[1:6].max():
                sides[pile] = side
    if is_limit and not sides.any():
        side = max(ends, key=lambda side: ends[side].sum())
        measured = column[~ends[side] & ~np.isnan(column)]
        if ends[side].sum() >= _FEWEST_CELLS and len(np.unique(measured)) >= _FEWEST_VALUES:
            sides[ends[side]] = side
    return sides


def looks_censored(columns: Array, node: int, sides: Array, design: Structure) -> bool:
    """Whether the rows of a pile in `columns[node]` clearly lie beyond its limit."""
    rows = np.flatnonzero(~np.isnan(columns[node]))
    rows = rows[:: 1 + len(rows) // _MOST_ROWS]
    scaled = columns[:, rows] / np.nanmax(np.abs(columns), axis=1, keepdims=True)
    scaled -= np.nanmean(scaled, axis=1, keepdims=True)
    scaled = np.nan_to_num(scaled / np.nanstd(scaled, axis=1, keepdims=True).clip(1e-300)).clip(-_FAR, _FAR)
    column, others, sides, design = scaled[node], np.delete(scaled, node, 0), sides[rows], design.take(rows)
    if (inside := sides == 0).sum() <= len(columns) + _FEWEST_VALUES:
        return False
    # Fitted without the pile, so that chance in its own rows cannot make them look extreme.
    left = _allowed_for(np.vstack([column, others]), design, inside)
    predicted = np.linalg.lstsq(left[1:].T, left[0], rcond=1e-8)[0] @ others
    for side in np.unique(sides[~inside]).tolist():
        seen, expected = _jump(side * predicted, side * column, sides == side, inside, design)
        is_natural = _is_natural_end(columns[node], side)
        if seen > _CLEAR or (not is_natural and expected * (expected / 2 - seen) < _AGAINST):
            return True
    return False


def pile_note(name: str, column: Array, sides: Array) -> Note:
    """For a pile that is taken as real."""
    piles = (column[sides == side] for side in (-1, 1))
    found = listed(f"{counted(len(pile), 'value')} of exactly {pile[0]:g}" for pile in piles if len(pile))
    actions = [Action("read that as a limit of measurement", "limit", (name,))]
    if (column[sides < 0] == 0).any():
        actions.append(Action("read the zeros as missing", "missing", (f"{name}=0",)))
    return Note("pile", f"Column {quoted(name)} has {found}, taken as real.", (name,), tuple(actions))


def no_pile_note(name: str) -> Note:
    sentence = (
        f"Column {quoted(name)} has no pile at either end of its measurements, so its limit plays no part."
    )
    return Note("pile", sentence, (name,))


def _is_natural_end(column: Array, side: int) -> bool:
    """Nothing at all, or the whole of a share."""
    low, high = np.nanmin(column), np.nanmax(column)
    return bool(low == 0 if side < 0 else high == 0 or (low >= 0 and high in (1, 100)))


def _jump(
    predicted: Array, column: Array, pile: Array, inside: Array, design: Structure
) -> tuple[float, float]:
    """How far a ceiling's rows lie above the line through the nearer half of the rest, in standard errors.

    With it comes how far they would, if the values went on beyond the limit as densely as they reach it.
    """
    falling = -np.sort(-column[inside])
    count = min(max(pile.sum() // 4, _FEWEST_CELLS), len(falling) - 1)
    depth = (falling[0] - falling[count]) / count * pile.sum() / 2
    near = pile | (inside & (column >= np.median(column[inside])))
    predicted, column, marks = _allowed_for(np.array([predicted, column, pile]), design, near)
    terms = np.array([column, marks])
    weights = np.linalg.pinv(terms.T)
    slope, jump = coefficients = weights @ predicted
    error = np.linalg.norm(weights[1] * (predicted - coefficients @ terms)) + 1e-12
    return float(jump / error), float(max(slope, 0) * depth / error)


def _allowed_for(columns: Array, design: Structure, mask: Array) -> Array:
    part = design.take(np.flatnonzero(mask))
    return Residualiser(part.groups, part.covariates)(columns[:, mask])
