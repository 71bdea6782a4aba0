"""Random time series with known delayed effects, and the faults that measured series have."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from bang_core.base.arrays import Array
from bang_core.graph.mixed_graph import MixedGraph

_WARM_UP = 60
_STABLE = 0.96
Driver = Literal["none", "inside", "outside", "staggered"]
"""A hidden series with a memory of its own. It enters the equations, or is added to what is measured, or
reaches its variables after different delays."""


@dataclass(frozen=True)
class Recipe:
    n_variables: int = 6
    n_steps: int = 1000
    n_series: int = 1
    delayed: float = 1.0
    """Delayed arrows for each variable. `same_step` and `hidden` count arrows and arcs within a step."""
    same_step: float = 0.5
    hidden: float = 0.2
    longest: int = 3
    fading: float = 1.0
    """How common a delay is beside one that is a step shorter."""
    lingering: float = 0.0
    """The share of the delayed effects that act at further delays too."""
    strength: tuple[float, float] = (0.2, 0.6)
    memory: tuple[float, float] = (0.1, 0.7)
    driver: Driver = "none"
    wandering: float = 0.0
    """The share of the variables with no cause that are random walks."""
    trend: float = 0.0
    season: float = 0.0
    shared_steps: float = 0.0
    own_courses: float = 0.0
    """How far each series of a panel grows at its own pace, or settles from its own start."""
    push: float = 1.0
    """The size of the first step's noise, as when an experiment upsets a system and watches it settle."""
    blur: float = 0.0
    """The noise of measurement, over the variable's spread."""
    coloured: bool = False
    """Whether the memory is in the noise, and not in the variable."""
    surprises: bool = False
    """Whether a delayed arrow passes on only what was new in its source."""
    curved: bool = False
    stormy: bool = False
    """Whether the size of the noise drifts."""


@dataclass(frozen=True, eq=False)
class SeriesProblem:
    frame: pd.DataFrame
    """With the column `t`, and for a panel `series`."""
    graph: MixedGraph
    delayed: dict[tuple[str, str, int], float]
    """The effect of each source, target and lag."""

    @property
    def groups(self) -> str | None:
        return "series" if "series" in self.frame else None


def random_recipe(random: np.random.Generator) -> Recipe:
    """A mixture of sizes and faults, with each fault in a minority of the recipes."""

    def sometimes(chance: float, low: float = 1, high: float = 1) -> float:
        return random.uniform(low, high) if random.random() < chance else 0.0

    n_rows, panel = int(np.exp(random.uniform(np.log(100), np.log(4000)))), random.random() < 0.2
    n_steps = int(np.exp(random.uniform(np.log(5), np.log(50)))) if panel else n_rows
    drivers: tuple[Driver, ...] = ("none", "inside", "outside", "staggered")
    n_series, pushed = max(n_rows, 300) // n_steps if panel else 1, panel and random.random() < 0.3
    return Recipe(
        n_variables=int(np.exp(random.uniform(np.log(2), np.log(min(48, n_series * n_steps / 8))))),
        n_steps=n_steps,
        n_series=n_series,
        delayed=sometimes(0.8, 0.2, 1.5),
        same_step=sometimes(0.7, 0.2, 1.2),
        hidden=sometimes(0.5, 0.1, 0.5),
        longest=min(int(random.choice([1, 2, 3, 5, 10], p=[0.3, 0.25, 0.25, 0.12, 0.08])), n_steps // 4),
        # Most effects come soon, as the Minnesota prior has it (Litterman, 1986).
        fading=1 - sometimes(0.6, 0.1, 0.7),
        lingering=sometimes(0.35, 0.2, 0.9),
        strength=(random.uniform(0.05, 0.3), random.uniform(0.35, 1)),
        memory=(sometimes(0.7, -0.2, 0.6), random.uniform(0.6, 0.95)) if random.random() < 0.85 else (0, 0),
        driver=drivers[random.choice(4, p=[0.6, 0.18, 0.19, 0.03])],
        wandering=sometimes(0.15, 0.4, 1.5),
        trend=sometimes(0.2, 0.3, 3),
        season=sometimes(0.2, 0.3, 2),
        shared_steps=sometimes(0.5 * panel, 0.3, 1.5),
        push=random.uniform(3, 20) if pushed else 1,
        blur=sometimes(0.7 if pushed else 0.25, 0.1, 0.6),
        coloured=bool(sometimes(0.12)),
        surprises=bool(sometimes(0.12)),
        curved=bool(sometimes(0.2)),
        stormy=bool(sometimes(0.2)),
        own_courses=sometimes(0.35, 0.3, 2) if panel else 0,
    )


def series_problem(recipe: Recipe, random: np.random.Generator) -> SeriesProblem:
    size, shape = recipe.n_variables, (recipe.n_steps + _WARM_UP, recipe.n_series)
    within, arcs = _same_step(recipe, random)
    spread = np.linalg.inv(np.eye(size) - within)
    delayed, memory = _stable_dynamics(recipe, spread, random)
    noise = np.stack([_noise(shape, random) * random.uniform(0.7, 1.3) for _ in range(size)], axis=-1)
    if recipe.stormy:
        noise *= np.exp(0.5 * _with_memory(random.normal(size=(*shape, 1)), 0.95))
    for pair in arcs:
        noise[..., pair] += _noise(shape, random)[..., None] * _sizes((0.5, 1), 2, random)
    noise[_WARM_UP] *= recipe.push
    driven = _driven(recipe, shape, random)
    if recipe.coloured:
        noise = np.stack(
            [lfilter([1], [1, -r], noise[..., v], axis=0) for v, r in enumerate(memory)], axis=-1
        )
    noise += driven * (recipe.driver != "outside")
    values, lags = np.zeros_like(noise), len(delayed)
    own, across = memory * (not recipe.coloured), np.concatenate(delayed[::-1], axis=1).T
    passed = noise if recipe.surprises else values
    for step in range(lags, len(values)):
        before = passed[step - lags : step].transpose(1, 0, 2).reshape(recipe.n_series, -1)
        pushed = (2 * np.tanh(before / 2 + 0.3) if recipe.curved else before) @ across
        values[step] = (own * values[step - 1] + pushed + noise[step]) @ spread.T
    values = (values + driven * (recipe.driver == "outside"))[_WARM_UP:]
    values += values.std(axis=(0, 1)) * _disturbances(recipe, random)
    names = [f"x{node + 1}" for node in range(size)]
    frame = pd.DataFrame(values.transpose(1, 0, 2).reshape(-1, size), columns=names)
    frame["t"] = np.tile(np.arange(recipe.n_steps), recipe.n_series)
    if recipe.n_series > 1:
        frame["series"] = np.repeat(np.arange(recipe.n_series), recipe.n_steps)
    arrows = [(names[u], names[v]) for v, u in np.argwhere(within)]
    truth = {(names[u], names[v], int(k) + 1): float(delayed[k, v, u]) for k, v, u in np.argwhere(delayed)}
    return SeriesProblem(frame, MixedGraph(names, arrows, [(names[u], names[v]) for u, v in arcs]), truth)


def _sizes(span: tuple[float, float], count: int, random: np.random.Generator) -> Array:
    return random.uniform(*span, count) * random.choice([-1, 1], count)


def _same_step(recipe: Recipe, random: np.random.Generator) -> tuple[Array, list[list[int]]]:
    size, order = recipe.n_variables, random.permutation(recipe.n_variables)
    pairs = order[random.permutation(np.column_stack(np.triu_indices(size, 1)))]
    n_arrows, n_arcs = (round(share * size) for share in (recipe.same_step, recipe.hidden))
    arrows, within = pairs[:n_arrows], np.zeros((size, size))
    within[arrows[:, 1], arrows[:, 0]] = _sizes((0.3, 0.9), len(arrows), random)
    return within, pairs[n_arrows : n_arrows + n_arcs].tolist()


def _stable_dynamics(recipe: Recipe, spread: Array, random: np.random.Generator) -> tuple[Array, Array]:
    """[lag, child, parent], and each variable's memory. Draws that would explode are made again, weaker."""
    size, shrink = recipe.n_variables, 1.0
    while True:
        pairs = random.permutation(np.argwhere(~np.eye(size, dtype=bool)))[: round(recipe.delayed * size)]
        delayed, memory = np.zeros((recipe.longest, size, size)), random.uniform(*recipe.memory, size)
        memory *= shrink**0.5
        odds = recipe.fading ** np.arange(recipe.longest)
        lags = random.choice(recipe.longest, len(pairs), p=odds / odds.sum() if recipe.fading < 1 else None)
        delayed[lags, pairs[:, 0], pairs[:, 1]] = shrink * _sizes(recipe.strength, len(pairs), random)
        for lag, (child, parent) in zip(lags, pairs, strict=True) if recipe.lingering else ():
            if random.random() < recipe.lingering:
                delayed[lag + 1 :, child, parent] = delayed[lag, child, parent] * _tail(recipe, lag, random)
        companion = np.eye(size * recipe.longest, k=-size)
        companion[:size] = spread @ np.concatenate(delayed, axis=1)
        companion[:size, :size] += spread * memory * (not recipe.coloured)
        if np.abs(np.linalg.eigvals(companion)).max() < _STABLE:
            free = ~delayed.any(axis=(0, 2)) & (np.count_nonzero(np.abs(spread) > 1e-12, axis=1) == 1)
            return delayed, np.where(free & (random.random(size) < recipe.wandering), 1, memory)
        shrink *= 0.97


def _tail(recipe: Recipe, lag: int, random: np.random.Generator) -> Array:
    """An effect at each later delay, over its first: it dies away, or it comes again by a slower route."""
    later = np.arange(1, recipe.longest - lag)
    if random.random() < 0.5:
        return np.asarray(random.uniform(0.4, 0.9) ** later * (later <= random.integers(1, 4)))
    again = later == random.integers(1, max(len(later), 1) + 1)
    return np.asarray(again * random.uniform(0.5, 1.3) * random.choice([1, 1, 1, -1]))


def _noise(shape: tuple[int, ...], random: np.random.Generator) -> Array:
    draws = (
        lambda: random.exponential(size=shape) - 1,
        lambda: random.uniform(-(3**0.5), 3**0.5, shape),
        lambda: random.laplace(size=shape) / 2**0.5,
        lambda: random.standard_t(5, shape) * 0.6**0.5,
    )
    return np.asarray(draws[random.integers(len(draws))]())


def _with_memory(noise: Array, memory: float) -> Array:
    return np.asarray(lfilter([(1 - memory**2) ** 0.5], [1, -memory], noise, axis=0))


def _driven(recipe: Recipe, shape: tuple[int, int], random: np.random.Generator) -> Array:
    size = recipe.n_variables
    driven = np.zeros((*shape, size))
    for _ in range(0 if recipe.driver == "none" else random.integers(1, 2 + min(size // 6, 2))):
        driver, reach = (
            _with_memory(_noise(shape, random), max(random.uniform(-0.3, 0.95), 0)),
            random.uniform(0.5, 1.3),
        )
        loadings = random.uniform(0.7, 2) * _sizes((0.4, 1.2), size, random) * (random.random(size) < reach)
        lags = random.integers(3 if recipe.driver == "staggered" else 1, size=size)
        driven += np.stack([np.roll(driver, lag, axis=0) for lag in lags], axis=-1) * loadings
    return driven


def _disturbances(recipe: Recipe, random: np.random.Generator) -> Array:
    """[step, series, variable], in standard deviations of the variable."""
    size, steps = recipe.n_variables, np.arange(recipe.n_steps)[:, None, None]
    along = steps / recipe.n_steps
    bend = random.choice([0, 0.5]) * np.sin(random.uniform(2, 9) * along + random.uniform(0, 6))
    period = random.choice([7, 12, 24, 52.18])
    angle = 2 * np.pi * steps / period + random.uniform(0, 1.5, size)
    shared = (
        (recipe.trend, 3 * along + bend),
        (recipe.season, np.sin(angle) + random.uniform(0, 0.4) * np.cos(2 * angle)),
        (recipe.shared_steps, random.normal(size=steps.shape)),
    )
    added = sum(strength * shape * _sizes((0.5, 1.5), size, random) for strength, shape in shared)
    levels = random.normal(size=(recipe.n_series, size))
    if recipe.own_courses:
        course = 2 * np.exp(-along * random.uniform(2, 10, size)) if random.random() < 0.5 else 2 * along
        paces = random.normal(size=levels.shape) + random.normal(size=(recipe.n_series, 1)) * random.random(
            size
        )
        added = added + recipe.own_courses * random.random(size) * course * paces
    return np.asarray(added + levels + recipe.blur * random.normal(size=(recipe.n_steps, *levels.shape)))
