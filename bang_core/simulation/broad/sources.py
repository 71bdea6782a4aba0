"""Each variable's error: its own noise, and whatever hidden causes, time and groups add to it."""

import numpy as np

from bang_core.base.arrays import Array
from bang_core.simulation.broad.draws import Random, between, curve, noise, sign, standard
from bang_core.simulation.broad.recipe import Recipe
from bang_core.simulation.broad.structure import Structure


def errors_of(structure: Structure, recipe: Recipe, groups: Array, random: Random) -> Array:
    """[variable, row], standardised."""
    size, n_rows = len(structure.parents), len(groups)

    def source() -> Array:
        return _bursts(random, n_rows, recipe.bursts) if recipe.bursts else noise(random, n_rows, recipe.bell)

    errors = np.array([source() for _ in range(size)])
    for children in structure.hidden:
        cause = source()
        for child in children:
            acting = curve(random, cause) if random.random() < recipe.curves / 2 else cause
            errors[child] += sign(random, recipe.positive) * random.uniform(0.5, 1.3) * acting
    for pair in np.argwhere(structure.parents):
        if random.random() < recipe.bows:
            errors[pair] += random.uniform(0.2, 0.8, (2, 1)) * [[1], [sign(random)]] * source()
    if structure.block:
        _add_block(errors, structure.block, recipe, random)
    errors = standard(errors) + recipe.background * random.uniform(0.3, 1, (size, 1)) * source()
    errors *= random.lognormal(0, recipe.shared_scale, n_rows)
    if recipe.persistence:
        # SciPy's signal package is slow to load, and every study imports this module.
        from scipy.signal import lfilter

        errors = standard(lfilter([1], [1, -recipe.persistence], errors))
    if recipe.groups:
        shifts, log_scales = random.standard_normal((2, size, recipe.groups))
        errors = errors * np.exp(0.25 * log_scales[:, groups]) + recipe.group_shifts * shifts[:, groups]
    return standard(errors)


def _add_block(errors: Array, block: list[int], recipe: Recipe, random: Random) -> None:
    count, n_rows = random.integers(1, 5), errors.shape[1]
    designed = random.random() < recipe.designed
    causes = standard(
        np.array(
            [random.random(n_rows) if designed else noise(random, n_rows, recipe.bell) for _ in range(count)]
        )
    )
    strength, usual = between(random, 0.8, 2) * max(recipe.strength, 1), random.lognormal(0, 0.5, count)
    for child in block:
        shared = standard(usual * random.lognormal(0, 0.6, count) @ causes) * sign(random, 0.9)
        errors[child] += strength * random.lognormal(0, 0.5) * shared


def _bursts(random: Random, n_rows: int, duty: float) -> Array:
    """On and off for random spells, then blurred in time and mixed with Gaussian noise."""
    spell = between(random, 1, 4)
    lengths = random.geometric([1 / spell, min(duty / (1 - duty) / spell, 1)], (n_rows, 2)).ravel()
    switched = 1.0 - np.searchsorted(lengths.cumsum(), np.arange(n_rows), side="right") % 2
    smoothed = standard(np.convolve(switched, [0.3, 1, 0.6, 0.15], "same"))
    return standard(smoothed + random.uniform(0.1, 0.8) * random.standard_normal(n_rows))
