"""Random time series with known delayed effects, and the faults that measured series have."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from bang_core.base.arrays import Array
from bang_core.graph.mixed_graph import MixedGraph
from benchmarks.series_recipes import Recipe

_WARM_UP = 60
_STABLE = 0.96


@dataclass(frozen=True, eq=False)
class SeriesProblem:
    frame: pd.DataFrame
    """With the column `t`, and for a panel `series`."""
    graph: MixedGraph
    delayed: dict[tuple[str, str, int], float]
    """The effect of each source, target and lag."""
    within: dict[tuple[str, str], float]
    """The effect of each of the graph's arrows."""

    @property
    def groups(self) -> str | None:
        return "series" if "series" in self.frame else None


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
    for node in range(recipe.inputs):
        noise[..., node] = _switched(recipe, random)
    values, lags = np.zeros_like(noise), len(delayed)
    own, across = memory * (not recipe.coloured), np.concatenate(delayed[::-1], axis=1).T
    passed = noise if recipe.surprises else values
    for step in range(lags, len(values)):
        before = passed[step - lags : step].transpose(1, 0, 2).reshape(recipe.n_series, -1)
        pushed = (2 * np.tanh(before / 2 + 0.3) if recipe.curved else before) @ across
        values[step] = (own * values[step - 1] + pushed + noise[step]) @ spread.T
    measured = np.arange(size) >= recipe.inputs
    for node in range(recipe.inputs, size) if recipe.sluggish else ():
        kept = recipe.sluggish * random.uniform(0.9, 1)
        values[..., node] = lfilter([1 - kept], [1, -kept], values[..., node], axis=0)
    values = (values + measured * driven * (recipe.driver == "outside"))[_WARM_UP:]
    values += measured * values.std(axis=(0, 1)) * _disturbances(recipe, random)
    names = [f"x{node + 1}" for node in range(size)]
    frame = pd.DataFrame(values.transpose(1, 0, 2).reshape(-1, size), columns=names)
    frame["t"] = np.tile(np.arange(recipe.n_steps), recipe.n_series)
    if recipe.n_series > 1:
        frame["series"] = np.repeat(np.arange(recipe.n_series), recipe.n_steps)
    arrows = {(names[u], names[v]): float(within[v, u]) for v, u in np.argwhere(within)}
    truth = {(names[u], names[v], int(k) + 1): float(delayed[k, v, u]) for k, v, u in np.argwhere(delayed)}
    graph = MixedGraph(names, list(arrows), [(names[u], names[v]) for u, v in arcs])
    return SeriesProblem(frame, graph, truth, arrows)


def _sizes(span: tuple[float, float], count: int, random: np.random.Generator) -> Array:
    return random.uniform(*span, count) * random.choice([-1, 1], count)


def _same_step(recipe: Recipe, random: np.random.Generator) -> tuple[Array, list[list[int]]]:
    size, order = recipe.n_variables, random.permutation(recipe.n_variables)
    pairs = order[random.permutation(np.column_stack(np.triu_indices(size, 1)))]
    pairs = pairs[pairs[:, 1] >= recipe.inputs]
    n_arrows, n_arcs = (round(share * size) for share in (recipe.same_step, recipe.hidden))
    arrows, within = pairs[:n_arrows], np.zeros((size, size))
    within[arrows[:, 1], arrows[:, 0]] = _sizes((0.3, 0.9), len(arrows), random)
    arcs = pairs[n_arrows : n_arrows + n_arcs]
    return within, arcs[arcs[:, 0] >= recipe.inputs].tolist()


def _stable_dynamics(recipe: Recipe, spread: Array, random: np.random.Generator) -> tuple[Array, Array]:
    """[lag, child, parent], and each variable's memory. Draws that would explode are made again, weaker."""
    size, shrink = recipe.n_variables, 1.0
    # What follows an input may be far slower than other series are.
    stable = max(_STABLE, (1 + recipe.memory[1]) / 2) if recipe.inputs else _STABLE
    while True:
        pairs = random.permutation(np.argwhere(~np.eye(size, dtype=bool)))
        pairs = pairs[pairs[:, 0] >= recipe.inputs][: round(recipe.delayed * size)]
        delayed, memory = np.zeros((recipe.longest, size, size)), random.uniform(*recipe.memory, size)
        memory *= shrink**0.5 * (np.arange(size) >= recipe.inputs)
        odds = recipe.fading ** np.arange(recipe.longest)
        lags = random.choice(recipe.longest, len(pairs), p=odds / odds.sum() if recipe.fading < 1 else None)
        delayed[lags, pairs[:, 0], pairs[:, 1]] = shrink * _sizes(recipe.strength, len(pairs), random)
        for lag, (child, parent) in zip(lags, pairs, strict=True) if recipe.lingering else ():
            if random.random() < recipe.lingering:
                delayed[lag + 1 :, child, parent] = delayed[lag, child, parent] * _tail(recipe, lag, random)
        if recipe.inputs:
            delayed = _with_inputs(recipe, delayed)
        depth = 1 + np.flatnonzero(delayed[:, :, recipe.inputs :].any(axis=(1, 2))).max(initial=0)
        companion = np.eye(size * depth, k=-size)
        companion[:size] = spread @ np.concatenate(delayed[:depth], axis=1)
        companion[:size, :size] += spread * memory * (not recipe.coloured)
        if np.abs(np.linalg.eigvals(companion)).max() < stable:
            free = ~delayed.any(axis=(0, 2)) & (np.count_nonzero(np.abs(spread) > 1e-12, axis=1) == 1)
            free[: recipe.inputs] = False
            return delayed, np.where(free & (random.random(size) < recipe.wandering), 1, memory)
        shrink *= 0.97


def _with_inputs(recipe: Recipe, delayed: Array) -> Array:
    """Slow variables pass on little at each step, as when heat flows, and an input's effect is spread out."""
    first = delayed[:, :, : recipe.inputs]
    spread_out = lfilter([1 - recipe.gradual], [1, -recipe.gradual], first, axis=0)
    others = delayed[:, :, recipe.inputs :] * min(1, 3 * (1 - np.mean(recipe.memory)))
    return np.concatenate([spread_out, others], axis=2)


def _switched(recipe: Recipe, random: np.random.Generator) -> Array:
    """[step, series]. It is off at first, and then takes turns between two levels, or takes any."""
    count = min(int(random.integers(recipe.switches // 2, recipe.switches)) + 1, recipe.n_steps // 3)
    times = _WARM_UP + recipe.n_steps * random.uniform(0.05, 0.95, (count, 1, recipe.n_series))
    turn = (np.arange(recipe.n_steps + _WARM_UP)[:, None] >= times).sum(axis=0)
    levels = np.arange(count + 1) % 2 if random.random() < 0.5 else np.r_[0, random.random(count)]
    return np.asarray(10 ** random.uniform(0, 1.7) * levels[turn])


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
    if recipe.drift:
        # Many small moves make a random walk, and a few large ones make shifts of the level.
        n_moves, shape = random.choice([2, 5, recipe.n_steps]), (recipe.n_steps, *levels.shape)
        moves = random.normal(size=shape) * (random.random(shape) < n_moves / recipe.n_steps)
        added = added + recipe.drift * moves.cumsum(axis=0) * (6 / n_moves) ** 0.5
    return np.asarray(added + levels + recipe.blur * random.normal(size=(recipe.n_steps, *levels.shape)))
