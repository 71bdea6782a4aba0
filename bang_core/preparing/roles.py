"""Spotting columns that probably say which group a row belongs to, or when it was measured.

A column is suggested only if it matters: rows that share its label, or follow each other in its order, are
alike in what is analysed. Ranks are used, so that no single value decides.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from bang_core.base.arrays import Array
from bang_core.base.wording import quoted
from bang_core.preparing.checks import CheckedTable, with_unique_names
from bang_core.preparing.columns import DATES, IDENTIFIER, name_words, screen_column
from bang_core.preparing.groups import group_numbers
from bang_core.preparing.notes import Action, Note
from bang_core.preparing.times import in_order

_GROUP_WORDS = {"site", "plot", "block", "batch", "group", "cluster", "subject", "patient", "station"}
_GROUP_WORDS |= {"school", "class", "family", "litter", "region", "transect", "participant", "condition"}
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
        if name in table.names and not (words and words <= _GROUP_WORDS | {"year", "no", "nr", "number"}):
            continue
        if not reason and not (cells.dtype.kind in "iuf" and (cells.dropna() % 1 == 0).all()):
            continue
        groups, labels = pd.factorize(cells.astype("string"))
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


def likely_times(
    frame: pd.DataFrame, table: CheckedTable, groups: str | Sequence[str] | None = None
) -> list[Note]:
    """Columns of `frame` in whose order the rows are a series, within `groups` if given. Strongest first."""
    frame = with_unique_names(frame)
    groups = [groups] if isinstance(groups, str) else groups or []
    series = group_numbers(frame, groups)[table.rows]
    found = []
    for name, cells, reason in _candidates(frame, table):
        words = set(name_words(name))
        is_named = bool(words) and words <= _TIME_WORDS | {"of", "s", "no", "nr", "number", "index"}
        if name in groups or not (is_named or reason in (DATES, IDENTIFIER)):
            continue
        times = in_order(cells, series)
        order = np.lexsort((times, series))
        follows = (np.diff(series[order]) == 0) & (np.diff(times[order]) > 0)
        if follows.mean() < 0.6:
            continue
        pairs = order[:-1][follows], order[1:][follows]
        lag, column = max((_lagged(values, series, *pairs), other) for other, values in _ranks(table, name))
        if lag > max(_LEAST_CORRELATION, 4 / np.sqrt(follows.sum())):
            sentence = (
                f"In the order of {quoted(name)}, each row resembles the next: the correlation is {lag:.2f} "
                f"in {quoted(column)}. The rows of a series are not independent."
            )
            action = Action("treat it as time", "time", (name,))
            found.append(((reason == IDENTIFIER, -lag), Note("likely_time", sentence, (name,), (action,))))
    return [note for _, note in sorted(found, key=lambda each: each[0])]


def _candidates(frame: pd.DataFrame, table: CheckedTable) -> Iterator[tuple[str, pd.Series, str]]:
    """Each column over the analysed rows, with the reason that it is no measurement, if there is one."""
    for label, cells in with_unique_names(frame).items():
        name = str(label)
        reason = screen_column(name, cells).reason
        if reason or set(name_words(name)) & (_GROUP_WORDS | _TIME_WORDS):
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
