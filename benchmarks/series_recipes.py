"""What a simulated series is to be like, and random mixtures of such wishes."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

_LONGEST_TAIL = 40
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
    inputs: int = 0
    """The variables that someone sets, holds, and switches up to `switches` times. Nothing causes them."""
    switches: int = 4
    gradual: float = 0.0
    """How much of an input's effect is left at each further delay, as when a heater has to warm up first."""
    trend: float = 0.0
    drift: float = 0.0
    """How far what is measured wanders or shifts for reasons of its own, which a switch may be blamed for."""
    sluggish: float = 0.0
    """How much of its last reading a sensor keeps, at most."""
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


def switched_recipe(random: np.random.Generator) -> Recipe:
    """A step test, or a series that a policy interrupts: what is measured may follow its inputs slowly."""
    recipe, size = random_recipe(random), int(random.integers(2, 9))
    recipe = replace(recipe, n_variables=size, inputs=int(random.integers(1, size // 2 + 1)), surprises=False)
    recipe = replace(recipe, switches=int(random.choice([1, 2, 4, 8, 20])), wandering=0)
    recipe = replace(recipe, drift=10 ** random.uniform(-1.3, 0.3) * (random.random() < 0.6))
    if recipe.n_series > 1 or random.random() < 0.4:
        return recipe
    slowest, gradual = 1 - 10 ** random.uniform(-2.3, -1), random.uniform(0.5, 0.97) * (random.random() < 0.7)
    return replace(
        recipe,
        memory=(1 - 2 * (1 - slowest), slowest),
        gradual=gradual,
        sluggish=random.uniform(0.5, 0.95) * (random.random() < 0.5),
        drift=recipe.drift / 3,
        longest=_LONGEST_TAIL if gradual else recipe.longest,
        fading=random.uniform(0.3, 0.7),
        lingering=0,
        coloured=False,
        blur=10 ** random.uniform(-2.7, -0.7),
    )
