"""Words that always mean "not measured", and the further codes that a user names."""

import math
import re
from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

MISSING_WORDS = frozenset(
    {"", "*", "?", ".", "..", "...", "-", "--", "---", "–", "—", "−", "\\n", "<na>", "(blank)"}
    | {"na", "n/a", "n.a.", "nan", "-nan", "null", "none", "missing"}
    | {"#n/a", "#na", "#nv", "#n/d", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!"}
)
# A value has no = of its own, except in a limit such as <=0.45.
_FOR_ONE_COLUMN = re.compile(r"(.+?)=\s*((?:[<>]=)?[^=]+)", re.DOTALL)


def missing_codes(missing: str | Iterable[str | float]) -> list[str]:
    return [str(code).strip() for code in (missing if pd.api.types.is_list_like(missing) else [missing])]


def split_code(code: str) -> tuple[str, str]:
    """The column that a missing code is for, or "" for all, and the code itself."""
    parts = _FOR_ONE_COLUMN.fullmatch(code)
    return (parts[1].strip(), parts[2].strip()) if parts and parts[1].strip("<> ") else ("", code)


def holds_code(cells: pd.Series, codes: Collection[str]) -> pd.Series:
    """Which cells are one of `codes`: a number by its value, and a word by its text, in any case."""
    texts = pd.Series([code.replace(",", ".") for code in codes], dtype=object)
    numbers = pd.to_numeric(texts, errors="coerce").dropna().tolist()
    # Stata and Parquet often keep -9.99 in single precision.
    singles = [float(np.float32(each)) for each in numbers if math.isfinite(each) and each % 1]
    found = cells.isin(numbers + singles).astype(bool)
    if cells.dtype.kind in "iuf":
        return found
    written = cells.astype("string").str.strip().str.casefold().isin([code.casefold() for code in codes])
    return written | (found & (cells.dtype == object))
