"""Designed experiments: how often the 95% interval covers the true effect, and how often it is declined."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from bang_core import InputError, Knowledge, MixedGraph, discover, estimate_effect, response_over_time
from bang_core.base.arrays import Array
from bang_core.base.monitor import Cancel
from benchmarks.counts import Cell, Counts, Task, counted_rows, share_table
from benchmarks.suite import SEED, Options, Report
from benchmarks.tables import paragraphs

Random = np.random.Generator
Design = Callable[[float, Random], dict[str, Any]]
"""From the effect's size to a table's columns: `arm` or `dose` was assigned, and `y` is the outcome."""


def _noise(random: Random, size: int) -> Array:
    return random.gamma(4, 0.5, size) - 2


def _shuffled(levels: Any, n_blocks: int, random: Random) -> Array:
    return random.permuted(np.tile(levels, (n_blocks, 1)), axis=1).ravel()


def three_arms(effect: float, random: Random) -> dict[str, Any]:
    arm = random.choice(["placebo", "a", "b"], 150)
    return {"arm": arm, "y": (arm != "placebo") * effect + _noise(random, 150) * np.where(arm == "a", 2, 1)}


def factorial_in_blocks(effect: float, random: Random) -> dict[str, Any]:
    cell, block = _shuffled(range(4), 6, random), np.arange(24) // 4
    y = effect * (cell % 2) + cell // 2 + 2 * _noise(random, 6)[block] + _noise(random, 24)
    return {"block": block, "arm": cell % 2, "second arm": cell // 2, "y": y}


def split_plot(effect: float, random: Random) -> dict[str, Any]:
    plot, inner = np.arange(48) // 4, _shuffled([0, 0, 1, 1], 12, random)
    arm = _shuffled([0, 1], 6, random)[plot]
    y = effect * arm + inner + _noise(random, 6)[plot // 2] + _noise(random, 12)[plot] + _noise(random, 48)
    return {"block": plot // 2, "plot": plot, "arm": arm, "second arm": inner, "y": y}


def clusters(effect: float, random: Random) -> dict[str, Any]:
    school = np.repeat(np.arange(16), random.integers(5, 40, 16))
    arm = _shuffled([0, 1] * 8, 1, random)[school]
    return {
        "school": school,
        "arm": arm,
        "y": effect * arm + _noise(random, 16)[school] + _noise(random, len(arm)),
    }


def own_slopes(effect: float, random: Random) -> dict[str, Any]:
    subject, dose = np.divmod(np.arange(180), 10)
    y = (effect + _noise(random, 18)[subject] / 2) * dose + _noise(random, 18)[subject] + _noise(random, 180)
    return {"subject": subject, "dose": dose, "y": y}


def uneven_cross_over(effect: float, random: Random) -> dict[str, Any]:
    patient, period = np.divmod(np.arange(120), 2)
    arm = period ^ (random.random(60) < 0.75)[patient]
    y = effect * arm + 2 * period + 2 * _noise(random, 60)[patient] + _noise(random, 120)
    return {"patient": patient, "period": period + 1, "arm": arm, "y": y}


def yes_or_no(effect: float, random: Random) -> dict[str, Any]:
    arm = random.integers(2, size=200)
    return {"arm": arm, "y": (random.random(200) < 0.2 + effect / 5 * arm) * 1}


def uneven_drop_out(effect: float, random: Random) -> dict[str, Any]:
    arm = random.integers(2, size=300)
    death, leaving = random.exponential(1 + effect * arm), random.exponential(3 - 2 * arm)
    return {"arm": arm, "y": np.minimum(death, leaving), "died": (death < leaving) * 1}


def staggered_adoption(effect: float, random: Random) -> dict[str, Any]:
    firm, year = np.divmod(np.arange(40 * 12), 12)
    since = year - random.integers(3, 14, 40)[firm]
    y = (
        effect * (since >= 0) * (1 + since / 2)
        + year / 3
        + _noise(random, 40)[firm]
        + _noise(random, len(firm))
    )
    return {"firm": firm, "year": 2000 + year, "arm": (since >= 0) * 1, "y": y}


DESIGNS: dict[str, Design] = {
    each.__name__.replace("_", " "): each
    for each in (
        three_arms,
        factorial_in_blocks,
        split_plot,
        clusters,
        own_slopes,
        uneven_cross_over,
        yes_or_no,
        uneven_drop_out,
        staggered_adoption,
    )
}
_CELLS = tuple(Cell(part, setting, 0, 200) for setting in DESIGNS for part in ("an effect", "no effect"))


def run(options: Options) -> Report:
    rows = counted_rows(_CELLS, _trial, options)
    return Report(rows, describe(rows))


def describe(rows: pd.DataFrame) -> str:
    return paragraphs(
        "Only the assigned columns and the outcome are named, and for the policy its groups and time. The "
        "blocks, plots, subjects and periods are left to be found. The policy is scored in each of its "
        "first five years, and drop-out by both the restricted mean and the hazard ratio.",
        share_table(rows, ["setting", "task"]),
    )


def _trial(task: Task, cancel: Cancel | None) -> list[tuple[str, int, int]]:
    cell, number, repetition = task
    return list(
        scored(
            DESIGNS[cell.setting],
            1.0 * (cell.task == "an effect"),
            np.random.default_rng([SEED, number, repetition]),
        )
    )


def scored(design: Design, effect: float, random: Random) -> Counts:
    try:
        answers = _answers(design, effect, pd.DataFrame(design(effect, random)))
    except InputError:
        answers = []
    yield "declined", int(not answers), 1
    yield "intervals cover", sum(int(lower <= true <= upper) for lower, upper, true in answers), len(answers)


def _answers(design: Design, effect: float, frame: pd.DataFrame) -> list[tuple[float, float, float]]:
    """Each interval's limits, and the truth."""
    graph = MixedGraph(["arm", "y"], [("arm", "y")])
    if design is staggered_adoption:
        years = response_over_time(graph, frame, "arm", "y", groups="firm", time="year").head(5)
        return list(zip(years.lower, years.upper, effect * (1 + np.arange(len(years)) / 2), strict=True))
    if design is uneven_drop_out:
        answer = estimate_effect(graph, frame, "arm", "y", assigned="arm", event="died")
        means = np.array([1, 1 + effect])
        means = means * -np.expm1(-float(answer.names[1].rpartition(" ")[2]) / means)
        assert answer.ratio is not None
        return [
            (answer.lower, answer.upper, means[1] - means[0]),
            (answer.ratio[1], answer.ratio[2], 1 / (1 + effect)),
        ]
    assigned = [name for name in ("arm", "dose", "second arm") if name in frame]
    rows = discover(frame, outcomes="y", knowledge=Knowledge(assigned=assigned)).assigned_effects
    rows = rows[rows.treatment == assigned[0]]
    return [
        (lower, upper, effect / (5 if design is yes_or_no else 1))
        for lower, upper in zip(rows.lower, rows.upper, strict=True)
    ]
