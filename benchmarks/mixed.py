"""Tables with counts, yes-or-no columns and labels: the test of the true graph, its intervals, and
discovery."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import chdtrc, expit

from bang_core import MixedGraph, discover
from bang_core.base.arrays import Array
from bang_core.base.monitor import Cancel, Monitor
from bang_core.effects.estimators.records import Records
from bang_core.simulation.graphs import random_graph
from bang_core.tables.dataset import dataset_of
from bang_core.validation.graph_test.claims import shipley_test
from bang_core.validation.graph_test.coefficients import path_table
from bang_core.validation.graph_test.independence import LEVEL
from benchmarks.boss import RELATIONS
from benchmarks.counts import Cell, Counts, Task, counted_rows, share_table
from benchmarks.suite import SEED, Options, Report
from benchmarks.tables import paragraphs

_KINDS = {
    "counts": ("count",),
    "yes or no": ("yes or no",),
    "labels": ("labels",),
    "all kinds": ("count", "yes or no", "labels"),
}
_CELLS = (
    *(Cell("test", setting, 400, 150) for setting in _KINDS),
    *(Cell("discovery", setting, 1000, 50) for setting in ("labels", "all kinds")),
)
_LABELS = np.array(["control", "b", "c", "d"])
Truth = dict[tuple[str, str, str], float]
"""For a source, a target and any label: the slope or, for a count or a yes, the logarithm of the ratio."""


def run(options: Options) -> Report:
    rows = counted_rows(_CELLS, _trial, options)
    return Report(rows, describe(rows))


def describe(rows: pd.DataFrame) -> str:
    return paragraphs(
        "Six variables and seven arrows. Over half of the variables are of the kinds named, and the rest "
        "are skewed amounts. Counts vary more than Poisson ones, and a column of labels has four.",
        share_table(rows[rows.task == "test"], ["setting", "n"]),
        "Discovery, beside causal-learn's PC at the 1% level with the degenerate Gaussian test for mixed "
        "data (Andrews, Ramsey and Cooper, 2019). A link with no direction counts as a wrong pair, but as "
        "the right link.",
        share_table(rows[rows.task == "discovery"], ["setting", "n"]),
    )


def mixed_table(
    kinds: tuple[str, ...], n_rows: int, random: np.random.Generator
) -> tuple[MixedGraph, pd.DataFrame, Truth]:
    graph, columns, truth = random_graph(6, 7, 0, seed=random), dict[str, Array](), Truth()
    for node in graph.topological_order():
        kind, index = random.choice(kinds) if random.random() < 0.6 else "amount", np.zeros(n_rows)
        for parent in sorted(graph.parents(node)):
            cause, size = (
                columns[parent],
                random.uniform(0.4, 0.9) * random.choice([-1, 1]) / (2 if kind == "count" else 1),
            )
            if cause.dtype.kind == "U":
                steps = np.r_[0, random.permutation([2, -1, 0.5]) * size]
                index += (cause[:, None] == _LABELS) @ steps
                truth |= {(parent, node, label): step for label, step in zip(_LABELS, steps, strict=True)}
            else:
                # By its range too, so that a far count cannot make an endless one.
                truth[parent, node, ""] = size / max(cause.std(), np.ptp(cause) / 6)
                index += truth[parent, node, ""] * cause
        index -= index.mean()
        if kind == "labels":
            columns[node] = _LABELS[
                (np.outer(index, [0, 1, -1, 0.5]) + random.gumbel(size=(n_rows, 4))).argmax(axis=1)
            ]
        elif kind == "count":
            columns[node] = random.poisson(np.exp(0.7 + index) * random.gamma(4, 1 / 4, n_rows))
        elif kind == "yes or no":
            columns[node] = (random.random(n_rows) < expit(index)) * 1
        else:
            columns[node] = index + random.gamma(2, 0.7, n_rows)
    return graph, pd.DataFrame(columns)[list(graph.nodes)], truth


def _trial(task: Task, cancel: Cancel | None) -> list[tuple[str, int, int]]:
    cell, number, repetition = task
    graph, frame, truth = mixed_table(
        _KINDS[cell.setting], cell.n, np.random.default_rng([SEED, number, repetition])
    )
    return list(
        _test(graph, frame, truth, Monitor(None, cancel)) if cell.task == "test" else _discovery(graph, frame)
    )


def _test(graph: MixedGraph, frame: pd.DataFrame, truth: Truth, monitor: Monitor) -> Counts:
    records = Records(dataset_of(frame))
    yield "true graph rejected", int(shipley_test(graph, records, records, monitor)[2] < LEVEL), 1
    for path in (
        path_table(graph, records, monitor)
        .query("target_level == ''")
        .dropna(subset="lower")
        .to_dict("records")
    ):
        is_ratio = frame[path["target"]].dtype.kind == "i"
        lower, upper = (
            np.log([path["ratio_lower"], path["ratio_upper"]]) if is_ratio else (path["lower"], path["upper"])
        )
        yield (
            "intervals cover",
            int(lower <= truth[path["source"], path["target"], path["level"]] <= upper),
            1,
        )


def _discovery(graph: MixedGraph, frame: pd.DataFrame) -> Counts:
    found, pairs = discover(frame).graph, list(combinations(graph.nodes, 2))
    ours = [found.relation(*pair) if set(pair) <= set(found.nodes) else "none" for pair in pairs]
    for method, relations in (("ours", ours), ("PC", _pc_relations(frame))):
        both = [(graph.relation(*pair), relation) for pair, relation in zip(pairs, relations, strict=True)]
        yield f"{method}: wrong pairs", sum(true != said for true, said in both), len(pairs)
        yield (
            f"{method}: wrong links",
            sum((true == "none") != (said == "none") for true, said in both),
            len(pairs),
        )


def _pc_relations(frame: pd.DataFrame) -> list[str]:
    from causallearn.search.ConstraintBased.PC import pc
    from causallearn.utils.cit import CIT_Base, register_ci_test

    blocks = [pd.get_dummies(frame[[name]], drop_first=True).to_numpy(float) for name in frame]

    def log_size(*nodes: int) -> float:
        return (
            float(np.linalg.slogdet(np.atleast_2d(np.cov(np.hstack([blocks[at] for at in nodes]).T)))[1])
            if nodes
            else 0
        )

    class DegenerateGaussian(CIT_Base):
        def __call__(self, u: int, v: int, given: tuple[int, ...] = ()) -> float:
            gain = log_size(u, *given) + log_size(v, *given) - log_size(u, v, *given) - log_size(*given)
            return float(chdtrc(blocks[u].shape[1] * blocks[v].shape[1], len(frame) * max(gain, 0)))

    DegenerateGaussian.method = "degenerate Gaussian"
    register_ci_test(DegenerateGaussian.method, DegenerateGaussian)
    ends = pc(np.zeros(frame.shape), 0.01, DegenerateGaussian.method, show_progress=False).G.graph
    return [RELATIONS.get((ends[u, v], ends[v, u]), "--") for u, v in combinations(range(frame.shape[1]), 2)]
