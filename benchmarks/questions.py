"""The test of a given graph: its path analysis and its verdicts. Also adjustment sets by brute force."""

from collections.abc import Iterator
from itertools import combinations, permutations, product
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
from scipy.signal import lfilter

from bang_core import MixedGraph, discover, to_networkx
from bang_core.base.arrays import Array
from bang_core.base.monitor import Cancel, Monitor
from bang_core.base.parallel import run_tasks
from bang_core.graph.adjustment import adjustment_set
from bang_core.graph.matrices import as_matrices
from bang_core.preparing.table import Table
from bang_core.questions.assessment import assess_against
from bang_core.questions.changes import alternatives, with_relation
from bang_core.questions.path_analysis.claims import LEVEL, shipley_test
from bang_core.questions.path_analysis.coefficients import path_table
from bang_core.questions.path_analysis.units import Recorded
from bang_core.results.settings import Settings
from bang_core.simulation.faults import faulty_problem
from bang_core.simulation.graphs import RandomKind, random_graph
from benchmarks.suite import SEED, Options, Report
from benchmarks.tables import markdown, paragraphs

Counts = Iterator[tuple[str, int, int]]
"""A measure, its successes and its trials."""

_GROUP_SIZE = 20


class Cell(NamedTuple):
    task: str
    setting: str
    n: int
    repetitions: int


_CELLS = (
    Cell("paths", "no arcs", 100, 400),
    Cell("paths", "3 arcs", 100, 400),
    Cell("paths", "3 arcs", 1000, 400),
    Cell("paths", "3 arcs, bows allowed", 1000, 400),
    Cell("paths", "30 groups", 600, 400),
    Cell("paths", "series", 500, 400),
    Cell("paths", "a tenth of cells empty", 300, 400),
    Cell("test", "clean", 1500, 80),
    Cell("test", "clean", 20_000, 10),
    Cell("test", "outliers", 20_000, 30),
    Cell("test", "mild curve", 20_000, 30),
    Cell("test", "curved", 1500, 20),
    Cell("test", "noisy", 1500, 20),
    Cell("adjustment", "every graph on 4 nodes", 0, 64),
)


def run(options: Options) -> Report:
    tasks = [
        (cell._replace(n=options.rows(cell.n)), number, repetition)
        for number, cell in enumerate(_CELLS)
        for repetition in range(options.repetitions(cell.repetitions))
    ]
    answers = dict(
        run_tasks(
            _trial, tasks, workers=options.workers, scheduler=options.scheduler, progress=options.progress
        )
    )
    rows = pd.DataFrame(
        [
            (*cell[:3], repetition, *count)
            for index, (cell, _, repetition) in enumerate(tasks)
            for count in answers[index]
        ],
        columns=["task", "setting", "n", "repetition", "measure", "successes", "trials"],
    )
    return Report(rows, describe(rows))


def describe(rows: pd.DataFrame) -> str:
    def table(chosen: pd.DataFrame, keys: list[str]) -> str:
        lines = []
        for values, cell in chosen.groupby(keys, sort=False):
            sums = cell.groupby("measure", sort=False)[["successes", "trials"]].sum()
            shares = (sums.successes / sums.trials).map("{:.1%}".format)
            lines.append(
                {**dict(zip(keys, values, strict=True)), "tables": cell.repetition.nunique(), **shares}
            )
        return markdown(pd.DataFrame(lines).fillna(""))

    sets = rows[rows.task == "adjustment"]
    return paragraphs(
        "The path analysis, on six variables and seven arrows with skewed errors. A true graph should be "
        "rejected in 5% of tables, and 95% of its arrows' intervals should cover. Groups share hidden shifts "
        "in all the variables, and in a series each error carries over 0.7 of its last value.",
        table(rows[rows.task == "paths"], ["setting", "n"]),
        "The verdicts on pairs, on seven variables, seven arrows and two arcs, with errors of mixed shapes. "
        "A reversed arrow is "
        "located if its pair heads the list of those contradicted. The mild curve adds 0.1 x² of a "
        "standardised parent to one child, and to what follows it; the other settings are those of "
        "`simulation/faults.py`.",
        table(rows[rows.task == "test"], ["setting", "n"]),
        f"Adjustment sets agree with a search of all subsets in {sets.successes.sum():,} of "
        f"{sets.trials.sum():,} questions: each ordered pair in every graph on four nodes, bows included.",
    )


def _trial(task: tuple[Cell, int, int], cancel: Cancel | None) -> list[tuple[str, int, int]]:
    cell, number, repetition = task
    random, monitor = np.random.default_rng([SEED, number, repetition]), Monitor(None, cancel)
    if cell.task == "adjustment":
        return list(_adjustment(repetition))
    if cell.task == "test":
        return list(_test(cell, random, monitor))
    return list(_paths(cell, random, monitor))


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
    recorded = Recorded(Table(frame, **settings.roles, automatic=settings.automatic), settings)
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


def _test(cell: Cell, random: np.random.Generator, monitor: Monitor) -> Counts:
    """One discovery serves both graphs. Otherwise this is `assess_graph`."""
    is_bent = cell.setting == "mild curve"
    problem = faulty_problem("clean" if is_bent else cell.setting, cell.n, seed=random)
    graph, frame = problem.graph, problem.frame
    if is_bent:
        frame = _bent(graph, frame, *graph.directed[random.integers(len(graph.directed))])
    result = discover(frame, cancel=monitor.cancel)
    yield "true graph kept", assess_against(graph, result, frame, monitor).fits + 0, 1
    if cell.n < 20_000:
        turned = [
            (edge, other) for edge in graph.directed if (other := dict(alternatives(graph, *edge)).get("<-"))
        ]
        edge, other = turned[random.integers(len(turned))]
        first = assess_against(other, result, frame, monitor).pairs.iloc[0]
        yield "reversal caught", int(first.contradicted), 1
        yield "and located", int(first.contradicted and {first["first"], first.second} == set(edge)), 1


def _bent(graph: MixedGraph, frame: pd.DataFrame, parent: str, child: str) -> pd.DataFrame:
    """The bend is passed down the arrows by the effects that the straight data show."""
    effects = pd.DataFrame(0.0, graph.nodes, graph.nodes)
    recorded = Recorded(Table(frame), Settings())
    for path in path_table(graph, recorded, Monitor()).query("relation == '->'").to_dict("records"):
        effects.loc[path["target"], path["source"]] = path["coefficient"]
    totals = np.linalg.inv(np.eye(len(effects)) - effects.to_numpy())[:, graph.nodes.index(child)]
    return frame[list(graph.nodes)] + np.outer(0.1 * (frame[parent] ** 2 - 1), totals)


def _adjustment(arrows: int) -> Counts:
    """The bits of `arrows` choose the arrows. Up to the nodes' names, every acyclic graph is among these."""
    pairs = list(combinations("abcd", 2))
    directed = [pair for bit, pair in enumerate(pairs) if arrows >> bit & 1]
    agreed = []
    for arcs in product((False, True), repeat=len(pairs)):
        graph = MixedGraph("abcd", directed, [pair for pair, arc in zip(pairs, arcs, strict=True) if arc])
        dag = to_networkx(graph, latent_nodes=True)
        for ends in permutations("abcd", 2):
            valid, chosen = _valid_sets(graph, dag, *ends), adjustment_set(graph, *ends)
            agreed.append(
                not valid if chosen is None else set(chosen) in valid and len(chosen) == len(valid[0])
            )
    yield "agreed", sum(agreed), len(agreed)


def _valid_sets(graph: MixedGraph, dag: nx.DiGraph, exposure: str, outcome: str) -> list[set[str]]:
    """By the adjustment criterion, the smallest first."""
    paths = list(nx.all_simple_paths(dag, exposure, outcome))
    barred = {exposure, outcome}.union(
        *({node} | graph.descendants(node) for path in paths for node in path[1:])
    )
    cut = nx.DiGraph(dag)
    cut.remove_edges_from(path[:2] for path in paths)
    free = [node for node in graph.nodes if node not in barred]
    subsets = (set(subset) for size in range(len(free) + 1) for subset in combinations(free, size))
    return [subset for subset in subsets if nx.is_d_separator(cut, exposure, outcome, subset)]
