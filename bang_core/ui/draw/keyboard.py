"""The edge table and the DAGitty box: two more ways to edit the drawing, with no mouse."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd
import streamlit as st

from bang_core.base.errors import InputError
from bang_core.graph.drawing.layout import EdgeKey
from bang_core.graph.files import export_graph, parse_graph
from bang_core.graph.formats import dagitty, lavaan
from bang_core.graph.formats.parsed import ParsedGraph
from bang_core.teaching.drawing.history import History
from bang_core.teaching.drawing.sketch import Sketch, graph_of
from bang_core.ui.text import show_notices

_COLUMNS = {
    "from": st.column_config.TextColumn(help="A new name adds a variable."),
    "edge": st.column_config.SelectboxColumn(options=["->", "<->"], default="->", required=True, width=64),
    "to": st.column_config.TextColumn(help="A new name adds a variable."),
    "strength": st.column_config.NumberColumn(
        help="The direct effect for ->, and for <-> a strength between -1 and 1.", default=0.5, width=80
    ),
}


@dataclass
class _Table:
    """The rows that the editor started from. They are kept while it makes the edits, so that focus stays."""

    shows: Sketch
    rows: pd.DataFrame
    key: str
    seen: pd.DataFrame


def edge_table(history: History, *, height: int) -> None:
    table: _Table | None = st.session_state.get("edge-table")
    if table is None or table.shows is not history.sketch or table.key not in st.session_state:
        # The editor would carry its edits over to other rows unless its key changed.
        count = st.session_state["edge-tables"] = st.session_state.get("edge-tables", 0) + 1
        start = rows_of(history.sketch)
        table = st.session_state["edge-table"] = _Table(history.sketch, start, f"edges-{count}", seen=start)
    rows = st.data_editor(
        table.rows,
        key=table.key,
        column_config=_COLUMNS,
        num_rows="dynamic",
        hide_index=True,
        height=height,
    )
    if not rows.equals(table.seen):
        history.edit(lambda sketch: with_rows(sketch, rows))
        table.shows, table.seen = history.sketch, rows
        st.rerun()


def rows_of(sketch: Sketch) -> pd.DataFrame:
    rows = pd.DataFrame([(*key, value) for key, value in sketch.strengths.items()], columns=list(_COLUMNS))
    return rows.astype({"from": "string", "edge": "string", "to": "string", "strength": float})


def with_rows(sketch: Sketch, rows: pd.DataFrame) -> Sketch:
    """The drawing with the table's edges. A row that still lacks one of its ends is left for later."""
    strengths: dict[EdgeKey, float] = {}
    for source, kind, target, strength in rows.dropna(subset=["from", "edge", "to"]).itertuples(index=False):
        u, v = (end if end in sketch.positions else " ".join(end.split()) for end in (source, target))
        if not (u and v):
            continue
        if (u, kind, v) in strengths or (kind == "<->" and (v, kind, u) in strengths):
            raise InputError(f"The table lists {u} {kind} {v} twice.")
        if pd.isna(strength):
            raise InputError(f"The table gives no strength for {u} {kind} {v}.")
        strengths[u, kind, v] = float(strength)
    nodes = dict.fromkeys([*sketch.positions, *(end for key in strengths for end in key[::2])])
    return sketch.redrawn(graph_of(strengths, nodes), strengths)


@dataclass
class _Box:
    """The text last seen in the box, and what the reader assumed of the user's last change to it."""

    shows: Sketch
    text: str
    number: int
    notices: list[str] = field(default_factory=list)

    @property
    def key(self) -> str:
        return f"dagitty-{self.number}"


def dagitty_box(history: History, *, height: int, read: Callable[[str], ParsedGraph] = parse_graph) -> None:
    state, sketch = st.session_state, history.sketch
    box: _Box = state.get("dagitty-box") or _Box(sketch, "", 0)
    if box.shows is not sketch or box.key not in state:
        # Under the old key, a quick click on the canvas would send the old text back as if it were typed.
        box = state["dagitty-box"] = _Box(
            sketch, dagitty.write(sketch.graph, hidden=sketch.hidden).text, box.number + 1
        )

    def apply() -> None:
        # An interrupted run can make Streamlit report a change where there was none.
        if state[box.key] == box.text:
            return
        box.text = state[box.key]
        box.notices.clear()
        history.edit(lambda sketch: with_text(sketch, state[box.key], box.notices, read))
        box.shows = history.sketch

    st.text_area(
        "DAGitty text", box.text, key=box.key, on_change=apply, height=height, label_visibility="collapsed"
    )
    show_notices(box.notices)


def with_text(
    sketch: Sketch, text: str, notices: list[str], read: Callable[[str], ParsedGraph] = parse_graph
) -> Sketch:
    """The drawing as the text describes it. What the reader assumed is added to `notices`."""
    if not text.strip():
        return Sketch()
    parsed = read(text if lavaan.HEADER.search(text) or dagitty.HEADER.match(text) else f"dag {{{text}\n}}")
    notices.extend(parsed.notices)
    original = {written: name for name, written in export_graph(sketch.graph, "dagitty").renamed.items()}
    changed = sketch.redrawn(parsed.graph.renamed(original))
    if parsed.positions and len(parsed.positions) == len(parsed.graph.nodes):
        return changed.placed({original.get(name, name): at for name, at in parsed.positions.items()})
    new = changed.positions.keys() - sketch.positions.keys()
    return changed.tidied() if 2 * len(new) > len(changed.positions) else changed
