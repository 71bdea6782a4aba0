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


def favoured_graph(chances: Array) -> tuple[Array, Array]:
    """The arrows, indexed [child, parent], and the arcs.

    Each pair takes its likeliest relation. Arrows go in by their lead over the pair's next relation, so where
    they would close a cycle, the one with the least to lose gives way.
    """
    size = len(chances)
    parents, confounded = np.zeros((2, size, size), bool)
    reach = np.eye(size, dtype=bool)
    ranked, leads = np.argsort(-chances, axis=2, kind="stable"), np.diff(np.sort(chances, axis=2))[:, :, -1]
    linked = np.argwhere(np.triu(ranked[:, :, 0] != NONE, 1)).tolist()
    for u, v in sorted(linked, key=lambda pair: -leads[pair[0], pair[1]]):
        closing = {FORWARD: reach[u, v], BACKWARD: reach[v, u]}
        open_relations = (
            each for each in ranked[u, v].tolist() if chances[u, v, each] and not closing.get(each)
        )
        relation = next(open_relations, NONE)
        confounded[u, v] = confounded[v, u] = relation == ARC
        if relation in closing:
            parent, child = (u, v) if relation == FORWARD else (v, u)
            parents[child, parent] = True
            reach |= np.outer(reach[:, child], reach[parent])
    return parents, confounded
