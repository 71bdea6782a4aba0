"""The chances of the pairs that have a column which is constant within groups."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import chdtrc, chdtri

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.discovery.assigned import chance_from
from bang_core.discovery.knowledge.constraints import Rules
from bang_core.graph.relations import BACKWARD, FORWARD
from bang_core.stats.fitting.between import LEVEL, Between
from bang_core.stats.fitting.model import FittedGraph

# A test of group means cannot tell an effect from a hidden cause of the groups, so neither is ever firm.
_EFFECT_SHARE = 0.7


def with_group_level_chances(
    chances: Array, model: FittedGraph, rules: Rules, among: Callable[[pd.DataFrame], Array]
) -> Array:
    """`model` has the effects within groups, and `among` judges a table with one row for each group."""
    prepared = model.prepared
    names, level = prepared.names, np.flatnonzero(prepared.group_level).tolist()
    for child, parent in np.argwhere(rules.required & prepared.group_level[:, None] & ~prepared.group_level):
        raise InputError(
            f"{names[parent]!r} -> {names[child]!r} is required, but what varies within a group cannot cause "
            "what is constant there."
        )
    between, chances = Between(prepared), chances.copy()
    for child in np.flatnonzero(~prepared.group_level).tolist():
        allowed, required = ([u for u in level if rule[child, u]] for rule in (rules.allowed, rules.required))
        response = between.unexplained(child, model.effects)
        causes = between.causes(response, allowed, required)
        for cause in allowed:
            p_value = between.p_values(response, [*(u for u in causes if u != cause), cause])[-1]
            if cause in prepared.labels:
                # Its scores were chosen among all the contrasts of its labels (Scheffé, 1953).
                p_value = chdtrc(np.nanmax(prepared.labels[cause]), chdtri(1, p_value))
            share = 1 if rules.unconfounded[child, cause] else _EFFECT_SHARE
            _set(chances, cause, child, _split(chance_from(p_value, LEVEL), share, 0))
    try:
        means = pd.DataFrame(between.means[level].T, columns=[names[node] for node in level])
        chances[np.ix_(level, level)] = among(means)
    except InputError:
        # Too few groups to tell a direction: all that can be said is which columns go together.
        for u, v in combinations(level, 2):
            _set(
                chances,
                u,
                v,
                _split(chance_from(between.p_values(between.means[v], [u])[0], LEVEL), 0.3, 0.3),
            )
    return rules.bind(chances)


def _split(linked: float, forward: float, backward: float) -> Array:
    return np.array([1 - linked, linked * forward, linked * backward, linked * (1 - forward - backward)])


def _set(chances: Array, u: int, v: int, values: Array) -> None:
    chances[u, v] = chances[v, u] = values
    chances[v, u, [FORWARD, BACKWARD]] = values[[BACKWARD, FORWARD]]
