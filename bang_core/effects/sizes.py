"""The sizes of a discovered graph's effects, on the values as recorded and with the graph taken as given."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np
import pandas as pd

from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor
from bang_core.base.threads import one_blas_thread
from bang_core.base.wording import rows_named
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.record.found import Discovery
from bang_core.effects.adjusting import is_only_path, out_of_reach
from bang_core.effects.choosing import direct_estimate, total_estimate
from bang_core.effects.estimators.estimate import EffectEstimate, Estimation, Question
from bang_core.effects.estimators.records import Records
from bang_core.effects.phrases import contrast_text, is_straight, limits_text, number
from bang_core.graph.mixed_graph import Edge
from bang_core.stats.regression import Coefficient
from bang_core.tables.dataset import Dataset

DEFAULT_CONFIDENCE = 0.95
Kind = Literal["direct", "total"]
_NUMBERS = ("effect", "lower", "upper", "standard_error", "standardized", "p_value")
_NORMAL_QUARTILES = 1.349


@dataclass(frozen=True)
class Size:
    """The change in the target for each unit of the source. A number that is unknown or infinite is None."""

    source: str
    target: str
    kind: Kind = "direct"
    effect: float | None = None
    lower: float | None = None
    upper: float | None = None
    standard_error: float | None = None
    standardized: float | None = None
    p_value: float | None = None
    turns: bool = False
    """Whether the target both rises and falls, so that no one number describes it."""
    between: str = ""
    """Where there is no one slope, the two values of the source that are compared."""
    caveat: str = ""

    @property
    def pair(self) -> Edge:
        return self.source, self.target

    @property
    def limits(self) -> tuple[float, float] | None:
        if self.lower is not None and self.upper is not None:
            return self.lower, self.upper
        return None if self.standard_error is None else (-math.inf, math.inf)


def check_confidence(confidence: float) -> None:
    if not isinstance(confidence, Real) or not 0 < confidence < 1:
        raise InputError(f"The confidence must lie between 0 and 1, such as 0.95, not {confidence!r}.")


def size_table(sizes: Iterable[Size]) -> pd.DataFrame:
    rows = [vars(size) | dict(zip(("lower", "upper"), size.limits or (), strict=False)) for size in sizes]
    table = pd.DataFrame(rows, columns=["source", "target", "kind", *_NUMBERS, "turns"])
    return table.astype(dict.fromkeys(_NUMBERS, float) | {"turns": bool})


def arrow_sizes(found: Discovery, dataset: Dataset) -> tuple[Size, ...]:
    with one_blas_thread():
        records = Records(dataset, found.settings.without)
        return tuple(size_of(found, records, pair, "direct") for pair in found.graph.directed)


def exact_sizes(found: Discovery) -> tuple[Size, ...]:
    """Under the oracle the search's own effects have no error."""
    graph, at, state = found.graph, found.nodes.index, found.state
    parts: dict[Kind, tuple] = {
        "direct": (graph.directed, state.effects),
        "total": (causal_pairs(found), np.linalg.inv(state.residual_weights)),
    }
    return tuple(
        Size(u, v, kind, size * found.scales[at(v)] / found.scales[at(u)], standardized=size)
        for kind, (pairs, effects) in parts.items()
        for u, v in pairs
        for size in [float(effects[at(v), at(u)])]
    )


def causal_pairs(found: Discovery) -> list[Edge]:
    later = {node: found.graph.descendants(node) for node in found.nodes}
    return [(u, v) for u in found.nodes for v in found.nodes if v in later[u]]


def size_of(
    found: Discovery, records: Records, pair: Edge, kind: Kind, confidence: float = DEFAULT_CONFIDENCE
) -> Size:
    try:
        estimate = _estimate(found, records, pair, kind)
    except InputError as error:
        return Size(*pair, kind, caveat=str(error))
    response, spreads = estimate.response, [records.spread(name) for name in pair]
    span = estimate.span
    if not (straight := is_straight(estimate) or len(response.changes) == 2):
        # The slope holds between the quartiles, so the source's spread is judged from them too.
        spreads[0] = min(spreads[0], span / _NORMAL_QUARTILES)
    effect, p_value = (
        response.change / span,
        math.exp(Coefficient(response.change, response.error, response.n_free).log_p),
    )
    figures: tuple[float, ...] = (
        effect,
        *(end / span for end in response.limits(confidence)),
        response.error / span,
    )
    figures += (effect * spreads[0] / spreads[1], p_value)
    known: dict[str, Any] = {
        name: float(x) if math.isfinite(x) else None for name, x in zip(_NUMBERS, figures, strict=True)
    }
    return Size(
        *pair,
        kind,
        **known,
        turns=response.turns or not records.variables[pair[0]].ordered,
        between="" if straight else contrast_text(response.exposure),
        caveat=_without_wild_rows(found, records, estimate, pair, confidence) if kind == "direct" else "",
    )


def _estimate(found: Discovery, records: Records, pair: Edge, kind: Kind) -> EffectEstimate:
    graph, assigned, doubted = found.graph, pair[0] in found.settings.assigned, set[str]()
    if assigned and (kind == "total" or is_only_path(graph, *pair)):
        # A trial needs no adjustment, so it takes no risk of adjusting for what followed the treatment.
        doubted = set(graph.nodes) - out_of_reach(
            found.settings.knowledge or Knowledge(), graph.nodes, pair[0]
        )
    estimation = Estimation(records, Question(*pair, assigned=assigned), Monitor())
    if (
        estimate := (direct_estimate if kind == "direct" else total_estimate)(estimation, graph, doubted)
    ) is None:
        raise InputError("In this graph its size cannot be told from a hidden cause.")
    return estimate


def _without_wild_rows(
    found: Discovery, records: Records, estimate: EffectEstimate, pair: Edge, confidence: float
) -> str:
    """The search sets such rows aside. If that would matter to the size too, both figures are given."""
    used = {*pair, *estimate.covariates}
    rows = [
        row
        for step in found.treatments
        if step.kind == "wild" and used & {*step.columns}
        for row in step.rows
    ]
    try:
        other = _estimate(found, records.without_rows(rows), pair, "direct") if rows else estimate
    except InputError:
        return ""
    own, effect = (each.response.change / each.span for each in (estimate, other))
    lower, upper = (end / other.span for end in other.response.limits(confidence))
    if lower <= own <= upper and estimate.response.error <= 2 * other.response.error:
        return ""
    return (
        f"Its size, {number(own)}, is on the values as recorded. Without data "
        f"{rows_named([row + 1 for row in rows])}, with wild cells, it is {number(effect)} "
        f"({limits_text(lower, upper)})."
    )
