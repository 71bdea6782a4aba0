"""What a user asked for after the run, kept in the result's JSON so that it reopens with it."""

from collections.abc import Sequence
from dataclasses import dataclass, make_dataclass
from itertools import combinations
from typing import Any, Literal

import msgspec
import pandas as pd

from bang_core.base.errors import InputError
from bang_core.results.result import Result
from bang_core.results.saved import result_from_json, result_to_json
from bang_core.tables.reading.encoding import decode_text
from bang_core.validation.resampling import SHARES, Bootstrap

_Relation = Literal["->", "<-", "<->", "none"]
_PAIR = {"first": str, "second": str, "relation": _Relation}
_RATING = _PAIR | {"confidence": float, "runner_up": _Relation, "linked": float}
_RATING |= {"kind": Literal["firm", "tentative", "linked", "none"]}
_SUPPORT = _PAIR | dict.fromkeys(["support", *SHARES.values()], float)
_LEVEL = _PAIR | {"alpha": float, "bang_relation": _Relation}


@dataclass(frozen=True, eq=False)
class Extras:
    """Each part is None if it was not worked out. The names are the file's keys."""

    edge_confidence: pd.DataFrame | None = None
    bootstrap: Bootstrap | None = None
    levels: pd.DataFrame | None = None


def extras_to_json(result: Result, extras: Extras) -> str:
    keys = {name: part for name, part in vars(extras).items() if part is not None}
    return result_to_json(result, keys)


def extras_from_json(content: str | bytes) -> tuple[Result, Extras]:
    """A saved result, and what was kept with it. A part that is damaged or another result's is refused."""
    result = result_from_json(content)
    keys = msgspec.json.decode(decode_text(content)[0] if isinstance(content, bytes) else content)
    try:
        extras = Extras(
            _pairs(keys.get("edge_confidence"), _RATING, result),
            _bootstrap(msgspec.convert(keys.get("bootstrap"), dict | None), result),
            _table(keys.get("levels"), _LEVEL),
        )
    except msgspec.ValidationError as error:
        raise InputError(
            f"The saved result is damaged in what was kept beside its graph. {error}."
        ) from error
    return result, extras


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
