"""Delayed arrows: the candidates that are more likely right than wrong, each with its size.

The confidence is from a small network, fitted to simulated series by `python -m benchmarks.delay_weights`.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import compress

import numpy as np
import pandas as pd
from scipy.special import expit

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.base.resources import DATA_DIR
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.record.delays import DelayedArrow, Delays
from bang_core.discovery.series.evidence import OWN_LAGS, gather_evidence
from bang_core.discovery.series.moments import Moments
from bang_core.discovery.series.turning import turning_delays
from bang_core.graph.matrices import as_matrices
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.stats.regression import regress
from bang_core.stats.sample import Sample, clusters_of
from bang_core.tables.preparing.prepared import Prepared
from bang_core.tables.preparing.table import Table
from bang_core.tables.series.past import Past

WEIGHTS_FILE = DATA_DIR / "delay_weights.json"
_LIKELY = 0.5


def find_delays(
    table: Table, prepared: Prepared, graph: MixedGraph, knowledge: Knowledge | None, monitor: Monitor
) -> Delays | None:
    """None unless the table is a series. `graph` has the effects within a step."""
    if (past := prepared.past) is None:
        return None
    nodes = np.flatnonzero(~prepared.group_level)
    names = [table.names[node] for node in nodes]
    parents = as_matrices(graph, table.names)[0][np.ix_(nodes, nodes)]
    allowed = np.array([[not (knowledge and knowledge.forbids(u, v)) for u in names] for v in names])
    # Labels have no unit for an effect to be in.
    allowed &= np.outer(~table.labelled[nodes], ~table.labelled[nodes])
    evidence, arrows = gather_evidence(past, parents, allowed, monitor), []
    if len(evidence):
        chances = pd.Series(confidence_from(evidence, _weights()), evidence.index)
        if (chances >= _LIKELY).any():
            arrows = _with_sizes(chances, past, recorded_values(table, prepared), parents, names)
    drawn = {(names.index(arrow.source), names.index(arrow.target)) for arrow in arrows}
    turning = [each for each in turning_delays(past, allowed, monitor) if each[:2] not in drawn]
    if turning:
        chances = pd.Series(_LIKELY, pd.MultiIndex.from_tuples(turning, names=["source", "target", "lag"]))
        sized = _with_sizes(chances, past, recorded_values(table, prepared), parents, names)
        arrows += [replace(arrow, turns=True) for arrow in sized]
    arrows.sort(key=lambda arrow: (-round(arrow.confidence, 2), -abs(arrow.standardized)))
    return Delays(past.design.clock.step, past.horizon, tuple(arrows), tuple(compress(names, past.switched)))


def confidence_from(evidence: pd.DataFrame, weights: Mapping[str, Sequence]) -> Array:
    """Evidence beyond the range that the network was fitted to counts as the nearest that it has met."""
    numbers = evidence[list(weights["names"])].to_numpy().clip(weights["lowest"], weights["highest"])
    hidden = np.tanh(
        (numbers - weights["means"]) / weights["spreads"] @ weights["hidden"] + weights["offsets"]
    )
    return np.asarray(expit(hidden @ weights["output"] + weights["offset"]))


def recorded_values(table: Table, prepared: Prepared) -> Array:
    """The past's variables in the table's units, with the values that were drawn for any empty cells."""
    assert prepared.past is not None
    recorded = table.values[~prepared.group_level].copy()
    for column, fitted in zip(recorded, prepared.past.values, strict=True):
        if (empty := np.isnan(column)).any():
            known = np.flatnonzero(~empty)[np.argsort(fitted[~empty])]
            column[empty] = np.interp(fitted[empty], fitted[known], column[known])
    return recorded


@cache
def _weights() -> dict[str, list]:
    return dict(json.loads(WEIGHTS_FILE.read_text(encoding="utf-8")))


def _with_sizes(
    chances: pd.Series, past: Past, recorded: Array, parents: Array, names: Sequence[str]
) -> list[DelayedArrow]:
    """Each target is regressed on its delayed causes, its own past, and its causes within the step.

    The unlikely candidates stay in the regression, as for the evidence, or else a sign could turn round.
    """
    size, found = len(names), chances.rename("chance").reset_index()
    found = found[found.chance.groupby(found.target).transform("max") >= _LIKELY]
    own_lags = min(max(OWN_LAGS, past.lags), past.horizon)
    lags = max(int(found.lag.max()), own_lags, past.longest)
    rows = np.flatnonzero(past.usable(lags))
    scales = recorded[:, rows].std(axis=1)
    moments, arrows = Moments.of(past, recorded / scales[:, None], lags, rows), []
    spreads, groups = np.sqrt(np.diag(moments.covariance)), moments.groups
    sample = Sample(
        weights=np.ones(len(rows)),
        controls=past.background[:, rows].T,
        within=groups,
        clusters=clusters_of(groups),
    )
    for target in found.target.unique():
        into = found[found.target == target]
        further = {lag * size + node for node, lag in past.further if node == target}
        own = sorted({*moments.own_past(target, own_lags), *further})
        terms = [*(into.lag * size + into.source), *own, *np.flatnonzero(parents[target])]
        slopes = moments.slopes(target, terms)
        columns = moments.columns[terms].T
        fit = regress(sample, moments.columns[target], columns[:, : len(into)], columns[:, len(into) :])
        for place, (source, lag, chance) in enumerate(zip(into.source, into.lag, into.chance, strict=True)):
            # The slope has a short panel's bias taken out, and is otherwise the regression's.
            slope = replace(fit.coefficient(place), value=float(slopes[place]))
            units = float(scales[target] / scales[source])
            standardized = float(slope.value * spreads[source] / spreads[target])
            lower, upper = (end * units for end in slope.limits(0.95))
            arrows.append(
                DelayedArrow(
                    names[source], names[target], lag, slope.value * units, chance, standardized, lower, upper
                )
            )
    return [arrow for arrow in arrows if arrow.confidence >= _LIKELY]
