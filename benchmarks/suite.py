"""What every suite is given, and what it returns."""

from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from bang_core.base.monitor import Monitor, Progress
from bang_core.simulation.studies.design import Study
from bang_core.simulation.studies.engine import run_study
from bang_core.simulation.studies.presets import StudyGrid
from bang_core.simulation.studies.row_file import RowFile
from bang_core.simulation.studies.rows import RunKey

SEED = 20_000_003
"""Hashed with each replicate's setting and number. Nothing may be tuned on the data that it gives."""


@dataclass(frozen=True)
class Options:
    most_repetitions: int | None = None
    most_rows: int | None = None
    workers: int | None = None
    scheduler: str | None = None
    progress: Progress | None = None
    row_file: Path | None = None
    """Where a suite's studies keep their rows as they finish."""

    def repetitions(self, wanted: int) -> int:
        return min(wanted, self.most_repetitions or wanted)

    def rows(self, wanted: int) -> int:
        return min(wanted, self.most_rows or wanted)

    def report(self, fraction: float, message: str) -> None:
        Monitor(self.progress).report(fraction, message)

    def study(self, grid: StudyGrid) -> Study:
        """The grid with the benchmarks' seed, cut down as these options ask."""
        sizes = tuple(map(self.rows, grid.sizes))
        return replace(grid, sizes=sizes, repetitions=self.repetitions(grid.repetitions), seed=SEED).study()

    def run(self, *grids: StudyGrid) -> pd.DataFrame:
        store = None if self.row_file is None else RowFile(self.row_file)
        parts = [
            run_study(
                self.study(grid),
                store,
                workers=self.workers,
                scheduler=self.scheduler,
                progress=self.progress,
            )
            for grid in grids
        ]
        rows = pd.concat(parts, ignore_index=True)
        return rows.drop_duplicates(list(RunKey._fields), ignore_index=True)


@dataclass(frozen=True)
class Report:
    rows: pd.DataFrame
    text: str
    """Markdown for the docs."""
