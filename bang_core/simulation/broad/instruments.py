"""What is written down of the true values."""

import numpy as np

from bang_core.base.arrays import Array
from bang_core.simulation.broad.draws import Random, between, standard
from bang_core.simulation.broad.recipe import Recipe

_LABELLED = 25


def recorded(values: Array, recipe: Recipe, random: Random) -> Array:
    table = np.array([_column(column, recipe, random) for column in values])
    slips = random.normal(0, 12, table.shape) * table.std(axis=1, keepdims=True)
    table += slips * (random.random(table.shape) < recipe.wild)
    table[random.random(table.shape) < recipe.gaps] = np.nan
    return table


def _column(column: Array, recipe: Recipe, random: Random) -> Array:
    # Levels and counts are written down as they are.
    if len(np.unique(column)) <= min(_LABELLED, len(column) // 3):
        return column
    if recipe.smear:
        column = column + random.normal(0, recipe.smear) * np.gradient(column)
    if recipe.blur:
        column = column + recipe.blur * random.uniform(0.3, 1.3) * random.standard_normal(len(column))
    if random.random() < recipe.warps:
        column = np.exp(random.uniform(0.15, 0.9) * standard(column).clip(-5, 5))
    if random.random() < recipe.floors:
        column = np.maximum(column, np.quantile(column, random.uniform(0.05, 0.35)))
    if random.random() < recipe.coarse:
        step = column.std() / between(random, 1, 10)
        column = np.round(column / step) * step
    if column.min() < 0 and random.random() < recipe.above_zero:
        column = column - column.min() + between(random, 0.02, 5) * column.std()
    return column
