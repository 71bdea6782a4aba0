"""The impulse response: what follows, step by step, when one variable is raised once.

Within the step the change spreads along the graph's arrows. After that it is carried on by a regression of
every variable on the past of all of them, so the answer does not hang on which delayed arrows were found.
The band is from a bootstrap that reweights rows with their past, or a panel's whole series, which allows for
uneven noise (Gonçalves and Kilian, 2004).
"""

from collections.abc import Collection

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.discovery.series.moments import Moments, responses
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.stats.fitting.debiasing import debiased_effects
from bang_core.tables.series.past import Past, Term

N_DRAWS = 400
_MANY_SERIES = 20


def response_paths(
    past: Past, recorded: Array, graph: MixedGraph, terms: Collection[Term], source: int, steps: int
) -> Array:
    """[draw, step, variable] in the table's units, for one unit of `source`. Draw 0 is the estimate itself.

    `recorded` has the values of the graph's nodes, and `terms` the past that predicts them.
    """
    size, lags = len(recorded), max(lag for _, lag in terms)
    rows = np.flatnonzero(past.usable(lags))
    scales = recorded[:, rows].std(axis=1)
    moments = Moments.of(past, recorded / scales[:, None], lags, rows)
    earlier = sorted({lag * size + node for node, lag in terms})
    used = [*range(size), *earlier]
    columns, covariance = moments.columns[used], moments.among(used)

    def path(covariance: Array) -> Array:
        slopes = np.zeros((size, size * lags))
        fitted = np.linalg.solve(covariance[size:, size:], covariance[size:, :size]).T
        slopes[:, np.array(earlier) - size] = fitted
        within = debiased_effects(graph, covariance[:size, :size] - fitted @ covariance[size:, :size])
        if within is None:
            raise InputError("The effects within a step cannot be told apart in this table.")
        return responses(slopes, np.linalg.inv(np.eye(size) - within)[:, source], steps)

    units = moments.groups
    if units is None or units.max() + 1 < _MANY_SERIES:
        units = np.arange(len(rows))
    # What the trends, the seasons and the correction for short series changed is carried over to every draw.
    fixed, random = covariance - columns @ columns.T / moments.n_free, np.random.default_rng(0)
    paths = [path(covariance)]
    for _ in range(N_DRAWS):
        weighted = columns * np.sqrt(random.exponential(size=units.max() + 1))[units]
        paths.append(path(fixed + weighted @ weighted.T / moments.n_free))
    return np.asarray(np.array(paths) * scales / scales[source])
