"""What each witness said of each pair, kept with the result so that a finding can be explained."""

import numpy as np

from bang_core.base.arrays import Array
from bang_core.discovery.judge.verdict import Verdict
from bang_core.discovery.record.judgement import Testimony
from bang_core.graph.mixed_graph import Edge


def testimonies(verdict: Verdict) -> tuple[Testimony, ...]:
    hearing, features = verdict.hearing, verdict.features.directed
    names = hearing.bang.names
    if len(names) == 1:
        return ()

    def edges(matrix: Array) -> tuple[Edge, ...]:
        return tuple((names[u], names[v]) for u, v in np.argwhere(matrix))

    bang_parents, bang_arcs = hearing.bang.matrices()
    exact, straight = hearing.exact.fit, hearing.gaussian.parents.T
    # An arrow that is ruled out only stands in for some link.
    allowed, flexible = features["allowed"], hearing.flexible.parents.T
    oriented = (features["Gaussian margin"] > 0) & allowed
    # A lead in likelihood is about as uncertain as one over the root of the number of rows.
    leads = features["pair gain lead"] * np.sqrt(hearing.bang.prepared.n_free) > 1
    return (
        Testimony("bang", edges(bang_parents.T), edges(np.triu(bang_arcs))),
        Testimony("exact", edges(exact.parents.T), edges(np.triu(exact.confounded))),
        Testimony("flexible", edges(flexible & allowed), links=edges(flexible & ~allowed)),
        Testimony("gaussian", edges(straight & oriented), links=edges(straight & ~oriented)),
        Testimony("scatter", edges(leads)),
    )
