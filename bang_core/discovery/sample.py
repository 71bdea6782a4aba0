"""The rows behind a result, found again in the caller's data, and the groups that they fall into."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bang_core.base.arguments import check_type
from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.names import unique_names
from bang_core.base.wording import counted, quoted
from bang_core.results.result import Result
from bang_core.tables.design.groups import group_numbers
from bang_core.tables.notes import Note
from bang_core.tables.preparing.prepared import Prepared
from bang_core.tables.preparing.table import Table
from bang_core.tables.screening.checks import as_frame
from bang_core.tables.selection import find_column

Data = pd.DataFrame | Array
Groups = str | pd.Series | Array | Sequence[object] | None
"""The name of a column of the data, or one label for each of its rows."""

MIN_GROUPS = 4
MANY_GROUPS = 20
"""With fewer, the groups given to `discover` are batches to allow for, and not a sample of anything."""


@dataclass(frozen=True, eq=False)
class Sample:
    table: Table
    prepared: Prepared
    groups: Array | None
    """For each row of `frame`, the group that is resampled whole, numbered from 0."""
    group_name: str

    @property
    def frame(self) -> pd.DataFrame:
        """The checked rows: the variables, and then any columns of groups, time and covariates."""
        return self.table.frame

    @property
    def clusters(self) -> Array | None:
        """`groups`, for the prepared rows."""
        if self.groups is None:
            return None
        return pd.factorize(self.groups[np.searchsorted(self.table.checked.rows, self.prepared.rows)])[0]

    @property
    def times(self) -> Array | None:
        """For each row of `frame`, how far along its series it is, from 0 to 1."""
        design = self.table.design
        if design.time is None:
            return None
        series = np.zeros(len(design.time)) if design.groups is None else design.groups
        along = pd.Series(design.time, self.table.rows).groupby(series).rank(pct=True)
        return along.reindex(self.table.checked.rows).to_numpy()

    @property
    def n_units(self) -> int:
        """The number of independent observations: groups, or else rows."""
        return len(self.table.checked.rows) if self.groups is None else int(self.groups.max()) + 1

    @property
    def units(self) -> str:
        if self.groups is None:
            return "rows"
        return f"groups of {quoted(self.group_name)}" if self.group_name else "groups"


def logged_columns(notes: Iterable[Note]) -> set[str]:
    """Those that hold logarithms because the user asked for them, so that effects are on that scale."""
    return {name for note in notes if note.kind == "logged" for name in note.columns}


def sample_of(result: Result, data: Data, groups: Groups = None) -> Sample:
    """`data` is what was given to `discover`, perhaps with further columns. Other data is refused."""
    check_type("result", result, Result, "what discover returns")
    if result.n_rows is None:
        raise InputError("This result comes from the exact oracle, so it has no data and no sampling error.")
    frame = as_frame(data)
    frame = frame.set_axis(unique_names(frame.columns)[0], axis="columns")
    return sample_in(*result.prepared(frame), frame, groups)


def sample_in(table: Table, prepared: Prepared, frame: pd.DataFrame, groups: Groups = None) -> Sample:
    """`table` was made from `frame`."""
    own = table.group_columns
    if own and (groups is None or (isinstance(groups, str) and groups == table.groups)):
        # Of nested groups, the outermost that are many enough to be a sample.
        for depth in range(1, len(own) + 1):
            numbers = group_numbers(frame, own[:depth])
            if len(np.unique(numbers[prepared.rows])) >= MANY_GROUPS:
                clusters = number_groups(pd.Series(numbers), table.checked.rows)
                return Sample(table, prepared, clusters, own[depth - 1])
        groups = None
    if groups is None:
        return Sample(table, prepared, None, "")
    labels = _labels(frame, groups)
    name = "" if labels.name is None else str(labels.name)
    return Sample(table, prepared, number_groups(labels, table.checked.rows), name)


def _labels(frame: pd.DataFrame, groups: Groups) -> pd.Series:
    if isinstance(groups, str):
        return frame[find_column(frame, groups)]
    if not pd.api.types.is_list_like(groups) or np.asarray(groups, dtype=object).shape != (len(frame),):
        raise InputError(f"The groups must be a column's name, or one label for each of {len(frame):,} rows.")
    return pd.Series(groups)


def number_groups(labels: pd.Series, rows: Array) -> Array:
    """The group of each of the analysed `rows`."""
    numbers, distinct = pd.factorize(labels.iloc[rows])
    if len(unlabelled := rows[numbers < 0]):
        count = counted(len(unlabelled), "row")
        raise InputError(f"The group is missing in {count}, first in data row {unlabelled[0] + 1}.")
    if len(distinct) < MIN_GROUPS:
        raise InputError(f"The rows fall into {counted(len(distinct), 'group')}; {MIN_GROUPS} are needed.")
    return numbers


def group_columns(table: pd.DataFrame) -> pd.DataFrame:
    """The columns that could label groups: complete, with enough groups, and with several rows to a group."""
    counts = table.nunique()
    return table.loc[:, table.notna().all() & (counts >= MIN_GROUPS) & (2 * counts <= len(table))]
