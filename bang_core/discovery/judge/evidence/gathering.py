"""All the evidence on one table."""

from collections.abc import Sequence

import numpy as np

from bang_core.base.monitor import Monitor
from bang_core.discovery.hearing import Hearing
from bang_core.discovery.judge.evidence import searches
from bang_core.discovery.judge.evidence.correlations import describe_correlations, normal_scores
from bang_core.discovery.judge.evidence.features import Features
from bang_core.discovery.judge.evidence.groups import describe_groups
from bang_core.discovery.judge.evidence.leads import exact_leads
from bang_core.discovery.judge.evidence.own_laws import describe_own_laws
from bang_core.discovery.judge.evidence.shapes import describe_recording, describe_shapes, standard
from bang_core.discovery.judge.evidence.smooth_pairs import describe_pairs
from bang_core.discovery.judge.evidence.whole import describe_wholes
from bang_core.stats.fitting.terms import search_rows


def gather(hearing: Hearing, scales: Sequence[Hearing], monitor: Monitor) -> Features:
    """`scales` has the hearings on every scale of the table, this one among them."""
    features, prepared, nodes = Features(), hearing.bang.prepared, hearing.bang.nodes
    for report in (searches.from_bang, searches.from_exact, searches.from_flexible, searches.from_gaussian):
        monitor.check()
        report(features, hearing)
    columns = standard(np.array([each.response for each in hearing.flexible.orders.equations.variables]))
    describe_shapes(features, "column", columns)
    describe_recording(features, prepared.values[nodes])
    describe_correlations(features, columns, normal_scores(columns))
    groups = prepared.design.groups
    describe_groups(features, columns, None if groups is None else groups[search_rows(prepared)])
    likely = features.directed["selected"] | hearing.gaussian.parents | hearing.exact.fit.parents
    likely |= len(nodes) == 2
    likely = (likely | likely.T) & ~np.eye(len(nodes), dtype=bool)
    describe_pairs(features, columns, likely, monitor)
    describe_own_laws(features, prepared, nodes, likely, monitor)
    chosen = features.directed["selected"].T | hearing.gaussian.parents
    describe_wholes(features, prepared, nodes, chosen, hearing.rules.allowed)
    features.directed["allowed"] = hearing.rules.allowed.T
    features.mutual["unconfounded"] = hearing.rules.unconfounded
    features.single |= {
        "logged": np.isin(nodes, list(prepared.stretches)),
        "drawn": prepared.drawn[nodes].mean(axis=1),
        "share kept": prepared.shares[nodes].round(6),
    }
    features.table |= {
        "variables": len(nodes),
        "rows": prepared.n_free,
        "logged share": len(prepared.stretches) / len(nodes),
        "exact score over the other scale's": sum(
            hearing.exact.fit.score - other.exact.fit.score for other in scales
        )
        / len(nodes),
    }
    features.derived = exact_leads(features.columns())
    return features
