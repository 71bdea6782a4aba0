"""Uploading a table, and settling how it is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from bang_core.base.errors import InputError
from bang_core.tables.flags import table_flags
from bang_core.tables.notes import Action
from bang_core.tables.reading.delimited import DELIMITERS
from bang_core.tables.reading.encoding import CODE_PAGES
from bang_core.tables.reading.reader import FORMAT_NAMES, options_for, read_table
from bang_core.ui.attempts import attempted
from bang_core.ui.text import bold, show_error

UPLOAD, TABLE = "discover-upload", "discover-upload-table"
"""Where the session holds the file and its table."""
_AUTOMATIC = "Automatic"
_HEADER_ROWS = 500
_ENCODINGS = {"utf-8": "Unicode", "utf-16": "Unicode", **CODE_PAGES}
_DECIMALS = {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}


@dataclass(frozen=True, eq=False)
class LoadedTable:
    name: str
    frame: pd.DataFrame
    """Every column of the file, text included."""
    flags: tuple[str, ...]
    """The command-line flags that read the file the same way."""
    reread: Callable[..., pd.DataFrame]
    """Takes further arguments of `read_table`."""


@dataclass
class Upload:
    """Kept apart from the uploader, which comes back empty after a reload or a visit to another page."""

    name: str
    content: bytes
    file_id: str
    options: dict[str, Any] = field(default_factory=dict)
    edition: int = 0
    """Part of the controls' keys: new ones start from `options`."""
    unfolded: bool = False
    passed_over: str = ""
    """The file that the uploader holds, if the user went back from it to this one."""


def upload_table() -> LoadedTable | None:
    """The uploaded table, the same object until something changes; None if there is none or it is refused."""
    file = st.file_uploader(
        f"A table with one column a variable and one row an observation: {FORMAT_NAMES}",
        key=f"{UPLOAD}-file-{st.session_state.get('times-forgotten', 0)}",
    )
    upload: Upload | None = st.session_state.get(UPLOAD)
    if file is not None and (upload is None or file.file_id not in (upload.file_id, upload.passed_over)):
        upload = st.session_state[UPLOAD] = Upload(file.name, file.getvalue(), file.file_id)
    if upload is None:
        return None
    sheet_place, verdict_place, controls_place = st.container(), st.container(), st.container()
    # Each file gets its own widgets, so that one file's settings never apply to the next.
    widget = f"{UPLOAD}-{upload.file_id}-{upload.edition}"
    kind = attempted(f"{UPLOAD}-kind", upload.file_id, partial(options_for, upload.content))
    offered, sheets = (("missing",), []) if isinstance(kind, InputError) else kind
    with sheet_place:
        if file is None or file.file_id != upload.file_id:
            st.caption(f"Still open: {bold(upload.name)}. Upload another file to replace it.")
        options = _sheet_control(sheets, widget, upload.options.get("sheet"))
    with controls_place.expander("How the file is read", expanded=upload.unfolded):
        upload.options = options | _reading_controls(widget, offered, upload.options)
    with verdict_place:
        table = attempted(TABLE, (upload.file_id, upload.options), partial(_read, upload))
        if not isinstance(table, InputError):
            return table
        show_error(table)
    if not upload.unfolded:
        # The message points to a control, so unfold them.
        upload.unfolded = True
        st.rerun()
    return None


def go_back_to(upload: Upload) -> None:
    now: Upload = st.session_state[UPLOAD]
    st.session_state[UPLOAD] = replace(
        upload, edition=max(upload.edition, now.edition) + 1, passed_over=now.passed_over or now.file_id
    )


def change_reading(action: Action) -> None:
    """Show the controls for reading the file, set as `action` says if it has values."""
    if (upload := st.session_state.get(UPLOAD)) is None:
        return
    upload.unfolded, upload.edition = True, upload.edition + 1
    if action.option == "missing":
        upload.options = upload.options | {"missing": [*upload.options["missing"], *action.values]}
    elif action.option == "header" and action.values:
        upload.options = upload.options | {"header": int(action.values[0])}


def _read(upload: Upload) -> LoadedTable:
    read = partial(read_table, upload.content, **upload.options)
    with st.spinner("Reading the file"):
        frame = read()
    return LoadedTable(upload.name, frame, tuple(table_flags(upload.options)), read)


def _sheet_control(names: list[str], widget: str, start: str | None) -> dict[str, Any]:
    if len(names) < 2:
        return {}
    options, label = [None, *names], "Sheet or table"
    index, key = options.index(start), f"{widget}-sheet"
    return {"sheet": st.selectbox(label, options, index, lambda name: name or _AUTOMATIC, key, width=400)}


def _reading_controls(widget: str, offered: Sequence[str], start: dict[str, Any]) -> dict[str, Any]:
    places = iter(st.columns(max(3, len(offered))))
    options: dict[str, Any] = {}

    def choose(name: str, label: str, shown: dict[Any, str], help: str) -> None:
        shown = {None: _AUTOMATIC, **shown}
        index = list(shown).index(start.get(name))
        options[name] = next(places).selectbox(
            label, shown, index, shown.__getitem__, f"{widget}-{name}", help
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
        last = max(_HEADER_ROWS, start.get("header") or 0)
        rows = {0: "None", **{row: str(row) for row in range(1, last + 1)}}
        choose("header", "Header row", rows, "The row that holds the column names, counted from 1.")
    codes = next(places).text_input(
        "Missing-value codes",
        "; ".join(start.get("missing", ())),
        key=f"{widget}-missing",
        placeholder="such as -999; depth=0",
        help="Separate codes with semicolons; depth=0 is for the column depth alone. "
        "Blank cells, NA and Excel's errors always count as missing.",
    )
    return options | {"missing": [code.strip() for code in codes.split(";") if code.strip()]}
