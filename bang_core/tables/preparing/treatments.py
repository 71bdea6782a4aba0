"""The record of what was done to a table before its graph was sought."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.wording import counted, listed, named, quoted
from bang_core.tables.notes import Action, Note

Automatic = Literal["wild", "logs", "floors", "gaps", "curves", "spreads", "trends", "seasons"]
"""What the default does by itself, and `discover(without=...)` switches off."""
AUTOMATIC: tuple[Automatic, ...] = get_args(Automatic)
Kind = Literal[Automatic, "groups", "group_level", "time", "adjust"]


@dataclass(frozen=True, slots=True)
class Treatment:
    """One thing that was set aside, transformed or allowed for."""

    kind: Kind
    columns: tuple[str, ...]
    text: str
    rows: tuple[int, ...] = ()
    """For wild cells, the positions of their rows in the table."""
    edges: tuple[tuple[str, str], ...] = ()
    """For curves, the arrows that have one."""

    @property
    def note(self) -> Note:
        undo = (Action("undo", "without", (self.kind,)),) * (self.kind in AUTOMATIC)
        return Note("other", self.text, self.columns, undo)


def wild(names: Sequence[str], values: Array, mask: Array, rows: Array, dropped: bool) -> Treatment:
    cells = sorted((rows[row], node, values[node, row]) for node, row in np.argwhere(mask))
    shown = listed(
        (f"{value:g} in {quoted(names[node])} (data row {row + 1})" for row, node, value in cells), 5
    )
    positions = tuple(sorted({int(row) for row, _, _ in cells}))
    done = f"Set aside {counted(len(positions), 'row')} for" if dropped else "Treated as empty"
    text = f"{done} {counted(len(cells), 'wild cell')}, far from the rest of the column and the row: {shown}."
    return Treatment("wild", _marked(names, mask), text, positions)


def logs(names: Sequence[str], offsets: Sequence[float]) -> Treatment:
    shown = (
        quoted(name) + (f" (plus {offset:g})" if offset else "")
        for name, offset in zip(names, offsets, strict=True)
    )
    text = (
        f"Analysed the logarithm of {listed(shown, 30)}, which fits better. "
        "The sizes of effects are still on the values as recorded."
    )
    return Treatment("logs", tuple(names), text)


def floors(names: Sequence[str], values: Array, sides: Array) -> Treatment:
    piles = (
        f"{counted(int(pile.sum()), 'cell')} of {quoted(name)} as {column[pile][0]:g} or {word}"
        for name, column, side in zip(names, values, sides, strict=True)
        for word, pile in (("less", side < 0), ("more", side > 0))
        if pile.any()
    )
    return Treatment("floors", _marked(names, sides), f"Values pile up at a limit, so read {listed(piles)}.")


def gaps(names: Sequence[str], empty: Array) -> Treatment:
    text = (
        f"Drew a value for each of {counted(int(empty.sum()), 'empty cell')} from the rest of its row. This "
        "assumes that no cell is empty because of its own value."
    )
    return Treatment("gaps", _marked(names, empty), text)


def groups(names: Sequence[str], n_groups: int, n_single: int) -> Treatment:
    single = f" Set aside {counted(n_single, 'row')} with no other in the group." if n_single else ""
    nested = " within ".join(map(quoted, reversed(names)))
    text = f"Compared rows within each of the {counted(n_groups, 'group')} of {nested}.{single}"
    return Treatment("groups", tuple(names), text)


def group_level(names: Sequence[str], n_groups: int) -> Treatment:
    text = (
        f"Constant within groups: {named(names)}. The default method seeks their edges in the groups' "
        f"means, so the evidence is {counted(n_groups, 'group')}, however many rows there are."
    )
    return Treatment("group_level", tuple(names), text)


def adjust(names: Sequence[str], n_lost: int) -> Treatment:
    lost = f" Set aside {counted(n_lost, 'row')} with no value there." if n_lost else ""
    return Treatment("adjust", tuple(names), f"Adjusted every variable for {named(names)}.{lost}")


def curves(edges: Sequence[tuple[str, str]]) -> Treatment:
    shown = listed(f"{quoted(source)} on {quoted(target)}" for source, target in edges)
    text = f"Fitted a curve for the effect of {shown}."
    return Treatment("curves", tuple(dict.fromkeys(target for _, target in edges)), text, edges=tuple(edges))


def spreads(names: Sequence[str]) -> Treatment:
    text = f"Allowed the noise in {named(names)} to grow or shrink with the causes."
    return Treatment("spreads", tuple(names), text)


def _marked(names: Sequence[str], cells: Array) -> tuple[str, ...]:
    return tuple(name for name, marks in zip(names, cells, strict=True) if marks.any())
