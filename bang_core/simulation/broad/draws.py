"""Random sizes, shapes and curves."""

import numpy as np
from scipy.special import expit

from bang_core.base.arrays import Array

Random = np.random.Generator


def standard(values: Array) -> Array:
    centred = values - values.mean(axis=-1, keepdims=True)
    return np.asarray(centred / (centred.std(axis=-1, keepdims=True) + 1e-12))


def between(random: Random, low: float, high: float) -> float:
    """Evenly on the logarithmic scale."""
    return float(low * (high / low) ** random.random())


def sign(random: Random, positive: float = 0.5) -> int:
    return 1 if random.random() < positive else -1


def noise(random: Random, n_rows: int, bell: float) -> Array:
    """A standardised error of a random shape, of which about the share `bell` is Gaussian."""
    normal = random.standard_normal(n_rows)
    if bell >= 1:
        return normal
    shapes = (
        lambda: random.gamma(between(random, 0.7, 12), size=n_rows) * sign(random, 0.75),
        lambda: random.gamma(between(random, 1, 5), size=n_rows),
        lambda: random.lognormal(0, random.uniform(0.2, 0.9), n_rows),
        lambda: random.random(n_rows),
        lambda: random.laplace(size=n_rows),
        lambda: random.standard_t(between(random, 3, 15), n_rows),
        lambda: random.beta(between(random, 0.5, 6), between(random, 0.5, 6), n_rows),
        lambda: _lumps(random, n_rows),
        lambda: _warped_normal(random, n_rows),
    )
    share = float(np.clip(random.normal(bell, 0.25), 0, 1)) if bell else 0.0
    shape = standard(shapes[random.integers(len(shapes))]())
    return standard(np.sqrt(1 - share) * shape + np.sqrt(share) * normal)


def curve(random: Random, cause: Array) -> Array:
    """A standardised response to a standardised cause. Most rise or level off; a few turn."""
    centre, tame = random.normal(0, 0.7), cause.clip(-4, 4)
    curves = (
        lambda: np.tanh(between(random, 0.4, 2.5) * (cause - centre)),
        lambda: expit(between(random, 1, 5) * (cause - centre)),
        lambda: np.logaddexp(0, (side := sign(random)) * between(random, 1.5, 6) * (cause - centre)) * side,
        lambda: np.exp((rate := sign(random) * random.uniform(0.2, 0.8)) * tame) / rate,
        lambda: np.log(tame - tame.min() + between(random, 0.1, 2)),
        lambda: tame + random.normal(0, 0.45) * tame**2,
        lambda: surface(random, tame[None], between(random, 0.4, 1.5)),
    )
    return standard(standard(curves[random.integers(len(curves))]()) + random.choice([0, 0, 0, 1, 2]) * cause)


def surface(random: Random, inputs: Array, roughness: float | Array) -> Array:
    """A draw from a Gaussian process on the rows of `inputs`, by random Fourier features."""
    frequencies = random.standard_normal((16, len(inputs))) * roughness
    waves = np.cos(frequencies @ inputs + random.uniform(0, 2 * np.pi, (16, 1)))
    return standard(random.standard_normal(16) @ waves)


def _lumps(random: Random, n_rows: int) -> Array:
    count = random.integers(2, 6)
    lump = random.choice(count, n_rows, p=random.dirichlet(np.full(count, 2.0)))
    widths = random.lognormal(-0.5, 0.45, count)
    return np.asarray(random.normal(random.normal(0, 1.2, count)[lump], widths[lump]))


def _warped_normal(random: Random, n_rows: int) -> Array:
    """A normal passed through a random smooth increasing function."""
    grid = np.linspace(-4.5, 4.5, 200)
    slopes = np.exp(random.uniform(0.3, 1) * surface(random, grid[None], between(random, 0.4, 1.5)))
    return np.asarray(np.interp(random.standard_normal(n_rows), grid, slopes.cumsum()))
