"""How much of each fault one table has. Zero means none of it."""

from dataclasses import dataclass, replace
from typing import Literal

from bang_core.simulation.broad.draws import Random, between

Wiring = Literal["even", "hubs", "inputs", "chains"]


@dataclass(frozen=True)
class Recipe:
    wiring: Wiring = "even"
    """Whether causes are picked evenly, or mostly among a few hubs, independent inputs or the latest step."""
    parents: float = 1.0
    """The mean number for a variable."""
    strength: float = 1.0
    """The size of an effect, against the noise."""
    unevenness: float = 0.3
    """How much the sizes of effects differ."""
    positive: float = 0.6
    """The share of effects that are positive."""
    hidden: float = 0.0
    """Hidden causes of two to four variables, for each variable."""
    hidden_block: float = 0.0
    """The share of variables that measure the same few strong hidden causes."""
    twins: float = 0.0
    """The share of variables that measure the same quantity, which recorded causes all but determine."""
    background: float = 0.0
    """The size of a faint cause of everything, which the true graph ignores."""
    bows: float = 0.0
    """The share of arrows that have a modest hidden cause as well. They stay arrows."""
    feedback: float = 0.0
    """The share of arrows that are answered by another back, which is usually weaker."""
    bell: float = 0.0
    """The Gaussian share of the errors."""
    bursts: float = 0.0
    """The share of the time for which a source is switched on, if sources are smoothed bursts."""
    persistence: float = 0.0
    shared_scale: float = 0.0
    groups: int = 0
    group_shifts: float = 0.0
    group_slopes: float = 0.0
    set_by_hand: float = 0.0
    """The share of variables that are set by hand in some groups."""
    designed: float = 0.0
    """The share of causeless variables that are set at random to a few levels, or evenly over a range."""
    trial: bool = False
    """One variable is a randomised treatment, with small effects."""
    arm_spread: float = 0.5
    """How much the arms of a trial differ in the logarithm of their noise."""
    curves: float = 0.0
    bend: float = 1.0
    """How much of a curved effect is the curve. The rest is a straight line."""
    interactions: float = 0.0
    entangled: float = 0.0
    """The share of variables that are a smooth function of their causes and their noise together."""
    saturating: float = 0.0
    """The share of variables whose causes act as enzymes do: multiplied, and each levelling off."""
    spreads: float = 0.0
    growth: float = 0.0
    """The power of the signal with which the noise grows: a half in counting, and one in a wavering gain."""
    links: float = 0.0
    """The share of variables that are counts, yes or no, often truly zero, multiplicative or bounded."""
    graded: float = 0.0
    """The share of variables that are answers, ratings or marks out of a total."""
    blur: float = 0.0
    """Measurement error, in standard deviations."""
    smear: float = 0.0
    """How far an instrument leads or lags, in rows."""
    warps: float = 0.0
    coarse: float = 0.0
    floors: float = 0.0
    wild: float = 0.0
    gaps: float = 0.0
    above_zero: float = 0.0
    """The share of columns that are shifted to be positive, so that they could be logged."""


def random_recipe(random: Random) -> Recipe:
    """Faults are mixed freely, and then often bent towards one kind of study."""
    mess = random.choice([0.3, 0.7, 1.0, 1.3])

    def some(chance: float, low: float, high: float) -> float:
        return float(random.uniform(low, high)) if random.random() < chance * mess else 0.0

    grouped = bool(some(0.22, 1, 1))
    wirings: tuple[Wiring, ...] = ("even", "even", "hubs", "inputs")
    mixed = Recipe(
        wiring=wirings[random.integers(4)],
        parents=random.uniform(0.6, 2.1),
        strength=between(random, 0.3, 3.5),
        unevenness=random.uniform(0.2, 0.8),
        positive=random.uniform(0.5, 0.9),
        hidden=random.uniform(0.1, 0.7) * (random.random() < 0.45),
        hidden_block=some(0.05, 0.25, 0.7),
        twins=some(0.08, 0.2, 0.6),
        background=some(0.25, 0.05, 0.4),
        bows=some(0.15, 0.1, 0.5),
        feedback=some(0.05, 0.1, 0.4),
        bell=some(0.7, 0.1, 0.99),
        persistence=some(0.15, 0.3, 0.9),
        shared_scale=some(0.2, 0.1, 0.4),
        groups=int(between(random, 2, 50)) * grouped,
        group_shifts=random.uniform(0.1, 0.9) * grouped,
        group_slopes=some(0.5, 0.1, 0.5) * grouped,
        set_by_hand=some(0.4, 0.1, 0.5) * grouped,
        designed=some(0.25, 0.3, 1),
        trial=bool(some(0.08, 1, 1)),
        curves=some(0.65, 0.2, 1),
        interactions=some(0.3, 0.2, 0.9),
        entangled=some(0.1, 0.2, 0.8),
        spreads=some(0.45, 0.05, 0.5),
        links=some(0.35, 0.1, 0.7),
        blur=some(0.4, 0.03, 0.5),
        warps=some(0.25, 0.2, 1),
        coarse=some(0.3, 0.1, 0.8),
        floors=some(0.1, 0.1, 0.5),
        wild=some(0.12, 0.001, 0.005),
        gaps=some(0.04, 0.02, 0.15),
        above_zero=some(0.25, 0.3, 1),
    )
    kinds = (as_signals, as_kinetics, as_apparatus, as_survey, as_gaussian)
    return kinds[random.integers(len(kinds))](mixed, random) if random.random() < 0.55 else mixed


def pair_recipe(random: Random) -> Recipe:
    """Two columns are seldom brought unless they are related, and then seldom by a straight line."""
    recipe = replace(
        random_recipe(random), parents=3.0, hidden=0.5 * (random.random() < 0.12), hidden_block=0
    )
    kind = random.random()
    if kind < 0.25:
        blur, bows = between(random, 0.02, 0.3), float(random.random() < 0.4)
        return Recipe(parents=3, strength=between(random, 0.8, 5), entangled=1, blur=blur, bows=bows)
    if kind < 0.4:
        bell, spreads = float(random.random() < 0.6), random.uniform(0, 1)
        return Recipe(parents=3, strength=between(random, 0.7, 6), curves=1, spreads=spreads, bell=bell)
    return recipe


def experiment_recipe(random: Random) -> Recipe:
    """A trial among closely related measurements, or conditions under which some were set by hand."""
    base = random_recipe(random) if random.random() < 0.7 else Recipe(strength=between(random, 0.5, 1.5))
    base = replace(base, wiring="even", parents=random.uniform(1, 2.2), hidden_block=0, twins=0, bursts=0)
    if random.random() < 0.6:
        strength, hidden = between(random, 0.3, 1.5), random.uniform(0, 0.5) * (random.random() < 0.6)
        return replace(base, trial=True, strength=strength, hidden=hidden, arm_spread=0.8)
    shifts, slopes = random.uniform(0, 0.5, 2) * (random.random(2) < 0.5)
    conditions, by_hand = int(between(random, 2, 10)), random.uniform(0.2, 0.7)
    return replace(base, groups=conditions, group_shifts=shifts, group_slopes=slopes, set_by_hand=by_hand)


def as_signals(mixed: Recipe, random: Random) -> Recipe:
    """Long, smoothed and nearly Gaussian, as recordings of activity are."""
    return Recipe(
        wiring=mixed.wiring,
        parents=random.uniform(0.8, 1.5),
        strength=between(random, 0.2, 1),
        unevenness=random.uniform(0.1, 0.4),
        positive=random.uniform(0.8, 1),
        hidden=mixed.hidden / 3,
        background=mixed.background,
        feedback=random.uniform(0.1, 0.7) * (random.random() < 0.35),
        bursts=random.uniform(0.08, 0.35),
        persistence=random.uniform(0, 0.8),
        groups=int(between(random, 5, 50)),
        group_slopes=random.uniform(0, 0.4),
        curves=mixed.curves / 4,
        blur=between(random, 0.1, 0.9),
        smear=random.uniform(0, 0.3),
        shared_scale=mixed.shared_scale / 2,
    )


def as_kinetics(mixed: Recipe, random: Random) -> Recipe:
    """A few regulators drive many targets, strongly, along curves that level off."""
    return replace(
        mixed,
        wiring="hubs",
        parents=random.uniform(1, 1.6),
        strength=between(random, 1, 10),
        saturating=random.uniform(0.5, 1),
        hidden=mixed.hidden / 3,
        hidden_block=0,
        designed=0,
        trial=False,
        links=0,
        coarse=0,
        blur=between(random, 0.03, 0.5),
    )


def as_apparatus(mixed: Recipe, random: Random) -> Recipe:
    """Independent settings, and precise sensors that answer to several. Some settings may go unrecorded."""
    return Recipe(
        wiring="inputs",
        parents=random.uniform(1.5, 5),
        strength=between(random, 0.4, 12),
        unevenness=random.uniform(0.3, 1.4),
        positive=mixed.positive,
        hidden_block=random.uniform(0.25, 0.6) * (hiding := random.random() < 0.35),
        twins=random.uniform(0.2, 0.6) * (not hiding and random.random() < 0.7),
        bell=mixed.bell,
        designed=random.uniform(0.7, 1),
        curves=mixed.curves,
        interactions=random.uniform(0, 1),
        entangled=mixed.entangled,
        spreads=mixed.spreads,
        blur=mixed.blur / 10,
        above_zero=mixed.above_zero,
    )


def as_survey(mixed: Recipe, random: Random) -> Recipe:
    """People measured coarsely, with modest effects, and often a treatment."""
    return replace(
        mixed,
        strength=between(random, 0.15, 0.9),
        unevenness=random.uniform(0.5, 0.9),
        bell=random.uniform(0.3, 0.95),
        trial=random.random() < 0.5,
        links=random.uniform(0.1, 0.6),
        coarse=random.uniform(0.1, 0.7),
        curves=mixed.curves / 2,
        persistence=0,
    )


def as_gaussian(mixed: Recipe, random: Random) -> Recipe:
    """Straight lines and Gaussian errors, where only colliders can orient anything."""
    return Recipe(
        wiring=mixed.wiring,
        parents=mixed.parents,
        strength=between(random, 0.15, 1.5),
        unevenness=mixed.unevenness,
        hidden=mixed.hidden / 2,
        bell=1.0,
    )
