"""Tables made by the generalised linear models of a textbook, where an outcome's own law is its only noise.

A count or a yes that is drawn so looks much like a cause with straight, additive effects. A judge that has
not met such outcomes turns their arrows round, and is sure of it.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import expit

from bang_core.base.arrays import Array
from bang_core.simulation.broad.draws import Random, between, curve, noise, sign, standard
from bang_core.simulation.broad.instruments import recorded
from bang_core.simulation.broad.problems import random_rows
from bang_core.simulation.broad.recipe import Recipe
from bang_core.simulation.broad.structure import random_structure
from bang_core.simulation.faults import Problem
from bang_core.simulation.graphs import Seed

LAWS = {"measure": 0.38, "yes": 0.24, "count": 0.18, "amount": 0.08, "share": 0.07, "grade": 0.05}
"""How common each is, over all tables."""


def cohort_problem(seed: Seed, labelled: float = 0, *, crowded: bool = False) -> Problem:
    """The share `labelled` of the columns hold labels. A `crowded` table has many links, most of them
    faint."""
    random = np.random.default_rng(seed)
    recipe, size = _recipe(random), 2 if random.random() < 0.3 else round(random.triangular(2.6, 3, 10.4))
    if crowded:
        size = int(random.integers(4, 13))
        recipe = replace(
            recipe, parents=random.uniform(2, 5), strength=between(random, 0.08, 0.35), unevenness=0.7
        )
    structure = random_structure(size, replace(recipe, hidden=recipe.hidden / (1 + (size == 2))), random)
    scores = np.zeros((size, random_rows(size, random, least=150 if labelled or crowded else 400)))
    for children in structure.hidden:
        cause = noise(random, scores.shape[1], recipe.bell)
        for child in children:
            scores[child] += sign(random, recipe.positive) * random.uniform(0.4, 1.2) * cause
    shares, values = random.dirichlet(8 * np.array(list(LAWS.values()))), np.zeros_like(scores)
    is_labels = random.random(size) < labelled
    is_labels[random.integers(size)] = bool(labelled)
    for node, score in enumerate(scores):
        pushes = [score.copy()]
        for parent in np.flatnonzero(structure.parents[node]):
            cause = standard(values[parent]).clip(-5, 5)
            if is_labels[parent]:
                cause = standard(noise(random, 50, 0.5)[values[parent].astype(int)]).clip(-5, 5)
            effect = sign(random, recipe.positive) * recipe.strength * random.lognormal(0, recipe.unevenness)
            pushes.append(effect * (curve(random, cause) if random.random() < recipe.curves else cause))
        if is_labels[node]:
            values[node] = _chosen(np.array(pushes), random)
        else:
            values[node] = drawn(
                str(random.choice(list(LAWS), p=shares)), np.sum(pushes, axis=0), recipe.bell, random
            )
    names = [f"X{number + 1}" for number in range(size)]
    frame = pd.DataFrame(recorded(values, recipe, random).T, columns=names)
    labels = {names[v]: pd.Categorical(values[v]) for v in np.flatnonzero(is_labels)}
    return Problem(structure.graph(names), frame.assign(**labels))


def labelled_problem(seed: Seed) -> Problem:
    random = np.random.default_rng(seed)
    return cohort_problem(random, labelled=random.uniform(0.01, 0.3))


def crowded_problem(seed: Seed) -> Problem:
    random = np.random.default_rng(seed)
    return cohort_problem(random, labelled=0.1 * (random.random() < 0.2), crowded=True)


def _chosen(pushes: Array, random: Random) -> Array:
    """By a multinomial logit, in which each cause favours labels of its own."""
    n_labels = int(min(between(random, 3, 7 if random.random() < 0.8 else 30), max(pushes.shape[1] / 20, 3)))
    leanings = standard(random.normal(size=(len(pushes), n_labels)))
    worths = pushes.T @ leanings + random.normal(0, random.uniform(0, 0.6), n_labels)
    return np.asarray((worths + random.gumbel(size=worths.shape)).argmax(axis=1))


def drawn(law: str, score: Array, bell: float, random: Random) -> Array:
    """An outcome that rises with the linear predictor `score`."""
    n_rows, chance = len(score), expit(1.3 * score + random.normal(0, 0.9)).clip(1e-3, 1 - 1e-3)
    rate = np.exp(0.7 * score.clip(-4, 4)) if random.random() < 0.8 else score - score.min() + 0.1
    rate /= rate.mean()

    def spread(low: float, high: float) -> Array:
        shape = between(random, low, high)
        return random.gamma(shape, 1 / shape, n_rows)

    size = between(random, 4, 60)
    forms = {
        "measure": [lambda: score + noise(random, n_rows, bell)],
        "yes": [lambda: random.random(n_rows) < chance],
        "count": [
            *[lambda: random.poisson(between(random, 0.5, 15) * rate)] * 2,
            lambda: random.poisson(between(random, 0.7, 25) * rate * spread(1, 10)),
        ],
        "amount": [
            lambda: rate * spread(1, 15),
            lambda: rate * random.lognormal(0, random.uniform(0.15, 0.7), n_rows),
            lambda: rate * spread(1, 8) * (random.random(n_rows) < chance),
        ],
        "share": [
            lambda: random.binomial(int(size), chance),
            lambda: random.beta(size * chance, size * (1 - chance)),
        ],
        "grade": [
            lambda: np.digitize(
                1.3 * score + random.logistic(size=n_rows),
                np.sort(random.normal(0, 1.5, random.integers(2, 7))),
            )
        ],
    }[law]
    return np.asarray(forms[random.integers(len(forms))](), float)


def _recipe(random: Random) -> Recipe:
    """Recorded confounders are the rule, so three variables are often all linked."""
    return Recipe(
        parents=random.uniform(1, 2.6),
        strength=between(random, 0.25, 1.1),
        unevenness=random.uniform(0.2, 0.6),
        positive=random.uniform(0.5, 0.95),
        hidden=random.uniform(0.1, 0.4) * (random.random() < 0.35),
        bell=random.choice([1, 1, 0.7, 0]),
        curves=random.random() * (random.random() < 0.2),
        coarse=random.random() * (random.random() < 0.3),
        above_zero=float(random.random() < 0.4),
    )
