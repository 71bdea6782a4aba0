"""The size of one effect: how often its interval holds the truth, and how it does beside DoubleML.

Needs the `bench` extra, and `effects/` in the folder that `BANG_KNOWN_DIR` names.
"""

import os
import time
import warnings
from collections.abc import Iterator
from importlib.util import find_spec
from itertools import permutations
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bang_core import InputError, MixedGraph, estimate_effect
from bang_core.base.monitor import Cancel
from bang_core.base.parallel import run_tasks
from bang_core.base.threads import one_blas_thread
from bang_core.graph.identification import Identification, regressions_for
from bang_core.graph.mixed_graph import Edge
from bang_core.simulation.graphs import RandomKind, random_graph
from bang_core.simulation.model import random_model, simulate
from bang_core.stats.regression import of_covariances
from bang_core.stats.sample import Sample
from benchmarks import effect_problems as problems
from benchmarks.counts import Cell
from benchmarks.suite import SEED, Options, Report
from benchmarks.tables import markdown, paragraphs

OURS, PEER, PATHS = "ours", "DoubleML", "linear model"
_FAMILIES = ("gamma", "uniform", "lognormal")
_KINDS = {
    "an outcome with true zeros": (problems.true_zeros, 1000),
    "an effect whose sign differs between rows": (problems.modifier, 1000),
    "a skewed exposure": (problems.skewed_exposure, 600),
    "a wave": (problems.wave, 600),
    "four doses": (problems.doses, 1000),
    "four drugs, not randomised": (problems.drugs, 1000),
    "survey weights": (problems.survey, 1000),
    "an instrument, with a quarter of cells empty": (problems.instrument_with_gaps, 500),
    "a weak instrument": (problems.weak_instrument, 1000),
    "a curved confounder, 30% missing": (problems.curved_confounder_with_gaps, 500),
    "a skewed confounder, half empty": (problems.skewed_confounder_half_empty, 600),
    "gaps that follow the outcome": (problems.gaps_that_follow_the_outcome, 1000),
    "six confounders, each 25% missing": (problems.few_complete_rows, 500),
    "a yes-or-no outcome": (problems.yes_or_no, 1000),
    "a count": (problems.count, 1000),
    "few rows": (problems.few_rows, 60),
    "30 groups with slopes of their own": (problems.within_groups, 900),
    "12 groups, treated whole": (problems.whole_groups, 600),
    "a series": (problems.series, 500),
    "eight tangled confounders of an amount": (problems.curved_confounders, 2000),
    "eight tangled confounders of a choice": (problems.curved_confounders_of_a_choice, 2000),
}
_FEWER_TABLES = {
    problems.modifier: 100,
    problems.drugs: 100,
    problems.skewed_confounder_half_empty: 100,
    problems.few_complete_rows: 50,
    problems.curved_confounders: 100,
    problems.curved_confounders_of_a_choice: 100,
}
_TANGLED = list(_KINDS)[-2:]
# The exposure, the outcome, and the effect: NSW's plain difference, and the mean of IHDP's simulated effects.
_KNOWN = {
    "nsw": ("treat", "re78", 1794.0),
    "ihdp_1": ("t", "y", 4.016),
    "ihdp_2": ("t", "y", 4.051),
    "ihdp_3": ("t", "y", 4.099),
}


class Outcome(NamedTuple):
    method: str
    truth: float
    estimate: float
    lower: float
    upper: float
    seconds: float = np.nan


_CELLS = (
    *(Cell("kind", kind, n, _FEWER_TABLES.get(make, 200)) for kind, (make, n) in _KINDS.items()),
    Cell("linear", "no confounding", 500, 24),
    Cell("linear", "3 arcs", 500, 24),
    Cell("linear", "3 arcs, bows allowed", 500, 24),
    *(Cell("peer", kind, 2000, 4) for kind in _TANGLED),
    *(Cell("known", name, 0, 1) for name in _KNOWN),
)


def run(options: Options) -> Report:
    if find_spec("doubleml") is None:
        raise InputError('This suite needs DoubleML: pip install ".[bench]".')
    _known_file("nsw")
    tasks = [
        (cell._replace(n=options.rows(cell.n)), number, repetition)
        for number, cell in enumerate(_CELLS)
        for repetition in range(options.repetitions(cell.repetitions))
    ]
    where: dict[str, Any] = {name: getattr(options, name) for name in ("workers", "scheduler", "progress")}
    outcomes = dict(run_tasks(trial, tasks, **where))
    rows = pd.DataFrame(
        [
            (*cell[:3], repetition, outcome.method, *(float(f"{figure:.5g}") for figure in outcome[1:]))
            for index, (cell, _, repetition) in enumerate(tasks)
            for outcome in outcomes[index]
        ],
        columns=["task", "setting", "n", "repetition", *Outcome._fields],
    )
    # A recording has no word for an interval without limits, so whether each one covers is kept too.
    rows["covered"] = rows.truth.between(rows.lower, rows.upper).astype(int)
    rows = rows.replace([-np.inf, np.inf], np.nan)
    return Report(rows, describe(rows))


def describe(rows: pd.DataFrame) -> str:
    rows = rows.assign(error=(rows.estimate - rows.truth).abs(), width=rows.upper - rows.lower)

    def table(task: str, keys: list[str], **columns: Any) -> str:
        lines = [
            dict(zip(keys, values, strict=True))
            | {name.replace("_", " "): of(cell) for name, of in columns.items()}
            for values, cell in rows[rows.task == task].groupby(keys, sort=False)
        ]
        return markdown(pd.DataFrame(lines))

    def tables(cell: pd.DataFrame) -> int:
        return cell.repetition.nunique()

    def covered(cell: pd.DataFrame, method: str = "") -> str:
        return f"{cell.covered[cell.method == (method or cell.method)].mean():.1%}"

    def widths(cell: pd.DataFrame) -> str:
        ours, paths = (cell.width[cell.method == method].to_numpy() for method in (OURS, PATHS))
        if len(ours) != len(paths):
            return ""
        return f"{np.nanmedian(ours / paths):.2f}, {np.nanmean(ours / paths):.2f}"

    return paragraphs(
        "How often the 95% interval holds the true change for the usual contrast, given the true graph. "
        "`benchmarks/effect_problems.py` makes the tables.",
        table("kind", ["setting", "n"], tables=tables, covered=covered),
        "Straight effects among six variables with seven arrows, over every identified effect along a true "
        "causal path. Errors are gamma, uniform and lognormal in turn. The width is the median and the mean "
        "ratio to that of the linear model, which multiplies the slopes along the paths.",
        table(
            "linear",
            ["setting", "n"],
            tables=tables,
            covered=lambda cell: covered(cell, OURS),
            width=widths,
        ),
        "Beside DoubleML, with five folds of random forests (100 trees, leaves of five rows): its partially "
        "linear model for an amount, and its interactive one for a choice. Both get the same tables of ten "
        "columns. Seconds are of one core, without imports.",
        table(
            "peer",
            ["setting", "n", "method"],
            tables=tables,
            mean_error=lambda cell: f"{cell.error.mean():.3f}",
            covered=covered,
            seconds=lambda cell: f"{cell.seconds.median():.1f}",
        ),
        "The same two on the National Supported Work experiment (LaLonde, 1986; Dehejia and Wahba's sample), "
        "whose answer is its plain difference, and on three of Hill's (2011) simulated outcomes for the IHDP "
        "covariates. Every other column is taken as a confounder.",
        table(
            "known",
            ["setting", "method"],
            answer=lambda cell: f"{cell.truth.iloc[0]:.4g}",
            estimate=lambda cell: "{:.4g} ({:.4g} to {:.4g})".format(
                *cell[["estimate", "lower", "upper"]].iloc[0]
            ),
            error=lambda cell: f"{cell.error.iloc[0]:.3g}",
        ),
    )


def trial(task: tuple[Cell, int, int], cancel: Cancel | None) -> list[Outcome]:
    cell, number, repetition = task
    random = np.random.default_rng([SEED, number, repetition])
    if cell.task == "linear":
        return list(_straight(cell, repetition, random))
    problem = _known(cell.setting) if cell.task == "known" else _KINDS[cell.setting][0](random, cell.n)
    started = time.process_time()
    answer = estimate_effect(problem.graph, problem.frame, "x", "y", **problem.options, cancel=cancel)
    start, end = answer.contrast
    truth = (problem.mean(end) - problem.mean(start)) / answer.compared.span
    ours = Outcome(OURS, truth, answer.effect, answer.lower, answer.upper, time.process_time() - started)
    return [ours] if cell.task == "kind" else [ours, _double_ml(problem.frame, truth)]


def straight_problem(
    cell: Cell, repetition: int, random: np.random.Generator
) -> tuple[MixedGraph, pd.DataFrame, dict[Edge, float]]:
    """A graph, its table, and the total effect of each pair that has a causal path."""
    kind: RandomKind = "any" if "bows" in cell.setting else "bow-free"
    graph = random_graph(6, 7, 3 * ("arcs" in cell.setting), kind=kind, seed=random)
    model, errors = random_model(graph, seed=random), _FAMILIES[repetition % len(_FAMILIES)]
    frame, at = simulate(model, cell.n, errors=errors, seed=random), graph.nodes.index
    effects = np.zeros((len(graph.nodes),) * 2)
    for (parent, child), weight in model.weights.items():
        effects[at(child), at(parent)] = weight
    totals = np.linalg.inv(np.eye(len(effects)) - effects)
    pairs = ((u, v) for u, v in permutations(graph.nodes, 2) if u in graph.ancestors(v))
    return graph, frame, {(u, v): totals[at(v), at(u)] for u, v in pairs}


def _straight(cell: Cell, repetition: int, random: np.random.Generator) -> Iterator[Outcome]:
    graph, frame, totals = straight_problem(cell, repetition, random)
    paths = None if "bows" in cell.setting else _path_products(graph, frame)
    for pair, total in totals.items():
        if (answer := estimate_effect(graph, frame, *pair)).identified:
            yield Outcome(OURS, total, answer.effect, answer.lower, answer.upper)
            if paths is not None:
                yield Outcome(PATHS, total, *paths[pair])


def _path_products(graph: MixedGraph, frame: pd.DataFrame) -> dict[tuple[str, str], list[float]]:
    """Each arrow by two-stage least squares on all that the graph offers, and totals by the delta method."""
    nodes, centred = list(graph.nodes), frame[list(graph.nodes)] - frame[list(graph.nodes)].mean()
    recipe, sample = regressions_for(graph.directed, graph) or (), Sample(weights=np.ones(len(frame)))
    found = {}
    for u, v in ((u, v) for u, v in permutations(nodes, 2) if u in graph.ancestors(v)):
        total, scores = of_covariances(
            sample, centred.to_numpy(), Identification(graph.nodes, u, v, recipe).effect
        )
        margin = 1.96 * float(np.sqrt(sample.covariance_of_means(scores[:, None])[0, 0]))
        found[u, v] = [total, total - margin, total + margin]
    return found


def _double_ml(frame: pd.DataFrame, truth: float) -> Outcome:
    from doubleml import DoubleMLData, DoubleMLIRM, DoubleMLPLR
    from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
    from sklearn.model_selection import KFold

    forest, data = (
        {"min_samples_leaf": 5, "max_features": 0.5, "random_state": 0},
        DoubleMLData(frame, "y", "x"),
    )
    if frame.x.nunique() == 2:
        model = DoubleMLIRM(data, RandomForestRegressor(**forest), RandomForestClassifier(**forest))
    else:
        model = DoubleMLPLR(data, RandomForestRegressor(**forest), RandomForestRegressor(**forest))
    model.set_sample_splitting(list(KFold(5, shuffle=True, random_state=0).split(frame)))
    started = time.process_time()
    with one_blas_thread(), warnings.catch_warnings(action="ignore"):
        lower, upper = model.fit().confint().iloc[0]
    return Outcome(PEER, truth, model.coef[0], lower, upper, time.process_time() - started)


def _known(name: str) -> problems.Problem:
    exposure, outcome, effect = _KNOWN[name]
    frame = pd.read_csv(_known_file(name)).rename(columns={exposure: "x", outcome: "y"})
    return problems.confounded(
        lambda x: effect * x, **{str(name): cells.to_numpy() for name, cells in frame.items()}
    )


def _known_file(name: str) -> Path:
    if not (path := Path(os.environ.get("BANG_KNOWN_DIR", ""), "effects", f"{name}.csv")).is_file():
        raise InputError(
            f"Set BANG_KNOWN_DIR to a folder that has effects/{name}.csv: see docs/benchmarks.md."
        )
    return path
