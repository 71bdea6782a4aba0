"""The path analysis of a given graph: how often Shipley's test rejects, and how often the intervals cover."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from bang_core import MixedGraph
from bang_core.base.arrays import Array
from bang_core.base.monitor import Cancel, Monitor
from bang_core.discovery.record.settings import Settings
from bang_core.effects.estimators.records import Records
from bang_core.graph.matrices import as_matrices
from bang_core.simulation.graphs import RandomKind, random_graph
from bang_core.validation.graph_test.changes import with_relation
from bang_core.validation.graph_test.claims import shipley_test
from bang_core.validation.graph_test.coefficients import path_table
from bang_core.validation.graph_test.independence import LEVEL
from benchmarks.counts import Cell, Counts, Task, counted_rows, share_table
from benchmarks.suite import SEED, Options, Report
from benchmarks.tables import paragraphs

_GROUP_SIZE = 20
_CELLS = (
    Cell("paths", "no arcs", 100, 400),
    Cell("paths", "3 arcs", 100, 400),
    Cell("paths", "3 arcs, bows allowed", 1000, 400),
    Cell("paths", "30 groups", 600, 400),
    Cell("paths", "series", 500, 400),
    Cell("paths", "a tenth of cells empty", 300, 400),
)


def run(options: Options) -> Report:
    rows = counted_rows(_CELLS, _trial, options)
    return Report(rows, describe(rows))


def describe(rows: pd.DataFrame) -> str:
    return paragraphs(
        "Six variables and seven arrows, with effects of size 0.3 to 0.8 and skewed errors. "
        "Groups share hidden shifts in all the variables, and in a series each error carries over 0.7 of its "
        "last value.",
        share_table(rows, ["setting", "n"]),
    )


def _trial(task: Task, cancel: Cancel | None) -> list[tuple[str, int, int]]:
    cell, number, repetition = task
    return list(_paths(cell, np.random.default_rng([SEED, number, repetition]), Monitor(None, cancel)))


def _paths(cell: Cell, random: np.random.Generator, monitor: Monitor) -> Counts:
    """No discovery is needed here. Otherwise this is `assess_graph`."""
    kind: RandomKind = "any" if "bows" in cell.setting else "bow-free"
    graph = random_graph(6, 7, 3 * cell.setting.startswith("3 arcs"), kind=kind, seed=random)
    parents, at = as_matrices(graph, graph.nodes)[0], graph.nodes.index
    effects = parents * random.uniform(0.3, 0.8, parents.shape) * random.choice([-1, 1], parents.shape)
    errors = random.gamma(2, size=(len(parents), cell.n))
    for pair in graph.bidirected:
        errors[list(map(at, pair))] += random.gamma(2, size=cell.n)
    frame, settings = _table(cell.setting, graph, effects, errors, random)
    recorded = Records(settings.dataset(frame))
    claims, _, p_value = shipley_test(graph, recorded, recorded, monitor)
    yield "true graph rejected", int(p_value < LEVEL), int(len(claims) > 0)
    lacking = with_relation(graph, *graph.directed[random.integers(len(graph.directed))], "none")
    yield "rejected less one arrow", int(shipley_test(lacking, recorded, recorded, monitor)[2] < LEVEL), 1
    arrows = path_table(graph, recorded, monitor).query("relation == '->'").dropna(subset="coefficient")
    truth = effects[list(map(at, arrows.target)), list(map(at, arrows.source))]
    yield "intervals cover", int(((arrows.lower <= truth) & (truth <= arrows.upper)).sum()), len(arrows)


def _table(
    setting: str, graph: MixedGraph, effects: Array, errors: Array, random: np.random.Generator
) -> tuple[pd.DataFrame, Settings]:
    (size, n_rows), design, settings = errors.shape, {}, Settings()
    if "groups" in setting:
        design["site"], settings = np.arange(n_rows) // _GROUP_SIZE, Settings(groups="site")
        shifts = random.normal(size=(size, size)) @ random.normal(size=(size, n_rows))
        errors = errors + shifts[:, design["site"]]
    if setting == "series":
        design["t"], settings = np.arange(n_rows), Settings(time="t")
        errors = lfilter([1], [1, -0.7], errors - errors.mean(axis=1, keepdims=True))
    values = np.linalg.solve(np.eye(size) - effects, errors)
    if "empty" in setting:
        values[random.random(values.shape) < 0.1] = np.nan
    return pd.DataFrame(dict(zip(graph.nodes, values, strict=True)) | design), settings
