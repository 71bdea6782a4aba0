"""The chance that each pair's relation is right.

The evidence from `rivals` is weighed by logistic regressions: one for arrows, one for arcs, one for absent
edges, and one for whether a pair is linked at all. `python -m benchmarks.weights` fits them.
"""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import expit

from bang_core.base.arrays import Array
from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.base.resources import fitted_weights
from bang_core.base.threads import one_blas_thread
from bang_core.graph.matrices import as_matrices
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.inference.mixtures import contortion, standing_in
from bang_core.inference.normality import normality_test
from bang_core.inference.resampling import pairs_cause_first
from bang_core.inference.rivals import (
    ARC,
    BACKWARD,
    FORWARD,
    NONE,
    RELATIONS,
    hear_witnesses,
    link_figures,
    order_margins,
    relations,
)
from bang_core.inference.sample import Data, sample_of
from bang_core.knowledge.constraints import Rules
from bang_core.results.result import Result

FIRM = 0.8
TENTATIVE = 0.5
# No table is proof against every assumption failing.
_CEILING = 0.99
# The weights were fitted on hundreds of rows, and say nothing of tables much smaller than that.
_AMPLE_UNITS = 150
_UNSETTLED = 0.6
_GAUSSIAN_LEVEL = 0.001
_DECISIVE = 10
_COARSE = 10


def edge_confidence(
    result: Result, frame: Data, *, progress: Progress | None = None, cancel: Cancel | None = None
) -> pd.DataFrame:
    """For every pair, the chance that the relation in `result.graph` is right. It takes up to ten runs' time.

    It weighs how often random halves of the data give the relation, whether other models agree, how much
    worse the best rival graph fits, and how well the model fits at all. The weights are fitted on simulated
    faults and on real data with a known graph.

    Args:
        result: what `discover` returned.
        frame: the table that it was given.
        progress: called with the share done and a description.
        cancel: polled often; the run raises `Cancelled` once it returns true.

    Returns:
        A row for each pair. `relation` ("->", "<-", "<->" or "none") reads from `first` to `second`, and has
        the chance `confidence`. `runner_up` is the likeliest other relation, and `linked` the chance of any
        edge. `kind` is "firm" from 0.8, "linked" if only the link itself is that sure and its relation is
        probably wrong, "tentative" for other edges, and "none" for no edge.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import discover, edge_confidence
        >>> rain, noise = np.random.default_rng(0).uniform(-1, 1, size=(2, 1000))
        >>> frame = pd.DataFrame({"grass": rain + noise, "rain": rain})
        >>> edge_confidence(discover(frame), frame)[["first", "second", "relation", "kind"]]
          first second relation  kind
        0  rain  grass       ->  firm
    """
    evidence = pair_evidence(result, frame, Monitor(progress, cancel))
    table = evidence[["first", "second", "relation"]].copy()
    chances = np.zeros(len(table))
    for relation in ("->", "<->", "none"):
        rows = (table.relation == relation).to_numpy()
        chances[rows] = _chance(evidence[rows], relation)
    absent = (table.relation == "none").to_numpy()
    linked = np.where(absent, 1 - chances, np.maximum(_chance(evidence, "linked"), chances))
    chances = np.where(evidence.unsettled, np.minimum(chances, _UNSETTLED), chances)
    # What prior knowledge leaves no choice about is as sure as the link.
    chances = np.where(evidence.required, _CEILING, chances)
    linked = np.where(evidence.required, _CEILING, linked)
    kinds = np.select(
        [absent, chances >= FIRM, (chances < TENTATIVE) & (linked >= FIRM)],
        ["none", "firm", "linked"],
        "tentative",
    )
    return table.assign(confidence=chances, runner_up=evidence.runner_up, linked=linked, kind=kinds)


def pair_evidence(result: Result, frame: Data, monitor: Monitor) -> pd.DataFrame:
    """A row for each pair, cause first, with the columns that the weights name."""
    sample = sample_of(result, frame)
    with one_blas_thread():
        heard = hear_witnesses(result, sample, monitor)
        margins, (gains, misfits, doubts, heredity) = order_margins(heard.whole), link_figures(heard.whole)
    pairs = pairs_cause_first(result.graph)
    first, second = np.array([list(map(result.nodes.index, pair)) for pair in pairs]).T
    found = relations(*as_matrices(result.graph, result.nodes))[first, second]
    prepared, links = heard.whole.model.prepared, heard.whole.flexible.links
    n_groups = 0 if prepared.design.groups is None else prepared.design.groups.max() + 1
    # With one group-level end the direction is known, and only the link needs the groups' evidence.
    ends = prepared.group_level[first].astype(int) + prepared.group_level[second]
    units = np.choose(ends, [prepared.n_free, 3 * n_groups, n_groups])
    n_rows = min(prepared.n_free, heard.whole.flexible.residuals.shape[1])
    rules = Rules.of(result.settings.knowledge, result.nodes)
    one_way = ~rules.allowed[first, second] | prepared.group_level[first] & ~prepared.group_level[second]

    def share(graphs: Array, relation: Array | int) -> Array:
        return np.asarray((graphs[:, first, second] == relation).sum(axis=0) / max(len(graphs), 1))

    everyone = np.concatenate([heard.models, heard.plainer, heard.halves, heard.half_models])
    # With no votes against it, the rival is an arc, or else no edge.
    rivals = np.array([share(everyone, each) for each in range(4)]) + np.array([[2], [0], [1], [3]]) * 1e-6
    rivals[found, np.arange(len(found))] = -1
    margin = np.where(one_way, 0.2, margins[first, second])
    model = heard.whole.model
    # Between two Gaussian errors, only a curve or the rest of the graph can tell an arrow from its rivals.
    bell = np.array([normality_test(residual)[2] > _GAUSSIAN_LEVEL for residual in model.residuals])
    settled = (n_rows * heredity[first, second] > _DECISIVE) & _below_colliders(result.graph)[first]
    settled |= [pair in result.curved for pair in pairs]
    gaussian = bell[first] & bell[second] & ~(settled & (found == FORWARD))
    # The flexible model fits a coarse variable better as a cause than as an effect, whichever it is.
    coarse = np.array([len(np.unique(column)) <= _COARSE for column in prepared.values])
    biased = coarse[first] & ~coarse[second] & ~one_way & (heard.whole.odds < 0)
    typical = np.median([link.misfit for link in links]) if links else 0.0
    inexact = expit(-heard.whole.odds / 2)
    figures = {
        "constant": 1.0,
        "halves": share(heard.halves, found),
        "halves_reversed": share(heard.half_models, BACKWARD),
        "halves_exact": share(heard.half_models[0::2], found),
        "halves_flexible": share(heard.half_models[1::2], found),
        "halves_linked": 1 - share(heard.half_models[1::2], NONE),
        "exact": share(heard.models[:1], found),
        "flexible": share(heard.models[1:], found),
        "plainer": share(heard.plainer, found),
        "plainer_linked": 1 - share(heard.plainer, NONE),
        "margin": np.log1p(np.minimum(margin, 0.5) * np.sqrt(n_rows) / 0.3),
        "gain": np.log1p(gains[first, second] / 0.02),
        "misfit": np.log1p(np.maximum(misfits[first, second] - 3 / n_rows, 0) / 0.005),
        "doubt": doubts[first, second],
        "table_misfit": np.log1p(max(typical - 3 / n_rows, 0) / 0.003),
        "inexact": inexact,
        "contortion": inexact * contortion(heard.whole.flexible),
        "standing_in": inexact * standing_in(heard.whole)[first, second],
        "crowding": _crowding(prepared.correlation, gains)[first, second],
        "arc": found == ARC,
    }
    return pd.DataFrame(
        {
            "first": [pair[0] for pair in pairs],
            "second": [pair[1] for pair in pairs],
            "relation": np.array(RELATIONS)[found],
            "runner_up": np.array(RELATIONS)[rivals.argmax(axis=0)],
            "required": rules.required[second, first] & (found == FORWARD),
            "units": units,
            "unsettled": (found != NONE) & (gaussian | biased),
            **{name: np.broadcast_to(figure, len(pairs)).astype(float) for name, figure in figures.items()},
        }
    )


def _below_colliders(graph: MixedGraph) -> Array:
    """The variables at or below a meeting of two arrowheads from unlinked variables.

    Correlations alone can tell which way an arrow out of such a variable runs.
    """
    colliders = {
        node
        for node in graph.nodes
        for pair in combinations(graph.parents(node) | graph.siblings(node), 2)
        if graph.relation(*pair) == "none"
    }
    return np.array([not colliders.isdisjoint({node, *graph.ancestors(node)}) for node in graph.nodes])


def _crowding(correlation: Array, gains: Array) -> Array:
    """How nearly a third variable could stand in for one of the two. Measurement error then misleads."""
    closeness = -np.log(1 - (correlation**2).clip(0, 0.99)) / 2 * (1 - np.eye(len(gains)))
    return np.minimum(closeness[:, None, :], closeness[None, :, :]).max(axis=2)


def _chance(evidence: pd.DataFrame, question: str) -> Array:
    weights = fitted_weights()[question]
    chances = expit(evidence[list(weights)].to_numpy(float) @ list(weights.values()))
    return np.asarray(np.minimum(chances, np.interp(evidence.units, [0, _AMPLE_UNITS], [0.5, _CEILING])))
