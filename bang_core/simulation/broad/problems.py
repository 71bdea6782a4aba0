"""Whole problems: a table, its true graph, and what the researcher declares."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.projection import project
from bang_core.simulation.broad.draws import Random, between
from bang_core.simulation.broad.instruments import recorded
from bang_core.simulation.broad.mechanisms import true_values
from bang_core.simulation.broad.recipe import (
    Recipe,
    experiment_recipe,
    pair_recipe,
    random_recipe,
)
from bang_core.simulation.broad.sources import errors_of
from bang_core.simulation.broad.structure import Structure, random_structure
from bang_core.simulation.faults import FAULTS, Problem, faulty_problem
from bang_core.simulation.graphs import Seed, random_graph
from bang_core.simulation.model import random_model, simulate
from bang_core.simulation.noise import ERROR_FAMILIES

_SIZES = {(2, 2): 0.36, (3, 4): 0.14, (5, 8): 0.31, (9, 14): 0.125, (15, 24): 0.055, (25, 48): 0.01}
_EXPERIMENT, _CLEAN, _SINGLE_FAULT = 0.12, 0.17, 0.15


def broad_problem(seed: Seed) -> Problem:
    """From 2 to 48 variables, and from 25 to 12,000 rows."""
    random = np.random.default_rng(seed)
    low, high = list(_SIZES)[random.choice(len(_SIZES), p=list(_SIZES.values()))]
    size, kind = int(random.integers(low, high + 1)), random.random() * (1 if low == 5 else 2)
    if random.spawn(1)[0].random() < _EXPERIMENT:
        problem = _experiment(size, random)
    elif kind < _CLEAN:
        problem = clean_problem(size, random_rows(size, random, least=400), random)
    elif kind < _CLEAN + _SINGLE_FAULT:
        problem = single_fault(size, random_rows(size, random, least=400), random)
    else:
        recipe = pair_recipe(random) if size == 2 else random_recipe(random)
        n_rows = (
            int(between(random, 1500, 12_000)) if recipe.bursts and size < 16 else random_rows(size, random)
        )
        problem = mixed_problem(random_structure(size, recipe, random), recipe, n_rows, random)
    if size > 2 and random.random() < 0.15:
        return replace(problem, knowledge=_true_knowledge(problem.graph, random))
    return problem


def plain_problem(seed: Seed) -> Problem:
    """One of the paper's models, perhaps with bows, or a single fault. Here every pair can be got right."""
    random = np.random.default_rng(seed)
    size, kind = round(random.triangular(2.6, 6, 10.4)), random.random()
    n_rows = random_rows(size, random, least=500)
    return (
        clean_problem(size, n_rows, random, bows=kind < 0.08)
        if kind < 0.65
        else single_fault(size, n_rows, random)
    )


def broad_table(graph: MixedGraph, n_rows: int, seed: Seed) -> pd.DataFrame:
    """Mixed faults on a given bow-free graph, with nothing declared."""
    random = np.random.default_rng(seed)
    frame = mixed_problem(Structure.of(graph), random_recipe(random), n_rows, random).frame
    return frame.iloc[:, : len(graph.nodes)].set_axis(graph.topological_order(), axis=1)[list(graph.nodes)]


def random_rows(size: int, random: Random, least: int = 200) -> int:
    kind = random.random()
    if kind < 0.06:
        return int(between(random, max(25, 5 * size), 250))
    return int(between(random, 3000, 12_000) if kind > 0.95 else between(random, max(least, 8 * size), 3000))


def clean_problem(size: int, n_rows: int, random: Random, *, bows: bool = False) -> Problem:
    """The paper's models, whose hidden causes are many and whose errors are all of one family."""
    pairs, crowded = size * (size - 1) // 2, 1.2 if size <= 10 else 0.4
    arrows = min(round(size * random.uniform(0.3, 1.4)), pairs) if random.random() < 0.9 else 0
    arrows *= size > 2 or random.random() < 0.6
    arcs = round(size * random.uniform(0, crowded) ** 0.7)
    graph = random_graph(size, arrows, arcs, kind="any" if bows else "bow-free", seed=random)
    model = random_model(graph, signs="mixed" if random.random() < 0.75 else "positive", seed=random)
    frame = simulate(model, n_rows, errors=str(random.choice(list(ERROR_FAMILIES))), seed=random)
    # Sums of positive errors can fit backwards once they are logged.
    return Problem(project(graph), frame - 1.001 * frame.min() if random.random() < 0.15 else frame)


def single_fault(size: int, n_rows: int, random: Random, among: Collection[str] = FAULTS) -> Problem:
    arrows = min(round(size * random.uniform(0.6, 1.3)), size * (size - 1) // 2)
    shape = size, arrows, int(random.binomial(size, 0.28))
    return faulty_problem(str(random.choice(list(among))), n_rows, seed=random, size=shape)


def _experiment(size: int, random: Random) -> Problem:
    """Its conditions are usually declared, and nothing confounds its treatment."""
    recipe = experiment_recipe(random)
    structure = random_structure(size, recipe, random)
    if recipe.trial:
        structure = replace(
            structure, hidden=[children for children in structure.hidden if 0 not in children]
        )
        structure.parents[1:, 0] = random.random(size - 1) < min(0.9, 2 / size + 0.1)
    return mixed_problem(structure, recipe, random_rows(size, random), random, declaring=0.85)


def mixed_problem(
    structure: Structure, recipe: Recipe, n_rows: int, random: Random, declaring: float = 0.55
) -> Problem:
    recipe = replace(recipe, groups=min(recipe.groups, n_rows // 10))
    groups = np.arange(n_rows) * max(recipe.groups, 1) // n_rows
    values = true_values(structure, recipe, errors_of(structure, recipe, groups, random), groups, random)
    names = [f"X{number + 1}" for number in range(len(values))]
    frame, design = pd.DataFrame(recorded(values, recipe, random).T, columns=names), {}
    if recipe.groups > 1 and random.random() < declaring:
        frame["group"], design["groups"] = [f"g{group}" for group in groups], "group"
    if recipe.persistence and n_rows > 150 and random.random() < 0.3:
        frame["time"], design["time"] = np.arange(n_rows), "time"
    return Problem(structure.graph(names), frame, design)


def _true_knowledge(graph: MixedGraph, random: Random) -> Knowledge:
    """Tiers over some of the variables, or the direction of a few arrows."""
    if random.random() < 0.35:
        told = random.uniform(0.1, 0.6)
        return Knowledge(forbidden=[(v, u) for u, v in graph.directed if random.random() < told])
    told = random.choice([0.6, 1])
    order = [node for node in graph.topological_order() if random.random() < told]
    tiers = np.sort(random.integers(random.integers(2, 7), size=len(order)))
    return Knowledge(
        [[v for v, own in zip(order, tiers, strict=True) if own == tier] for tier in np.unique(tiers)]
    )
