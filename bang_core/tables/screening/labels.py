"""Columns of labels. Two labels make a variable of 0 and 1; more can define groups or be adjusted for."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.wording import listed, quoted
from bang_core.tables.notes import Action, Note
from bang_core.tables.screening.missing import MISSING_WORDS

# Beside other labels, a dash or "none" is one of them.
_NO_LABEL = {word for word in MISSING_WORDS if word.strip("-–—−") and word != "none"}
_BASELINES = {"no", "n", "false", "0", "-", "none", "absent", "negative", "off", "low", "before", "pre"}
_BASELINES |= {"control", "ctrl", "placebo", "untreated", "nein", "non", "nee", "falsch", "faux"}
_TWO_VALUES = "has only two values"
_AS_A_CAUSE = " The model suits it better as a cause than as an effect."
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
    spellings: dict[str, str] = {}
    keys = [str(label).strip().casefold() for label in found]
    for key, label in zip(keys, found, strict=True):
        spellings.setdefault(key, str(label).strip())
    # Beside one other label, NA may be a label too.
    labels = [key for key in spellings if key and (key not in _NO_LABEL or len(spellings) == 2)]
    if len(labels) == 2 and _is_baseline(labels[1], labels[0]) and not _is_baseline(*labels):
        labels.reverse()
    if len(labels) > 2 and not _is_ordered_category(cells):
        scale = _scale_of(labels)
        labels.sort(key=scale.index if scale else lambda label: label not in _BASELINES)
    number = {key: position for position, key in enumerate(labels)}
    numbers = np.array([*(number.get(key, np.nan) for key in keys), np.nan], dtype=np.float64)
    return numbers[codes], [spellings[key] for key in labels]


def has_order(cells: pd.Series, labels: list[str]) -> bool:
    return _is_ordered_category(cells) or bool(_scale_of([label.casefold() for label in labels]))


def two_values_note(name: str, labels: list[str] | None) -> Note:
    coding = _TWO_VALUES
    if labels:
        coding = f"is analysed with {quoted(labels[1], 30)} as 1 and {quoted(labels[0], 30)} as 0"
    sentence = f"Column {quoted(name)} {coding}.{_AS_A_CAUSE}"
    leave_out = Action("leave it out", "exclude", (name,))
    return Note("two_values", sentence, (name,), (leave_out,))


def for_assigned(note: Note) -> list[Note]:
    """An assigned column is a cause and is wanted, so only its coding is news."""
    if note.kind not in ("two_values", "ranked"):
        return [note]
    sentence = note.sentence.removesuffix(_AS_A_CAUSE)
    return [] if sentence.endswith(f"{_TWO_VALUES}.") else [replace(note, sentence=sentence, actions=())]


def ranked_note(name: str, labels: list[str]) -> Note:
    order = listed(quoted(label, 30) for label in labels)
    sentence = f"Column {quoted(name)} is analysed as 0 to {len(labels) - 1}, for {order}."
    return Note("ranked", sentence, (name,), (Action("leave it out", "exclude", (name,)),))


def _is_ordered_category(cells: pd.Series) -> bool:
    return isinstance(cells.dtype, pd.CategoricalDtype) and bool(cells.dtype.ordered)


def _scale_of(labels: list[str]) -> list[str]:
    return next((scale for scale in _SCALES if set(labels) <= set(scale)), [])


def _is_baseline(label: str, other: str) -> bool:
    return label in _BASELINES or any(label == prefix + other for prefix in _NEGATIONS)
