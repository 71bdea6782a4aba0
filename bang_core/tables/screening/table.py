"""Turning a table's columns into numbers, and saying which are left out and why."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_ANALYSED_COLUMNS, rows_needed
from bang_core.base.wording import counted, listed, quoted
from bang_core.tables.notes import Action, Note
from bang_core.tables.screening.codes import code_note, find_codes, zeros_note
from bang_core.tables.screening.columns import (
    CONSTANT,
    IDENTIFIER,
    Column,
    screen_column,
)

Codes = Mapping[str, tuple[float, ...]]
"""The numbers that stand for "not measured" in each column that has any."""

_NEARLY_EMPTY = "nearly empty"
_LEAST_SHARE = 0.2
_MOST_LINES = 12


@dataclass(frozen=True, eq=False)
class Screened:
    columns: dict[str, Column]
    """Every column. Those with no `reason` are analysed, and their missing codes are NaN."""
    notes: list[Note]
    """About the cells."""
    codes: dict[str, tuple[float, ...]] = field(default_factory=dict)

    @property
    def usable(self) -> dict[str, Array]:
        found = self.columns.items()
        return {name: each.values for name, each in found if not each.reason and each.values is not None}

    @property
    def left_out(self) -> dict[str, Column]:
        return {name: column for name, column in self.columns.items() if column.reason}


def screen_table(
    frame: pd.DataFrame,
    *,
    wanted: Collection[str] = (),
    kept: Collection[str] = (),
    codes: Codes | None = None,
    any_width: bool = False,
) -> Screened:
    """`wanted` columns are used if they hold numbers at all, and `kept` ones are also not searched for codes.

    `codes` takes the place of that search. The frame's names must be text, and distinct.
    """
    insisted = {*kept, *wanted}
    columns = {str(name): screen_column(str(name), cells) for name, cells in frame.items()}
    for name in insisted & set(columns):
        if columns[name].values is not None and columns[name].reason != CONSTANT:
            columns[name] = replace(columns[name], reason="")
    screened = Screened(columns, [])
    _leave_out_sparse(screened, insisted)
    if len(screened.usable) > MAX_ANALYSED_COLUMNS:
        if any_width:
            return screened
        raise too_wide(f"{len(screened.usable):,} numeric columns")

    screened.notes.extend(note for name in screened.usable for note in columns[name].notes)
    doubted = {name: values for name, values in screened.usable.items() if name not in kept}
    doubted = {name: values for name, values in doubted.items() if not columns[name].n_labels}
    limits = {name: set(values[list(columns[name].beyond)].tolist()) for name, values in doubted.items()}
    for name, found in (find_codes(doubted, limits) if codes is None else codes).items():
        if name not in doubted:
            continue
        screened.codes[name] = tuple(found)
        screened.notes.append(code_note(name, doubted[name], list(found)))
        doubted[name] = np.where(np.isin(doubted[name], found), np.nan, doubted[name])
        columns[name] = replace(columns[name], values=doubted[name])
    _leave_out_sparse(screened, insisted)
    for name, values in doubted.items():
        if not columns[name].reason and (note := zeros_note(name, values)):
            screened.notes.append(note)
    return screened


def too_wide(count: str) -> InputError:
    return InputError(
        f"The table has {count}, and at most {MAX_ANALYSED_COLUMNS} can be "
        "analysed together. Choose fewer columns.",
        "--columns",
    )


def left_out_notes(columns: Mapping[str, Column]) -> list[Note]:
    """A line for each column about which something can be done, and one for all the rest."""
    notes: list[Note] = []
    rest = {}
    for name, column in columns.items():
        if len(notes) < _MOST_LINES and (note := _with_remedy(name, column)):
            notes.append(note)
        else:
            rest[name] = column
    return [*notes, Note("unusable", left_out_sentence(rest), tuple(rest))] if rest else notes


def left_out_sentence(columns: Mapping[str, Column]) -> str:
    found = listed((f"{quoted(name)} ({column.reason})" for name, column in columns.items()), most=100)
    return f"Left out {counted(len(columns), 'column')}: {found}." if columns else ""


def _with_remedy(name: str, column: Column) -> Note | None:
    sentence = f"Left out {quoted(name)}, which {'has' if column.n_labels > 2 else 'is'} {column.reason}."
    keep = Action("analyse it anyway", "keep", (name,))
    if column.reason == IDENTIFIER:
        return Note("identifier", sentence, (name,), (keep,))
    if column.reason.startswith(_NEARLY_EMPTY):
        return Note("nearly_empty", sentence, (name,), (keep,))
    if column.n_labels > 2:
        actions = [Action("adjust for it", "adjust", (name,))]
        actions += [Action("treat its labels as groups", "group", (name,))]
        actions += [keep] * (column.values is not None)
        return Note("category", sentence, (name,), tuple(actions))
    return None


def _leave_out_sparse(screened: Screened, insisted: Collection[str]) -> None:
    counts = {name: int(np.count_nonzero(~np.isnan(values))) for name, values in screened.usable.items()}
    if len(counts) < 3:
        return
    # Against the second fullest column, so that two always remain.
    full = sorted(counts.values())[-2]
    least = max(_LEAST_SHARE * full, min(rows_needed(2), full / 2))
    for name, count in counts.items():
        if count < least and name not in insisted:
            reason = f"{_NEARLY_EMPTY}, with {counted(count, 'value')}"
            screened.columns[name] = replace(screened.columns[name], reason=reason)
