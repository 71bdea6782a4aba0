"""Fit the weights in data/weights.json: the choice between the two models, and then the confidence.

They are fitted on simulations with seeds of their own, which no benchmark uses, and on the data with known
graphs in BANG_KNOWN_DIR. Run this after any change to the method, and before the benchmarks.
"""

import argparse
import json
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit

from bang_core import discover
from bang_core.base.monitor import Cancel, Monitor
from bang_core.base.parallel import run_tasks
from bang_core.base.resources import WEIGHTS_FILE, fitted_weights
from bang_core.commands.output import progress_line
from bang_core.discovery.analysis import analyse, table_of
from bang_core.inference.confidence import pair_evidence
from bang_core.inference.rivals import RELATIONS, model_relations
from bang_core.results.settings import Settings
from bang_core.simulation.faults import FAULTS, faulty_problem
from bang_core.simulation.graphs import random_graph
from bang_core.simulation.model import random_model, simulate
from benchmarks.known_data import PAIRS, UNDECLARED, Case, known_cases

_SEED = 7_000_001
_SHAPES = [(2000, (7, 7, 2))] * 4 + [
    (400, (7, 7, 2)),
    (1000, (4, 3, 1)),
    (1000, (2, 1, 0)),
    (6000, (6, 6, 1)),
    (1500, (15, 17, 4)),
]
_ERRORS = ("gamma", "lognormal", "uniform", "laplace", "hidden-exponential", "hidden-nonlinear")
_EXACT_SHAPES = [(1500, (6, 6, 6))] * 4 + [
    (400, (6, 6, 6)),
    (1500, (5, 0, 4)),
    (1500, (2, 0, 1)),
    (1000, (4, 3, 2)),
]
_COMMON = ("constant", "inexact", "table_misfit", "crowding")
_OF_THE_LINK = ("margin", "gain", "misfit", "doubt", "contortion", "standing_in")
FIGURES = {
    "->": (*_COMMON, "halves", "halves_reversed", "exact", "plainer", *_OF_THE_LINK),
    "<->": (*_COMMON, "halves", "halves_exact", "halves_reversed", "flexible", "gain", "doubt"),
    "none": (*_COMMON, "halves", "halves_exact", "exact", "plainer"),
    "linked": (*_COMMON, "halves", "halves_linked", "plainer_linked", "gain", "arc"),
}
# Real tables are few here, and they are what the method is for.
_REAL_WEIGHT = 3.0


def simulated_cases(per_kind: int) -> Iterator[Case]:
    seeds = iter(np.random.SeedSequence(_SEED).spawn(100_000))
    for number in range(per_kind):
        n_rows, size = _SHAPES[number % len(_SHAPES)]
        for fault in FAULTS:
            problem = faulty_problem(fault, n_rows, seed=next(seeds), size=size)
            yield Case(f"{fault} {number}", fault, problem.frame, problem.graph, problem.design)
        n_rows, size = _EXACT_SHAPES[number % len(_EXACT_SHAPES)]
        for errors in _ERRORS:
            random = np.random.default_rng(next(seeds))
            model = random_model(random_graph(*size, seed=random), seed=random)
            frame = simulate(model, n_rows, errors=errors, seed=random)
            yield Case(f"{errors} {number}", errors, frame, model.graph, weight=6.0)


def choice_rows(case: Case, cancel: Cancel | None) -> pd.DataFrame:
    """The evidence on the exact model, and by how many pairs its graph is the better."""
    settings = Settings(groups=case.design.get("groups"), time=case.design.get("time"))
    refined = analyse(table_of(case.frame, settings), settings, Monitor(None, cancel)).refined
    assert refined is not None
    names = refined.model.prepared.names
    pairs = list(combinations(range(len(names)), 2))
    exact, flexible = (
        sum(case.right(names[u], names[v], RELATIONS[found[u, v]]) is False for u, v in pairs)
        for found in model_relations(refined)
    )
    weight = min(abs(flexible - exact), 3) * case.weight * (case.graph is not None)
    row = {"family": case.family, "wrong_exact": exact, "wrong_flexible": flexible, **refined.evidence}
    return pd.DataFrame([row | {"yes": exact < flexible, "weight": weight}])


def confidence_rows(case: Case, cancel: Cancel | None) -> pd.DataFrame:
    result = discover(case.frame, groups=case.design.get("groups"), time=case.design.get("time"))
    rows = pair_evidence(result, case.frame, Monitor(None, cancel))
    pairs = list(zip(rows["first"], rows["second"], strict=True))
    return rows.assign(
        name=case.name,
        family=case.family,
        right=np.array([case.right(*pair, found) for pair, found in zip(pairs, rows.relation, strict=True)]),
        unlinked=np.array([case.right(*pair, "none") for pair in pairs]),
        weight=case.weight if case.family == PAIRS else 1.0,
    )


def logistic(figures: pd.DataFrame, yes: pd.Series, weights: pd.Series) -> dict[str, float]:
    """With a slight ridge, so that a figure which seldom varies cannot get a wild weight."""
    design, signs = figures.to_numpy(float), np.where(yes, 1, -1)

    def loss(coefficients: np.ndarray) -> tuple[float, np.ndarray]:
        margins = signs * (design @ coefficients)
        pull = design.T @ (weights.to_numpy() * signs * expit(-margins))
        return weights @ np.logaddexp(
            0, -margins
        ) + 0.1 * coefficients @ coefficients, 0.2 * coefficients - pull

    fitted = minimize(loss, np.zeros(design.shape[1]), jac=True).x
    return dict(zip(figures.columns, fitted.round(3).tolist(), strict=True))


def choice_weights(rows: pd.DataFrame) -> dict[str, dict[str, float]]:
    figures = rows.drop(columns=["family", "wrong_exact", "wrong_flexible", "refuted", "yes", "weight"])
    return {"exact": logistic(figures, rows.yes, rows.weight * _importance(rows))}


def confidence_weights(rows: pd.DataFrame) -> dict[str, dict[str, float]]:
    rows, fitted = rows.assign(weight=rows.weight * _importance(rows)), {}
    for question, figures in FIGURES.items():
        if question == "linked":
            part = rows[(rows.relation != "none") & rows.unlinked.notna()]
            yes = ~part.unlinked.astype(bool)
        else:
            part = rows[(rows.relation == question) & rows.right.notna()]
            yes = part.right.astype(bool)
        # Unnamed groups are a hidden cause of every pair, so the graph then judges arrows only.
        weights = part.weight * ((part.family != UNDECLARED) | (question == "->"))
        fitted[question] = logistic(part[list(figures)], yes, weights)
    return fitted


def _importance(rows: pd.DataFrame) -> np.ndarray:
    return np.where(rows.family.isin([*FAULTS, *_ERRORS, UNDECLARED]), 1.0, _REAL_WEIGHT)


def gather(
    work: Callable[[Case, Cancel | None], pd.DataFrame], simulated: Iterable[Case], workers: int | None
) -> pd.DataFrame:
    cases = [*known_cases(), *simulated]
    with progress_line() as progress:
        parts = dict(run_tasks(work, cases, workers=workers, progress=progress))
    return pd.concat([parts[index] for index in sorted(parts)], ignore_index=True)


def save(weights: dict[str, dict[str, float]]) -> None:
    document = {"recorded_by": "python -m benchmarks.weights", "weights": fitted_weights() | weights}
    WEIGHTS_FILE.write_text(json.dumps(document, indent=2) + "\n", encoding="utf-8")
    fitted_weights.cache_clear()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.weights", description=__doc__)
    parser.add_argument("--workers", type=int, metavar="N")
    workers = parser.parse_args().workers
    save(choice_weights(gather(choice_rows, simulated_cases(48), workers)))
    undeclared = [case.undeclared() for case in simulated_cases(12) if case.design]
    save(confidence_weights(gather(confidence_rows, [*simulated_cases(8), *undeclared], workers)))


if __name__ == "__main__":
    main()
