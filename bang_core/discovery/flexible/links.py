"""What the flexible model has to report on each link of its best order.

An order explains a hidden cause as an arrow too, but badly: the child's error still depends on the parent's,
the arrow fits about as well turned around, and the child follows the parent's error more closely than the
parent. These are measured here, and the judge weighs them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bang_core.base.arrays import Array, curve_terms
from bang_core.discovery.flexible.dependence import dependence, embedding
from bang_core.discovery.flexible.equations import Equation, Equations
from bang_core.discovery.flexible.orders import Orders
from bang_core.discovery.flexible.parents import MISFIT, Parent, Parents, term_rows, without
from bang_core.discovery.knowledge.constraints import as_mask
from bang_core.stats.fitting.entropy import entropy
from bang_core.stats.fitting.solving import solve


@dataclass(frozen=True)
class Link:
    """The evidence on one parent of one variable, in nats a row."""

    parent: int
    child: int
    curved: bool
    spread: bool
    gain: float
    """What the parent explains."""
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
class FlexibleGraph:
    """The flexible model's graph, which has arrows alone."""

    links: tuple[Link, ...]
    parents: Array
    """Indexed [child, parent]."""
    selected: dict[int, Parents]
    """The parents that least squares chose, among them those too faint to be links."""
    errors: Array
    orders: Orders[Equations]
    order: list[int]


def read_order(orders: Orders[Equations], order: list[int]) -> FlexibleGraph:
    fitter, size = orders.equations, len(order)
    selected = orders.parents(order)
    kept = {v: fitter.regression.shrink(v, selected[v], orders.required[v], MISFIT) for v in order}
    kept = {v: _paying(fitter, v, kept[v], orders.required[v]) for v in order}
    equations = {node: fitter.fit(node, kept[node]) for node in order}
    errors = np.array([equations[node].error for node in range(size)])
    links = tuple(_links(fitter, order, kept, equations))
    parents = as_mask([dict(kept[node]) for node in range(size)])
    return FlexibleGraph(links, parents, selected, errors, orders, order)


def _paying(fitter: Equations, node: int, parents: Parents, required: int) -> Parents:
    """Least squares chose the parents. Each must also pay its fee in the likelihood."""
    fewer = [without(parents, other) for other, _ in parents if not required >> other & 1]
    best = min([parents, *fewer], key=lambda chosen: fitter.price(node, chosen))
    return parents if best == parents else _paying(fitter, node, best, required)


def _links(
    fitter: Equations, order: list[int], kept: dict[int, Parents], equations: dict[int, Equation]
) -> Iterator[Link]:
    terms = fitter.regression.terms
    plain = {v: _left(fitter.variables[v].response, terms[term_rows(kept[v])]) for v in order}
    residuals = {node: embedding(equations[node].residual) for node in order}
    errors = {v: embedding(equations[v].error) if equations[v].spread else residuals[v] for v in order}
    for child in order:
        response = fitter.variables[child].response
        for parent, curved in kept[child]:
            rest = without(kept[child], parent)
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
                asymmetry=_asymmetry(fitter, response, others, error),
                heredity=float(
                    np.log(_left(response, np.vstack([others, error_terms])).std() / plain[child].std())
                ),
                straight_misfit=dependence(embedding(fitter.on_group_scale(straight)[0]), residuals[parent]),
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
    terms = terms - terms.sum(axis=1, keepdims=True) / len(response)
    return np.asarray(response - solve(terms @ terms.T, terms @ response, ridge=1e-6) @ terms)
