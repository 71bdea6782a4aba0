"""The panel beside the canvas when the drawing is put to a table."""

import streamlit as st

from bang_core.base.errors import InputError
from bang_core.base.wording import listed
from bang_core.graph.files import load_graph
from bang_core.graph.marginal import marginalize
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.tables.screening.table import screen_table
from bang_core.teaching.drawing.history import History
from bang_core.teaching.drawing.sketch import Sketch
from bang_core.ui.dataset import first_example
from bang_core.ui.navigation import Page
from bang_core.ui.questions.assessment import TEST, assessment_panel
from bang_core.ui.questions.data import QuestionData, current_rows
from bang_core.ui.questions.effect import choose_ends, given_effect
from bang_core.ui.questions.knowledge import knowledge_button
from bang_core.ui.questions.marks import Highlights, path_marks, verdict_marks
from bang_core.ui.state import current_analysis, current_dataset, hand_over
from bang_core.ui.text import bold, escape_markdown

_FILE, _NOTICES = "draw-graph-file", "draw-graph-notices"


def question_panel(history: History, question: str) -> Highlights:
    """Returns what the canvas should show of the answer."""
    rows, graph = current_rows(), history.sketch.graph
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption(escape_markdown(f"Data: {rows or 'no table is open'}"), width="stretch")
        if st.button("Upload a table", type="tertiary", icon=":material/upload_file:"):
            hand_over(Page.DISCOVER, "file")
    if rows is None:
        st.info("These questions need rows. The exact oracle and a saved result have none.")
        return Highlights()
    _starters(history, rows)
    if not _is_ready(history, rows):
        return Highlights()
    if question == TEST:

        def adopt(changed: MixedGraph) -> None:
            history.edit(lambda sketch: sketch.redrawn(changed))

        verdict = assessment_panel(graph, rows, adopt, key="draw")
        knowledge_button(graph)
        return verdict_marks(verdict) if verdict else Highlights()
    if (ends := choose_ends(graph, key="draw-ends")) is None:
        return Highlights()
    given_effect(graph, rows, ends, key="draw-effect")
    return path_marks(graph, *ends)


def _starters(history: History, rows: QuestionData) -> None:
    analysis = current_analysis() if current_dataset() else first_example()

    def from_columns() -> None:
        usable = screen_table(rows.frame[rows.variables], any_width=True).usable
        history.edit(lambda _: Sketch.of(MixedGraph(usable)))

    def from_result() -> None:
        if analysis is not None:
            history.edit(lambda _: Sketch.of(analysis.result.graph))

    def from_file(sketch: Sketch) -> Sketch:
        if (file := st.session_state[_FILE]) is None:
            return sketch
        try:
            parsed = load_graph(file.getvalue())
        except InputError as error:
            raise InputError(f"{file.name}: {error}") from error
        graph = rows.respelled(parsed.graph)
        drawn, places = Sketch.of(graph), parsed.positions or {}
        st.session_state[_NOTICES] = graph, parsed.notices
        if not set(places) >= set(parsed.graph.nodes):
            return drawn
        return drawn.placed(
            {new: places[old] for old, new in zip(parsed.graph.nodes, graph.nodes, strict=True)}
        )

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption("Start from", width="content")
        st.button("The columns", on_click=from_columns)
        st.button("The result", on_click=from_result, disabled=analysis is None)
        with st.popover("A file"):
            label = "DAGitty or Tetrad text, or any graph that Compare reads. Latent nodes become arcs."
            st.file_uploader(label, key=_FILE, on_change=history.edit, args=(from_file,), width=380)
    loaded, notices = st.session_state.get(_NOTICES, (None, ()))
    for notice in notices if loaded == history.sketch.graph else ():
        st.caption(escape_markdown(notice))


def _is_ready(history: History, rows: QuestionData) -> bool:
    graph = history.sketch.graph
    lacking = rows.lacks(graph)
    if len(graph.nodes) - len(lacking) < 2:
        st.info(
            "The drawing is not of this table yet. Start one above, or name its variables as the columns."
        )
    elif lacking:
        st.info(f"The table has no variable {listed(map(bold, lacking), 6)}. Rename, or else:")
        st.button(
            "Treat as not measured",
            help="Paths through them become edges between the others.",
            on_click=history.edit,
            args=(lambda sketch: sketch.redrawn(marginalize(sketch.graph, rows.lacks(sketch.graph))),),
        )
    return not lacking and len(graph.nodes) >= 2
