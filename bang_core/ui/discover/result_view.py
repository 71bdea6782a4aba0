"""A run on the page: the picture beside its findings, and then the tabs."""

from functools import partial

import streamlit as st

from bang_core.base.wording import percent
from bang_core.discovery.confidence import edge_confidence
from bang_core.discovery.record.confidence import FIRM
from bang_core.graph.drawing.cliques import HIDDEN
from bang_core.graph.drawing.layout import Layout, is_large
from bang_core.graph.drawing.styles import NodeStyle
from bang_core.graph.mixed_graph import Edge
from bang_core.results.export import cliques_of
from bang_core.results.findings import CONFIDENCE_EXPLAINED, finding_styles
from bang_core.results.summary import overview_of
from bang_core.ui.asking.changes import Change, lit
from bang_core.ui.attempts import attempted
from bang_core.ui.dataset import file_stem
from bang_core.ui.discover.advice_view import cautions_of, show_advice, show_first_caution
from bang_core.ui.discover.asking import GRAPH, show_card, show_disputes, work_out_disputes
from bang_core.ui.discover.assigned import show_experiment
from bang_core.ui.discover.change import last_changes, show_change
from bang_core.ui.discover.downloads import save_buttons, show_downloads
from bang_core.ui.discover.hidden import show_constructs, show_suggestion
from bang_core.ui.discover.pair import show_pair
from bang_core.ui.discover.reading import show_findings
from bang_core.ui.discover.shown import Shown
from bang_core.ui.discover.tables import show_tabs
from bang_core.ui.discover.workspace import Run, Source
from bang_core.ui.graph_view import graph_view, matrix_view, select_pair, selected_pair, wants_drawing
from bang_core.ui.jobs import forget_job, run_job
from bang_core.ui.trust.shared import tag_of, workings_of
from bang_core.ui.widgets import choose_from, switch

_CONFIDENCE_JOB = "confidence"
_HEIGHT, _HEIGHT_UNDER_CAUTION = 520, 465
"""What is left of a screen 768 pixels high."""
_FILTERS = {
    0.0: "All links",
    0.5: "50% sure or more",
    FIRM: f"Firm only: {percent(FIRM)}",
    0.9: "90% or more",
}
_MERGED = "Draw arcs among three or more variables as one hidden node. The graph itself does not change."
_MOST_DRAWN = 36
"""With more edges the matrix is shown first."""


def show_run(source: Source, run: Run) -> None:
    result = run.result
    workings = workings_of(result, run.saved)
    findings = result.findings(workings.edge_confidence)
    if st.session_state.get("discover-shown") is not result:
        st.session_state["discover-shown"] = result
        _deselect()
    placed = run.placed_as or result
    # Answers may raise or settle a caution, and that must not move the graph.
    has_banner = attempted("discover-banner", placed, lambda: bool(cautions_of(source)))
    with st.container():
        if has_banner or not run.is_answered:
            show_first_caution(source, keep_place=run.is_answered)
    height = _HEIGHT_UNDER_CAUTION if has_banner else _HEIGHT
    show_experiment(result, file_stem(run.dataset.name))
    if not result.is_searched:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(overview_of(result, findings), width="stretch")
            save_buttons(source, run)
        show_advice(source)
        return
    picture, words = st.columns([13, 8], gap="medium")
    changes, pair, asked = last_changes(source), selected_pair(GRAPH), None
    pair = pair if pair and set(pair) <= set(result.nodes) else None
    with words:
        beside = st.container(gap="xsmall", key="beside-graph")
    with beside, st.container(gap="xsmall"):
        if pair is None or source.is_updating:
            asked = None if show_suggestion(source, run) else show_card(source, run)
            show_change(source, changes)
            if run.is_answered and not has_banner:
                show_first_caution(source)
    with picture, st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            cliques = cliques_of(result.nodes, findings)
            n_edges = len(
                cliques.styles(finding_styles(placed.findings(None) if run.placed_as else findings))
            )
            is_matrix = _choose_view(n_edges > _MOST_DRAWN or is_large(placed.graph)) == "Matrix"
            least, focus = _choose_filter(rated=workings.edge_confidence is not None), _choose_focus(run)
            merged = not cliques.members or st.toggle(
                "Hidden nodes", True, key="discover-merged", help=_MERGED, persist_state="session"
            )
            shown = Shown(result, findings, least, focus, run.placed_as, merged)
            downloads = st.popover("Download", icon=":material/download:").container(width=520)
        layout = _show_picture(shown, changes if run.is_answered else [], asked, is_matrix, height)
    with downloads:
        show_downloads(source, run, shown, layout)
    with beside:
        progress_place = st.container()
        if pair is None:
            show_constructs(source, run)
            show_findings(source, run, shown)
        else:
            show_pair(source, run, pair, key="beside", on_close=_deselect)
    show_tabs(source, run, shown)
    # Last, so that the graph never waits for it.
    with progress_place:
        _work_out_confidence(run)
        work_out_disputes(source, run)
        show_disputes(run)


def _show_picture(
    shown: Shown, changes: list[Change], asked: Edge | None, is_matrix: bool, height: int
) -> Layout | None:
    if is_matrix:
        matrix_view(shown.result.graph, shown.styles(), key=GRAPH, height=height, names=shown.names)
        return None if is_large(shown.graph) else shown.layout
    if not wants_drawing(shown.graph, key=GRAPH):
        return None
    with st.spinner("Drawing the graph"):
        layout = shown.layout
    nodes = {name: NodeStyle(faded=True) for name in shown.graph.nodes if name not in shown.names}
    nodes |= dict.fromkeys([shown.focus] if shown.focus else asked or (), NodeStyle("focus"))
    edges, legend = lit(shown.styles(), [each for each in changes if set(each.pair) <= set(shown.names)])
    cliques = shown.cliques.within(shown.graph)
    nodes |= dict.fromkeys([*cliques.members, *shown.result.design.hidden], HIDDEN)
    graph_view(
        cliques.graph(shown.graph),
        key=GRAPH,
        layout=layout,
        nodes=nodes,
        edges=cliques.styles(edges),
        legend=legend,
        height=height,
        selectable=True,
    )
    return layout


def _work_out_confidence(run: Run) -> None:
    """For a result that brings no chances with it, such as one of BANG alone."""
    workings, frame = workings_of(run.result), run.dataset.frame
    if workings.edge_confidence is not None or frame is None:
        forget_job(_CONFIDENCE_JOB)
        return
    work, keep = partial(edge_confidence, run.result, frame), workings.keep_confidence
    label = "Working out how sure"
    if (
        run_job(_CONFIDENCE_JOB, tag_of(run.result), work, label=label, start="auto", on_done=keep)
        is not None
    ):
        forget_job(_CONFIDENCE_JOB)
        st.rerun()


def _deselect() -> None:
    select_pair(GRAPH, None)


def _choose_view(is_dense: bool) -> str:
    default, key = ("Matrix", "discover-view-dense") if is_dense else ("Graph", "discover-view")
    return switch("View", ("Graph", "Matrix"), default, key=key)


def _choose_filter(*, rated: bool) -> float:
    least = choose_from(
        "Links to show",
        _FILTERS,
        key="discover-filter",
        label_visibility="collapsed",
        disabled=not rated,
        help=CONFIDENCE_EXPLAINED,
    )
    return least if rated else 0.0


def _choose_focus(run: Run) -> str | None:
    nodes = run.result.nodes
    return st.selectbox(
        "Focus on a variable",
        nodes,
        None,
        placeholder="Focus on a variable",
        key=f"discover-focus-{hash(nodes)}",
        label_visibility="collapsed",
        persist_state="session",
    )
