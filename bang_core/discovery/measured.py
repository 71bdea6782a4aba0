"""Links in a table where some variables are scores of hidden causes.

Holding a score fixed does not hold its hidden cause fixed, so a chain gains a link that passes over it. Each
link is therefore tested again with the scores' errors allowed for, as in the PC algorithm. Those errors also
bend the shapes that tell a direction, so the kind of a score's link is left open.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from itertools import combinations

import networkx as nx
import numpy as np

from bang_core.base.arrays import Array
from bang_core.discovery.assigned import chance_from
from bang_core.discovery.hearing import Hearing
from bang_core.graph.relations import ARC, BACKWARD, FORWARD, NONE, favoured, from_other_end
from bang_core.stats.regression import NoVariation, with_errors_in_terms
from bang_core.stats.sample import Sample, clusters_of

_LEVEL = 0.01
_MOST_HELD = 3
# Only to break the tie between the two arrows as the judge leans.
_LEAN = 0.02


def with_errors_allowed_for(chances: Array, hearing: Hearing, errors: Mapping[str, Array]) -> Array:
    prepared, nodes, rules = hearing.bang.prepared, hearing.bang.nodes, hearing.rules
    columns, is_score = prepared.columns[nodes].T, np.isin(hearing.bang.names, list(errors))
    variances = np.zeros(columns.shape)
    for place in np.flatnonzero(is_score):
        variances[:, place] = (
            np.nan_to_num(errors[hearing.bang.names[place]][prepared.rows])
            / prepared.scales[nodes[place]] ** 2
        )
    sample = Sample(weights=np.ones(len(columns)), clusters=clusters_of(prepared.design.groups))
    links, chances = (
        nx.from_numpy_array((favoured(chances) != NONE) & ~np.eye(len(nodes), dtype=bool)),
        chances.copy(),
    )

    def p_value(u: int, v: int) -> float:
        """The largest, over the sets of neighbours that lie on other paths between the two."""
        around = next(part for part in nx.biconnected_components(links) if {u, v} <= part)
        near = [w for w in ({*links[u], *links[v]} & around) - {u, v} if rules.allowed[[u, v], w].any()]
        sets = [list(held) for size in range(1, _MOST_HELD + 1) for held in combinations(sorted(near), size)]
        found = 0.0
        for held in (held for held in sets if is_score[held].any()):
            with suppress(NoVariation):
                fit = with_errors_in_terms(
                    sample, columns[:, v], columns[:, [u, *held]], variances[:, [u, *held]]
                )
                found = max(found, math.exp(fit.coefficient().log_p))
        return found

    free = [(u, v) for u, v in links.edges if not (rules.required[u, v] or rules.required[v, u])]
    for u, v in sorted(free, key=lambda pair: -p_value(*pair)):
        if (most := chance_from(p_value(u, v), _LEVEL)) < 1 - chances[u, v, NONE]:
            chances[u, v] = np.r_[1 - most, chances[u, v, FORWARD:] * most / (1 - chances[u, v, NONE])]
            chances[v, u] = from_other_end(chances)[v, u]
            links.remove_edges_from([(u, v)] * (most <= 0.5))
    lean = _LEAN * (chances[:, :, FORWARD] - chances[:, :, BACKWARD])
    forward, backward = rules.allowed.T * (1 + _LEAN + lean), rules.allowed * (1 + _LEAN - lean)
    # An order that is known gives both arrows' share to one of them.
    kinds = np.stack(
        [forward * (2 - rules.allowed), backward * (2 - rules.allowed.T), ~rules.unconfounded], axis=-1
    )
    opened = (1 - chances[:, :, [NONE]]) * kinds / kinds.sum(axis=-1, keepdims=True).clip(1e-9)
    chances[:, :, FORWARD : ARC + 1] = np.where(
        (is_score[:, None] | is_score)[:, :, None], opened, chances[:, :, FORWARD:]
    )
    return rules.bind(chances)
