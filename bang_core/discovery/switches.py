"""Links within a step to a variable that is switched only a few times.

All that is ever new in such a variable is its few jumps, so the shapes that the witnesses read are those of a
few points. The judge was not trained on that. It still says what kind a link is, but a plain test has to
bear the link out.
"""

import numpy as np
from scipy.special import fdtrc

from bang_core.base.arrays import Array
from bang_core.discovery.assigned import chance_from
from bang_core.discovery.hearing import Hearing
from bang_core.discovery.record.judgement import ASSIGNED_LEVEL
from bang_core.graph.relations import FORWARD, NONE

# So few points cannot show that a link is absent, so the test does no more than keep it from being drawn.
_UNDRAWN = 0.49


def with_switches_tested(chances: Array, hearing: Hearing) -> Array:
    """The test is of the pair's correlation, plain or given all others, whichever is the stronger."""
    prepared, nodes = hearing.bang.prepared, hearing.bang.nodes
    if prepared.past is None or len(nodes) < 2:
        return chances
    switched = np.isin(nodes, np.flatnonzero(~prepared.group_level)[prepared.past.switched])
    correlation = prepared.correlation[np.ix_(nodes, nodes)]
    precision, n_free = np.linalg.pinv(correlation, hermitian=True), max(prepared.n_free - len(nodes), 1)
    shares = np.maximum(correlation**2, precision**2 / np.outer(np.diag(precision), np.diag(precision)))
    p_values = fdtrc(1, n_free, n_free * shares / (1 - shares).clip(1e-12))
    free = ~(hearing.rules.required | hearing.rules.required.T | np.eye(len(nodes), dtype=bool))
    chances = chances.copy()
    for u, v in np.argwhere((switched[:, None] | switched) & free):
        most = max(chance_from(p_values[u, v], ASSIGNED_LEVEL / (len(nodes) - 1)), _UNDRAWN)
        if (linked := 1 - chances[u, v, NONE]) > most:
            chances[u, v, FORWARD:] *= most / linked
            chances[u, v, NONE] = 1 - most
    return chances
