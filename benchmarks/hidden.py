"""Hidden causes that columns measure: the sets that are suggested, and the graph and effects among them."""

from itertools import combinations

import numpy as np
import pandas as pd

from bang_core import Knowledge, MixedGraph, discover, suggest_hidden
from bang_core.base.arrays import Array
from bang_core.base.monitor import Cancel
from bang_core.simulation.broad.problems import broad_table
from bang_core.simulation.graphs import random_graph
from bang_core.simulation.model import random_model, simulate
from benchmarks.counts import Cell, Counts, Task, counted_rows, share_table
from benchmarks.suite import SEED, Options, Report
from benchmarks.tables import paragraphs

_CELLS = (
    *(
        Cell("arrows", setting, n_rows, 100)
        for setting in ("straight", "many faults")
        for n_rows in (300, 2000)
    ),
    *(Cell("items", "four constructs", n_rows, 60) for n_rows in (300, 2000)),
)


def run(options: Options) -> Report:
    rows = counted_rows(_CELLS, _trial, options)
    return Report(rows, describe(rows))


def describe(rows: pd.DataFrame) -> str:
    return paragraphs(
        "Ten variables with 9 to 16 arrows and no hidden cause:",
        share_table(rows[rows.task == "arrows"], ["setting", "n"]),
        "Questionnaires with three arrows among four constructs. Each has three to five items on seven "
        "points, some reversed, whose names tell nothing. For the graph and its effects, the true sets and "
        "their order are given.",
        share_table(rows[rows.task == "items"], ["setting", "n"]),
    )


def questionnaire(
    graph: MixedGraph, n_rows: int, random: np.random.Generator
) -> tuple[pd.DataFrame, dict[str, list[str]], dict[tuple[str, str], float]]:
    """The items, each construct's, and the standardised size of each arrow."""
    traits, items = dict[str, Array](), dict[str, Array]()
    sets, sizes = dict[str, list[str]](), dict[tuple[str, str], float]()
    for node in graph.topological_order():
        slopes = {parent: random.uniform(0.6, 1) for parent in sorted(graph.parents(node))}
        trait = random.normal(size=n_rows) + sum(slope * traits[parent] for parent, slope in slopes.items())
        traits[node] = trait / trait.std()
        sizes |= {(parent, node): slope / trait.std() for parent, slope in slopes.items()}
        sets[node] = [f"item {len(items) + place}" for place in range(random.integers(3, 6))]
        for place, name in enumerate(sets[node]):
            loading = random.uniform(0.55, 0.85) * (-1 if place == 2 else 1)
            felt = loading * traits[node] + np.sqrt(1 - loading**2) * random.normal(size=n_rows)
            items[name] = (4 + 1.3 * felt).round().clip(1, 7)
    return pd.DataFrame(items), sets, sizes


def _trial(task: Task, cancel: Cancel | None) -> list[tuple[str, int, int]]:
    cell, number, repetition = task
    random = np.random.default_rng([SEED, number, repetition])
    return list((arrows_alone if cell.task == "arrows" else items)(cell.setting, cell.n, random))


def arrows_alone(setting: str, n_rows: int, random: np.random.Generator) -> Counts:
    graph = random_graph(10, int(random.integers(9, 17)), 0, seed=random)
    if setting == "straight":
        frame = simulate(random_model(graph, seed=random), n_rows, seed=random)
    else:
        frame = broad_table(graph, n_rows, random)[list(graph.nodes)]
    yield "a set is suggested", int(bool(suggest_hidden(frame))), 1


def items(setting: str, n_rows: int, random: np.random.Generator) -> Counts:
    graph = random_graph(4, 3, 0, seed=random)
    frame, sets, sizes = questionnaire(graph, n_rows, random)
    suggested, tiers = suggest_hidden(frame), [[node] for node in graph.topological_order()]
    yield "sets found exactly", sum(tuple(each) in suggested for each in sets.values()), len(sets)
    sums = pd.DataFrame(
        {node: frame[names].sum(axis=1) - 2 * frame[names[2]] for node, names in sets.items()}
    )
    pairs = list(combinations(graph.nodes, 2))
    for method, table, hidden in (("constructs", frame, sets), ("sum scores", sums / sums.std(), {})):
        result = discover(table, knowledge=Knowledge(tiers, hidden=hidden))
        yield (
            f"{method}: wrong pairs",
            sum(graph.relation(*x) != result.graph.relation(*x) for x in pairs),
            len(pairs),
        )
        for size in (size for size in result.sizes.value if size.pair in sizes and size.limits):
            yield (
                f"{method}: intervals cover",
                int((size.lower or 0) <= sizes[size.pair] <= (size.upper or 0)),
                1,
            )
