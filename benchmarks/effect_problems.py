"""Simulated tables with a known effect, one for each way in which an estimate can go wrong."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import expit

from bang_core import MixedGraph
from bang_core.base.arrays import Array

Random = np.random.Generator
# Quantiles of a standard normal variable, over which a covariate is averaged out.
_NORMAL, _SHARES = np.polynomial.hermite_e.hermegauss(40)
_SHARES /= _SHARES.sum()


@dataclass(frozen=True, eq=False)
class Problem:
    """The exposure is x and the outcome y."""

    frame: pd.DataFrame
    graph: MixedGraph
    mean: Callable[[Any], float]
    """The mean outcome, up to a constant, if every row's exposure is set to this value."""
    options: dict[str, Any] = field(default_factory=dict)


def true_zeros(random: Random, n: int) -> Problem:
    x = random.integers(2, size=n)
    y = (random.random(n) < 0.6 + 0.25 * x) * random.gamma(2, 25, n)
    return confounded(lambda x: 12.5 * x, x=x, y=y)


def modifier(random: Random, n: int) -> Problem:
    z = random.integers(2, size=n)
    x = random.random(n) < np.where(z, 0.5, 0.1)
    return confounded(lambda x: -0.5 * x, z=z, x=x + 0, y=np.where(z, 2, -3) * x + z + _noise(random, n))


def skewed_exposure(random: Random, n: int) -> Problem:
    x = random.lognormal(-1, 2, n)
    return confounded(lambda x: -1.5 * np.log(x), x=x, y=-1.5 * np.log(x) + 2 * _noise(random, n))


def wave(random: Random, n: int) -> Problem:
    def mean(x: Any) -> Any:
        return 25 * np.sin(np.radians(x))

    x = random.uniform(0, 360, n)
    return confounded(mean, x=x, y=mean(x) + 6 * _noise(random, n))


def doses(random: Random, n: int) -> Problem:
    x = random.choice([0, 10, 50, 100], n)
    return confounded(lambda x: 5 * x / (x + 10), x=x, y=5 * x / (x + 10) + _noise(random, n))


def drugs(random: Random, n: int) -> Problem:
    means, z = {"a": 0.0, "b": 3.0, "c": -2.0, "d": 1.0}, _noise(random, n)
    x = pd.Series(list(means))[(np.outer(z, [0, 0.3, -0.3, 0.5]) + random.gumbel(size=(n, 4))).argmax(axis=1)]
    return confounded(
        means.__getitem__, z=z, x=x.to_numpy(), y=x.map(means).to_numpy() + z + _noise(random, n)
    )


def survey(random: Random, n: int) -> Problem:
    x = _noise(random, 13 * n)
    y = x + _noise(random, 13 * n)
    chances = 0.02 + 0.15 * expit(3 * (y - 0.5))
    frame = pd.DataFrame({"x": x, "y": y, "w": 1 / chances})[random.random(13 * n) < chances]
    return Problem(frame, MixedGraph("xy", [("x", "y")]), float, {"weights": "w"})


def instrument_with_gaps(random: Random, n: int) -> Problem:
    problem = _instrumented(random, n, strength=1, effect=0.5)
    return Problem(problem.frame.mask(random.random((n, 3)) < 0.25), problem.graph, problem.mean)


def weak_instrument(random: Random, n: int) -> Problem:
    return _instrumented(random, n, strength=0.05, effect=0)


def curved_confounder_with_gaps(random: Random, n: int) -> Problem:
    z = random.normal(size=n)
    x = z + 0.5 * z**2 + _noise(random, n)
    y = 0.5 * x + z**2 + _noise(random, n)
    return confounded(lambda x: 0.5 * x, z=np.where(random.random(n) < 0.3, np.nan, z), x=x, y=y)


def skewed_confounder_half_empty(random: Random, n: int) -> Problem:
    z = random.normal(size=n)
    x, y = z + random.normal(size=(2, n))
    return confounded(lambda x: 0 * x, z=np.where(random.random(n) < 0.53, np.nan, np.exp(z)), x=x, y=y)


def gaps_that_follow_the_outcome(random: Random, n: int) -> Problem:
    z = random.normal(size=n)
    x = z + random.normal(size=n)
    y = 0.5 * x + z + random.normal(size=n)
    return confounded(lambda x: 0.5 * x, z=np.where(random.random(n) < expit(y / 2 - 1), np.nan, z), x=x, y=y)


def few_complete_rows(random: Random, n: int) -> Problem:
    causes = _noise(random, (6, n))
    x = 0.4 * causes.sum(axis=0) + _noise(random, n)
    y = 0.5 * x + 0.4 * causes.sum(axis=0) + _noise(random, n)
    return confounded(
        lambda x: 0.5 * x, **_named(np.where(random.random((6, n)) < 0.25, np.nan, causes)), x=x, y=y
    )


def curved_confounders(random: Random, n: int) -> Problem:
    causes, push = _tangled(random, n)
    x = push + _noise(random, n)
    return confounded(lambda x: 0.5 * x, **causes, x=x, y=0.5 * x + push + _noise(random, n))


def curved_confounders_of_a_choice(random: Random, n: int) -> Problem:
    causes, push = _tangled(random, n)
    x = random.random(n) < expit(push / 2)
    y = x * (1 + causes["z0"]) + push + _noise(random, n)
    return confounded(float, **causes, x=x + 0, y=y)


def yes_or_no(random: Random, n: int) -> Problem:
    z = random.normal(size=n)
    x = 0.7 * z + random.normal(size=n)
    y = random.random(n) < expit(x + 1.5 * z - 1)
    return confounded(lambda x: _SHARES @ expit(x + 1.5 * _NORMAL - 1), z=z, x=x, y=y + 0)


def count(random: Random, n: int) -> Problem:
    z = random.normal(size=n)
    x = 0.7 * z + random.normal(size=n)
    y = random.poisson(np.exp(0.3 * x + 0.5 * z) * random.gamma(4, 0.25, n))
    return confounded(lambda x: np.exp(0.3 * x + 0.125), z=z, x=x, y=y)


def few_rows(random: Random, n: int) -> Problem:
    causes = _noise(random, (3, n))
    x = 0.5 * causes.sum(axis=0) + _noise(random, n)
    y = 0.5 * x + 0.5 * causes.sum(axis=0) + _noise(random, n)
    return confounded(lambda x: 0.5 * x, **_named(causes), x=x, y=y)


def within_groups(random: Random, n: int) -> Problem:
    site, z = np.arange(n) % 30, _noise(random, n)
    shift, slope = random.normal(size=(2, 30))[:, site]
    x = z + shift + _noise(random, n)
    y = (0.5 + 0.3 * slope) * x + z - 2 * shift + _noise(random, n)
    problem = confounded(lambda x: 0.5 * x, z=z, x=x, y=y)
    return Problem(problem.frame.assign(site=site), problem.graph, problem.mean, {"groups": "site"})


def whole_groups(random: Random, n: int) -> Problem:
    site = np.arange(n) % 12
    y = site % 2 + random.normal(size=12)[site] + _noise(random, n)
    frame = pd.DataFrame({"x": site % 2, "y": y, "site": site})
    return Problem(frame, MixedGraph("xy", [("x", "y")]), float, {"groups": "site"})


def series(random: Random, n: int) -> Problem:
    def lingering(shocks: Array) -> Array:
        return lfilter([1], [1, -0.6], shocks)

    z = lingering(_noise(random, n))
    x = lingering(z + _noise(random, n))
    problem = confounded(lambda x: 0.5 * x, z=z, x=x, y=lingering(0.5 * x + z + _noise(random, n)))
    return Problem(problem.frame.assign(t=np.arange(n)), problem.graph, problem.mean, {"time": "t"})


def _noise(random: Random, size: int | tuple[int, int]) -> Array:
    return (random.gamma(2, size=size) - 2) / np.sqrt(2)


def _named(causes: Array) -> dict[str, Array]:
    return {f"z{index}": cause for index, cause in enumerate(causes)}


def _tangled(random: Random, n: int) -> tuple[dict[str, Array], Array]:
    """Eight causes, and what they add up to: a line, a wave, a product and a step."""
    z = random.normal(size=(8, n))
    return _named(z), 0.5 * z[0] + np.sin(2 * z[1]) + 0.7 * z[2] * z[3] + np.sign(z[4]) / 2


def _instrumented(random: Random, n: int, strength: float, effect: float) -> Problem:
    z, hidden, a, b = _noise(random, (4, n))
    x = strength * z + hidden + 0.5 * a
    frame = pd.DataFrame({"z": z, "x": x, "y": effect * x + hidden + 0.5 * b})
    return Problem(frame, MixedGraph("zxy", [("z", "x"), ("x", "y")], [("x", "y")]), lambda x: effect * x)


def confounded(mean: Callable[[Any], float], **columns: Array) -> Problem:
    """Every other column is a cause of both."""
    arrows = [(name, end) for name in columns for end in "xy" if name not in ("x", "y")]
    return Problem(pd.DataFrame(columns), MixedGraph(columns, [*arrows, ("x", "y")]), mean)
