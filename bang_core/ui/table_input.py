"""Uploading a table, settling how it is read, and choosing its columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from bang_core.errors import OUT_OF_MEMORY, InputError
from bang_core.limits import MAX_ANALYSED_COLUMNS
from bang_core.preparing.checks import check_table
from bang_core.preparing.columns import CONSTANT
from bang_core.preparing.notes import NOTICES, Note, attach_notes, distinct
from bang_core.preparing.screening import Screened, left_out_notes, screen_table
from bang_core.preparing.selection import select_columns
from bang_core.reading.delimited import DELIMITERS
from bang_core.reading.encoding import CODE_PAGES
from bang_core.reading.flags import table_flags, without_flags
from bang_core.reading.reader import FORMAT_NAMES, options_for, read_table
from bang_core.ui.text import escape_markdown, show_error
from bang_core.wording import counted

_Value = TypeVar("_Value")

_AUTOMATIC = "Automatic"
_ENCODINGS = {"utf-8": "Unicode", "utf-16": "Unicode", **CODE_PAGES}
_DECIMALS = {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}
_PREVIEW_ROWS = 100
_PREVIEW_COLUMNS = 200


@dataclass(frozen=True, eq=False)
class LoadedTable:
    name: str
    frame: pd.DataFrame
    """Every column of the file, text included."""
    flags: tuple[str, ...]
    """The command-line flags that read the file the same way."""


@dataclass(frozen=True, eq=False)
class Selection:
    frame: pd.DataFrame
    """What to give `discover`: the analysed columns and rows, under their row labels in the whole table."""
    columns: tuple[str, ...]
    log: tuple[str, ...]
    flags: tuple[str, ...]
    notes: tuple[Note, ...]


def upload_table(*, key: str) -> LoadedTable | None:
    """The uploaded table, the same object until something changes; None if there is none or it is refused."""
    upload = st.file_uploader(
        f"A table with one column a variable and one row an observation: {FORMAT_NAMES}",
        key=f"{key}-file",
    )
    if upload is None:
        st.session_state.pop(f"{key}-table", None)
        return None
    sheet_place, verdict_place, controls_place = st.container(), st.container(), st.container()
    # Each file gets its own widgets, so that one file's settings never apply to the next.
    widget = f"{key}-{upload.file_id}"
    kind = _cached(f"{key}-kind", upload.file_id, lambda: _attempt(lambda: options_for(upload.getvalue())))
    offered, sheets = (("missing",), []) if isinstance(kind, InputError) else kind
    with sheet_place:
        options = _sheet_control(sheets, widget)
    was_refused = st.session_state.get(f"{key}-refused") == upload.file_id
    with controls_place.expander("How the file is read", expanded=was_refused):
        options |= _reading_controls(widget, offered)

    def read() -> LoadedTable:
        with st.spinner("Reading the file"):
            frame = read_table(upload.getvalue(), **options)
        return LoadedTable(upload.name, frame, tuple(table_flags(options)))

    with verdict_place:
        table = _remembered(f"{key}-table", (upload.file_id, options), read)
    if table is None and not was_refused:
        # The message points to a control, so unfold them.
        st.session_state[f"{key}-refused"] = upload.file_id
        st.rerun()
    return table


def choose_columns(
    frame: pd.DataFrame, *, key: str, default: Sequence[str] | None = None, default_log: Sequence[str] = ()
) -> Selection | None:
    """Column choice, preview and notices; None if the choice is refused. A new table needs a new `key`."""
    # One slot for all tables, so that earlier ones are released.
    screened = _cached("table-input-kinds", (key, id(frame)), lambda: screen_table(frame, any_width=True))
    usual = list(screened.usable)
    offered = [
        name for name, each in screened.columns.items() if each.values is not None and each.reason != CONSTANT
    ]
    if default is None:
        default = usual if len(usual) <= MAX_ANALYSED_COLUMNS else []
    left, right = st.columns([3, 1])
    columns = left.multiselect(
        "Columns to analyse",
        offered,
        [name for name in default if name in offered],
        key=f"{key}-columns",
        wrap=True,
        help=f"From 2 to {MAX_ANALYSED_COLUMNS} continuous measurements. Leave out categories coded as "
        "numbers, and columns computed from others.",
    )
    log = right.multiselect(
        "Take the logarithm of",
        offered,
        [name for name in default_log if name in offered],
        key=f"{key}-log",
        wrap=True,
        placeholder="None",
        help="For positive amounts that multiply rather than add, such as biomass or concentrations. "
        "Their effects are then on the natural-log scale.",
    )
    log = [name for name in log if name in columns]

    selection = None
    if len(columns) < 2 <= len(usual):
        st.info(f"Choose from 2 to {MAX_ANALYSED_COLUMNS} columns to analyse.", icon=":material/checklist:")
    else:
        selection = _remembered(
            "table-input-selection",
            (key, id(frame), columns, log),
            lambda: _select(frame, columns, log, screened),
        )
    _show_notices([note.notice for note in selection.notes] if selection else frame.attrs.get(NOTICES, ()))
    size = f"{counted(len(frame), 'row')}, {counted(frame.shape[1], 'column')}"
    with st.expander(f"Preview the table ({size})", key=f"{key}-preview"):
        preview = frame.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS]
        st.dataframe(preview, hide_index=True, height=min(250, 38 + 35 * len(preview)), placeholder="–")
        if preview.shape != frame.shape:
            st.caption(f"Showing {counted(len(preview), 'row')} and {counted(preview.shape[1], 'column')}.")
    return selection


def _select(frame: pd.DataFrame, columns: list[str], log: list[str], screened: Screened) -> Selection:
    chosen = None if columns == list(screened.usable) or len(columns) < 2 else columns
    checked = check_table(select_columns(frame, chosen, log))
    unusable = {name: each for name, each in screened.left_out.items() if chosen and name not in columns}
    notes = distinct([*left_out_notes(unusable), *checked.notes])
    analysed = attach_notes(checked.frame.set_axis(frame.index[checked.rows]), notes)
    flags = tuple(table_flags({"columns": chosen, "log": log}))
    return Selection(analysed, tuple(columns), tuple(log), flags, notes)


def _show_notices(notices: Sequence[str]) -> None:
    if notices:
        lines = (f"- {escape_markdown(without_flags(notice))}" for notice in notices)
        st.info("\n".join(lines))


def _sheet_control(names: list[str], widget: str) -> dict[str, Any]:
    if len(names) < 2:
        return {}
    hint = "The first that holds a table of numbers"
    return {"sheet": st.selectbox("Sheet", names, None, key=f"{widget}-sheet", placeholder=hint, width=400)}


def _reading_controls(widget: str, offered: Sequence[str]) -> dict[str, Any]:
    places = iter(st.columns(max(3, len(offered))))
    options: dict[str, Any] = {}

    def choose(name: str, label: str, shown: dict[str, str], help: str) -> None:
        options[name] = next(places).selectbox(
            label, shown, None, shown.__getitem__, key=f"{widget}-{name}", help=help, placeholder=_AUTOMATIC
        )

    if "delimiter" in offered:
        encodings = {name: f"{name} ({script})" for name, script in _ENCODINGS.items()}
        choose("encoding", "Encoding", encodings, "Change this if the letters in names look wrong.")
        delimiters = {name: name.capitalize() for name in DELIMITERS}
        choose("delimiter", "Delimiter", delimiters, "What separates one cell from the next.")
    if "header" in offered:
        choose(
            "decimal", "Decimal mark", _DECIMALS, "Settles whether 1,234 is just over one or over a thousand."
        )
        options["header"] = next(places).number_input(
            "Header row",
            min_value=0,
            value=None,
            key=f"{widget}-header",
            placeholder=_AUTOMATIC,
            help="The row that holds the column names, counted from 1. Enter 0 if there is none.",
        )
    codes = next(places).text_input(
        "Missing-value codes",
        key=f"{widget}-missing",
        placeholder="such as -999; depth=0",
        help="Separate codes with semicolons; depth=0 is for the column depth alone. "
        "Blank cells, NA and Excel's errors always count as missing.",
    )
    return options | {"missing": [code.strip() for code in codes.split(";") if code.strip()]}


def _cached(key: str, tag: object, compute: Callable[[], _Value]) -> _Value:
    """Kept in the session, because Streamlit's own caches are shared between users."""
    if key not in st.session_state or st.session_state[key][0] != tag:
        st.session_state[key] = (tag, compute())
    value: _Value = st.session_state[key][1]
    return value


def _attempt(compute: Callable[[], _Value]) -> _Value | InputError:
    try:
        return compute()
    except InputError as error:
        # A fresh exception, whose traceback does not keep a large file alive.
        return InputError(str(error))
    except MemoryError:
        return InputError(OUT_OF_MEMORY)


def _remembered(key: str, tag: object, compute: Callable[[], _Value]) -> _Value | None:
    outcome = _cached(key, tag, lambda: _attempt(compute))
    if isinstance(outcome, InputError):
        show_error(InputError(without_flags(str(outcome))))
        return None
    return outcome
