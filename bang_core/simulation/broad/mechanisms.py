"""How each variable's true value comes of its causes and its error."""

import numpy as np
from scipy.special import expit

from bang_core.base.arrays import Array
from bang_core.simulation.broad.draws import Random, between, curve, noise, sign, standard, surface
from bang_core.simulation.broad.recipe import Recipe
from bang_core.simulation.broad.structure import Structure


def true_values(structure: Structure, recipe: Recipe, errors: Array, groups: Array, random: Random) -> Array:
    """[variable, row], each with variance 1. Those with a natural zero keep it."""
    values, n_rows = np.zeros_like(errors), errors.shape[1]
    free = np.asarray(~structure.parents.any(axis=1) & ~structure.confounded.any(axis=1))
    treatment = 0 if recipe.trial and free[0] else None
    common = np.asarray(structure.parents[structure.twins].all(axis=0) & bool(structure.twins))
    quantity = None
    value: Array
    for node, error in enumerate(errors):
        causes = np.flatnonzero(structure.parents[node])
        if node == treatment:
            value = np.asarray(random.random(n_rows) < random.uniform(0.25, 0.75), float)
        elif free[node] and random.random() < recipe.designed:
            value = 1.0 * random.integers(random.choice([2, 3, 5, 8, 20, 256, 256, 10_000]), size=n_rows)
        else:
            value = error
            if len(causes):
                sizes = random.lognormal(0, recipe.unevenness, len(causes)) * recipe.strength
                sizes[causes == treatment] = between(random, 0.07, 0.6)
                if node in structure.block:
                    sizes = random.lognormal(-2.3, 0.9, len(causes))
                if node in structure.twins and common.any():
                    if quantity is None:
                        quantity = _quantity(standard(values[common]), recipe, groups, random)
                    sizes *= np.where(common[causes], 0.25, 0.15)
                    error = error + random.lognormal(0, 0.5) * quantity
                if treatment in causes:
                    error = error * np.exp(random.normal(0, recipe.arm_spread) * standard(values[0]) / 2)
                value = _response(standard(values[causes]), sizes, error, recipe, groups, random)
            if random.random() < recipe.set_by_hand:
                value = _set_by_hand(value, groups, random)
            if random.random() < recipe.links:
                value = _linked(standard(value), random)
            elif recipe.graded and random.random() < recipe.graded:
                value = _graded(standard(value), random)
        values[node] = value / (value.std() or 1)
    return _with_feedback(values, structure.parents, recipe, random) if recipe.feedback else values


def _response(
    causes: Array, sizes: Array, error: Array, recipe: Recipe, groups: Array, random: Random
) -> Array:
    strength = float(np.linalg.norm(sizes))
    if random.random() < recipe.entangled:
        roughness = between(random, 0.25, 1.2) * np.append(sizes, 1) / max(strength, 1)
        return surface(random, np.vstack([causes, error]).clip(-4, 4), roughness)
    if random.random() < recipe.saturating:
        signal = strength * _saturated(causes, recipe, random)
    else:
        acting = np.array([curve(random, x) if random.random() < recipe.curves else x for x in causes])
        acting = recipe.bend * acting + (1 - recipe.bend) * causes
        if recipe.group_slopes:
            acting *= random.lognormal(0, recipe.group_slopes, (len(causes), recipe.groups))[:, groups]
        signal = sizes * [sign(random, recipe.positive) for _ in sizes] @ acting
        if len(causes) > 1 and random.random() < recipe.interactions:
            signal = strength * _interacting(standard(signal), acting, random)
    if recipe.growth:
        level = (standard(signal) - standard(signal).min() + 0.2) ** recipe.growth
        error = error * level / level.mean()
    drive = standard(signal) if random.random() < 0.7 else curve(random, causes[0])
    return signal + error * np.exp(recipe.spreads * random.normal(0.6, 0.7) * drive.clip(-2.5, 2.5))


def _quantity(causes: Array, recipe: Recipe, groups: Array, random: Random) -> Array:
    """What twins measure, against their own noise. Its flicker is too slight to count as a hidden cause."""
    size = between(random, 1.5, 20)
    sizes = size * random.lognormal(0, 0.5, len(causes)) / np.sqrt(len(causes))
    flicker = min(between(random, 0.1, 2), 0.15 * size) * noise(random, causes.shape[1], recipe.bell)
    return _response(causes, sizes, flicker, recipe, groups, random)


def _interacting(signal: Array, causes: Array, random: Random) -> Array:
    first, second = random.permutation(len(causes))[:2]
    forms = (
        lambda: signal + random.normal(0, 0.8) * causes[first] * causes[second],
        lambda: curve(random, signal),
        lambda: (signal - signal.min()) * np.exp(random.normal(0, 0.4) * causes[first].clip(-3, 3)),
        lambda: signal + random.uniform(0.5, 1.5) * surface(random, causes, 1.2 / np.sqrt(len(causes))),
    )
    return standard(forms[random.integers(len(forms))]())


def _saturated(causes: Array, recipe: Recipe, random: Random) -> Array:
    """A product of Hill functions, each switching on or off."""
    rate = np.ones(causes.shape[1])
    for cause in causes:
        amount = cause - cause.min() + 0.02
        half = np.quantile(amount, random.uniform(0.1, 0.95))
        rate *= 0.02 + expit(sign(random, recipe.positive) * between(random, 1, 5) * np.log(amount / half))
    return standard(rate)


def _set_by_hand(value: Array, groups: Array, random: Random) -> Array:
    chosen = (random.random(groups.max() + 1) < random.uniform(0.15, 0.5))[groups]
    imposed = random.normal() + between(random, 0.3, 1.5) * noise(random, len(value), 0.3)
    return np.where(chosen, imposed, standard(value))


def _linked(value: Array, random: Random) -> Array:
    """The value as a count, a yes or no, an amount that is often zero, a product or a share."""
    tame = value.clip(-4, 4)
    forms = (
        lambda: random.poisson(between(random, 0.5, 30) * np.exp(random.uniform(0.3, 0.9) * tame)),
        lambda: value > np.quantile(value, random.uniform(0.15, 0.85)),
        lambda: np.maximum(value - np.quantile(value, random.uniform(0.1, 0.6)), 0),
        lambda: np.exp(0.5 * tame) * (random.random(len(value)) > random.uniform(0.1, 0.5)),
        lambda: np.exp(random.uniform(0.2, 0.9) * tame),
        lambda: np.exp(random.uniform(0.2, 0.9) * tame),
        lambda: expit(between(random, 0.7, 2) * value + random.normal()),
    )
    return np.asarray(forms[random.integers(len(forms))](), float)


def _graded(value: Array, random: Random) -> Array:
    """The value as a yes or no, one of a few uneven or even grades, or the number of items passed."""
    share = expit(between(random, 0.5, 1.5) * value + random.normal(0, 1))
    forms = (
        lambda: value > np.quantile(value, random.uniform(0.1, 0.9)),
        lambda: np.digitize(value, np.sort(np.quantile(value, random.random(random.integers(2, 9))))),
        lambda: np.round(between(random, 0.7, 3) * value.clip(-3, 3) + random.random()),
        lambda: random.binomial(int(between(random, 8, 100)), share),
    )
    return np.asarray(forms[random.integers(len(forms))](), float)


def _with_feedback(values: Array, parents: Array, recipe: Recipe, random: Random) -> Array:
    """Some effects act back on their causes, until all settles. The truth has only the first direction."""
    back = (
        parents.T * (random.random(parents.shape) < recipe.feedback) * random.normal(0.1, 0.3, parents.shape)
    )
    values = standard(values)
    forward = np.zeros(parents.shape)
    for child, causes in enumerate(parents):
        forward[child, causes] = np.linalg.lstsq(values[causes].T, values[child])[0]
    while np.abs(np.linalg.eigvals(forward + back)).max() > 0.85:
        back *= 0.7
    return standard(np.linalg.solve(np.eye(len(values)) - forward - back, values - forward @ values))
