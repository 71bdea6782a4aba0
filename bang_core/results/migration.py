"""A saved result of version 1, converted to the present form. No other module knows that form.

Its sizes stay as they were saved, though they were the search's own and not the regression's. It kept no
record of its preparation, so that is read back from its notices.
"""

import re
from typing import Any

import msgspec

from bang_core.base.wording import quoted
from bang_core.discovery.record.settings import Settings
from bang_core.tables.design.describing import with_roles
from bang_core.tables.design.study_design import ColumnDesign, StudyDesign

_Keys = dict[str, Any]
_FLAGS = re.compile(r""" \(--[a-z]+\b(?:'[^']*'|"[^"]*"|[^()'"])*\)""")
_CODE = re.compile(r"(\S+) \([\d,]+ rows?\)")
_OPENINGS = {
    "two_values": ("Column {} has only two values", "Column {} is analysed with"),
    "missing_code": ("In {}, ",),
}
_NEW_KEYS = {
    **dict.fromkeys(["judgement", "delays", "origin"]),
    **dict.fromkeys(
        ["two_valued", "constructs", "checks", "repairs", "columns", "disputes", "associations"], ()
    ),
    **{"experiment": {}, "confidence": 0.95, "interval_method": "sandwich"},
}


def upgraded(saved: _Keys) -> _Keys:
    if saved["format_version"] > 1:
        return saved
    try:
        return _from_first(saved)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise msgspec.ValidationError(f"A key is missing or malformed: {error}") from error


def _from_first(saved: _Keys) -> _Keys:
    nodes, trace = saved["graph"]["nodes"], list(map(_step, saved["trace"]))
    treatments = [step for step in trace if step["type"] == "treatment"]
    told = {step["text"] for step in treatments}
    sentences = (_FLAGS.sub("", notice) for notice in saved["notices"] if "reached its cap" not in notice)
    notes = [_note(sentence, nodes) for sentence in sentences if sentence not in told]
    # Where a file does not say which curves turn, any may.
    turning = (saved.get("fitted") or {}).get("turning")
    turning = [edge for step in treatments for edge in step.get("edges", ())] if turning is None else turning
    intervals = [
        {"turns": [row["source"], row["target"]] in turning} | row for row in saved.get("intervals", ())
    ]
    at_95 = {
        (row["source"], row["target"], row["effect"]): row
        for row in intervals
        if row["kind"] == "direct" and saved.get("confidence", 0.95) == 0.95
    }
    effects = [
        at_95.get((row["source"], row["target"], row["effect"]), row)
        | {"turns": [row["source"], row["target"]] in turning}
        for row in saved["effects"]
    ]
    return (
        _NEW_KEYS
        | saved
        | {
            "trace": trace,
            "effects": effects,
            "intervals": intervals or effects,
            "units": "rows or groups" * bool(intervals),
            "interval_method": "likelihood"
            if intervals and intervals[0].get("standard_error") is None
            else "sandwich",
            "notes": notes,
            "selection": {"log": [x for note in notes if note["kind"] == "logged" for x in note["columns"]]},
            "codes": [
                (
                    note["columns"][0],
                    list(map(float, _CODE.findall(note["sentence"].partition("far from")[0]))),
                )
                for note in notes
                if note["kind"] == "missing_code"
            ],
            "design": saved.get("design") or _design(saved),
        }
    )


def _step(step: _Keys) -> _Keys:
    if step.get("move") == "flexible":
        return step | {"move": "judgement", "flexible": True}
    return step | {"kind": "time"} if step.get("kind") == "lagged" else step


def _note(sentence: str, nodes: list[str]) -> _Keys:
    if sentence.startswith("Took the natural logarithm of"):
        return {
            "kind": "logged",
            "sentence": sentence,
            "columns": [x for x in nodes if quoted(x) in sentence],
        }
    for kind, openings in _OPENINGS.items():
        for node in nodes:
            if sentence.startswith(tuple(each.format(quoted(node)) for each in openings)):
                return {"kind": kind, "sentence": sentence, "columns": [node]}
    return {"kind": "other", "sentence": sentence}


def _design(saved: _Keys) -> Any:
    if saved["oracle"]:
        return {}
    settings = msgspec.convert(saved["settings"], Settings)
    design = StudyDesign(
        tuple(
            ColumnDesign(name, "variable", "amount")
            for name in (*saved["graph"]["nodes"], *settings.design_columns)
        )
    )
    return msgspec.to_builtins(with_roles(design, settings.groups, settings.time, settings.adjust, None, ()))
