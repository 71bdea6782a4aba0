"""One simulated data set for each question of the calibration suite, and what is counted on it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np
import pandas as pd

from bang_core import Knowledge, MixedGraph, Result, bootstrap, check_assumptions, discover, effect_intervals
from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.monitor import Cancel
from bang_core.discovery.record.steps import RefinementMove
from bang_core.discovery.record.trace import Trace
from bang_core.simulation.graphs import random_graph
from bang_core.simulation.model import Model, random_model, simulate
from bang_core.validation.resampling import SHARES, tally

Count = tuple[str, float, int]
"""A measure, its sum, and the number of things summed."""

N_GROUPS = 40
BANDS = {"90% or more": 0.9, "70 to 89%": 0.7, "50 to 69%": 0.5, "below 50%": 0.0}
_CURVE = 0.5


@dataclass(frozen=True)
class Trial:
    question: str
    errors: str
    n: int
    variant: str
    resamples: int
    seed: tuple[int, ...]
    likelihood: bool = False
    """Whether to try the empirical-likelihood intervals too, which are slow."""


def run_trial(trial: Trial, cancel: Cancel | None) -> list[Count]:
    random = np.random.default_rng(trial.seed)
    size = (6, 6, 3) if trial.question == "support" else (6, 6, 6)
    model = random_model(random_graph(*size, seed=random), seed=random)
    frame = simulate(model, trial.n, errors=trial.errors, seed=random)
    groups = None
    if trial.variant.startswith("groups"):
        labels = np.arange(trial.n) % N_GROUPS
        frame += simulate(model, N_GROUPS, errors=trial.errors, seed=random).to_numpy()[labels] / 2
        groups = labels if trial.variant == "groups given" else None
    if trial.variant == "one curved effect":
        frame = _with_curve(model, frame)
    if trial.question == "coverage":
        return list(_coverage(model, frame, groups, trial.likelihood))
    result = discover(frame, cancel=cancel)
    if trial.question == "checks":
        return list(_checks(model.graph, result, frame))
    return list(_support(model.graph, result, frame, trial.resamples, random, cancel))


def _effect_matrix(model: Model) -> pd.DataFrame:
    """Indexed [source, target]."""
    matrix = pd.DataFrame(0.0, index=list(model.graph.nodes), columns=list(model.graph.nodes))
    for edge, weight in model.weights.items():
        matrix.loc[edge] = weight
    return matrix


def _path_sums(model: Model) -> pd.DataFrame:
    direct = _effect_matrix(model)
    return pd.DataFrame(np.linalg.inv(np.eye(len(direct)) - direct), direct.index, direct.columns)


def _with_curve(model: Model, frame: pd.DataFrame) -> pd.DataFrame:
    """The first edge also carries half the square of its standardised source, which passes on downstream."""
    source, target = model.graph.directed[0]
    bend = _CURVE * (frame[source] - frame[source].mean()) ** 2 / frame[source].var()
    return frame + np.outer(bend, _path_sums(model).loc[target])


def _coverage(model: Model, frame: pd.DataFrame, groups: Array | None, likelihood: bool) -> Iterator[Count]:
    graph = model.graph
    others = [edge for edge in permutations(graph.nodes, 2) if edge not in graph.directed]
    debiased = discover(frame, refine=False, knowledge=Knowledge(forbidden=others, required=graph.directed))
    # Knowledge cannot require an arc, so the true ones are put in by a step of their own.
    effects = tuple(debiased.bang_effects.set_index(["source", "target"]).standardized[list(graph.directed)])
    move = RefinementMove("settle", (), graph.directed, effects, graph.bidirected, None, 0.0)
    joint = replace(debiased, trace=Trace(graph.nodes, (move,)))
    truths = {"direct": _effect_matrix(model), "total": _path_sums(model)}
    tables = {"regression": effect_intervals(joint, frame, groups=groups)}
    if likelihood:
        # A graph that the likelihood refutes gets no intervals, and is not counted.
        with suppress(InputError):
            tables["likelihood"] = effect_intervals(joint, frame, groups=groups, method="likelihood")
    for estimator, table in tables.items():
        for kind, truth in truths.items():
            rows = table[table.kind == kind]
            true = np.array([truth.loc[pair] for pair in zip(rows.source, rows.target, strict=True)])
            yield f"{estimator}, {kind}", ((rows.lower <= true) & (true <= rows.upper)).sum(), len(rows)


def _checks(truth: MixedGraph, result: Result, frame: pd.DataFrame) -> Iterator[Count]:
    checks = check_assumptions(result, frame)
    yield "Gaussian warning", checks["non_gaussian"].status == "failed", 1
    yield "milder caution", checks["non_gaussian"].status == "caution", 1
    yield (
        f"misfit, graph {'right' if result.graph == truth else 'wrong'}",
        checks["fit"].status == "caution",
        1,
    )
    yield "curve", checks["linear"].status == "caution", 1


def _support(
    truth: MixedGraph,
    result: Result,
    frame: pd.DataFrame,
    resamples: int,
    random: np.random.Generator,
    cancel: Cancel | None,
) -> Iterator[Count]:
    halves = bootstrap(result, frame, resamples, seed=int(random.integers(2**32)), workers=1, cancel=cancel)
    draws = (frame.iloc[random.integers(len(frame), size=len(frame))] for _ in range(resamples))
    classical = [discover(draw, moment=result.moment or "auto", cancel=cancel) for draw in draws]
    tables = {
        ("refined", "halves"): halves.table,
        ("refined", "with replacement"): tally(result.graph, [run.graph for run in classical]),
        ("BANG", "halves"): halves.bang_table,
        ("BANG", "with replacement"): tally(result.bang_graph, [run.bang_graph for run in classical]),
    }
    for (method, scheme), table in tables.items():
        true = pd.Series(
            [truth.relation(*pair) for pair in zip(table["first"], table["second"], strict=True)]
        )
        unconfounded = true != "<->"
        yield (
            f"{method}, {scheme}: false bidirected",
            table.bidirected[unconfounded].sum(),
            unconfounded.sum(),
        )
        errors = sum((table[column] - (true == relation)) ** 2 for relation, column in SHARES.items())
        yield f"{method}, {scheme}: Brier score", np.sum(errors), len(table)
        if scheme == "halves":
            found = table.relation != "none"
            yield (
                f"{method}, all rows: false bidirected",
                (table.relation[unconfounded] == "<->").sum(),
                unconfounded.sum(),
            )
            for support, right in zip(table.support[found], (table.relation == true)[found], strict=True):
                yield f"{method}: {next(band for band, least in BANDS.items() if support >= least)}", right, 1
