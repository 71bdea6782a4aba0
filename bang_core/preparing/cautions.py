"""Signs that a usable table is not what BANG assumes: independent rows of continuous measurements."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bang_core.arrays import Array
from bang_core.wording import counted, listed, quoted

_DUPLICATE_SHARE = 0.05
_SERIAL_CORRELATION = 0.5
_MISSING_CODES = {sign * code for sign in (-1, 1) for code in (99, 999, 999.9, 9999, 99999, 999999)}


def cautions(names: Sequence[str], columns: Array, standardized: Array) -> list[str]:
    """Notices about a table. Both arrays are variables by rows, with NaN for a gap."""
    found = [
        _few_values(names, columns),
        _duplicate_rows(columns),
        _serial_dependence(names, standardized),
        _missing_codes(names, columns),
    ]
    return [notice for notice in found if notice]


def _few_values(names: Sequence[str], columns: Array) -> str:
    few = min(max(10, columns.shape[1] // 20), 50)
    # The first rows settle it for nearly every continuous column.
    suspects = [index for index, column in enumerate(columns) if len(np.unique(column[:64])) <= few + 1]
    counts = {names[index]: pd.Series(columns[index]).nunique() for index in suspects}
    found = [f"{quoted(name)} ({count})" for name, count in counts.items() if count <= few]
    if not found:
        return ""
    return (
        f"Few distinct values in {listed(found)}. BANG assumes continuous measurements; "
        "a category coded as a number is better left out."
    )


def _duplicate_rows(columns: Array) -> str:
    n_rows = columns.shape[1]
    allowed = _DUPLICATE_SHARE * n_rows
    if n_rows - len(np.unique(columns[0])) <= allowed:
        return ""
    hashes = pd.util.hash_pandas_object(pd.DataFrame(columns.T + 0.0, copy=False), index=False)
    repeats = n_rows - hashes.nunique()
    if repeats <= allowed:
        return ""
    return (
        f"{counted(repeats, 'duplicate row')} among {n_rows:,} ({repeats / n_rows:.0%}). They are kept; "
        "if they are copies of one observation, the tests are overconfident."
    )


def _serial_dependence(names: Sequence[str], standardized: Array) -> str:
    products = standardized[:, 1:] * standardized[:, :-1]
    n_rows = np.count_nonzero(~np.isnan(products), axis=1) + 1
    lagged = np.nansum(products, axis=1) / n_rows
    strong = np.flatnonzero(np.abs(lagged) > np.maximum(_SERIAL_CORRELATION, 4 / np.sqrt(n_rows)))
    if not len(strong):
        return ""
    found = listed(f"{quoted(names[index])} ({lagged[index]:.2f})" for index in strong.tolist())
    return (
        f"Strong serial dependence: each row is correlated with the next in {found}. If the rows are a time "
        "series or come in groups, the tests are overconfident. If they were merely sorted, no harm is done."
    )


def _missing_codes(names: Sequence[str], columns: Array) -> str:
    found = []
    for name, cells in zip(names, columns, strict=True):
        column = cells[~np.isnan(cells)]
        ends = column.min(), column.max()
        for code in sorted(_MISSING_CODES.intersection(ends)):
            rest = column[column != code]
            if np.abs(rest - code).min() > np.ptp(rest):
                found.append(f"{code:g} in {quoted(name)} ({counted(len(column) - len(rest), 'row')})")
    if not found:
        return ""
    return (
        f"Far from all other values: {listed(found)}. Analysed as a number; "
        "if it means “not measured”, name it as a missing-value code."
    )
