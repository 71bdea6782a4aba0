"""Fit the confidence of delayed arrows to simulated series: `python -m benchmarks.delay_weights`."""

import argparse
import json
import warnings

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from numpy.typing import ArrayLike
from sklearn.neural_network import MLPClassifier

from bang_core.base.errors import InputError
from bang_core.base.monitor import Cancel, Monitor
from bang_core.base.parallel import run_tasks
from bang_core.base.threads import one_blas_thread
from bang_core.discovery.series.delayed import WEIGHTS_FILE, confidence_from
from bang_core.discovery.series.evidence import gather_evidence
from bang_core.graph.matrices import as_matrices
from bang_core.tables.dataset import dataset_of
from bang_core.tables.preparing.table import Table
from benchmarks.series_lookalikes import KINDS, lookalike
from benchmarks.series_problems import SeriesProblem, series_problem
from benchmarks.series_recipes import random_recipe, switched_recipe

SEED = 7_001
"""Apart from the benchmarks' seed."""
_TABLES = 6000
_ONE_LOOKALIKE_IN = 3
_GENUINE = 0.6
_ONE_SWITCHED_IN = 4
_UNITS = 32
_NETWORKS = 4
"""What one network makes of a rare kind of candidate hangs on its seed."""


def examples(index: int, cancel: Cancel | None = None) -> pd.DataFrame:
    """One table's candidates, and whether each is right, in its sign too."""
    random = np.random.default_rng([SEED, index])
    if index % _ONE_LOOKALIKE_IN == 1:
        problem = lookalike(int(random.integers(len(KINDS))), bool(random.random() < _GENUINE), random)
    else:
        problem = series_problem(
            (random_recipe if index % _ONE_SWITCHED_IN else switched_recipe)(random), random
        )
    try:
        table = Table(dataset_of(problem.frame, time="t", groups=problem.groups), ("trends", "seasons"))
        past = table.prepare([], Monitor()).past
    except InputError:
        return pd.DataFrame()
    if past is None or table.names != problem.graph.nodes:
        return pd.DataFrame()
    # A graph that was found has mistakes, so the true one is given some.
    parents, confounded = as_matrices(problem.graph, table.names)
    slips = random.random(parents.shape) / random.choice([1e-9, 1e-9, 0.15, 0.4, 1])
    parents = (parents & (slips > 1)) | (parents & (slips < 0.5)).T | np.triu(confounded & (slips < 1))
    # An arrow that is this faint within a step would not have been found.
    news = np.corrcoef(np.diff(past.values))
    parents &= np.abs(news) * np.sqrt(past.values.shape[1]) > 3
    found = gather_evidence(past, parents, np.ones_like(parents), Monitor(None, cancel))
    if found.empty:
        return found
    names, is_switched = table.names, past.switched
    effects = [
        _true_effect(problem, names[u], names[v], None if is_switched[u] else lag, parents[v, u])
        for u, v, lag in found.index
    ]
    return found.assign(right=found.pop("sign") * effects > 0, table=index)


def _true_effect(problem: SeriesProblem, source: str, target: str, lag: int | None, is_drawn: bool) -> float:
    """With no lag, as for a switched source: at any delay, and at once too unless that arrow is drawn."""
    if lag is not None:
        return problem.delayed.get((source, target, lag), 0)
    later = sum(effect for arrow, effect in problem.delayed.items() if arrow[:2] == (source, target))
    return later + problem.within.get((source, target), 0) * (not is_drawn)


def fit(rows: pd.DataFrame) -> dict[str, list]:
    evidence = rows.drop(columns=["right", "table"])
    lowest, highest = evidence.quantile(0.001), evidence.quantile(0.999)
    evidence = evidence.clip(lowest, highest, axis="columns")
    means, spreads = evidence.mean(), evidence.std()
    scaled = (evidence - means) / spreads
    networks = Parallel(-1)(delayed(_network)(scaled, rows.right, seed) for seed in range(_NETWORKS))
    # Side by side they make one wider network, whose log odds are the mean of theirs.
    hidden, output = zip(*(each.coefs_ for each in networks), strict=True)
    offsets, offset = zip(*(each.intercepts_ for each in networks), strict=True)
    numbers: dict[str, ArrayLike] = {"lowest": lowest, "highest": highest, "means": means, "spreads": spreads}
    numbers |= {"hidden": np.hstack(hidden), "offsets": np.hstack(offsets)}
    numbers |= {"output": np.vstack(output)[:, 0] / _NETWORKS, "offset": np.mean(offset, axis=0)}
    return {
        "names": list(evidence),
        **{key: np.asarray(value).round(4).tolist() for key, value in numbers.items()},
    }


def _network(evidence: pd.DataFrame, right: pd.Series, seed: int) -> MLPClassifier:
    network = MLPClassifier((_UNITS,), "tanh", solver="lbfgs", alpha=20, max_iter=400, random_state=seed)
    with warnings.catch_warnings(action="ignore"), one_blas_thread():
        return network.fit(evidence, right)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=_TABLES)
    found = dict(run_tasks(examples, range(parser.parse_args().tables)))
    rows = pd.concat([found[index] for index in sorted(found) if len(found[index])])
    held = rows[rows.table % 5 == 0]
    chances, weights = confidence_from(held, fit(rows[rows.table % 5 != 0])), fit(rows)
    print("On a fifth of the tables, left out of a first fit:")
    bands = held.assign(confidence=pd.cut(chances, [0, 0.2, 0.5, 0.8, 0.95, 1]))
    print(bands.groupby("confidence", observed=True).right.agg(["size", "mean"]))
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in weights.items())
    WEIGHTS_FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
