"""The columns that a regression on a series has to adjust for, on the values as they were recorded."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.wording import counted
from bang_core.tables.frames import Names, as_list
from bang_core.tables.preparing.structure import Structure
from bang_core.tables.preparing.treatments import Treatment
from bang_core.tables.series.notes import past_in_words, series_treatments
from bang_core.tables.series.past import earlier_values, past_of


@dataclass(frozen=True, eq=False)
class SeriesTerms:
    columns: pd.DataFrame
    """Straight covariates, with a row for each of the frame's by position. Empty where it is not usable."""
    usable: Array
    """Which rows have a time, and all of the past that is needed. Their own cells may be empty."""
    described: tuple[str, ...]
    """For advice: "the previous step of x and y", "a straight trend"."""
    order: Array
    """The positions of the rows that have a time, by group and time."""
    treatments: tuple[Treatment, ...]
    """The same as notes, with what was found about the times."""


def series_terms(
    frame: pd.DataFrame,
    variables: Sequence[str],
    time: str,
    groups: Names = None,
    without: Collection[str] = (),
) -> SeriesTerms:
    """The past of the numeric `variables`, and any trend, season or steps that the groups share.

    The groups' own means are not among the columns. `without` may hold "trends" and "seasons".
    """
    group_names = as_list(groups)
    rows = np.flatnonzero(frame[[time, *group_names]].notna().all(axis="columns"))
    design = Structure.of(frame.iloc[rows], group_names, time, ())
    assert design.time is not None
    series = np.zeros(len(rows), int) if design.groups is None else design.groups
    order = np.lexsort((design.time, series))
    rows, design = rows[order], design.take(order)
    design.check_times(time, rows)
    recorded = frame[list(variables)].iloc[rows].astype(float).reset_index(drop=True)
    by_series = recorded.groupby(series[order])
    recorded = recorded.loc[:, (by_series.max() > by_series.min()).any()]
    names, values = list(recorded.columns), recorded.to_numpy().T
    # Values in between only serve to choose the terms. The columns themselves keep their gaps.
    whole = recorded.interpolate(limit_direction="both").to_numpy().T
    past = past_of(whole, design, np.zeros(len(rows), bool), {"trends", "seasons"} - set(without))
    labels = [f"{names[node]}, {counted(lag, 'step')} before" for node, lag in past.terms]
    for component in past.components:
        labels += [f"{component.name}, term {index + 1}" for index in range(len(component.terms))]
    terms = np.vstack([earlier_values(values, past.terms), past.background]).T
    known = past.usable() & np.isfinite(terms).all(axis=1)
    columns = pd.DataFrame(terms[known], rows[known], labels).reindex(range(len(frame)))
    usable = np.isin(np.arange(len(frame)), rows[known])
    notes = series_treatments(past, time, names)
    return SeriesTerms(columns, usable, tuple(past_in_words(past, names)), rows, tuple(notes))
