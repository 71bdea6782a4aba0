"""Small series in which something else looks like a delayed effect, each beside its genuine twin."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import expit

from bang_core.base.arrays import Array
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.simulation.broad.draws import Random, between, noise, sign, standard
from benchmarks.series_problems import SeriesProblem

Made = tuple[list[Array], dict[tuple[int, int, int], float]]
"""The variables, and the effect of each source, target and lag. A lag of 0 is within the step."""


def _memory(values: Array, kept: float) -> Array:
    return np.asarray(lfilter([1], [1, -kept], values))


def _news(random: Random, n_steps: int) -> Array:
    return noise(random, n_steps, 0.15)


def staggered_driver(random: Random, n_steps: int, genuine: bool) -> Made:
    """Two gauges of one hidden series, which reaches the second later.

    Only a skewed series and enough rows can tell this from its twin. Other cases are left out, or the network
    would learn to doubt every plain delayed effect.
    """
    is_telling = not genuine or random.random() < 0.5
    n_steps = max(n_steps, 500) if is_telling else n_steps
    news = (
        standard(random.gamma(between(random, 0.7, 3), size=n_steps))
        if is_telling
        else _news(random, n_steps)
    )
    source = _memory(news, random.uniform(0, 0.7) * (random.random() < 0.7))
    lag, effect = int(random.integers(1, 5)), sign(random, 0.7) * random.uniform(0.5, 1.3)
    blur = 0 if genuine else random.uniform(0.35, 1.2) * noise(random, n_steps, 0.6)
    target = effect * np.roll(source, lag) + random.uniform(0.3, 1.2) * noise(random, n_steps, 0.5)
    return [source + blur, target], {(0, 1, lag): effect} if genuine else {}


def noisy_go_between(random: Random, n_steps: int, genuine: bool) -> Made:
    """A chain whose middle is measured with noise, so that its start seems to act on its end directly."""
    (first, second), effects = map(int, random.integers(1, 3, 2)), random.uniform(0.5, 1.2, 3)
    effects *= [sign(random, 0.7), sign(random, 0.7), sign(random, 0.5) * 0.6 * genuine]
    start = _memory(_news(random, n_steps), random.uniform(0, 0.6) * (random.random() < 0.5))
    middle = effects[0] * np.roll(start, first) + random.uniform(0.3, 1) * _news(random, n_steps)
    end = effects[1] * np.roll(middle, second) + effects[2] * np.roll(start, first + second)
    end += random.uniform(0.3, 1) * _news(random, n_steps)
    middle += 0 if genuine else random.uniform(0.3, 1) * noise(random, n_steps, 0.6)
    arrows = (0, 1, first), (1, 2, second), (0, 2, first + second)
    return [start, middle, end], {arrow: x for arrow, x in zip(arrows, effects.tolist(), strict=True) if x}


def switch_on_a_curve(random: Random, n_steps: int, genuine: bool) -> Made:
    """A law that comes in while its outcome follows a smooth course of its own."""
    along = np.linspace(0, 1, n_steps := min(n_steps, 500))
    law, effect = 1.0 * (along > random.uniform(0.25, 0.75)), sign(random, 0.5) * between(random, 1, 8)
    course = expit((along - random.uniform(0.3, 0.7)) * between(random, 6, 30))
    course *= sign(random, 0.5) * between(random, 2, 15) * (not genuine or random.random() < 0.3)
    outcome = course + _memory(
        genuine * effect * np.roll(law, 1) / 2 + _news(random, n_steps), random.random() / 2
    )
    return [law, outcome], {(0, 1, 1): effect} if genuine else {}


def slow_cause(random: Random, n_steps: int, genuine: bool) -> Made:
    """A cause that hardly moves in a step, so that an effect within the step looks delayed."""
    cause = _memory(_news(random, n_steps), min(random.uniform(0.93, 1.03), 1))
    lag, effect = int(random.integers(1, 3)) * genuine, sign(random, 0.5) * between(random, 0.03, 0.5)
    return [cause, effect * np.roll(cause, lag) + noise(random, n_steps, 0.5)], {(0, 1, lag): effect}


KINDS = (staggered_driver, noisy_go_between, switch_on_a_curve, slow_cause)


def lookalike(kind: int, genuine: bool, random: Random) -> SeriesProblem:
    columns, effects = KINDS[kind](random, int(between(random, 150, 2000)), genuine)
    columns += [_memory(_news(random, len(columns[0])), 0.5) for _ in range(random.choice([0, 0, 1, 3]))]
    names = [f"x{number + 1}" for number in range(len(columns))]
    # The first rows hold what `roll` brought round.
    frame = pd.DataFrame(dict(zip(names, columns, strict=True)))[10:].reset_index(drop=True)
    within = {(names[u], names[v]): x for (u, v, lag), x in effects.items() if not lag}
    delayed = {(names[u], names[v], lag): x for (u, v, lag), x in effects.items() if lag}
    return SeriesProblem(frame.assign(t=frame.index), MixedGraph(names, list(within)), delayed, within)
