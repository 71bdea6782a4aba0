"""The size of each edge: a slope for an arrow, and for an arc the correlation that its ends have left over.

An arrow's slope is that of least squares on all the parents, if they block every other path between its ends.
Where an arc leaves a path open, least squares would be biased, and instruments from the graph are used.
"""

import math
from collections.abc import Callable, Sequence

import networkx as nx
import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.graph.formats.networkx_graph import to_networkx
from bang_core.graph.identification import regressions_for, to_errors
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.validation.graph_test.slopes import Estimate, Regression, from_covariances
from bang_core.validation.graph_test.units import Recorded, Units, row_space

LEAST_SQUARES, INSTRUMENTS, CORRELATION, UNIDENTIFIED = (
    "least squares",
    "instruments",
    "residual correlation",
    "not identified",
)
_NUMBERS = ["coefficient", "lower", "upper", "standard_error", "standardized", "p_value", "r_squared"]
_COLUMNS = ["source", "relation", "target", *_NUMBERS, "n", "compared", "method", "curved", "remark"]
_TOO_LITTLE = "There is too little to compare for an estimate."
_NO_WAY = "Neither adjustment nor instruments can tell this from the other links between the two."
# The usual rule of thumb for the F statistic of a first stage.
_WEAK_INSTRUMENT = 10
# A curve is mentioned if it explains this share of what the line leaves, and is this far beyond chance.
_CURVE_SHARE = 0.05
_CURVE_F = 5.0

_Row = dict[str, object]
_OfErrors = Callable[[Array, Array, int, int], float]
"""Given the matrix that turns variables into errors, their covariances, and the places of an edge's ends."""


def path_table(graph: MixedGraph, recorded: Recorded, monitor: Monitor) -> pd.DataFrame:
    """The arrows, gathered by their target in causal order, and then the arcs."""
    place = graph.topological_order().index
    arrows = sorted(graph.directed, key=lambda edge: (place(edge[1]), place(edge[0])))
    edges = [*((u, "->", v) for u, v in arrows), *((u, "<->", v) for u, v in graph.bidirected)]
    rows = []
    for done, (source, relation, target) in enumerate(edges):
        monitor.report(done / len(edges), "Estimating the paths")
        level = recorded.level_of(source, target)
        # The intercepts of groups hold fixed whatever is constant within them.
        varying = graph.subgraph(node for node in graph.nodes if recorded.levels[node] >= level)
        row: _Row = {"source": source, "relation": relation, "target": target, "n": 0, "curved": False}
        row |= {"compared": recorded.compared(level), "remark": ""}
        rows.append(row | (_arrow if relation == "->" else _arc)(varying, recorded, source, target))
    return pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_NUMBERS, float) | {"curved": bool})


def _arrow(graph: MixedGraph, recorded: Recorded, source: str, target: str) -> _Row:
    others = [node for node in graph.nodes if node in graph.parents(target) - {source}]
    if (units := recorded.units(recorded.level_of(source, target), (source, target, *others))) is None:
        return {"method": LEAST_SQUARES, "remark": _TOO_LITTLE}
    fit = Regression(units, *map(recorded.columns, ([target], [source], others)))
    dag = to_networkx(graph, latent_nodes=True)
    dag.remove_edge(source, target)
    row: _Row = {"r_squared": fit.r_squared, "n": units.count, "method": LEAST_SQUARES}
    if nx.is_d_separator(dag, source, target, set(others)):
        estimate = fit.robust()
        if fit.is_possible and _is_curved(units, recorded, source, target, others):
            row |= {"curved": True, "remark": "A curve fits clearly better than this straight line."}
    elif found := _instrumented(graph, recorded, (source, target), [(source, target)], _slope):
        estimate, count = found
        row |= {"method": INSTRUMENTS, "n": count}
        # The instruments' F is about the predictor's sum of squares that they explain, over its variance.
        if (fit.classical().error / estimate.error) ** 2 * count < _WEAK_INSTRUMENT:
            row["remark"] = "The instruments are weak, so the estimate and its interval may mislead."
    else:
        return row | {"method": UNIDENTIFIED, "remark": _NO_WAY}
    scale = recorded.scales[target] / recorded.scales[source]
    return row | _figures(estimate, lambda value: value * scale, scale) | {"standardized": estimate.value}


def _arc(graph: MixedGraph, recorded: Recorded, first: str, second: str) -> _Row:
    into = [edge for edge in graph.directed if edge[1] in (first, second)]
    if (found := _instrumented(graph, recorded, (first, second), into, _fishers_z)) is None:
        return {"method": UNIDENTIFIED, "remark": _NO_WAY}
    estimate, count = found
    correlation = math.tanh(estimate.value)
    row: _Row = {"method": CORRELATION, "n": count, "standardized": correlation}
    return row | _figures(estimate, math.tanh, 1 - correlation**2)


def _figures(estimate: Estimate, shown: Callable[[float], float], stretch: float) -> _Row:
    """`shown` takes a value to the table's scale, and `stretch` is its slope."""
    if math.isnan(estimate.value):
        return {"remark": _TOO_LITTLE}
    figures = *map(shown, (estimate.value, *estimate.limits)), estimate.error * stretch
    return dict(zip(_NUMBERS[:4], figures, strict=True)) | {"p_value": math.exp(estimate.log_p)}


def _instrumented(
    graph: MixedGraph, recorded: Recorded, ends: Edge, arrows: Sequence[Edge], formula: _OfErrors
) -> tuple[Estimate, int] | None:
    """With the number of units; None if the `arrows` are not identified. Ancestors alone are tried first."""
    lineage = set(ends).union(*map(graph.ancestors, ends))
    for part in (graph.subgraph(node for node in graph.nodes if node in lineage), graph):
        if (steps := regressions_for(arrows, part)) is not None:
            break
    else:
        return None
    nodes, recipe = part.nodes, steps
    if (units := recorded.units(recorded.level_of(*ends), nodes)) is None:
        return Estimate(), 0

    def value(covariance: Array) -> float:
        return formula(to_errors(nodes, recipe, covariance), covariance, *map(nodes.index, ends))

    try:
        return from_covariances(units, recorded.columns(nodes), value), units.count
    except np.linalg.LinAlgError:
        # An instrument can be exactly unrelated to its variable, as in a balanced design.
        return Estimate(), units.count


def _slope(errors: Array, covariance: Array, source: int, target: int) -> float:
    return -float(errors[target, source])


def _fishers_z(errors: Array, covariance: Array, first: int, second: int) -> float:
    left = errors[[first, second]] @ covariance @ errors[[first, second]].T
    return float(np.arctanh(left[0, 1] / np.sqrt(left[0, 0] * left[1, 1])))


def _is_curved(units: Units, recorded: Recorded, source: str, target: str, others: Sequence[str]) -> bool:
    """The other parents may curve in both fits, or their bends would be blamed on this one."""
    response, held = units(recorded.columns([target]))[0], recorded.columns(others, curved=True)
    line, curve = (
        row_space(units(np.vstack([recorded.columns([source], curved=curved), held])))
        for curved in (False, True)
    )
    before, after = (float(response @ response - np.sum((basis @ response) ** 2)) for basis in (line, curve))
    extra, df = len(curve) - len(line), units.count - units.spent - len(curve)
    gain = before - after
    return extra > 0 and df > extra and gain > _CURVE_SHARE * before and gain * df > _CURVE_F * extra * after
