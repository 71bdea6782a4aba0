"""Writing tables that spreadsheets open safely."""

import re

import pandas as pd

# A spreadsheet runs a cell that starts like this as a formula. Text that already has the guard gets another,
# so that removing one always restores the original.
_FORMULA_START = re.compile(r"'*(?:[\t\r]|\s*[=+\-@＝＋－＠])")


def guard_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if _FORMULA_START.match(text) else text


def unguard_cell(text: str) -> str:
    """Undo `guard_cell`."""
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else text


def to_csv(frame: pd.DataFrame, *, index: bool = False) -> str:
    """The frame as CSV text, with every name and text cell guarded. Numbers keep all their digits."""
    guarded = frame.copy()
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "iufb":
            guarded.isetitem(position, frame.iloc[:, position].astype(object).map(_guarded).to_numpy())
    guarded = guarded.rename(columns=_guarded, index=_guarded if index else None)
    return guarded.rename_axis(index=_guarded).to_csv(index=index, lineterminator="\n")


def _guarded(cell: object) -> object:
    return guard_cell(cell) if isinstance(cell, str) else cell
