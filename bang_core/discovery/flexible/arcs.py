"""Which links of the best order are arrows, and which are hidden causes.

An order explains a hidden cause as an arrow too, but badly: the child's error still depends on the parent's,
the arrow fits about as well turned around, and the child follows the parent's error more closely than the
parent. No real arrow fits perfectly either, so a link is an arc only when its misfit outweighs its support.
"""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from itertools import combinations

import networkx as nx
import numpy as np

from bang_core.base.arrays import Array, curve_terms
from bang_core.discovery.flexible.dependence import dependence, features
from bang_core.discovery.flexible.equations import Equation, Equations
from bang_core.discovery.flexible.orders import Orders
from bang_core.discovery.flexible.parents import MISFIT, Parent, Parents, term_rows, without
from bang_core.fitting.entropy import entropy
from bang_core.fitting.terms import solve
from bang_core.knowledge.constraints import Rules

_BLOCK_SIZE = 5
_BLOCK_DENSITY = 0.6
_BLOCK_GAIN = 0.5
_BLOCK_CURVES = 0.02


@dataclass(frozen=True)
class Link:
    """The evidence on one parent of one variable, in nats a row."""

    parent: int
    child: int
    curved: bool
    spread: bool
    gain: float
    """What the parent explains."""
    margin: float
    """How much worse the best order is in which one of the two moves past the other."""
    asymmetry: float
    """How much better a line fits from the parent's error to the child than back."""
    heredity: float
    """How much better the parent predicts the child than the parent's error does."""
    straight_misfit: float
    """The dependence that a straight line leaves between the two residuals."""
    even_misfit: float
    """The dependence that the fitted mean leaves."""
    misfit: float
    """The dependence that the fitted mean and spread leave."""


@dataclass(frozen=True, eq=False)
class Reading:
    """The flexible model's graph. Square matrices are indexed [child, parent] or are symmetric."""

    links: tuple[Link, ...]
    doubts: Array
    """For each link, its misfit over its support. Above 1, it is an arc."""
    parents: Array
    confounded: Array
    residuals: Array
    """Of the graph with its arcs: each variable less the effects of its parents, on its group's scale."""
    orders: Orders
    order: list[int]


def read_order(orders: Orders, order: list[int], rules: Rules) -> Reading:
    fitter, size = orders.equations, len(order)
    selected = orders.parents(order)
    kept = {v: fitter.regression.shrink(v, selected[v], orders.required[v], MISFIT) for v in order}
    kept = {v: _paying(fitter, v, kept[v], orders.required[v]) for v in order}
    equations = {node: fitter.fit(node, kept[node]) for node in order}
    errors = np.array([features(equations[node].error) for node in range(size)])
    links = tuple(_links(orders, order, kept, equations, errors))
    doubts = _doubts(links, errors.shape[2])
    linked, confounded = np.zeros((2, size, size), bool)
    for link, doubt in zip(links, doubts, strict=True):
        linked[link.child, link.parent], confounded[link.child, link.parent] = True, doubt > 1
    for block in _blocks(links, selected, equations):
        confounded[np.ix_(block, block)] = True
    barred = rules.unconfounded | rules.required | rules.required.T | np.eye(size, dtype=bool)
    confounded = (confounded | confounded.T) & ~barred
    residuals = _residuals(fitter, order, kept, confounded)
    return Reading(links, doubts, linked & ~confounded, confounded, residuals, orders, order)


def _paying(fitter: Equations, node: int, parents: Parents, required: int) -> Parents:
    """Least squares chose the parents. Each must also pay its fee in the likelihood."""
    fewer = [without(parents, other) for other, _ in parents if not required >> other & 1]
    best = min([parents, *fewer], key=lambda chosen: fitter.price(node, chosen))
    return parents if best == parents else _paying(fitter, node, best, required)


def _residuals(fitter: Equations, order: list[int], kept: dict[int, Parents], confounded: Array) -> Array:
    """A sibling's residual is in the regression, so that it biases no effect, but it is not subtracted."""
    residuals = np.array([variable.response for variable in fitter.variables[: len(order)]])
    for node in order:
        terms = fitter.regression.terms[
            term_rows(tuple(u for u in kept[node] if not confounded[node, u.node]))
        ]
        both = np.vstack([terms, residuals[[u.node for u in kept[node] if confounded[node, u.node]]]])
        effects = np.linalg.solve(both @ both.T + 1e-6 * np.eye(len(both)), both @ residuals[node])
        residuals[node] -= effects[: len(terms)] @ terms
    return np.array([fitter.on_group_scale(residual)[0] for residual in residuals])


def _doubts(links: tuple[Link, ...], n_rows: int) -> Array:
    """The weights were fitted on simulated faults and on data with a known graph; see docs/method.md."""
    if not links:
        return np.empty(0)
    curved, spread, gain, margin, asymmetry, heredity, straight, even, misfit = np.array(
        [astuple(link)[2:] for link in links]
    ).T
    # A curve or a spread can mimic a hidden cause, so it excuses misfit only as far as it is usual here.
    unusual_curve, unusual_spread = (1 - (used.sum() - used / 2) / len(links) for used in (curved, spread))
    against = (
        misfit
        + 0.25 * unusual_curve * np.maximum(straight - even, 0)
        + 0.35 * unusual_spread * np.maximum(even - misfit, 0)
        + 1.6 * np.maximum(-heredity, 0)
    )
    # Misfit that is usual in this table is put down to the table, and not to a hidden cause.
    typical = np.median(misfit)
    usual = 0.22 * typical + 0.1 * np.median(straight) + max(typical - 0.005 - 4 / n_rows, 0)
    support = np.array([0.35, 0.12, 0.025, 0.025]) @ np.maximum([asymmetry, heredity, gain, margin], 0)
    return np.asarray(against / (support + usual + 1e-9))


def _blocks(
    links: tuple[Link, ...], selected: dict[int, Parents], equations: dict[int, Equation]
) -> Iterator[list[int]]:
    """Closely and linearly related variables that need most edges among them, in no clear order.

    That is what hidden causes of all of them look like, and curves and spreads can hide it link by link.
    """
    unsettled = nx.Graph((link.parent, link.child) for link in links if link.even_misfit > link.margin / 2)
    for block in nx.connected_components(unsettled):
        if len(block) < _BLOCK_SIZE:
            continue
        joined = np.mean(
            [u in dict(selected[v]) or v in dict(selected[u]) for u, v in combinations(block, 2)]
        )
        gain = -np.mean([equations[node].price for node in block])
        inside = [link for link in links if {link.parent, link.child} <= block]
        curved = np.mean([link.straight_misfit - link.even_misfit for link in inside])
        if joined >= _BLOCK_DENSITY and gain > _BLOCK_GAIN and curved < _BLOCK_CURVES:
            yield sorted(block)


def _links(
    orders: Orders, order: list[int], kept: dict[int, Parents], equations: dict[int, Equation], errors: Array
) -> Iterator[Link]:
    fitter = orders.equations
    terms = fitter.regression.terms
    plain = {v: _left(fitter.variables[v].response, terms[term_rows(kept[v])]) for v in order}
    residuals = {node: features(equations[node].residual) for node in order}
    placements = {node: orders.placements(order, node) for node in order}
    for later, child in enumerate(order):
        response = fitter.variables[child].response
        for parent, curved in kept[child]:
            earlier, rest = order.index(parent), without(kept[child], parent)
            others, error = terms[term_rows(rest)], plain[parent]
            straight = _left(response, np.vstack([others, terms[term_rows((Parent(parent),))]]))
            error_terms = curve_terms(error / error.std())[: None if curved else 1]
            yield Link(
                parent,
                child,
                curved,
                equations[child].spread,
                gain=fitter.price(child, rest)
                - equations[child].price
                + fitter.regression.fees((Parent(parent, curved),)),
                margin=min(
                    placements[child][: earlier + 1].min() - placements[child][later],
                    placements[parent][later:].min() - placements[parent][earlier],
                ),
                asymmetry=_asymmetry(fitter, response, others, error),
                heredity=float(
                    np.log(_left(response, np.vstack([others, error_terms])).std() / plain[child].std())
                ),
                straight_misfit=dependence(features(fitter.on_group_scale(straight)[0]), residuals[parent]),
                even_misfit=dependence(residuals[child], residuals[parent]),
                misfit=dependence(errors[child], errors[parent]),
            )


def _asymmetry(fitter: Equations, response: Array, others: Array, error: Array) -> float:
    own = _left(error, others)
    effect = (own @ response) / (own @ own + 1e-9) * error
    forward = _left(response - effect, others)
    backward = _left(error, (forward + effect)[None])

    def total(*residuals: Array) -> float:
        return sum(entropy(scaled) + log_scale for scaled, log_scale in map(fitter.on_group_scale, residuals))

    return total(forward + effect, backward) - total(error, forward)


def _left(response: Array, terms: Array) -> Array:
    """What least squares on `terms` leaves."""
    if not len(terms):
        return response
    terms = terms - terms.mean(axis=1, keepdims=True)
    return np.asarray(response - solve(terms @ terms.T, terms @ response, ridge=1e-6) @ terms)
