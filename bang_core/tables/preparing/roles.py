"""Spotting columns that probably say which group a row belongs to, or when it was measured.

A column is suggested only if it matters: rows that share its label, or follow each other in its order, are
alike in what is analysed. Ranks are used, so that no single value decides.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from bang_core.base.arrays import Array
from bang_core.base.wording import quoted
from bang_core.tables.design.groups import GROUP_WORDS, group_numbers, has_group_name, label_numbers
from bang_core.tables.frames import Names, as_list, with_unique_names
from bang_core.tables.notes import Action, Note
from bang_core.tables.preparing.checks import CheckedTable
from bang_core.tables.screening.cautions import is_sorted
from bang_core.tables.screening.columns import DATES, IDENTIFIER, name_words, screen_column
from bang_core.tables.series.times import in_order

_ALSO_MEASUREMENTS = {"litter", "class", "condition", "group", "run", "household"}
_TIME_WORDS = {"t", "time", "date", "year", "month", "week", "day", "doy", "hour", "step", "wave", "visit"}
_LEAST_GROUPS = 3
_LEAST_SHARE = 0.1
_LEAST_CORRELATION = 0.3
_LEVEL = 1e-4


def likely_groups(frame: pd.DataFrame, table: CheckedTable) -> list[Note]:
    """Columns of `frame` whose labels go with the values in `table`, which came from it. Strongest first."""
    found = []
    for name, cells, reason in _candidates(frame, table):
        words = set(name_words(name))
        if name in table.names and not (words and words <= GROUP_WORDS | {"year", "no", "nr", "number"}):
            continue
        if not reason and cells.dtype.kind in "iuf" and (cells.dropna() % 1 != 0).any():
            continue
        groups = label_numbers(cells)
        labels = np.unique(groups[groups >= 0])
        if not _LEAST_GROUPS <= len(labels) <= np.count_nonzero(groups >= 0) / 2:
            continue
        share, column = max((_share_between(values, groups), other) for other, values in _ranks(table, name))
        if share >= _LEAST_SHARE:
            sentence = (
                f"Rows with the same {quoted(name)} are alike: its {len(labels):,} groups account for "
                f"{share:.0%} of the variation in {quoted(column)}. That can pass for a hidden cause."
            )
            actions = [Action("treat its labels as groups", "group", (name,))] * (len(labels) > _LEAST_GROUPS)
            actions.append(Action("adjust for it", "adjust", (name,)))
            found.append((share, Note("likely_groups", sentence, (name,), tuple(actions))))
    return [note for _, note in sorted(found, key=lambda each: -each[0])]


def likely_times(frame: pd.DataFrame, table: CheckedTable, groups: Names = None) -> list[Note]:
    """Columns of `frame` in whose order the rows are a series, within `groups` if given. Strongest first."""
    frame = with_unique_names(frame)
    groups = as_list(groups)
    series = group_numbers(frame, groups)[table.rows]
    found = []
    for name, cells, reason in _candidates(frame, table):
        if name in groups or not (has_time_name(name) or reason in (DATES, IDENTIFIER)):
            continue
        times = in_order(cells, series)
        order = np.lexsort((times, series))
        follows = (np.diff(series[order]) == 0) & (np.diff(times[order]) > 0)
        if follows.mean() < 0.6:
            continue
        pairs = order[:-1][follows], order[1:][follows]
        lag, column = max((_lagged(values, series, *pairs), other) for other, values in _ranks(table, name))
        if reason == IDENTIFIER and not has_time_name(name) and is_sorted(table.values[order].T):
            continue
        if lag > max(_LEAST_CORRELATION, 4 / np.sqrt(follows.sum())):
            sentence = (
                f"In the order of {quoted(name)}, each row resembles the next: the correlation is {lag:.2f} "
                f"in {quoted(column)}. The rows of a series are not independent."
            )
            action = Action("treat it as time", "time", (name,))
            found.append(((reason == IDENTIFIER, -lag), Note("likely_time", sentence, (name,), (action,))))
    return [note for _, note in sorted(found, key=lambda each: each[0])]


def likely_nesting(frame: pd.DataFrame, table: CheckedTable, name: str | None) -> tuple[str, ...]:
    """The groups `name` with any that lie within them or around them, outermost first.

    Plots numbered from 1 at every site show only once the site is known, even if sites do not differ.
    """
    others = [other for other in map(str, frame.columns) if other != name and has_group_name(other)]
    pairs = (
        [*((name, other) for other in others), *((other, name) for other in others)]
        if name
        else combinations(others, 2)
    )
    for outer, inner in sorted(pairs, key=lambda pair: list(frame.columns).index(pair[0])):
        wide, narrow = (group_numbers(frame, names)[table.rows] for names in ([outer], [outer, inner]))
        if narrow.min() < 0 or not 1 < len(np.unique(wide)) < len(np.unique(narrow)) <= len(narrow) / 2:
            continue
        columns = (values for other, values in _ranks(table, inner) if other != outer)
        if any(_share_between(_within(values, wide), narrow) >= _LEAST_SHARE for values in columns):
            return outer, inner
    return (name,) if name else ()


def groups_by_name(frame: pd.DataFrame) -> list[str]:
    """Columns such as `subject` whose labels repeat. They are no measurements, even if groups are alike."""
    found = []
    for label, cells in frame.items():
        if has_group_name(name := str(label)) and _ALSO_MEASUREMENTS.isdisjoint(name_words(name)):
            is_whole = cells.dtype.kind != "f" or not (cells.dropna() % 1).any()
            found += [name] * (is_whole and _LEAST_GROUPS < cells.nunique() <= len(cells) / 2)
    return found


def has_time_name(name: str) -> bool:
    """`T1` and `week4` are measurements."""
    words = set() if any(map(str.isdigit, name)) else set(name_words(name))
    return bool(words & _TIME_WORDS) and words <= _TIME_WORDS | {"of", "s", "no", "nr", "number", "index"}


def _candidates(frame: pd.DataFrame, table: CheckedTable) -> Iterator[tuple[str, pd.Series, str]]:
    """Each column over the analysed rows, with the reason that it is no measurement, if there is one."""
    for label, cells in with_unique_names(frame).items():
        name = str(label)
        reason = screen_column(name, cells).reason
        if reason or set(name_words(name)) & (GROUP_WORDS | _TIME_WORDS):
            yield name, cells.iloc[table.rows], reason


def _ranks(table: CheckedTable, without: str) -> Iterator[tuple[str, Array]]:
    for name, values in zip(table.names, table.values.T, strict=True):
        if name != without:
            yield name, pd.Series(values).rank(pct=True).to_numpy()


def _share_between(values: Array, groups: Array) -> float:
    """The share of variance between groups beyond what chance gives; 0 unless an F test is sure of it."""
    usable = (groups >= 0) & ~np.isnan(values)
    values, groups = values[usable], pd.factorize(groups[usable])[0]
    n_rows, n_groups = len(values), groups.max(initial=0) + 1
    if not 1 < n_groups < n_rows or not np.ptp(values):
        return 0
    left = max(float(_within(values, groups).var() / values.var()), 1e-12)
    ratio = (1 - left) / (n_groups - 1) / (left / (n_rows - n_groups))
    is_sure = fdtrc(n_groups - 1, n_rows - n_groups, ratio) < _LEVEL
    return float(1 - left * (n_rows - 1) / (n_rows - n_groups)) if is_sure else 0


def _within(values: Array, groups: Array) -> Array:
    return values - pd.Series(values).groupby(groups).transform("mean").to_numpy()


def _lagged(values: Array, series: Array, earlier: Array, later: Array) -> float:
    centred = np.nan_to_num(_within(values, series))
    scale = np.linalg.norm(centred[earlier]) * np.linalg.norm(centred[later])
    return float(centred[earlier] @ centred[later] / scale) if scale > 1e-9 else 0
