"""The test of a given graph: its verdicts on pairs. Also adjustment sets, by brute force."""

from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pandas as pd

from bang_core import MixedGraph, discover, to_networkx
from bang_core.base.monitor import Cancel, Monitor
from bang_core.effects.estimators.records import Records
from bang_core.graph.adjustment import adjustment_set
from bang_core.reporting.assessment import assess_against
from bang_core.simulation.faults import faulty_problem
from bang_core.tables.dataset import dataset_of
from bang_core.validation.graph_test.changes import alternatives
from bang_core.validation.graph_test.coefficients import path_table
from benchmarks.counts import Cell, Counts, Task, counted_rows, share_table
from benchmarks.suite import SEED, Options, Report
from benchmarks.tables import paragraphs

_CELLS = (
    Cell("test", "clean", 1500, 40),
    Cell("test", "clean", 20_000, 5),
    Cell("test", "outliers", 20_000, 8),
    Cell("test", "mild curve", 20_000, 8),
    Cell("test", "curved", 1500, 15),
    Cell("test", "noisy", 1500, 15),
    Cell("adjustment", "every graph on 4 nodes", 0, 64),
)


def run(options: Options) -> Report:
    rows = counted_rows(_CELLS, _trial, options)
    return Report(rows, describe(rows))


def describe(rows: pd.DataFrame) -> str:
    sets = rows[rows.task == "adjustment"]
    return paragraphs(
        "The verdicts on pairs, on seven variables, seven arrows and two arcs, with errors of mixed shapes. "
        "A reversed arrow is "
        "located if its pair heads the list of those contradicted. The mild curve adds 0.1 x² of a "
        "standardised parent to one child, and to what follows it; the other settings are those of "
        "`simulation/faults.py`.",
        share_table(rows[rows.task == "test"], ["setting", "n"]),
        f"Adjustment sets agree with a search of all subsets in {sets.successes.sum():,} of "
        f"{sets.trials.sum():,} questions: each ordered pair in every graph on four nodes, bows included.",
    )


def _trial(task: Task, cancel: Cancel | None) -> list[tuple[str, int, int]]:
    cell, number, repetition = task
    random, monitor = np.random.default_rng([SEED, number, repetition]), Monitor(None, cancel)
    if cell.task == "adjustment":
        return list(_adjustment(repetition))
    return list(_test(cell, random, monitor))


def _test(cell: Cell, random: np.random.Generator, monitor: Monitor) -> Counts:
    """One discovery serves both graphs. Otherwise this is `assess_graph`."""
    is_bent = cell.setting == "mild curve"
    problem = faulty_problem("clean" if is_bent else cell.setting, cell.n, seed=random)
    graph, frame = problem.graph, problem.frame
    if is_bent:
        frame = _bent(graph, frame, *graph.directed[random.integers(len(graph.directed))])
    result = discover(frame, cancel=monitor.cancel)
    yield "true graph kept", assess_against(graph, result, result.dataset(frame), monitor).fits + 0, 1
    if cell.n < 20_000:
        turned = [
            (edge, other) for edge in graph.directed if (other := dict(alternatives(graph, *edge)).get("<-"))
        ]
        edge, other = turned[random.integers(len(turned))]
        first = assess_against(other, result, result.dataset(frame), monitor).pairs.iloc[0]
        yield "reversal caught", int(first.contradicted), 1
        yield "and located", int(first.contradicted and {first["first"], first.second} == set(edge)), 1


def _bent(graph: MixedGraph, frame: pd.DataFrame, parent: str, child: str) -> pd.DataFrame:
    """The bend is passed down the arrows by the effects that the straight data show."""
    effects = pd.DataFrame(0.0, graph.nodes, graph.nodes)
    recorded = Records(dataset_of(frame))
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
