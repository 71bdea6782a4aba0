"""What the effect is under each way of reading the pair that the plausible graphs leave open.

The graphs are many, but for one pair they differ in few ways: the outcome comes first; the two share a hidden
cause; or the exposure comes first, and some third variable is or is not to be adjusted for.
"""

from collections import defaultdict
from collections.abc import Mapping, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import numpy as np

from bang_core.base.errors import InputError
from bang_core.base.wording import listed
from bang_core.effects.adjusting import Criterion, with_arrow, with_exposure_first
from bang_core.effects.choosing import adjusted_estimate
from bang_core.effects.estimators.estimate import EffectEstimate, Estimation
from bang_core.effects.phrases import contrast_text, signed
from bang_core.graph.adjustment import adjustment_set
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.stats.regression import regress

Kind = Literal["first", "other set", "reverse", "hidden", "past hidden"]

OPEN = 0.1
"""A reading is open if this share of the plausible graphs allows it."""
_STRAY_LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class Reading:
    kind: Kind
    graphs: Mapping[MixedGraph, float]
    """The plausible graphs that allow it, with their shares."""
    estimate: EffectEstimate | None = None
    """None if there is then no effect."""
    third: str = ""
    """For another set, the variable that makes the difference."""
    warning: str = ""

    @property
    def share(self) -> float:
        return round(sum(self.graphs.values()), 9)


def readings_of(
    estimation: Estimation, found: MixedGraph, plausible: Mapping[MixedGraph, float], unaffected: Set[str]
) -> list[Reading]:
    """All of them, open or not. That the exposure comes first is always the first, whatever its share.

    `unaffected` has the variables that the exposure is known not to affect.
    """
    ends = exposure, outcome = estimation.ends
    later: dict[str, float] = defaultdict(float)
    for graph, share in plausible.items():
        for name in graph.descendants(exposure) | graph.descendants(outcome):
            later[name] += share
    strays = _strays(estimation, supposed := with_exposure_first(found, *ends))
    strays = [name for name in strays if later[name] < OPEN and name not in unaffected]
    doubted = {*strays, *(name for name in later if later[name] >= OPEN)}
    main = adjusted_estimate(estimation, supposed, doubted)
    assert main is not None
    used = frozenset(main.covariates) - {*estimation.records.adjust}

    # Which readings there are must not hang on the contrast that is asked for.
    usual = estimation.usual
    yardstick = usual.adjusted([name for name in main.covariates if name in used]).response

    @cache
    def plain(names: frozenset[str], asked: Estimation = usual) -> float:
        with suppress(InputError):
            return asked.adjusted([v for v in found.nodes if v in names], plain=True).response.change
        return np.nan

    def decisive(names: frozenset[str]) -> str:
        """The variable that moves the estimate most, if this set moves it much."""
        much = max(2 * yardstick.error, 0.1 * abs(yardstick.change))
        if not abs(plain(names) - plain(used)) > much:
            return ""
        return min(sorted(names ^ used), key=lambda name: abs(plain(used ^ {name}) - plain(names)))

    allowing: dict[tuple[Kind, str], dict[MixedGraph, float]] = {("first", ""): {}}
    sets: dict[MixedGraph, tuple[str, ...]] = {}
    for graph, share in plausible.items():
        key: tuple[Kind, str] = ("first", "")
        if outcome in graph.ancestors(exposure):
            key = "reverse", ""
        elif not (criterion := Criterion(with_arrow(graph, *ends), *ends)).serves(used):
            if (other := criterion.precise_set(used.__contains__)) is None:
                key = "past hidden" if exposure in graph.ancestors(outcome) else "hidden", ""
            elif graph != found and (third := decisive(frozenset(other))):
                key, sets[graph] = ("other set", third), other
        allowing.setdefault(key, {})[graph] = share

    readings = []
    for (kind, third), graphs in allowing.items():
        reading = Reading(kind, graphs, main if kind == "first" else None, third)
        likeliest = found if found in graphs else max(graphs, key=graphs.__getitem__, default=found)
        if kind == "other set":
            reading = replace(
                reading, estimate=estimation.adjusted(sets[likeliest], plain=reading.share < OPEN)
            )
        elif kind == "past hidden":
            try:
                reading = replace(reading, estimate=estimation.linear(likeliest))
            except InputError:
                if likeliest == found:
                    raise
            reading = reading if reading.estimate else replace(reading, kind="hidden")
        readings.append(reading)
    if strays:
        shift = plain(used.union(strays), estimation) - plain(used, estimation)
        if abs(shift) > main.response.error:
            warning = (
                f"Though the graph does not link them, {exposure} goes with {listed(strays)}. We took "
                f"{exposure} to come earlier. If it does not, the change "
                f"{contrast_text(estimation.exposure)} is about {signed(main.response.change + shift)}."
            )
            readings[0] = replace(readings[0], warning=warning)
    return [readings[0], *sorted(readings[1:], key=lambda reading: -reading.share)]


def _strays(estimation: Estimation, graph: MixedGraph) -> list[str]:
    """The outcome's causes that go with the exposure in the data, though the graph says that they do not.

    A discovered graph can miss a weak arrow from the exposure. Adjusting for its target would then take away
    a part of the effect.
    """
    records, ends = estimation.records, estimation.ends
    smallest = (*(adjustment_set(graph, *ends) or ()), *records.adjust)
    strays = []
    for name in Criterion(graph, *ends).precise_set(lambda _: True) or ():
        if name not in smallest:
            with suppress(InputError):
                rows = records.rows(*ends, [name, *smallest])
                terms = rows.standardized(np.column_stack([rows.exposure, rows.covariates]))
                size, own = 1 + rows.owners.count(name), records.variables[ends[0]].terms(rows.positions)
                own = rows.standardized(own if own.shape[1] > 1 else terms[:, :1]).T
                least = min(regress(rows, x, terms[:, 1:size], terms[:, size:]).p_value for x in own)
                strays += [name] * (least < _STRAY_LEVEL / len(own))
    return strays
