"""From the evidence to each pair's chances, and from those to a graph."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.discovery.hearing import Hearing
from bang_core.discovery.judge.calibration import calibrated
from bang_core.discovery.judge.evidence.features import Features
from bang_core.discovery.judge.evidence.gathering import gather
from bang_core.discovery.judge.network import trained_judge
from bang_core.graph.relations import expected_errors, favoured


@dataclass(frozen=True, eq=False)
class Verdict:
    hearing: Hearing
    features: Features
    chances: Array
    """[u, v, relation], within what the knowledge allows."""


def judge(scales: Sequence[Hearing], monitor: Monitor) -> Verdict:
    """The chances come from all the table's scales. The hearing is that of the scale which suits it best."""
    if len(scales[0].bang.nodes) == 1:
        return Verdict(scales[0], Features(), np.eye(4)[None, :1])
    weights, found = trained_judge(), [gather(hearing, scales, monitor) for hearing in scales]
    bold = [weights.bold_chances(features.rows(weights.names)) for features in found]

    def seen_from(hearing: Hearing) -> list[Array]:
        # Each scale has its own order of the variables.
        orders = ([other.bang.names.index(name) for name in hearing.bang.names] for other in scales)
        return [each[np.ix_(order, order)] for each, order in zip(bold, orders, strict=True)]

    first, *others = (favoured(scales[0].rules.bind(each)) for each in seen_from(scales[0]))
    # Where the scales agree on the graph, only the effects hang on the choice, so take the straighter fit.
    agreed = not any(np.triu(other != first, 1).any() for other in others)
    costs = [each.exact.fit.score for each in scales] if agreed else list(map(expected_errors, bold))
    best = int(np.argmin(costs))
    chances = calibrated(blended(seen_from(scales[best])), weights.calibration)
    return Verdict(scales[best], found[best], scales[best].rules.bind(chances))


def blended(chances: Sequence[Array]) -> Array:
    """The mean over the scales, each weighed by the inverse square of the wrong pairs that it expects."""
    precisions = [(expected_errors(each) + 1e-3) ** -2 for each in chances]
    return np.asarray(np.average(chances, axis=0, weights=precisions))
