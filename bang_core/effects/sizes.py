"""The sizes of a discovered graph's effects, on the values as recorded and with the graph taken as given."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Literal

import numpy as np
import pandas as pd

from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor
from bang_core.base.threads import one_blas_thread
from bang_core.base.wording import rows_named
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.record.found import Discovery
from bang_core.effects.adjusting import is_only_path
from bang_core.effects.choosing import assigned_estimate, direct_estimate, total_estimate
from bang_core.effects.estimators.estimate import EffectEstimate, Estimation, Question
from bang_core.effects.estimators.records import Records
from bang_core.effects.levels import Level, finite, levels_of
from bang_core.effects.phrases import contrast_text, is_straight, limits_text, number, outcome_name
from bang_core.graph.mixed_graph import Edge
from bang_core.tables.dataset import Dataset

DEFAULT_CONFIDENCE = 0.95
Kind = Literal["direct", "total", "association"]
_NUMBERS = ("effect", "lower", "upper", "standard_error", "standardized", "p_value")
_NORMAL_QUARTILES = 1.349
# A difference between groups is the easiest to read.
_AS_SOURCE = {"labels": 0, "yes or no": 1}
_MOST_ASSOCIATIONS = 200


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
    levels: tuple[Level, ...] = ()
    """For a source of three or more labels, which has no one `effect`."""
    spread: float | None = None
    """The standard deviation of those levels' effects, over the target's."""
    held: tuple[str, ...] = ()
    """The variables that are held fixed."""
    outcome: str = ""
    """What it is a change in, if that is not simply the target."""
    is_only_blurred: bool = False
    """Whether its sign is clear, and the same, without the rows that have wild cells."""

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


def size_table(sizes: Iterable[Size], *, by_level: bool = False) -> pd.DataFrame:
    """With `by_level`, a source of labels has a row for each but the reference."""
    rows = []
    for size in sizes:
        row = vars(size) | dict(zip(("lower", "upper"), size.limits or (), strict=False))
        levels = [vars(each) | {"effect": each.change, "turns": False} for each in size.levels if by_level]
        rows += [row | level for level in levels] or [row]
    table = pd.DataFrame(rows, columns=["source", "target", "kind", *_NUMBERS, "turns", "level", "reference"])
    words = table[["level", "reference"]].astype(object).fillna("").astype(str)
    return table.astype(dict.fromkeys(_NUMBERS, float) | {"turns": bool}).assign(**words)


def arrow_sizes(found: Discovery, dataset: Dataset) -> tuple[Size, ...]:
    with one_blas_thread():
        records = Records(dataset, found.settings.without)
        return tuple(size_of(found, records, pair, "direct") for pair in found.graph.directed)


def association_sizes(found: Discovery, dataset: Dataset) -> tuple[Size, ...]:
    """For the links that have no arrow to carry a size, or whose arrow is a guess that reads badly."""
    known, graph = found.settings.knowledge or Knowledge(), found.graph
    rank = {each.name: _AS_SOURCE.get(each.kind, 2) for each in found.design}
    chances = found.chances
    unknown = (
        set()
        if chances is None
        else set(map(tuple, chances[chances.kind == "linked"][["first", "second"]].values))
    )

    def is_backward(u: str, v: str) -> bool:
        return known.forbids(u, v) if known.forbids(u, v) != known.forbids(v, u) else rank[u] > rank[v]

    pairs = [(v, u) if is_backward(u, v) else (u, v) for u, v in graph.bidirected]
    pairs += [(v, u) for u, v in graph.directed if (u, v) in unknown and is_backward(u, v)]
    with one_blas_thread():
        records = Records(dataset, found.settings.without)
        return tuple(size_of(found, records, pair, "association") for pair in pairs[:_MOST_ASSOCIATIONS])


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
    if pair[1] in found.labelled:
        return Size(*pair, kind)
    try:
        estimation, estimate = _estimate(found, records, pair, kind)
    except InputError as error:
        return Size(*pair, kind, caveat=str(error))
    # One wild cell would be most of a standard deviation.
    wild = _wild_rows(found, {*pair, *estimate.covariates})
    tame = records.without_rows(wild) if wild else records
    response, spreads = estimate.response, [tame.spread(name) for name in pair]
    size = Size(
        *pair,
        kind,
        held=estimate.covariates,
        outcome=outcome_name(estimation) * (estimation.horizon is not None),
    )
    if records.variables[pair[0]].by_level:
        by_row = response.changes[np.searchsorted(response.exposure.points, estimate.rows.exposure)]
        return replace(size, levels=levels_of(estimate, confidence), spread=float(by_row.std() / spreads[1]))
    if not (straight := is_straight(estimate) or len(response.changes) == 2):
        # The slope holds between the quartiles, so the source's spread is judged from them too.
        spreads[0] = min(spreads[0], estimate.span / _NORMAL_QUARTILES)
    (slope,) = levels_of(estimate, confidence, per_unit=True)
    if wild and kind == "direct":
        size = _without_wild_rows(size, found, tame, wild, estimate, confidence)
    return replace(
        size,
        **{name: getattr(slope, name) for name in ("lower", "upper", "standard_error", "p_value")},
        effect=slope.change,
        standardized=finite(response.change / estimate.span * spreads[0] / spreads[1])[0],
        turns=response.turns,
        between="" if straight else contrast_text(response.exposure),
    )


def _estimate(
    found: Discovery, records: Records, pair: Edge, kind: Kind
) -> tuple[Estimation, EffectEstimate]:
    graph, known = found.graph, found.settings.knowledge or Knowledge()
    estimation = Estimation(records, Question(*pair, assigned=pair[0] in known.assigned), Monitor())
    estimate: EffectEstimate | None
    if kind == "association":
        near = (graph.parents(pair[1]) | graph.siblings(pair[1]) | graph.parents(pair[0])) - set(pair)
        near -= {name for name in near if known.forbids(name, pair[1])} | set(records.dataset.survival)
        estimate = estimation.adjusted([name for name in graph.nodes if name in near], plain=True)
    elif estimation.question.assigned and (kind == "total" or is_only_path(graph, *pair)):
        estimate = assigned_estimate(estimation, known)
    else:
        estimate = (direct_estimate if kind == "direct" else total_estimate)(estimation, graph)
    if estimate is None:
        raise InputError("In this graph its size cannot be told from a hidden cause.")
    return estimation, estimate


def _wild_rows(found: Discovery, used: set[str]) -> list[int]:
    steps = (step for step in found.treatments if step.kind == "wild" and used & {*step.columns})
    return [row for step in steps for row in step.rows]


def _without_wild_rows(
    size: Size, found: Discovery, tame: Records, rows: list[int], estimate: EffectEstimate, confidence: float
) -> Size:
    """The search sets such rows aside. If that would matter to the size too, both figures are given."""
    try:
        other = _estimate(found, tame, size.pair, "direct")[1]
    except InputError:
        return size
    own, effect = (each.response.change / each.span for each in (estimate, other))
    lower, upper = (end / other.span for end in other.response.limits(confidence))
    if lower <= own <= upper and estimate.response.error <= 2 * other.response.error:
        return size
    caveat = (
        f"Its size, {number(own)}, is on the values as recorded. Without data "
        f"{rows_named([row + 1 for row in rows])}, with wild cells, it is {number(effect)} "
        f"({limits_text(lower, upper)})."
    )
    return replace(size, caveat=caveat, is_only_blurred=min(own * lower, own * upper) > 0)
