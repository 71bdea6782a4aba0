"""Columns of labels, numbered from 0 with the reference first."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.names import label_key
from bang_core.base.wording import quoted
from bang_core.tables.notes import Note
from bang_core.tables.screening.missing import MISSING_WORDS

# Beside other labels, a dash or "none" is one of them.
_NO_LABEL = {label_key(word) for word in MISSING_WORDS if word.strip("-–—−") and word != "none"}
_BASELINES = {"no", "n", "false", "0", "-", "none", "absent", "negative", "off", "low", "before", "pre"}
_BASELINES |= {"control", "ctrl", "placebo", "untreated", "nein", "non", "nee", "falsch", "faux"}
_SCALES = [
    words.split(", ")
    for words in (
        "control, placebo, none, very low, low, mid, middle, medium, moderate, high, very high",
        "none, mild, moderate, severe",
        "small, medium, large",
        "never, rarely, seldom, sometimes, often, usually, always",
        "very poor, poor, fair, good, very good, excellent",
        "strongly disagree, disagree, neutral, neither, agree, strongly agree",
    )
]
_NEGATIONS = ("not ", "not-", "not_", "no ", "no-", "no_", "non", "non-", "non_", "un")


def label_codes(cells: pd.Series) -> tuple[Array, list[str]]:
    """Each row's label as a number from 0 (NaN if it has none), and the labels. Case is ignored."""
    codes, found = pd.factorize(cells if cells.dtype == "category" else cells.astype("string"), sort=True)
    found = [f"{label:.12g}" if isinstance(label, float) else label for label in found]  # type: ignore[assignment]
    spellings: dict[str, str] = {}
    keys = [label_key(label) for label in found]
    for key, label in zip(keys, found, strict=True):
        spellings.setdefault(key, str(label).strip())
    # Beside one other label, NA may be a label too.
    labels = [key for key in spellings if key and (key not in _NO_LABEL or len(spellings) == 2)]
    if len(labels) == 2 and _is_baseline(labels[1], labels[0]) and not _is_baseline(*labels):
        labels.reverse()
    if len(labels) > 2 and not _is_ordered_category(cells):
        scale = _scale_of(labels)
        labels.sort(key=scale.index if scale else lambda label: not _is_control(label))
    number = {key: position for position, key in enumerate(labels)}
    numbers = np.array([*(number.get(key, np.nan) for key in keys), np.nan], dtype=np.float64)
    return numbers[codes], [spellings[key] for key in labels]


def has_order(cells: pd.Series, labels: list[str]) -> bool:
    """The arms of a trial have none, however they are listed."""
    keys = [label_key(label) for label in labels]
    return _is_ordered_category(cells) or bool(_scale_of(keys) and not {"control", "placebo"} & set(keys))


def _is_ordered_category(cells: pd.Series) -> bool:
    return isinstance(cells.dtype, pd.CategoricalDtype) and bool(cells.dtype.ordered)


def _scale_of(labels: list[str]) -> list[str]:
    return next((scale for scale in _SCALES if set(labels) <= set(scale)), [])


def _is_baseline(label: str, other: str) -> bool:
    return label in _BASELINES or any(label == prefix + other for prefix in _NEGATIONS)


def _is_control(label: str) -> bool:
    """Also as a part of the label, as in `0_placebo`, or cut short."""
    words = re.findall(r"[a-z]+", label)
    return label in _BASELINES or any(
        word in ("ctrl", "ctl", "placebo", "untreated") or (len(word) > 3 and "control".startswith(word))
        for word in words
    )


def two_values_note(name: str, labels: Sequence[str]) -> Note:
    coding = f"is analysed with {quoted(labels[1], 30)} as 1 and {quoted(labels[0], 30)} as 0"
    return Note("two_values", f"Column {quoted(name)} {coding}.", (name,))
