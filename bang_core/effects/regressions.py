"""The two regressions that people would run in place of the estimate, and why they can differ from it."""

from collections.abc import Sequence

import networkx as nx
import numpy as np

from bang_core.base.wording import listed
from bang_core.effects.estimators.records import Records
from bang_core.graph.adjustment import adjustment_set
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.paths import causal_paths, confounding_paths
from bang_core.stats.regression import NoVariation, regress
from bang_core.stats.sample import Sample


def regression_slope(records: Records, exposure: str, outcome: str, others: Sequence[str]) -> float:
    """By least squares on the complete rows, with no groups, time or weights. Labels have no slope, and a
    censored time no mean."""
    if records.variables[exposure].by_level or outcome in records.dataset.survival:
        return np.nan
    rows = np.arange(records.n_rows)
    values = np.hstack([records.variables[name].terms(rows) for name in (outcome, exposure, *others)])
    values = values[~np.isnan(values).any(axis=1)]
    if len(values) <= values.shape[1] or not (scales := np.ptp(values, axis=0))[:2].all():
        return np.nan
    sample = Sample(weights=np.ones(len(values)))
    values = (values - values.mean(axis=0)) / np.where(scales, scales, 1)
    try:
        return float(
            regress(sample, values[:, 0], values[:, 1:2], values[:, 2:]).coefficients[0]
            * scales[0]
            / scales[1]
        )
    except NoVariation:
        return np.nan


def explanation(graph: MixedGraph, exposure: str, outcome: str) -> str:
    """Why the regressions can differ from the effect."""
    ends, back = (exposure, outcome), confounding_paths(graph, exposure, outcome)
    sources = {u for u, _ in back.directed}
    causes = [node for node in graph.nodes if node in sources and node not in ends]
    if outcome in graph.ancestors(exposure):
        plain = f"picks up the effect of {outcome} on {exposure}"
    elif causes or back.bidirected:
        hidden = ["a hidden cause"] * bool(back.bidirected)
        plain = f"mixes in confounding through {listed([*hidden, *causes], 4)}"
    else:
        plain = "meets no confounding in this graph"
    causal = causal_paths(graph, *ends)
    mediators = [node for node in graph.nodes if node not in ends and causal.parents(node)]
    later = [node for node in graph.nodes if node in graph.descendants(outcome) - set(ends)]
    if mediators:
        full = f"blocks the part that runs through {listed(mediators, 4)}"
    elif adjustment_set(graph, *ends) is None:
        full = "cannot remove that"
    elif later:
        full = f"holds fixed {listed(later, 4)}, which {outcome} affects"
    elif colliders := _colliders(graph, *ends):
        full = f"opens a false path by holding {listed(colliders, 4)} fixed"
    else:
        full = f"is right only if none of the others comes after {exposure}"
    return f"A plain regression {plain}; a regression on everything {full}."


def _colliders(graph: MixedGraph, exposure: str, outcome: str) -> list[str]:
    """With all else held fixed, a path stays open only if arrowheads meet at each of its inner nodes."""
    ends = exposure, outcome
    arcs = nx.Graph(graph.subgraph(node for node in graph.nodes if node not in ends).bidirected)
    arcs.add_nodes_from(node for node in graph.nodes if node not in ends)
    for district in nx.connected_components(arcs):
        into = set().union(*(graph.parents(node) | graph.siblings(node) for node in district))
        if into >= set(ends):
            return [node for node in graph.nodes if node in district]
    return []
