"""Do the intervals cover, do the warnings fire when they should, and are well supported edges right?"""

from collections.abc import Callable
from zlib import crc32

import pandas as pd

from bang_core.base.parallel import run_tasks
from benchmarks.calibration_trials import BANDS, N_GROUPS, Trial, run_trial
from benchmarks.suite import SEED, Options, Report
from benchmarks.tables import markdown, paragraphs

_RESAMPLES = 10
_FAMILIES = ("gamma", "lognormal", "uniform", "hidden-exponential")
# Question, errors, rows, variant, data sets.
_CASES = (
    *(("coverage", errors, n, "", 100) for errors in _FAMILIES for n in (300, 1500)),
    ("coverage", "gamma", 1500, "groups ignored", 100),
    ("coverage", "gamma", 1500, "groups given", 100),
    ("checks", "gaussian", 1500, "", 50),
    ("checks", "gamma", 1500, "", 50),
    *(("checks", errors, 1500, "", 25) for errors in (*_FAMILIES[1:], "t")),
    ("checks", "gamma", 1500, "one curved effect", 25),
    ("support", "gamma", 150, "", 6),
    ("support", "hidden-exponential", 500, "", 6),
    *(("support", errors, 1500, "", 6) for errors in ("gamma", "hidden-laplace", "t")),
)
_METHODS = ("refined", "BANG")


def run(options: Options) -> Report:
    trials = [
        Trial(
            question,
            errors,
            options.rows(n),
            variant,
            options.repetitions(_RESAMPLES),
            (SEED, crc32(f"{question} {errors} {n}".encode()), repetition),
            likelihood=True,
        )
        for question, errors, n, variant, repetitions in _CASES
        for repetition in range(options.repetitions(repetitions))
    ]
    answers = dict(
        run_tasks(
            run_trial, trials, workers=options.workers, scheduler=options.scheduler, progress=options.progress
        )
    )
    lines = [
        (trial.question, ", ".join(filter(None, [trial.errors, f"n = {trial.n}", trial.variant])), *count)
        for index, trial in enumerate(trials)
        for count in [("data sets", 1, 1), ("resamples", trial.resamples, 1), *answers[index]]
    ]
    counts = pd.DataFrame(lines, columns=["question", "data", "measure", "total", "count"])
    counts = counts.astype({"total": float, "count": int})
    rows = counts.groupby(["question", "data", "measure"], sort=False, as_index=False).sum().round(6)
    return Report(rows, describe(rows))


def describe(rows: pd.DataFrame) -> str:
    coverage, checks, support = (rows[rows.question == name] for name in ("coverage", "checks", "support"))
    estimates = [
        f"{method}, {kind}" for method in ("regression", "likelihood") for kind in ("direct", "total")
    ]
    estimates = [measure for measure in estimates if (coverage.measure == measure).any()]
    warnings = ["Gaussian warning", "milder caution", "curve", "misfit, graph right", "misfit, graph wrong"]
    bands = [
        {"graph": method, "data": data, **{band: _fraction(part, f"{method}: {band}") for band in BANDS}}
        for method, parts in (("refined", [*support.groupby("data", sort=False)]), ("BANG", []))
        for data, part in [*parts, ("all of these", support)]
    ]
    schemes = [
        {
            "graph": method,
            "rows used": scheme,
            "unconfounded pairs called bidirected": _percent(
                support, f"{method}, {scheme}: false bidirected"
            ),
            "Brier score": ""
            if scheme == "all rows"
            else f"{_mean(support, f'{method}, {scheme}: Brier score'):.3f}",
        }
        for method in _METHODS
        for scheme in ("all rows", "halves", "with replacement")
    ]
    return paragraphs(
        "**Share of 95% intervals that hold the true effect**, given the true graph. Where there are groups, "
        f"the rows fall into {N_GROUPS}, which carry a fifth of the variance.",
        _by_data(coverage, estimates, _percent),
        "**How often each check speaks up** after a run with the default settings.",
        _by_data(checks, warnings, _fraction),
        "**Edges that are right, by their bootstrap support.** An edge of the graph is right when the true "
        f"graph has it, with the same kind and direction. There are {_sets(support)} data sets in all, with "
        f"{_mean(support, 'resamples'):.0f} halves of each.",
        markdown(pd.DataFrame(bands)),
        "**Halves against resampling with replacement**, on the same data sets. The Brier score is the "
        "squared distance between a pair's four shares and its true relation; lower is better.",
        markdown(pd.DataFrame(schemes)),
    )


def _by_data(rows: pd.DataFrame, measures: list[str], cell: Callable[[pd.DataFrame, str], str]) -> str:
    lines = [
        {"data": data, "data sets": _sets(part), **{measure: cell(part, measure) for measure in measures}}
        for data, part in rows.groupby("data", sort=False)
    ]
    return markdown(pd.DataFrame(lines))


def _sums(rows: pd.DataFrame, measure: str) -> tuple[float, int]:
    chosen = rows[rows.measure == measure]
    return chosen["total"].sum(), chosen["count"].sum()


def _sets(rows: pd.DataFrame) -> int:
    return _sums(rows, "data sets")[1]


def _mean(rows: pd.DataFrame, measure: str) -> float:
    total, count = _sums(rows, measure)
    return total / count


def _percent(rows: pd.DataFrame, measure: str) -> str:
    return f"{_mean(rows, measure):.1%}"


def _fraction(rows: pd.DataFrame, measure: str) -> str:
    total, count = _sums(rows, measure)
    return f"{total:.0f} of {count}" if count else "–"
