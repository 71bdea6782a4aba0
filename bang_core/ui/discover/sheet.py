"""The sheet with one line for each column: what it looks like, its role, and how it is read."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_DRAWN_LABELS
from bang_core.base.wording import counted, quoted
from bang_core.tables.design.describing import kind_of
from bang_core.tables.design.implied import with_assignment_implied, with_event_found
from bang_core.tables.design.study_design import DRAWN, ROLES, ColumnDesign, Role, StudyDesign
from bang_core.tables.screening.columns import CONSTANT, Column
from bang_core.ui.assets import component
from bang_core.ui.discover.choices import Choices
from bang_core.ui.discover.glance import Glance
from bang_core.ui.discover.workspace import Source

_PREVIEW_ROWS = 100
_PREVIEW_COLUMNS = 200
_MEANINGS: dict[Role, str] = {
    "variable": "Drawn in the graph.",
    "assigned": "Set at random or by design: nothing causes it, so whatever depends on it is its effect.",
    "outcome": "What the experiment set out to measure. It gets the effect of each assigned column.",
    "event": "Says whether the outcome's time ended in the event, or watching stopped before it.",
    "groups": "Rows are compared within their groups. Give this role to a second column to nest them.",
    "time": "The rows are a series in this order, within any groups.",
    "adjusted for": "Allowed for, but not drawn. Right only if no variable affects it.",
    "time and adjusted for": "The rows are a series in this order, and what goes with it is taken out.",
    "weights": "Sampling weights, used for the sizes of effects.",
    "left out": "Plays no part.",
}
_LOG, _LIMIT = ", as its logarithm", ", cut off at a limit"
_AGAINST = ", against "
_component = component("column_sheet", "discover/sheet")


def show_sheet(source: Source, choices: Choices) -> None:
    """An edit reaches `source.choices` before the page next runs."""
    key = f"discover-sheet-{source.key}"
    rows = [_row(source, choices, column) for column in choices.design]
    data: dict[str, Any] = {
        "rows": rows,
        "meanings": _MEANINGS,
        "summary": _summary(choices.design),
        "done": source.n_edits,
    }
    is_open = choices.design.having("assigned") and not choices.design.having("outcome")
    data |= {
        "prompt": "Which are the outcomes? Give them that role." * bool(is_open),
        "canUndo": bool(source.before_edits),
    }
    _component(key=key, data=data, on_edits_change=partial(_take_edits, source, key))


def show_preview(table: pd.DataFrame, *, key: str) -> None:
    size = f"{counted(len(table), 'row')}, {counted(table.shape[1], 'column')}"
    with st.expander(f"Preview the table ({size})", key=key):
        preview = table.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS]
        st.dataframe(preview, hide_index=True, height=min(250, 38 + 35 * len(preview)), placeholder="–")
        if preview.shape != table.shape:
            st.caption(f"Showing {counted(len(preview), 'row')} and {counted(preview.shape[1], 'column')}.")


def edited(source: Source, choices: Choices, action: str, name: str = "", value: Any = None) -> Choices:
    """`choices` after one thing was done on the sheet."""
    design = choices.design
    if action == "guess":
        return replace(choices, design=source.first_design, log=(), limits=())
    if action == "clear":
        return choices.giving("left out", design.variables)
    column, screened = design[name], source.screened.columns[name]
    if action == "decline":
        return replace(
            choices, design=design.changed(replace(column, question="", suggested=None, is_declined=True))
        )
    if action == "role" and value in _roles(screened):
        choices = choices.giving(value, [name])
        is_numbers = column.role == "groups" or (value in DRAWN and column.role == "left out")
        kind = "labels" if value == "groups" else _own_kind(screened, value) if is_numbers else column.kind
        design = choices.design.with_kind(name, kind)
        if value == "assigned":
            design = with_assignment_implied(design, source.table, [x.name for x in design if x.is_declined])
        for event in design.having("event") if value in ("event", "outcome") else ():
            with suppress(InputError):
                design = with_event_found(design, source.screened.columns, event)
        return replace(choices, design=design)
    if action == "reading" and value in _readings(source, choices, column):
        choices = choices.removing("log", [name]).removing("limits", [name])
        choices = choices.adding("log", [name] * value.endswith(_LOG))
        choices = choices.adding("limits", [name] * value.endswith(_LIMIT))
        design = design.with_kind(name, value.partition(",")[0]).with_reference(
            name, value.partition(_AGAINST)[2] or None
        )
        return replace(choices, design=design)
    return choices


def _take_edits(source: Source, key: str) -> None:
    # The browser sends each edit until it hears that it was taken, so that quick ones are never lost.
    for number, *edit in st.session_state[key].get("edits") or ():
        if number == source.n_edits and source.choices is not None:
            if edit[0] != "undo":
                source.before_edits += (source.choices,)
                source.choices, source.change = edited(source, source.choices, *edit), ""
            elif source.before_edits:
                earlier, source.before_edits = source.before_edits[-1], source.before_edits[:-1]
                source.choices = replace(earlier, knowledge=source.choices.knowledge)
            source.n_edits += 1


def _row(source: Source, choices: Choices, column: ColumnDesign) -> dict[str, Any]:
    name, glance = column.name, source.glances[column.name]
    readings = _readings(source, choices, column)
    wanted = column.kind + (_LOG if name in choices.log else _LIMIT * (name in choices.limits))
    wanted += f"{_AGAINST}{column.reference}" * bool(column.reference)
    return {
        "name": name,
        "bars": glance.bars,
        "span": glance.span,
        "gaps": glance.gaps,
        "role": column.role,
        "roles": list(dict.fromkeys([*_roles(source.screened.columns[name]), column.role])),
        "reading": wanted if wanted in readings else column.kind,
        "readings": readings,
        "reason": _reason(source, column),
        "question": column.question,
        "suggested": column.suggested,
    }


def _reason(source: Source, column: ColumnDesign) -> str:
    notes = source.selection.notes if source.selection and column.role in DRAWN else ()
    for note in notes:
        if note.kind in ("redundant", "parts") and note.columns[0] == column.name:
            return note.sentence
    for name, members in source.choices.knowledge.hidden if source.choices else ():
        if column.name in members:
            return f"It measures {quoted(name)}."
    if column.role == "event" and column.ends is None:
        return "Which time does it end? Make that the one outcome."
    return column.reason or _MEANINGS[column.role] * (column.role not in ("variable", "left out"))


def _roles(column: Column) -> list[Role]:
    """Those that the column's values allow."""
    if column.reason in (CONSTANT, "empty"):
        return ["left out"]
    is_numbers = column.values is not None
    barred = {
        **dict.fromkeys(DRAWN, not is_numbers or column.n_labels > MAX_DRAWN_LABELS),
        "event": kind_of(column) != "yes or no",
        "indicator": True,
        "weights": not is_numbers or column.n_labels > 0,
    }
    return [role for role in ROLES if not barred.get(role)]


def _own_kind(column: Column, role: Role) -> Any:
    """An identifier or a date that is made a variable is taken as numbers."""
    kind = kind_of(column)
    return "amount" if role in DRAWN and kind in ("labels", "dates") and not column.n_labels else kind


def _readings(source: Source, choices: Choices, column: ColumnDesign) -> list[str]:
    """Only those that make a difference in the column's role."""
    glance: Glance = source.glances[column.name]
    screened, found = source.screened.columns[column.name], list[str]([column.kind])
    if column.role in DRAWN and column.kind in ("amount", "count"):
        found += [column.kind + _LOG] * (glance.is_positive or column.name in choices.log)
        found += [column.kind + _LIMIT] * (glance.has_pile and column.role == "variable")
    if column.role in (*DRAWN, "adjusted for") and screened.values is not None and not screened.n_labels:
        n_values = source.table[column.name].nunique()
        may_name = (
            glance.repeats and n_values > 2 and (column.role not in DRAWN or n_values <= MAX_DRAWN_LABELS)
        )
        found += [_own_kind(screened, "variable"), *["labels"] * may_name]
    if (
        column.role in DRAWN
        and (screened.labels or column.kind == "labels")
        and column.kind != "ordered levels"
    ):
        labels = screened.labels or [
            f"{each:g}" for each in sorted(source.table[column.name].dropna().unique())
        ]
        found += [f"{column.kind}{_AGAINST}{label}" for label in labels[:MAX_DRAWN_LABELS]]
    return list(dict.fromkeys(found))


def _summary(design: StudyDesign) -> str:
    counts = ((role, len(design.having(role))) for role in ROLES[1:])
    parts = [
        f"{count} {'as ' * (role in ('groups', 'time', 'weights', 'outcome', 'event'))}{role}"
        for role, count in counts
        if count
    ]
    return " · ".join([counted(len(design.having("variable")), "variable"), *parts])
