"""What was worked out about a result after the run, kept in its JSON so that it reopens with its cautions."""

from collections.abc import Sequence
from dataclasses import dataclass, make_dataclass
from itertools import combinations
from typing import Any, Literal

import msgspec
import pandas as pd

from bang_core.base.errors import InputError
from bang_core.discovery.asking.disputes import Dispute
from bang_core.effects.intervals import DEFAULT_CONFIDENCE
from bang_core.results.result import Result
from bang_core.results.saved import result_from_json, result_to_json
from bang_core.tables.notes import Note
from bang_core.tables.reading.encoding import decode_text
from bang_core.validation.checks import Finding
from bang_core.validation.resampling import SHARES, Bootstrap

_Relation = Literal["->", "<-", "<->", "none"]
_PAIR = {"first": str, "second": str, "relation": _Relation}
_RATING = _PAIR | {"confidence": float, "runner_up": _Relation, "linked": float}
_RATING |= {"kind": Literal["firm", "tentative", "linked", "none"]}
_SUPPORT = _PAIR | dict.fromkeys(["support", *SHARES.values()], float)
_LEVEL = _PAIR | {"alpha": float, "bang_relation": _Relation}
_INTERVAL = {"source": str, "target": str, "kind": Literal["direct", "total"]}
_INTERVAL |= dict.fromkeys(
    ["effect", "lower", "upper", "standard_error", "standardized", "p_value"], float | None
)


@dataclass(frozen=True, eq=False)
class Assessment:
    """Each part is None if it was not worked out. The names are the file's keys."""

    checks: tuple[Finding, ...] | None = None
    edge_confidence: pd.DataFrame | None = None
    confidence: float = DEFAULT_CONFIDENCE
    """That of the intervals."""
    intervals: pd.DataFrame | None = None
    bootstrap: Bootstrap | None = None
    levels: pd.DataFrame | None = None
    repairs: tuple[Note, ...] | None = None
    """The cautions about the table, such as a column that seems to hold groups."""
    disputes: tuple[Dispute, ...] | None = None
    """Where the data alone clearly disagree with the knowledge."""


def assessed_to_json(result: Result, assessment: Assessment) -> str:
    keys = {name: _plain(part) for name, part in vars(assessment).items() if part is not None}
    return result_to_json(result, keys)


def assessed_from_json(content: str | bytes) -> tuple[Result, Assessment]:
    """A saved result, and what was kept with it. A part that is damaged or another result's is refused."""
    result = result_from_json(content)
    keys = msgspec.json.decode(decode_text(content)[0] if isinstance(content, bytes) else content)
    try:
        assessment = Assessment(
            msgspec.convert(keys.get("checks"), tuple[Finding, ...] | None),
            _pairs(keys.get("edge_confidence"), _RATING, result),
            msgspec.convert(keys.get("confidence", DEFAULT_CONFIDENCE), float),
            _table(keys.get("intervals"), _INTERVAL),
            _bootstrap(msgspec.convert(keys.get("bootstrap"), dict | None), result),
            _table(keys.get("levels"), _LEVEL),
            msgspec.convert(keys.get("repairs"), tuple[Note, ...] | None),
            msgspec.convert(keys.get("disputes"), tuple[Dispute, ...] | None),
        )
    except msgspec.ValidationError as error:
        raise InputError(
            f"The saved result is damaged in what was kept beside its graph. {error}."
        ) from error
    return result, assessment


def _plain(part: object) -> object:
    if isinstance(part, Bootstrap):
        return {name: _plain(value) for name, value in vars(part).items()}
    return part.to_dict("records") if isinstance(part, pd.DataFrame) else part


def _table(rows: Sequence[dict] | None, columns: dict[str, Any]) -> pd.DataFrame | None:
    if rows is None:
        return None
    row_type: Any = make_dataclass("Row", columns.items())
    msgspec.convert(rows, list[row_type])
    numbers = {name: float for name, kind in columns.items() if kind in (float, float | None)}
    return pd.DataFrame(rows, columns=None if rows else list(columns)).astype(numbers)


def _pairs(rows: Sequence[dict] | None, columns: dict[str, Any], result: Result) -> pd.DataFrame | None:
    """A table that must agree with the final graph, and cover its edges."""
    table, graph = _table(rows, columns), result.graph
    if table is None:
        return None
    stated = {(row["first"], row["second"]): row for row in table.to_dict("records")}
    for first, second in combinations(graph.nodes, 2):
        pair = (second, first) if (second, first) in stated else (first, second)
        row = stated.pop(pair, {"relation": "none"})
        if row["relation"] != graph.relation(*pair) or (row.get("kind") == "none" != row["relation"]):
            raise msgspec.ValidationError("A table of pairs is not that of this graph")
    if stated:
        raise msgspec.ValidationError("A table of pairs names other variables")
    return table


def _bootstrap(fields: dict | None, result: Result) -> Bootstrap | None:
    if fields is None:
        return None
    table = _pairs(fields.get("table"), _SUPPORT, result)
    bang_table = _table(fields.get("bang_table"), _SUPPORT)
    if table is None or bang_table is None:
        raise msgspec.ValidationError("The bootstrap has no table")
    types = {
        "replicates": int,
        "seed": int,
        "group": str | None,
        "description": str,
        "notices": tuple[str, ...],
    }
    rest: dict[str, Any] = {name: msgspec.convert(fields.get(name), kind) for name, kind in types.items()}
    return Bootstrap(table, bang_table, **rest)
