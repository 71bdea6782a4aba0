"""Signs that a usable table is not what BANG assumes: independent rows of continuous measurements."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.wording import counted, listed, quoted
from bang_core.tables.notes import Action, Note
from bang_core.tables.screening.derived import derived_columns

_DUPLICATE_SHARE = 0.05
_SERIAL_CORRELATION = 0.5
_FEW_VALUES = 10


def cautions(
    names: Sequence[str], columns: Array, standardized: Array, assigned: Collection[str]
) -> list[Note]:
    """Notes about a table. Both arrays are variables by rows, with NaN for a gap."""
    found = [
        *derived_columns(names, standardized),
        few_values(names, columns, assigned),
        _duplicate_rows(columns),
        _serial_dependence(names, standardized),
    ]
    return [note for note in found if note]


def few_values(names: Sequence[str], columns: Array, set_by_hand: Collection[str]) -> Note | None:
    # The first rows settle it for nearly every continuous column.
    suspects = [
        index
        for index, column in enumerate(columns)
        if len({x for x in column[:32].tolist() if x == x}) <= _FEW_VALUES
    ]
    counts = {names[index]: pd.Series(columns[index]).nunique() for index in suspects}
    few = tuple(
        name for name, count in counts.items() if 2 < count <= _FEW_VALUES and name not in set_by_hand
    )
    if not few:
        return None
    sentence = (
        f"Few distinct values in {listed(f'{quoted(name)} ({counts[name]})' for name in few)}. A score or a "
        "count can stay, but numbers that only stand for categories are better left out."
    )
    leave_out = Action(f"leave {'it' if len(few) == 1 else 'them'} out", "exclude", few)
    return Note("few_values", sentence, few, (leave_out,))


def _duplicate_rows(columns: Array) -> Note | None:
    n_rows = columns.shape[1]
    allowed = _DUPLICATE_SHARE * n_rows
    if n_rows - len(np.unique(columns[0])) <= allowed:
        return None
    hashes = pd.util.hash_pandas_object(pd.DataFrame(columns.T + 0.0, copy=False), index=False)
    repeats = n_rows - hashes.nunique()
    if repeats <= allowed:
        return None
    sentence = (
        f"{counted(repeats, 'duplicate row')} among {n_rows:,} ({repeats / n_rows:.0%}). They are kept; "
        "if they are copies of one observation, the tests are overconfident."
    )
    return Note("duplicates", sentence)


def _serial_dependence(names: Sequence[str], standardized: Array) -> Note | None:
    products = standardized[:, 1:] * standardized[:, :-1]
    seen = ~np.isnan(products)
    n_rows = seen.sum(axis=1) + 1
    lagged = products.sum(axis=1, where=seen) / n_rows
    strong = np.flatnonzero(np.abs(lagged) > np.maximum(_SERIAL_CORRELATION, 4 / np.sqrt(n_rows)))
    if not len(strong):
        return None
    found = listed(f"{quoted(names[index])} ({lagged[index]:.2f})" for index in strong.tolist())
    sentence = (
        f"Strong serial dependence: each row is correlated with the next in {found}. If the rows are a time "
        "series or come in groups, the tests are overconfident. If they were merely sorted, no harm is done."
    )
    return Note("serial", sentence, tuple(names[index] for index in strong.tolist()))
