"""Which group each row belongs to, when one column says so or several nested ones do."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.names import label_key
from bang_core.base.wording import counted, listed, quoted
from bang_core.tables.frames import find_column
from bang_core.tables.notes import Note
from bang_core.tables.screening.columns import name_words

Groups = str | pd.Series | Array | Sequence[object] | None
"""The name of a column of the data, or one label for each of its rows."""

MIN_GROUPS = 4
GROUP_WORDS = {"site", "plot", "block", "batch", "group", "cluster", "subject", "patient", "station"}
GROUP_WORDS |= {"school", "class", "family", "litter", "region", "transect", "participant", "condition"}
GROUP_WORDS |= {"run", "firm", "country", "animal", "hospital", "clinic", "centre", "center", "household"}
GROUP_WORDS |= {"village", "farm", "person"}


def label_numbers(cells: pd.Series) -> Array:
    """A number for each row's label, or -1 if it has none. Case and surrounding spaces are ignored."""
    codes, found = pd.factorize(cells)
    return np.append(pd.factorize(_keys(found))[0], -1)[codes]


def group_numbers(frame: pd.DataFrame, names: Sequence[str]) -> Array:
    """`names` are outermost first, so plot 1 of one site is not plot 1 of another. -1 marks no label."""
    numbers = np.zeros(len(frame), int)
    for name in names:
        inner = label_numbers(frame[name])
        numbers = np.where((numbers < 0) | (inner < 0), np.nan, numbers * len(frame) + inner)
        numbers = pd.factorize(numbers)[0]
    return numbers


def spelling_notes(name: str, cells: pd.Series) -> list[Note]:
    """A note if some labels were taken as one."""
    found = pd.factorize(cells)[1]
    keys = _keys(found)
    twins = keys.duplicated(keep=False) & keys.notna()
    if not twins.any():
        return []
    sets = pd.Series(found[twins.to_numpy()], dtype=object).groupby(keys[twins].to_numpy(), sort=False)
    shown = listed((" = ".join(quoted(label, 30) for label in labels) for _, labels in sets), most=4)
    sentence = f"Labels of {quoted(name)} that differ only in case or typing are taken as one: {shown}."
    return [Note("spelling", sentence, (name,))]


def _keys(labels: pd.Index) -> pd.Series:
    keys = [label_key(each) or None if isinstance(each, str) else each for each in labels]
    return pd.Series(keys, dtype=object)


def given_groups(groups: Groups, cells: pd.DataFrame) -> pd.Series | None:
    """A label for each row of `cells`."""
    if groups is None:
        return None
    if isinstance(groups, str):
        labels = cells[find_column(cells, groups)]
    elif pd.api.types.is_list_like(groups) and np.asarray(groups, dtype=object).shape == (len(cells),):
        labels = pd.Series(groups)
    else:
        raise InputError(f"The groups must be a column's name, or one label for each of {len(cells):,} rows.")
    if len(rows := np.flatnonzero(labels.isna())):
        raise InputError(
            f"The group is missing in {counted(len(rows), 'row')}, first in data row {rows[0] + 1}."
        )
    if labels.nunique() < MIN_GROUPS:
        raise InputError(f"The rows fall into {counted(labels.nunique(), 'group')}; {MIN_GROUPS} are needed.")
    return labels


def has_group_name(name: str) -> bool:
    words = set(name_words(name))
    return bool(words & GROUP_WORDS) and words <= GROUP_WORDS | {"id", "code", "name", "no", "nr", "number"}
