"""The size of each edge: a slope for an arrow, and for an arc the correlation that its ends have left over.

An arrow's slope is the best straight line, with the same rows and the same variables held fixed as for any
other estimate of that arrow. Those are the target's other parents, unless an arc calls for more or for
instruments.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array, curve_terms
from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor
from bang_core.base.wording import listed
from bang_core.effects.choosing import direct_estimate
from bang_core.effects.estimators.estimate import EffectEstimate, Estimation, Question
from bang_core.effects.estimators.generalised import Generalised, Ratios
from bang_core.effects.estimators.records import Records, Variable
from bang_core.effects.levels import levels_of
from bang_core.effects.phrases import contrast_text, number, p_phrase
from bang_core.effects.scrutiny import WEAK
from bang_core.effects.sizes import DEFAULT_CONFIDENCE
from bang_core.graph.basis_set import Claim
from bang_core.graph.identification import regressions_for, to_errors
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.stats.regression import Coefficient, left_by, of_covariances, regress
from bang_core.validation.graph_test.independence import tested

LIKELIHOOD = "maximum likelihood"
LEAST_SQUARES, INSTRUMENTS, CORRELATION, UNIDENTIFIED = (
    "least squares",
    "instruments",
    "residual correlation",
    "not identified",
)

_NUMBERS = ["coefficient", "lower", "upper", "standard_error", "standardized", "p_value", "r_squared"]
_MORE_NUMBERS = ["ratio", "ratio_lower", "ratio_upper", "joint_p_value"]
_WORDS = dict.fromkeys(["level", "reference", "target_level", "remark"], "") | {"family": "linear"}
_COLUMNS = [
    "source",
    "relation",
    "target",
    *_NUMBERS,
    "n",
    "compared",
    "method",
    "curved",
    *_WORDS,
    *_MORE_NUMBERS,
]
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
            **_WORDS,
        }
        row |= {
            "compared": str(records.grouping(source, target)),
            "method": LEAST_SQUARES if relation == "->" else CORRELATION,
        }
        try:
            figures = (
                _arrow(graph, records, source, target)
                if relation == "->"
                else [_arc(graph, records, source, target)]
            )
        except (InputError, np.linalg.LinAlgError):
            figures = [{"remark": _TOO_LITTLE}]
        rows += [row | (each or _NO_WAY) for each in figures]
    return path_frame(rows)


def path_frame(rows: list[_Row]) -> pd.DataFrame:
    table = pd.DataFrame([_WORDS | row for row in rows], columns=_COLUMNS)
    table = table.astype(dict.fromkeys([*_NUMBERS, *_MORE_NUMBERS], float) | {"curved": bool})
    return table.assign(joint_p_value=table.joint_p_value.fillna(table.p_value))


def _arrow(graph: MixedGraph, records: Records, source: str, target: str) -> list[_Row]:
    """A row for each of the source's labels but the reference, and for each such of the target's."""
    cause, effect, found = records.variables[source], records.variables[target], []
    for label in range(1, len(effect.labels)) if effect.family == "multinomial" else [-1]:
        estimation = Estimation(records, Question(source, target, straight=True, label=label), Monitor())
        if (line := direct_estimate(estimation, graph, plain=True)) is None:
            return [{}]
        row: _Row = {"n": len(line.rows), "r_squared": _explained(graph, records, source, target)}
        row |= {
            "target_level": effect.labels[label] if effect.labels and effect.family != "ordered" else ""
        } | _about(graph, estimation, line)
        ratios, compared = _ratios(estimation, line, effect), line.response.exposure
        for place, level in enumerate(levels_of(line, DEFAULT_CONFIDENCE, per_unit=not cause.labels), 1):
            own = vars(level) | {"coefficient": level.change, "level": level.level * bool(cause.labels)}
            if label < 0 and level.change is not None:
                own["standardized"] = (
                    level.change * (1 if cause.by_level else records.spread(source)) / records.spread(target)
                )
            if ratios is not None:
                at, per = (place, 1.0) if cause.by_level else (compared.end, line.span)
                figures = ratios.between(at, DEFAULT_CONFIDENCE, of=max(label - 1, 0), per=per)
                own |= dict(zip(_MORE_NUMBERS, figures, strict=False)) | {"family": ratios.family}
            found.append(row | own)
    if line and line.estimator == "regression" and (cause.by_level or effect.family == "multinomial"):
        held = tuple(name for name in line.covariates if name not in records.adjust)
        if not math.isnan(p_value := tested(Claim(source, target, held), records).p_value):
            found = [each | {"joint_p_value": p_value} for each in found]
            found[0]["remark"] = f"For all the labels together, {p_phrase(p_value)}."
    return found


def _ratios(estimation: Estimation, line: EffectEstimate, effect: Variable) -> Ratios | None:
    if effect.family != "multinomial":
        return estimation.ratios(line)
    with suppress(InputError, np.linalg.LinAlgError):
        rows = replace(line.rows, outcome=effect.values[line.rows.positions])
        if len(np.unique(rows.outcome)) == len(effect.labels) and estimation.family:
            return Generalised(rows, effect.family, line.form.terms(rows.exposure)).ratios(
                estimation.exposure, line.form
            )
    return None


def _about(graph: MixedGraph, estimation: Estimation, line: EffectEstimate) -> _Row:
    if line.estimator in ("instruments", "linear model"):
        is_weak = line.strength is not None and bool(line.strength < WEAK)
        return {
            "method": INSTRUMENTS,
            "remark": "The instruments are weak, so the estimate may mislead." * is_weak,
        }
    if line.link or line.estimator != "regression":
        return {"method": LIKELIHOOD if line.link else line.estimator}
    if line.shape == "levels":
        return {}
    remarks = ["A curve fits clearly better than this straight line."] * (curved := _is_curved(line))
    with suppress(InputError):
        question = replace(estimation.question, straight=False)
        best = direct_estimate(Estimation(estimation.records, question, Monitor()), graph)
        if best is not None and not best.response.turns:
            slope, other = (number(each.response.change / each.span) for each in (line, best))
            between = contrast_text(best.response.exposure)
            told = f"Without assuming straight lines, the direct effect {between} is {other} for each unit."
            remarks += [told] * (slope != other)
    return {"curved": curved, "remark": " ".join(remarks)}


def _explained(graph: MixedGraph, records: Records, source: str, target: str) -> float:
    """The share of the target that all its parents predict, after what is allowed for."""
    if records.variables[target].family == "multinomial":
        return math.nan
    parents = [node for node in graph.nodes if node in graph.parents(target)]
    with suppress(InputError):
        rows = records.rows(source, target, [*parents, *records.adjust])
        values = rows.allowed(rows.standardized(np.column_stack([rows.outcome, rows.covariates])))
        adjusted = values[:, 1:][:, np.isin(rows.owners, records.adjust)]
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
    if labelled := [node for node in part.nodes if records.variables[node].by_level]:
        return _arc_among_labels(graph, records, first, second, labelled)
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


def _arc_among_labels(
    graph: MixedGraph, records: Records, first: str, second: str, labelled: list[str]
) -> _Row:
    """The plain test serves if neither end leads to the other, and their causes share no hidden one."""
    parents = graph.parents(first) | graph.parents(second)
    lineage = graph.ancestors(first) | graph.ancestors(second)
    if {first, second} & lineage or any(graph.siblings(node) & {first, second} for node in lineage):
        return {
            "remark": f"It would take the linear model, which cannot use the labels of {listed(labelled)}."
        }
    test = tested(Claim(first, second, tuple(sorted(parents))), records)
    return {
        "coefficient": test.correlation,
        "standardized": test.correlation,
        "p_value": test.p_value,
        "n": test.n,
    }
