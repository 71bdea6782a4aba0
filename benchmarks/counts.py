"""For suites that count successes: the repetitions of each cell, and the table of their shares."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from bang_core.base.monitor import Cancel
from bang_core.base.parallel import run_tasks
from benchmarks.suite import Options
from benchmarks.tables import markdown

Counts = Iterator[tuple[str, int, int]]
"""A measure, its successes and its trials."""


class Cell(NamedTuple):
    task: str
    setting: str
    n: int
    repetitions: int


Task = tuple[Cell, int, int]
"""A cell, its number and the repetition."""


def counted_rows(
    cells: Sequence[Cell],
    trial: Callable[[Task, Cancel | None], list[tuple[str, int, int]]],
    options: Options,
) -> pd.DataFrame:
    tasks = [
        (cell._replace(n=options.rows(cell.n)), number, repetition)
        for number, cell in enumerate(cells)
        for repetition in range(options.repetitions(cell.repetitions))
    ]
    answers = dict(
        run_tasks(
            trial, tasks, workers=options.workers, scheduler=options.scheduler, progress=options.progress
        )
    )
    return pd.DataFrame(
        [
            (*cell[:3], repetition, *count)
            for index, (cell, _, repetition) in enumerate(tasks)
            for count in answers[index]
        ],
        columns=["task", "setting", "n", "repetition", "measure", "successes", "trials"],
    )


def share_table(chosen: pd.DataFrame, keys: list[str]) -> str:
    lines = []
    for values, cell in chosen.groupby(keys, sort=False):
        sums = cell.groupby("measure", sort=False)[["successes", "trials"]].sum()
        shares = (sums.successes / sums.trials).map("{:.1%}".format)
        lines.append({**dict(zip(keys, values, strict=True)), "tables": cell.repetition.nunique(), **shares})
    return markdown(pd.DataFrame(lines).fillna(""))
