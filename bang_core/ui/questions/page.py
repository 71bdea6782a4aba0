"""Test my graph: the user's own graph, on a canvas and as text, put to the table that is open."""

from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bang_core.base.errors import InputError
from bang_core.base.wording import listed
from bang_core.graph.drawing.cliques import HIDDEN
from bang_core.graph.files import load_graph, parse_graph
from bang_core.graph.formats.parsed import ParsedGraph
from bang_core.graph.marginal import marginalize, measured_nodes
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.teaching.drawing.history import History
from bang_core.teaching.drawing.sketch import Sketch
from bang_core.ui.dataset import first_example
from bang_core.ui.draw.canvas import show_canvas
from bang_core.ui.draw.keyboard import dagitty_box
from bang_core.ui.draw.session import drawn_graph
from bang_core.ui.export import export_panel
from bang_core.ui.navigation import Page
from bang_core.ui.page import heading
from bang_core.ui.questions.assessment import TEST, assessment_panel
from bang_core.ui.questions.data import QuestionData, current_rows
from bang_core.ui.questions.effect import WHAT_IF, choose_ends, given_effect
from bang_core.ui.questions.knowledge import knowledge_button
from bang_core.ui.questions.marks import Highlights, path_marks, verdict_marks
from bang_core.ui.state import current_analysis, current_dataset, hand_over, received
from bang_core.ui.tab_memory import keep_work
from bang_core.ui.text import bold, escape_markdown, show_notices
from bang_core.ui.widgets import switch

_KEY, _TASK, _FILE, _NOTICES = "own-graph", "own-graph-task", "own-graph-file", "own-graph-notices"


def show_own_graph() -> None:
    rows = current_rows()
    with heading(Page.TEST, escape_markdown(f"Data: {rows or 'no table is open'}")):
        if st.button("Upload a table", type="tertiary", icon=":material/upload_file:"):
            hand_over(Page.DISCOVER, "file")
        st.session_state.setdefault(_TASK, TEST)
        task = switch("Task", (TEST, WHAT_IF), None, key=_TASK)
    if rows is None:
        st.info("These questions need rows. The exact oracle and a saved result have none.")
        return
    history = _opened(rows)
    left, right = (column.container(gap="xsmall") for column in st.columns([5, 3]))
    tables, graph = st.container(), history.sketch.graph
    with right:
        _starters(history, rows)
        hidden = measured_nodes(graph, rows.lacks(graph))
        marks = (
            _answer(history, rows, hidden, tables, is_test=task != WHAT_IF)
            if _is_ready(history, rows, hidden)
            else Highlights()
        )
    with left:
        show_canvas(
            history, height=400, marks=replace(marks, nodes={**dict.fromkeys(hidden, HIDDEN), **marks.nodes})
        )
        st.caption(
            "Or type it, as in DAGitty (`a -> b`, `a <-> b`) or in lavaan (`b ~ a`, `f =~ x + y + z`)."
        )
        dagitty_box(history, height=260, read=lambda text: _respelled(parse_graph(text), rows))
        export_panel(graph, key="own-graph-export", name=f"{rows.stem}-graph")
    keep_work([_KEY, _TASK], bool(history.past))


def _opened(rows: QuestionData) -> History:
    """At first the discovered graph. One that the user has not touched follows the table."""
    history: History | None = st.session_state.get(_KEY)
    if history is None or (not history.past and rows.lacks(history.sketch.graph)):
        history = st.session_state[_KEY] = History(Sketch(), handled=history.handled if history else 0)
        history.edit(lambda _: Sketch.of(_discovered() or MixedGraph(rows.variables)))
        history.past = []
    if (given := received(Page.TEST)) is not None:
        history.edit(lambda _: Sketch.of(rows.respelled(given)))
    return history


def _discovered() -> MixedGraph | None:
    analysis = current_analysis() if current_dataset() else first_example()
    return analysis.result.graph if analysis else None


def _respelled(parsed: ParsedGraph, rows: QuestionData) -> ParsedGraph:
    whole = parsed.with_hidden
    graph = rows.respelled(whole.graph)
    names = dict(zip(whole.graph.nodes, graph.nodes, strict=True))
    return ParsedGraph(graph, {names[old]: at for old, at in whole.positions.items()}, whole.notices)


def _answer(
    history: History, rows: QuestionData, hidden: list[str], tables: DeltaGenerator, *, is_test: bool
) -> Highlights:
    """Returns what the canvas should show of it."""
    graph = history.sketch.graph
    if is_test:
        verdict = assessment_panel(
            graph, rows, lambda new: history.edit(lambda old: old.redrawn(new)), tables, hidden
        )
        knowledge_button(graph.subgraph(node for node in graph.nodes if node not in hidden))
        return verdict_marks(verdict) if verdict else Highlights()
    seen = marginalize(graph, hidden)
    if (ends := choose_ends(seen, key="own-ends")) is None:
        return Highlights()
    given_effect(seen, rows, ends, key="own-effect")
    return path_marks(graph, *ends)


def _starters(history: History, rows: QuestionData) -> None:
    def from_file(sketch: Sketch) -> Sketch:
        if (file := st.session_state[_FILE]) is None:
            return sketch
        try:
            parsed = _respelled(load_graph(file.getvalue()), rows)
        except InputError as error:
            raise InputError(f"{file.name}: {error}") from error
        drawn, st.session_state[_NOTICES] = Sketch.of(parsed.graph), (parsed.graph, parsed.notices)
        return drawn.placed(parsed.positions) if set(parsed.positions) >= set(parsed.graph.nodes) else drawn

    starts = {
        "The columns": MixedGraph(rows.variables),
        "The result": _discovered(),
        "Your drawing": drawn_graph(),
    }
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption("Start from", width="content")
        for label, graph in starts.items():
            if graph is not None:
                st.button(
                    label,
                    on_click=history.edit,
                    args=(partial(lambda new, _: Sketch.of(new), rows.respelled(graph)),),
                )
        with st.popover("A file"):
            label = "DAGitty, lavaan or Tetrad text, or any graph that Compare reads."
            st.file_uploader(label, key=_FILE, on_change=history.edit, args=(from_file,), width=380)
    loaded, notices = st.session_state.get(_NOTICES, (None, ()))
    show_notices(notices if loaded == history.sketch.graph else ())


def _is_ready(history: History, rows: QuestionData, hidden: list[str]) -> bool:
    graph = history.sketch.graph
    lacking = [node for node in rows.lacks(graph) if node not in hidden]
    if len(graph.nodes) - len(rows.lacks(graph)) < 2:
        st.info("The graph is not of this table yet. Start one above, or name its variables as the columns.")
        return False
    if lacking:
        st.info(f"The table has no variable {listed(map(bold, lacking), 6)}. Rename, or else:")
        st.button(
            "Treat as not measured",
            help="Paths through them become edges between the others.",
            on_click=history.edit,
            args=(
                lambda sketch: sketch.redrawn(marginalize(sketch.graph, set(lacking) & {*sketch.positions})),
            ),
        )
    return not lacking
