"""An effect's interval when the graph itself came from the data."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.optimize import brentq
from scipy.special import stdtr, stdtrit

from bang_core.graph.mixed_graph import MixedGraph
from bang_core.questions.estimates import Estimate

DEFAULT_RESAMPLES = 20
# Graphs from half the rows err more often than the one from all of them, so that one has this share.
_OWN_SHARE = 0.5


def graph_shares(found: MixedGraph, resampled: Sequence[MixedGraph]) -> dict[MixedGraph, float]:
    """The plausible graphs, each with its share of belief. The one that was found comes first."""
    shares = {found: _OWN_SHARE if resampled else 1.0}
    for graph, count in Counter(resampled).items():
        shares[graph] = shares.get(graph, 0) + (1 - _OWN_SHARE) * count / len(resampled)
    return shares


def interval(estimate: Estimate, confidence: float) -> tuple[float, float]:
    margin = estimate.error * float(stdtrit(estimate.n_free, (1 + confidence) / 2))
    return estimate.effect - margin, estimate.effect + margin


def mixed_interval(shares: Mapping[Estimate, float], confidence: float) -> tuple[float, float]:
    """The central part of the estimates' distributions, mixed. A graph with no causal path is a mass at 0."""
    effects, errors, n_free = np.array([(each.effect, each.error, each.n_free) for each in shares]).T
    weights, vary = np.array(list(shares.values())), errors > 0
    if not vary.any():
        return 0.0, 0.0
    size, tail = np.max(np.abs(effects) + errors), (1 - confidence) / 2

    def lower(centres: np.ndarray) -> float:
        def excess(value: float) -> float:
            below = weights[vary] @ stdtr(n_free[vary], (value * size - centres[vary]) / errors[vary])
            return float(below + (value >= 0) * weights[~vary].sum() - tail)

        reach = 2 * float(stdtrit(n_free[vary].min(), 1 - tail)) + 2
        return float(round(brentq(excess, -reach, reach, xtol=1e-13), 11) * size) + 0.0

    return lower(effects), 0.0 - lower(-effects)
