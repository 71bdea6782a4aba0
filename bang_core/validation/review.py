"""What is said about a table and its assumptions beside the graph that was found in it."""

from dataclasses import dataclass

import pandas as pd

from bang_core.discovery.record.found import Discovery
from bang_core.tables.dataset import Data
from bang_core.tables.notes import Note
from bang_core.validation.checks import Finding, check_assumptions
from bang_core.validation.left_out import suggested_repairs


@dataclass(frozen=True)
class ColumnSummary:
    name: str
    mean: float
    spread: float
    least: float
    median: float
    most: float


@dataclass(frozen=True)
class Review:
    checks: tuple[Finding, ...] = ()
    repairs: tuple[Note, ...] = ()
    """Columns that seem to hold groups, the time or a hidden cause."""
    columns: tuple[ColumnSummary, ...] = ()


def review_of(
    found: Discovery, data: Data, ratings: pd.DataFrame | None = None, table: pd.DataFrame | None = None
) -> Review:
    """`ratings` is as in `check_assumptions`, and `table` as in `suggested_repairs`."""
    searched = found.prepared(data)[0]
    columns = []
    for name, values in searched.checked.frame.drop(
        columns=[*found.labelled, *found.design.censored]
    ).items():
        peak = values.abs().max()
        figures = (
            (values / peak).mean() * peak,
            (values / peak).std(ddof=0) * peak,
            *values.quantile([0, 0.5, 1]),
        )
        columns.append(ColumnSummary(str(name), *map(float, figures)))
    if not found.is_searched:
        return Review(columns=tuple(columns))
    checks = check_assumptions(found, searched.dataset, edge_confidence=ratings).findings
    return Review(checks, tuple(suggested_repairs(found, searched.dataset, table)), tuple(columns))
