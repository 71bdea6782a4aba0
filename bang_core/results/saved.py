"""A result as JSON, and back.

The file holds the result's fields, and beside them the graphs that its trace leads to, so that
other programs need not replay it. Opening a file replays the trace and refuses it if the two disagree.
"""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import Any

import msgspec

from bang_core.base.arguments import check_type
from bang_core.base.deferred import Deferred
from bang_core.base.errors import InputError
from bang_core.base.wording import quoted
from bang_core.base.writing import json_values, to_json, write_text
from bang_core.discovery.asking.disputes import Dispute
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.discovery.record import steps as kinds
from bang_core.discovery.record.delays import Delays
from bang_core.discovery.record.found import BangEffect, Dependence, Discovery
from bang_core.discovery.record.judgement import Judgement, Matrix
from bang_core.discovery.record.settings import Settings
from bang_core.discovery.record.trace import Trace
from bang_core.effects.assigned import Experiment
from bang_core.effects.intervals import IntervalMethod, Intervals
from bang_core.effects.sizes import Size
from bang_core.graph.formats.json_graph import RESULT_VERSION, check_version, graph_from_dict, graph_to_dict
from bang_core.results.consistency import check_result
from bang_core.results.migration import upgraded
from bang_core.results.result import Result, TableFile
from bang_core.stats.independence.oracle import OracleModel
from bang_core.tables.design.constructs import Construct
from bang_core.tables.design.study_design import StudyDesign, TwoValued
from bang_core.tables.notes import Note
from bang_core.tables.reading.encoding import decode_text
from bang_core.tables.reading.source import Source, read_bytes
from bang_core.tables.selection import Selection
from bang_core.validation.checks import Finding
from bang_core.validation.review import ColumnSummary, Review

# Spelled out, so that renaming a class cannot change the format.
STEP_TYPES: dict[str, type[kinds.Step]] = {
    "treatment": kinds.Treatment,
    "pairs_screened": kinds.PairsScreened,
    "pair_tested": kinds.PairTested,
    "sibling_removed": kinds.SiblingRemoved,
    "certificate_tried": kinds.CertificateTried,
    "parents_certified": kinds.ParentsCertified,
    "set_size_raised": kinds.SetSizeRaised,
    "ancestor_tested": kinds.AncestorTested,
    "ancestor_pruned": kinds.AncestorPruned,
    "knowledge_applied": kinds.KnowledgeApplied,
    "cap_reached": kinds.CapReached,
    "refinement_move": kinds.RefinementMove,
}
_STEP_NAMES = {kind: name for name, kind in STEP_TYPES.items()}


@dataclass(frozen=True)
class _Document:
    """The keys that are read. Others are ignored, which lets a release add some without a new version."""

    graph: dict[str, Any]
    bang_graph: dict[str, Any]
    effects: tuple[Size, ...]
    bang_effects: tuple[BangEffect, ...]
    error_covariance: tuple[tuple[float | None, ...], ...]
    settings: Settings
    moment: int | None
    n_rows: int | None
    scales: tuple[float, ...]
    correlation: Matrix
    fingerprint: str
    notices: tuple[str, ...]
    dependence: Dependence | None
    oracle: OracleModel | None
    trace: list[dict[str, Any]]
    judgement: Judgement | None
    delays: Delays | None
    design: StudyDesign
    two_valued: tuple[TwoValued, ...]
    constructs: tuple[Construct, ...]
    notes: tuple[Note, ...]
    selection: Selection
    codes: tuple[tuple[str, tuple[float, ...]], ...]
    origin: TableFile | None
    intervals: tuple[Size, ...]
    confidence: float
    interval_method: IntervalMethod
    units: str
    associations: tuple[Size, ...]
    experiment: Experiment
    checks: tuple[Finding, ...]
    repairs: tuple[Note, ...]
    columns: tuple[ColumnSummary, ...]
    disputes: tuple[Dispute, ...]


# The keys that hold a result's field of the same name.
_AS_THEY_ARE = [
    name
    for name in _Document.__dataclass_fields__
    if name in Discovery.__dataclass_fields__ and name != "trace"
]


def result_to_json(result: Result, extra: Mapping[str, object] | None = None) -> str:
    """Strict JSON with one key a line and one step a line. `extra` adds keys of the caller's own."""
    intervals = result.intervals.value
    document = {
        "format_version": RESULT_VERSION,
        "bang_version": version("bang-causal"),
        "graph": graph_to_dict(result.graph),
        "bang_graph": graph_to_dict(result.bang_graph),
        "effects": result.sizes.value,
        "bang_effects": result.bang_sizes,
        "error_covariance": result.covariance,
        **{name: getattr(result, name) for name in _AS_THEY_ARE},
        "origin": result.origin,
        "intervals": intervals.sizes,
        "confidence": intervals.confidence,
        "interval_method": intervals.method,
        "units": intervals.units,
        "associations": result.associations.value,
        "experiment": result.experiment.value,
        **vars(result.review.value),
        "disputes": result.disputes.value,
        **(extra or {}),
    }
    steps = ({"type": _STEP_NAMES[type(step)], **json_values(step)} for step in result.trace)
    trace = ",".join(f"\n    {_line(step)}" for step in steps)
    keys = "".join(f"  {_line(key)}: {_line(value)},\n" for key, value in document.items())
    return f'{{\n{keys}  "trace": [{trace}\n  ]\n}}\n'


def result_from_json(content: str | bytes) -> Result:
    text = decode_text(content)[0] if isinstance(content, bytes) else content
    try:
        parsed = msgspec.json.decode(text)
    except (msgspec.DecodeError, ValueError, RecursionError) as error:
        raise InputError(f"This is not a saved result, or it is cut short. {error}.") from error
    if not isinstance(parsed, dict) or "format_version" not in parsed:
        raise InputError("This JSON is not a saved result: it has no format_version.")
    check_version(parsed["format_version"])
    if "graph" in parsed and not parsed.keys() & {"trace", "settings"}:
        raise InputError("This file holds a graph alone, not a saved result with its trace.")
    try:
        return _rebuilt(msgspec.convert(upgraded(parsed), _Document))
    except (msgspec.ValidationError, InputError) as error:
        raise InputError(f"The saved result is damaged. {str(error).removesuffix('.')}.") from error


def save_result(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a result as JSON that `load_result`, the dashboard and later releases open.

    Args:
        result: what `discover` returns. The file holds every step, size and check, but not the table.
        path: where to write. A file that is there is replaced.

    Examples:
        Whatever reads a graph takes the file too.

        >>> from bang_core import MixedGraph, discover_oracle, read_graph, save_result
        >>> result = discover_oracle(MixedGraph("abc", [("a", "b")], [("b", "c")]))
        >>> save_result(result, "result.json")
        >>> read_graph("result.json") == result.graph
        True
    """
    check_type("result", result, Result, "what discover returns")
    write_text(path, result_to_json(result))


def load_result(source: Source) -> Result:
    """Open a result that `save_result`, the command or the dashboard saved.

    Args:
        source: a path, a file's bytes or an open file.

    Returns:
        The result as it was saved. Only plots of rows, residuals and new questions need the table.

    Raises:
        InputError: if the file is damaged, or its graph is not the one that its steps lead to.

    Examples:
        >>> from bang_core import MixedGraph, discover_oracle, load_result, save_result
        >>> result = discover_oracle(MixedGraph("abc", [("a", "b")], [("b", "c")]))
        >>> save_result(result, "result.json")
        >>> load_result("result.json") == result
        True
    """
    return result_from_json(read_bytes(source))


def _line(value: object) -> str:
    return to_json(value, indent=None)


def _rebuilt(document: _Document) -> Result:
    graph = graph_from_dict(document.graph)
    settings = document.settings
    if (known := settings.knowledge) is not None:
        # msgspec fills in fields without calling the constructor, which is what validates them.
        knowledge = Knowledge(
            known.tiers, known.forbidden, known.required, known.unconfounded, known.assigned, known.hidden
        )
        settings = replace(settings, knowledge=knowledge)
    intervals = Intervals(document.intervals, document.confidence, document.interval_method, document.units)
    own: dict[str, Any] = {name: getattr(document, name) for name in _AS_THEY_ARE} | {"settings": settings}
    result = Result(
        **own,
        trace=Trace(graph.nodes, tuple(_step(index, step) for index, step in enumerate(document.trace))),
        covariance=tuple(
            tuple(math.inf if x is None else x for x in row) for row in document.error_covariance
        ),
        bang_sizes=document.bang_effects,
        sizes=Deferred.of(document.effects),
        intervals=Deferred.of(intervals),
        associations=Deferred.of(document.associations),
        experiment=Deferred.of(document.experiment),
        review=Deferred.of(Review(document.checks, document.repairs, document.columns)),
        disputes=Deferred.of(document.disputes),
        origin=document.origin,
    )
    check_result(result)
    if result.graph != graph or result.bang_graph != graph_from_dict(document.bang_graph):
        raise InputError("Its graph is not the one that its trace leads to.")
    for sizes, arrows in (
        (document.effects, graph.directed),
        (document.bang_effects, result.bang_graph.directed),
    ):
        if sorted((size.source, size.target) for size in sizes) != sorted(arrows):
            raise InputError("Its effects are not those of the arrows that its trace leads to.")
    return result


def _step(index: int, fields: dict[str, Any]) -> kinds.Step:
    name = fields.get("type")
    if not isinstance(name, str) or name not in STEP_TYPES:
        raise InputError(f"Step {index + 1} has the unknown type {quoted(name)}.")
    if isinstance(outcome := fields.get("outcome"), dict) and outcome.get("statistic", 0) is None:
        outcome["statistic"] = math.inf
    try:
        return msgspec.convert(fields, STEP_TYPES[name])
    except msgspec.ValidationError as error:
        raise InputError(f"Step {index + 1}: {error}") from error
