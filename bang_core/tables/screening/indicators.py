"""Columns of 0 and 1 of which exactly one is 1 in every row. They are one column of labels, spread out."""

import re

import numpy as np
import pandas as pd

_FEWEST = 3


def with_merged_indicators(frame: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, tuple[str, str]]]:
    """With a column of labels for each such set; and for each member, that column's name and its label."""
    flags = {
        str(name): cells.to_numpy(bool)
        for name, cells in frame.items()
        if cells.dtype.kind in "biuf" and set(cells.iloc[:9].tolist()) <= {0, 1} and cells.isin([0, 1]).all()
    }
    flags = {name: each for name, each in flags.items() if each.any()}
    members: dict[str, tuple[str, str]] = {}
    while flags:
        found, covered = [], np.zeros(len(frame), bool)
        for name, each in flags.items():
            if not (covered & each).any():
                found.append(name)
                covered |= each
        is_whole = len(found) >= _FEWEST and covered.all()
        taken = [flags.pop(name) for name in (found if is_whole else found[:1])]
        if is_whole:
            name, labels = _names(found, frame)
            if name not in frame.columns:
                frame = frame.copy(deep=False)
                cells = pd.Categorical.from_codes(np.argmax(taken, axis=0), pd.Index(labels))
                frame.insert(list(frame.columns).index(found[0]), name, pd.Series(cells, frame.index))
            members |= {member: (name, label) for member, label in zip(found, labels, strict=True)}
    return frame, members


def _names(members: list[str], frame: pd.DataFrame) -> tuple[str, list[str]]:
    """`arm_a`, `arm_b` and `arm_c` give `arm`, if no other column has that name."""
    stem = re.match(r"(.+)[_.:= ]", members[0])
    if stem and all(member.startswith(stem[0]) and member != stem[0] for member in members):
        labels = [member.removeprefix(stem[0]) for member in members]
        if stem[1] not in frame.columns or set(frame[stem[1]].astype(str)) == set(labels):
            return stem[1], labels
    return "/".join(members), members
