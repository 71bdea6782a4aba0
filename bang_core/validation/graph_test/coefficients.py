"""The size of each edge: a slope for an arrow, and for an arc the correlation that its ends have left over.

An arrow's slope is the best straight line, with the same rows and the same variables held fixed as for any
other estimate of that arrow. Those are the target's other parents, unless an arc calls for more or for
instruments.
"""

import math
from contextlib import suppress

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array, curve_terms
from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor
from bang_core.effects.choosing import direct_estimate
from bang_core.effects.estimators.estimate import EffectEstimate, Estimation, Question
from bang_core.effects.estimators.records import Records
from bang_core.effects.phrases import contrast_text, number
from bang_core.effects.scrutiny import WEAK
from bang_core.effects.sizes import DEFAULT_CONFIDENCE
from bang_core.graph.identification import regressions_for, to_errors
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.stats.regression import Coefficient, left_by, of_covariances, regress

LEAST_SQUARES, INSTRUMENTS, CORRELATION, UNIDENTIFIED = (
    "least squares",
    "instruments",
    "residual correlation",
    "not identified",
)

_NUMBERS = ["coefficient", "lower", "upper", "standard_error", "standardized", "p_value", "r_squared"]
_COLUMNS = ["source", "relation", "target", *_NUMBERS, "n", "compared", "method", "curved", "remark"]
_TOO_LITTLE = "There is too little to compare for an estimate."
_NO_WAY: dict[str, object] = {
    "method": UNIDENTIFIED,
    "remark": "Neither adjustment nor instruments can tell this from the other links between the two.",
}
# A curve is mentioned if it explains this share of what the line leaves, and is this far beyond chance.
_CURVE_SHARE = 0.05
_CURVE_LEVEL = 1e-3

_Row = dict[str, object]


def path_table(graph: MixedGraph, records: Records, monitor: Monitor) -> pd.DataFrame:
    """The arrows, gathered by their target in causal order, and then the arcs."""
    place = graph.topological_order().index
    arrows = sorted(graph.directed, key=lambda edge: (place(edge[1]), place(edge[0])))
    edges = [*((u, "->", v) for u, v in arrows), *((u, "<->", v) for u, v in graph.bidirected)]
    rows = []
    for done, (source, relation, target) in enumerate(edges):
        monitor.report(done / len(edges), "Estimating the paths")
        row: _Row = {
            "source": source,
            "relation": relation,
            "target": target,
            "n": 0,
            "curved": False,
            "remark": "",
        }
        row |= {
            "compared": str(records.grouping(source, target)),
            "method": LEAST_SQUARES if relation == "->" else CORRELATION,
        }
        try:
            figures = (_arrow if relation == "->" else _arc)(graph, records, source, target)
        except (InputError, np.linalg.LinAlgError):
            figures = {"remark": _TOO_LITTLE}
        rows.append(row | (figures or _NO_WAY))
    return pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_NUMBERS, float) | {"curved": bool})


def _arrow(graph: MixedGraph, records: Records, source: str, target: str) -> _Row:
    estimation = Estimation(records, Question(source, target, straight=True), Monitor())
    if (line := direct_estimate(estimation, graph, plain=True)) is None:
        return {}
    response, span = line.response, line.span
    slope = Coefficient(response.change / span, response.error / span, response.n_free)
    figures = slope.value, *(end / span for end in response.limits(DEFAULT_CONFIDENCE)), slope.error
    standardized = slope.value * records.spread(source) / records.spread(target)
    row: _Row = dict(
        zip(
            _NUMBERS,
            (*figures, standardized, math.exp(slope.log_p), _explained(graph, records, source, target)),
            strict=True,
        )
    )
    if line.estimator != "regression":
        weak = "The instruments are weak, so the estimate may mislead." * bool(
            line.strength is not None and line.strength < WEAK
        )
        return row | {"n": len(line.rows), "method": INSTRUMENTS, "remark": weak}
    remarks = ["A curve fits clearly better than this straight line."] * (curved := _is_curved(line))
    with suppress(InputError):
        best = direct_estimate(Estimation(records, Question(source, target), Monitor()), graph)
        if (
            best is not None
            and number(best.response.change / best.span) != number(slope.value)
            and not best.response.turns
        ):
            remarks.append(
                f"Without assuming straight lines, the direct effect {contrast_text(best.response.exposure)} "
                "is "
                f"{number(best.response.change / best.span)} for each unit."
            )
    return row | {"n": len(line.rows), "curved": curved, "remark": " ".join(remarks)}


def _explained(graph: MixedGraph, records: Records, source: str, target: str) -> float:
    """The share of the target that all its parents predict, after what is allowed for."""
    others = [node for node in graph.nodes if node in graph.parents(target) - {source}]
    with suppress(InputError):
        rows = records.rows(source, target, [*others, *records.adjust])
        values = rows.allowed(
            rows.standardized(np.column_stack([rows.outcome, rows.exposure, rows.covariates]))
        )
        adjusted = values[:, 2:][:, np.isin(rows.owners, records.adjust)]
        before, after = (
            rows.mean(left_by(rows, rows.basis(held), values[:, :1]) ** 2)[0]
            for held in (adjusted, values[:, 1:])
        )
        return float(1 - after / before) if before else math.nan
    return math.nan


def _is_curved(line: EffectEstimate) -> bool:
    """The other parents may curve in both fits, or their bends would be blamed on this one."""
    rows = line.rows
    outcome, *causes = rows.standardized(np.column_stack([rows.outcome, rows.exposure, rows.covariates])).T
    own, *others = (curve_terms(column).T for column in causes)
    held = np.hstack([own[:, :1], *others])
    bends = rows.basis(left_by(rows, rows.basis(rows.allowed(held)), rows.allowed(own[:, 1:])))
    with suppress(InputError):
        if bends.size:
            fit = regress(rows, outcome, bends, held)
            gain = float(fit.coefficients @ fit.coefficients)
            return gain > _CURVE_SHARE * (gain + fit.unexplained) and fit.p_value < _CURVE_LEVEL
    return False


def _arc(graph: MixedGraph, records: Records, first: str, second: str) -> _Row:
    """By the delta method on Fisher's z. Ancestors alone are tried first."""
    varying = records.varying(graph.nodes, records.grouping(first, second))
    lineage = {first, second} | graph.ancestors(first) | graph.ancestors(second)
    for part in (graph.subgraph(node for node in varying if node in lineage), graph.subgraph(varying)):
        if (
            stages := regressions_for([edge for edge in part.directed if edge[1] in (first, second)], part)
        ) is not None:
            break
    else:
        return {}
    nodes, recipe, ends = part.nodes, stages, [part.nodes.index(first), part.nodes.index(second)]

    def fishers_z(covariance: Array) -> float:
        errors = to_errors(nodes, recipe, covariance)[ends]
        left = errors @ covariance @ errors.T
        return float(np.arctanh(left[0, 1] / np.sqrt(left[0, 0] * left[1, 1])))

    rows = records.rows(first, second, [*nodes, *records.adjust], curved=records.adjust)
    values = rows.allowed(rows.standardized(rows.covariates))
    held = rows.basis(values[:, len(nodes) :])
    columns = left_by(rows, held, values[:, : len(nodes)])
    n_spare = len(rows) - round(rows.leverage.sum()) - held.shape[1] - len(nodes) + 1
    if n_spare < 1 or rows.basis(columns).shape != columns.shape:
        return {"remark": _TOO_LITTLE}
    value, scores = of_covariances(rows, columns, fishers_z)
    variance = rows.covariance_of_means(scores[:, None])[0, 0] * (
        len(rows) / n_spare if rows.clusters is None else 1
    )
    z, correlation = Coefficient(value, math.sqrt(variance), min(n_spare, rows.n_units - 1)), math.tanh(value)
    figures = *map(math.tanh, z.limits(DEFAULT_CONFIDENCE)), z.error * (1 - correlation**2)
    return dict(zip(_NUMBERS, (correlation, *figures, correlation, math.exp(z.log_p)), strict=False)) | {
        "n": len(rows)
    }
