"""Signs that a usable table is not what BANG assumes: independent rows of continuous measurements."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.wording import counted, listed, quoted
from bang_core.tables.notes import Note
from bang_core.tables.screening.derived import derived_columns

_DUPLICATE_SHARE = 0.05
_SERIAL_CORRELATION = 0.5
# A file that was sorted part by part, or mended by hand, has a few rows out of order.
_STRAYS = 0.05


def cautions(names: Sequence[str], columns: Array, standardized: Array) -> list[Note]:
    """Notes about a table. Both arrays are variables by rows, with NaN for a gap."""
    found = [
        *derived_columns(names, standardized),
        _duplicate_rows(columns),
        _serial_dependence(names, standardized),
    ]
    return [note for note in found if note]


def _duplicate_rows(columns: Array) -> Note | None:
    n_rows = columns.shape[1]
    allowed = _DUPLICATE_SHARE * n_rows
    if n_rows - len(np.unique(columns[0])) <= allowed:
        return None
    repeats = _repeats(columns)
    # Coarse columns repeat their rows by chance, as shuffled ones show. Links among them add some more.
    if repeats <= allowed + 2 * _repeats(np.random.default_rng(0).permuted(columns, axis=1)):
        return None
    sentence = (
        f"{counted(repeats, 'duplicate row')} among {n_rows:,} ({repeats / n_rows:.0%}). They are kept; "
        "if they are copies of one observation, the tests are overconfident."
    )
    return Note("duplicates", sentence)


def _repeats(columns: Array) -> int:
    hashes = pd.util.hash_pandas_object(pd.DataFrame(columns.T + 0.0, copy=False), index=False)
    return len(hashes) - hashes.nunique()


def is_sorted(columns: Array) -> bool:
    """Whether the rows are in the order of some variable, or in one block for each of its values."""
    for column in columns:
        steps = np.diff(column := column[~np.isnan(column)])
        is_in_blocks = np.count_nonzero(steps) < min(1.5 * len(np.unique(column)), len(column) / 4)
        if is_in_blocks or min(np.sum(steps < 0), np.sum(steps > 0)) < max(3, _STRAYS * np.sum(steps != 0)):
            return True
    return False


def _serial_dependence(names: Sequence[str], standardized: Array) -> Note | None:
    products = standardized[:, 1:] * standardized[:, :-1]
    seen = ~np.isnan(products)
    n_rows = seen.sum(axis=1) + 1
    lagged = products.sum(axis=1, where=seen) / n_rows
    strong = np.flatnonzero(np.abs(lagged) > np.maximum(_SERIAL_CORRELATION, 4 / np.sqrt(n_rows)))
    if not len(strong) or is_sorted(standardized):
        return None
    found = listed(f"{quoted(names[index])} ({lagged[index]:.2f})" for index in strong.tolist())
    sentence = (
        f"Strong serial dependence: each row is correlated with the next in {found}. If the rows are a time "
        "series or come in groups, the tests are overconfident. If they were merely sorted, no harm is done."
    )
    return Note("serial", sentence, tuple(names[index] for index in strong.tolist()))
