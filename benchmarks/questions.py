"""The coverage of one effect's interval, the test of a given graph, and adjustment sets by brute force."""

from collections.abc import Iterator
from itertools import combinations, permutations, product
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from bang_core import MixedGraph, discover, to_networkx
from bang_core.base.monitor import Cancel, Monitor
from bang_core.base.parallel import run_tasks
from bang_core.graph.adjustment import adjustment_set
from bang_core.questions.assessment import assess_against
from bang_core.questions.changes import alternatives
from bang_core.questions.doubt import DEFAULT_RESAMPLES
from bang_core.questions.effect import FoundGraph, GivenGraph
from bang_core.results.settings import Settings
from bang_core.simulation.faults import faulty_problem
from bang_core.simulation.graphs import RandomKind, random_graph
from bang_core.simulation.model import random_model, simulate
from benchmarks.suite import SEED, Options, Report
from benchmarks.tables import markdown, paragraphs

Counts = Iterator[tuple[str, int, int]]
"""A measure, its successes and its trials."""

_FAMILIES = ("gamma", "uniform", "lognormal")


class Cell(NamedTuple):
    task: str
    setting: str
    n: int
    repetitions: int


_CELLS = (
    Cell("true graph", "no confounding", 500, 300),
    Cell("true graph", "3 arcs", 500, 300),
    Cell("true graph", "3 arcs, bows allowed", 500, 300),
    Cell("discovered graph", "3 arcs", 500, 39),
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
        "Coverage of 95% intervals, over every identified total effect along a true causal path. Six "
        "variables and seven arrows; errors are gamma, uniform and lognormal in turn.",
        table(rows[rows.task.str.endswith("graph")], ["task", "setting", "n"]),
        "Seven variables, seven arrows and two arcs, with errors of mixed shapes. A reversed arrow is "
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
    return list(_coverage(cell, _FAMILIES[repetition % len(_FAMILIES)], random, monitor))


def _coverage(cell: Cell, errors: str, random: np.random.Generator, monitor: Monitor) -> Counts:
    kind: RandomKind = "any" if "bows" in cell.setting else "bow-free"
    graph = random_graph(6, 7, 3 * ("arcs" in cell.setting), kind=kind, seed=random)
    model = random_model(graph, seed=random)
    frame, at = simulate(model, cell.n, errors=errors, seed=random), graph.nodes.index
    effects = np.zeros((len(graph.nodes),) * 2)
    for (parent, child), weight in model.weights.items():
        effects[at(child), at(parent)] = weight
    totals = np.linalg.inv(np.eye(len(effects)) - effects)
    asked = (
        GivenGraph(graph, frame, Settings(), monitor)
        if cell.task == "true graph"
        else FoundGraph(discover(frame), frame, DEFAULT_RESAMPLES, 0, 1, monitor)
    )
    answers = [asked.answer(u, v) for u, v in permutations(graph.nodes, 2) if u in graph.ancestors(v)]
    known = [(each, totals[at(each.outcome), at(each.exposure)]) for each in answers if each.identified]
    yield "covered", sum(each.lower <= truth <= each.upper for each, truth in known), len(known)
    if own := [(each.plausible.iloc[0], truth) for each, truth in known if each.plausible is not None]:
        covered = sum(row.lower <= truth <= row.upper for row, truth in own)
        yield "with no doubt about the graph", covered, len(own)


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
    asked = GivenGraph(graph, frame, Settings(without=("curves", "logs", "wild")), Monitor())
    bend = 0.1 * (frame[parent] ** 2 - 1)
    totals = {child: 1.0} | {node: asked.answer(child, node).effect for node in graph.descendants(child)}
    return frame.assign(**{node: frame[node] + total * bend for node, total in totals.items()})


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
