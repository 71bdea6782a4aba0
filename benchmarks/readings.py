"""Effects in a discovered graph: whether the open readings hold the truth, and what is said outright."""

import numpy as np
import pandas as pd

from bang_core import discover
from bang_core.base.monitor import Cancel
from bang_core.effects.effect import FoundGraph
from benchmarks.counts import Cell, Counts, Task, counted_rows, share_table
from benchmarks.effects import straight_problem
from benchmarks.suite import SEED, Options, Report
from benchmarks.tables import paragraphs

_CELLS = (
    Cell("readings", "no confounding", 500, 15),
    Cell("readings", "3 arcs", 500, 15),
    Cell("readings", "3 arcs", 100, 15),
)


def run(options: Options) -> Report:
    rows = counted_rows(_CELLS, _trial, options)
    return Report(rows, describe(rows))


def describe(rows: pd.DataFrame) -> str:
    return paragraphs(
        "Straight effects as above, but the graph is discovered. Every pair with a true causal path is asked "
        "about, and the 95% interval spans the open readings. An answer is outright if it has no condition, "
        "and an effect is denied if the answer is that the outcome does not change.",
        share_table(rows, ["setting", "n"]),
    )


def _trial(task: Task, cancel: Cancel | None) -> list[tuple[str, int, int]]:
    cell, number, repetition = task
    return list(_asked(cell, repetition, np.random.default_rng([SEED, number, repetition]), cancel))


def _asked(cell: Cell, repetition: int, random: np.random.Generator, cancel: Cancel | None) -> Counts:
    _, frame, totals = straight_problem(cell, repetition, random)
    found = FoundGraph.of(discover(frame, cancel=cancel), frame)
    for pair, total in totals.items():
        answer = found.answer(*pair)
        covers, outright = answer.lower <= total <= answer.upper, not answer.headline.startswith("If ")
        yield "covered", int(covers), 1
        yield "outright", int(outright), 1
        yield "covered, of the outright", int(covers and outright), int(outright)
        yield "effect denied", int(not answer.shows_estimate), 1
