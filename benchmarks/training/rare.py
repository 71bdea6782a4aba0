"""Kinds of table that free mixing makes too seldom for the judge to learn them."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from bang_core.discovery.knowledge.answers import true_answer, with_answer
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.simulation.broad.draws import Random, between
from bang_core.simulation.broad.problems import (
    broad_problem,
    clean_problem,
    mixed_problem,
    plain_problem,
    random_rows,
    single_fault,
)
from bang_core.simulation.broad.recipe import Recipe, as_signals, as_survey, random_recipe
from bang_core.simulation.broad.structure import Structure, random_structure
from bang_core.simulation.faults import Problem
from bang_core.simulation.graphs import Seed
from benchmarks.training.cohorts import cohort_problem, crowded_problem, labelled_problem


def long_problem(seed: Seed) -> Problem:
    """So many rows that exact tests reject the true graph for the faintest of faults, if it has any."""
    random = np.random.default_rng(seed)
    size, n_rows = int(random.integers(3, 10)), int(between(random, 5000, 30_000))
    if random.random() < 0.35:
        return clean_problem(size, n_rows, random)
    recipe = _faint(random)
    return mixed_problem(random_structure(size, recipe, random), recipe, n_rows, random)


def dense_problem(seed: Seed) -> Problem:
    """Closely related measurements, among which most pairs may be linked."""
    random = np.random.default_rng(seed)
    recipe, size = _dense(random), int(random.integers(4, 13))
    return mixed_problem(random_structure(size, recipe, random), recipe, random_rows(size, random), random)


def graded_problem(seed: Seed) -> Problem:
    """Coarse outcomes. Without them the judge would take a column of few values for a cause."""
    random = np.random.default_rng(seed)
    recipe, size = _graded(random), 2 if random.random() < 0.5 else int(random.integers(3, 11))
    return mixed_problem(random_structure(size, recipe, random), recipe, random_rows(size, random), random)


def sensor_problem(seed: Seed) -> Problem:
    """Several sensors of the same few amounts. In half of the tables, some amounts were not recorded."""
    random = np.random.default_rng(seed)
    recipe, (n_amounts, n_others, n_sensors) = _sensor(random), random.integers([1, 0, 3], [5, 6, 9])
    n_hidden = int(min(random.integers(1, 7), n_amounts)) * (random.random() < 0.5)
    size = n_amounts + n_others + n_sensors
    parents, sensors = np.zeros((size, size), bool), list(range(size - n_sensors, size))
    parents[n_amounts:, n_amounts:] = random_structure(size - n_amounts, recipe, random).parents
    parents[sensors] &= random.random((n_sensors, size)) < 0.3
    parents[sensors, :n_amounts], parents[:, sensors] = True, False
    n_rows = int(between(random, 300, 10_000))
    frame = mixed_problem(Structure(parents, [], [], []), recipe, n_rows, random).frame.iloc[:, n_hidden:]
    shared = [[sensor - n_hidden for sensor in sensors]] * bool(n_hidden)
    return Problem(Structure(parents[n_hidden:, n_hidden:], shared, [], []).graph(list(frame.columns)), frame)


def coupled_problem(seed: Seed) -> Problem:
    """What looks most like one hidden cause of everything, and is not."""
    random = np.random.default_rng(seed)
    recipe, size = _coupled(random), int(random.integers(4, 9))
    n_rows = int(between(random, 1500, 12_000))
    return mixed_problem(random_structure(size, recipe, random), recipe, n_rows, random, declaring=0.8)


def bell_problem(seed: Seed) -> Problem:
    """Straight lines, and errors of which half or all are Gaussian. Here a vanishing link is truly absent."""
    random = np.random.default_rng(seed)
    size = round(random.triangular(2.6, 3.5, 9.4))
    n_rows = random_rows(size, random, least=400)
    if random.random() < 0.5:
        return single_fault(size, n_rows, random, among=["Gaussian", "half Gaussian"])
    recipe = _bell(random)
    return mixed_problem(random_structure(size, recipe, random), recipe, n_rows, random)


def small_problem(seed: Seed) -> Problem:
    """The paper's models on three to five variables, where few other pairs can vouch for the model."""
    random = np.random.default_rng(seed)
    size = int(random.choice([3, 3, 3, 4, 4, 5]))
    return clean_problem(size, int(between(random, 500, 10_000)), random, bows=random.random() < 0.5)


def answered_problem(seed: Seed) -> Problem:
    """With true answers about a few related pairs. A search that may not join a pair bends others to fit."""
    random = np.random.default_rng(seed)
    draws = (
        *[broad_problem] * 3,
        *[bell_problem] * 3,
        plain_problem,
        dense_problem,
        sensor_problem,
        coupled_problem,
    )
    problem = draws[random.integers(len(draws))](random)
    pairs = list(combinations(problem.graph.nodes, 2))
    strengths = problem.frame[list(problem.graph.nodes)].rank().corr().fillna(0)
    odds = strengths.to_numpy()[np.triu_indices(len(strengths), 1)] ** 2 + 1e-3
    count, knowledge = min(int(between(random, 1, 7)), -(-len(pairs) // 2)), Knowledge()
    for at in random.choice(len(pairs), count, False, odds / odds.sum()):
        if answer := true_answer(problem.graph.directed, *pairs[at]):
            knowledge = with_answer(knowledge, answer)
    return replace(problem, knowledge=knowledge)


def ordered_problem(seed: Seed) -> Problem:
    """An ordinary table whose owner has put its columns in a few tiers, and may have assigned the first."""
    random = np.random.default_rng(seed)
    draws = (crowded_problem, crowded_problem, cohort_problem, labelled_problem, bell_problem, graded_problem)
    problem = draws[random.integers(len(draws))](random)
    graph, order = problem.graph, np.array(problem.graph.nodes)
    if any(graph.nodes.index(u) > graph.nodes.index(v) for u, v in graph.directed):
        order = np.array(graph.topological_order())
    cuts = np.unique(random.integers(1, len(order), random.integers(1, 5)))
    is_free = not graph.siblings(order[0]) and random.random() < 0.25
    return replace(
        problem,
        knowledge=Knowledge(
            [tier.tolist() for tier in np.split(order, cuts)], assigned=order[:1].tolist() * is_free
        ),
    )


def chain_problem(seed: Seed) -> Problem:
    """Gaussian chains and trees, told of the first arrow or so. The rest follows from having no collider."""
    random = np.random.default_rng(seed)
    recipe = replace(_bell(random), parents=random.uniform(0.9, 1.2), hidden=0.2 * (random.random() < 0.2))
    size = int(random.integers(3, 9))
    structure = random_structure(size, recipe, random)
    if random.random() < 0.6:
        parents = np.zeros((size, size), bool)
        for child in range(1, size):
            parents[child, child - 1 if random.random() < 0.75 else random.integers(child)] = True
        structure = replace(structure, parents=parents)
    problem = mixed_problem(structure, recipe, random_rows(size, random, least=300), random, declaring=0)
    graph, knowledge = problem.graph, Knowledge()
    if (how := random.random()) < 0.2 or not graph.directed:
        return problem
    order = graph.topological_order()
    if how < 0.4:
        return replace(problem, knowledge=Knowledge([order[:1], order[1:]]))
    arrows = sorted(graph.directed, key=lambda arrow: order.index(arrow[1]) + 3 * random.exponential())
    for cause, effect in arrows[: random.choice([1, 1, 1, 2])]:
        if how < 0.55:
            knowledge = replace(knowledge, required=(*knowledge.required, (cause, effect)))
        elif answer := true_answer(graph.directed, cause, effect):
            knowledge = with_answer(knowledge, answer)
    return replace(problem, knowledge=knowledge)


def _bell(random: Random) -> Recipe:
    """Even wiring makes more forks than chains, and the judge would guess a fork where nothing can tell."""
    return Recipe(
        wiring="chains",
        parents=random.uniform(0.7, 1.3),
        strength=between(random, 0.4, 2),
        unevenness=random.uniform(0.1, 0.5),
        positive=random.uniform(0.5, 1),
        hidden=random.uniform(0.1, 0.6) * (random.random() < 0.6),
        bell=1.0,
    )


def _faint(random: Random) -> Recipe:
    """Straight lines and independent errors, but for traces of faults that only many rows can show."""
    spreads, blur, shared_scale = random.uniform(0, [0.06, 0.15, 0.08]) * (random.random(3) < 0.35)
    return Recipe(
        parents=random.uniform(0.8, 1.5),
        strength=between(random, 0.4, 1.3),
        hidden=random.uniform(0.1, 0.5) * (random.random() < 0.75),
        curves=random.uniform(0.1, 0.7),
        bend=between(random, 0.04, 0.35),
        spreads=spreads,
        blur=blur,
        shared_scale=shared_scale,
    )


def _dense(random: Random) -> Recipe:
    """Sizes of bodies, machines or firms: each has several causes, and nearly all rise together."""
    mixed = random_recipe(random)
    return replace(
        mixed,
        wiring="even",
        parents=random.uniform(1.8, 4),
        strength=between(random, 0.3, 1.5),
        unevenness=random.uniform(0.3, 0.8),
        positive=random.uniform(0.7, 1),
        hidden=mixed.hidden / 2,
        hidden_block=0,
        twins=0,
        bursts=0,
        saturating=0,
        bell=random.uniform(0.2, 0.95),
        bend=random.uniform(0.3, 1),
        curves=random.random(),
        spreads=random.uniform(0, 0.3),
        links=random.uniform(0, 0.4),
        blur=mixed.blur / 3,
        above_zero=float(random.random() < 0.5),
    )


def _graded(random: Random) -> Recipe:
    """People or animals, whose outcomes are as coarse as their treatments, and often pile up at one end."""
    survey = as_survey(random_recipe(random), random)
    return replace(
        survey,
        parents=max(survey.parents, 1),
        strength=between(random, 0.2, 1.5),
        trial=random.random() < 0.2,
        designed=float(random.random() < 0.25),
        graded=random.uniform(0.3, 0.9),
        links=survey.links / 3,
    )


def _sensor(random: Random) -> Recipe:
    """Sensors or assays that answer strongly to the same few amounts, and are noisier the more there is."""
    mixed = random_recipe(random)
    return Recipe(
        wiring="inputs",
        parents=random.uniform(0.3, 1.5),
        strength=between(random, 0.8, 5),
        unevenness=random.uniform(0.2, 0.8),
        positive=random.choice([0.8, 1, 1]),
        bell=mixed.bell,
        designed=random.uniform(0.3, 1),
        curves=mixed.curves / 3,
        growth=random.uniform(0.3, 1.5) * (random.random() < 0.75),
        background=random.uniform(0, 0.4),
        blur=mixed.blur / 5,
        above_zero=mixed.above_zero,
    )


def _coupled(random: Random) -> Recipe:
    """Signals that drive each other so strongly that often all rise together, with no hidden cause."""
    signals = as_signals(random_recipe(random), random)
    return replace(
        signals,
        parents=random.uniform(1, 1.6),
        strength=between(random, 0.5, 3),
        positive=random.choice([0.85, 1, 1]),
        bursts=random.uniform(0.15, 0.5),
        hidden=0,
        feedback=random.uniform(0.1, 0.7) * (random.random() < 0.5),
    )
