"""The effects of assigned columns. Nothing causes or confounds one, so whatever depends on it is its effect.

That makes a test enough to find an effect, however small. The regression's errors are robust, so the arms may
differ in spread.
"""

from contextlib import suppress

import numpy as np
from scipy.special import chdtri, expit

from bang_core.base.arrays import Array, curve_terms, standardize
from bang_core.discovery.hearing import BangRun, Hearing
from bang_core.discovery.record.judgement import ASSIGNED_LEVEL
from bang_core.graph.matrices import ancestry
from bang_core.graph.relations import FORWARD, NONE, from_other_end
from bang_core.stats.regression import NoVariation, regress
from bang_core.stats.sample import Sample, clusters_of
from bang_core.tables.preparing.scoring import orthonormal

_MOST_LEVELS = 12
# Just enough for the arrow to be drawn.
_KEPT = 0.51


def with_assigned_effects(chances: Array, parents: Array, hearing: Hearing) -> Array:
    """`parents` is the graph that `chances` favour.

    The tests say which variables are affected, but not by what route. So they only bound the judge's chance
    of a direct arrow, and see to it that some path leads to each of those variables.
    """
    chances, rules = chances.copy(), hearing.rules
    assigned, reach = sorted(rules.assigned), ancestry(parents)
    outcomes = [v for v in np.argsort(reach.sum(axis=1), kind="stable").tolist() if v not in assigned]
    for cause in assigned if outcomes else ():
        arms, level = [other for other in assigned if other != cause], ASSIGNED_LEVEL / len(outcomes)
        p_values = {node: _p_value(hearing.bang, node, cause, arms) for node in outcomes}
        any_effect = chance_from(min(p_values.values()), level)
        moved = [node for node in outcomes if p_values[node] < ASSIGNED_LEVEL]
        has_arrow = np.zeros(len(parents), bool)
        for node in outcomes:
            if rules.allowed[node, cause] and not rules.required[node, cause]:
                others = [u for u in outcomes if parents[node, u]]
                affected = chance_from(p_values[node], level)
                direct = chance_from(_p_value(hearing.bang, node, cause, arms + others), level)
                # An arrow that is not drawn may carry the effect all the same.
                least = affected * np.prod([1 - chances[u, node, FORWARD] for u in moved if u != node])
                if affected > 0.5 and not (reach[node] & has_arrow).any():
                    least = max(least, min(affected, _KEPT))
                chance = np.clip(chances[cause, node, FORWARD], least, max(affected, min(direct, any_effect)))
                chances[cause, node] = 0
                chances[cause, node, [NONE, FORWARD]] = 1 - chance, chance
            has_arrow[node] = chances[cause, node, FORWARD] > 0.5
    chances[:, assigned] = from_other_end(chances)[:, assigned]
    return chances


def chance_from(p_value: float, level: float) -> float:
    """The likelihood ratio of a test, with prior odds that make its level an even chance."""
    return float(expit((chdtri(1, max(p_value, 1e-300)) - chdtri(1, level)) / 2))


def _p_value(run: BangRun, node: int, cause: int, given: list[int]) -> float:
    """Of a line and, for a cause with more than two values, of any shape too, at half the level each."""
    prepared = run.prepared
    groups, ones = prepared.design.groups, np.ones(len(prepared.rows))
    sample = Sample(
        weights=ones, within=groups, clusters=clusters_of(groups), controls=prepared.background.basis.T
    )
    held = _basis(np.vstack([np.empty((0, len(ones))), *(_shapes(run, other) for other in given)]))
    shapes, p_values = _shapes(run, cause), []
    is_one_test = run.nodes[cause] in prepared.labels or len(_basis(shapes)) == 1
    targets = prepared.whole(run.nodes[node])
    for own in (shapes,) if is_one_test else (shapes[:1], shapes):
        tested, p_value = _basis(own - own @ held.T @ held), 1.0
        if len(tested):
            with suppress(NoVariation):
                terms, others = (sample.standardized(each.T) for each in (tested, held))
                p_value = len(targets) * min(
                    (regress(sample, x, terms, others).p_value for x in targets), default=1
                )
        p_values.append(p_value)
    return min(1.0, len(p_values) * float(min(p_values)))


def _shapes(run: BangRun, node: int) -> Array:
    """A column, and then its levels if it has few, or else its curves."""
    prepared, column = run.prepared, run.nodes[node]
    levels, whole = np.unique(prepared.values[column]), prepared.whole(column)
    if column in prepared.labels:
        return whole
    if len(levels) > _MOST_LEVELS:
        return np.vstack([whole, orthonormal(prepared.background(curve_terms(prepared.values[column])))])
    indicators = standardize((prepared.values[column] == levels[:, None]).T)[0]
    return np.vstack([whole, prepared.background(indicators)])


def _basis(terms: Array) -> Array:
    """Orthonormal rows, without the directions that the terms hardly span."""
    if not len(terms):
        return terms
    _, strengths, rows = np.linalg.svd(terms, full_matrices=False)
    return np.asarray(rows[strengths**2 > 0.01 * terms.shape[1]])
