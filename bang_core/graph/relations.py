"""The four ways in which two variables can be related, as positions along an axis."""

import numpy as np

from bang_core.base.arrays import Array

RELATIONS = ("none", "->", "<-", "<->")
"""Read from a matrix's row to its column."""
NONE, FORWARD, BACKWARD, ARC = range(4)


def relations(parents: Array, confounded: Array) -> Array:
    """Of a bow-free graph, from arrows indexed [child, parent] and arcs."""
    return np.asarray(FORWARD * parents.T + BACKWARD * parents + ARC * confounded)


def from_other_end(values: Array) -> Array:
    """For [u, v, relation]: what [v, u] says of the same relation."""
    return values.swapaxes(0, 1)[:, :, [NONE, BACKWARD, FORWARD, ARC]]


def expected_errors(chances: Array) -> float:
    """Of [u, v, relation]: the number of wrong pairs, if each takes its likeliest relation."""
    return float(np.triu(1 - chances.max(axis=2), 1).sum())


def favoured(chances: Array) -> Array:
    """Of [..., relation]: the likeliest kind of link if some link is likelier than none, and else none.

    The likeliest of all four would drop a probable link whenever its kind is open.
    """
    links = chances[..., FORWARD:]
    return np.where(links.sum(axis=-1) > chances[..., NONE], FORWARD + links.argmax(axis=-1), NONE)


def favoured_graph(chances: Array) -> tuple[Array, Array]:
    """The arrows, indexed [child, parent], and the arcs.

    Each pair takes its `favoured` relation. Arrows go in by their lead over the pair's other relations, so
    where they would close a cycle, the one with the least to lose gives way.
    """
    size = len(chances)
    parents, confounded = np.zeros((2, size, size), bool)
    reach = np.eye(size, dtype=bool)
    first_choices = favoured(chances)
    chosen = np.arange(len(RELATIONS)) == first_choices[:, :, None]
    leads = (chances * chosen).max(axis=2) - (chances * ~chosen).max(axis=2)
    linked = np.argwhere(np.triu(first_choices != NONE, 1)).tolist()
    for u, v in sorted(linked, key=lambda pair: -leads[pair[0], pair[1]]):
        relation, is_open = first_choices[u, v], [True, not reach[u, v], not reach[v, u], True]
        if not is_open[relation]:
            relation = favoured(chances[u, v] * is_open)
        confounded[u, v] = confounded[v, u] = relation == ARC
        if relation in (FORWARD, BACKWARD):
            parent, child = (u, v) if relation == FORWARD else (v, u)
            parents[child, parent] = True
            reach |= np.outer(reach[:, child], reach[parent])
    return parents, confounded
