"""A run on the page: the picture, then what it means, then the tables."""

import streamlit as st

from bang_core.discovery.result import Result
from bang_core.figures.layout import Layout
from bang_core.graph.comparison import compare
from bang_core.graph.projection import project
from bang_core.reading.flags import without_flags
from bang_core.ui.discover.downloads import show_downloads
from bang_core.ui.discover.pair import show_pair, show_pair_in_dialog
from bang_core.ui.discover.reading import read_graph_aloud
from bang_core.ui.discover.settings import describe_run
from bang_core.ui.discover.shown import Shown, change_styles, refinement_changes
from bang_core.ui.discover.tables import show_tabs
from bang_core.ui.discover.workspace import Run
from bang_core.ui.graph_view import LegendItem, graph_view, select_pair, wants_drawing
from bang_core.ui.navigation import Page
from bang_core.ui.text import bold, escape_markdown
from bang_core.ui.trust import passes_checks, show_warnings
from bang_core.wording import counted, listed

_GRAPH = "discover"
_VIEWS = {"refined": "Refined (extension)", "bang": "BANG alone", "changes": "Changes"}
_CHANGE_LEGEND = (LegendItem("added by the refinement", "good"), LegendItem("removed", "bad"))
_SHORTEST, _FIRST_SCREEN, _TALLEST = 420, 488, 660
# A drawing wider than this takes the page's whole width, and its reading goes underneath.
_WIDEST_BESIDE_TEXT = 850


def show_run(run: Run) -> None:
    result = run.result
    if st.session_state.get("discover-shown") is not result:
        st.session_state["discover-shown"] = result
        _deselect()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"{bold(run.dataset.name)} &nbsp; :small[{describe_run(result)}]", width="stretch")
        view = _choose_view() if result.settings.refine else "bang"
        shown = Shown(result, refined=view != "bang")
        downloads = st.popover("Download", icon=":material/download:").container(width=520)
    with st.container():
        show_warnings(result, run.dataset.frame)
        if result.caps_reached:
            st.warning("  \n".join(_notices(result)[-len(result.caps_reached) :]), icon=":material/warning:")
        layout = None
        if wants_drawing(result.graph, result.bang_graph, key=_GRAPH):
            with st.spinner("Drawing the graph"):
                layout = shown.layout
    with downloads:
        show_downloads(run, shown, layout)
    with st.container():
        if layout is None:
            _show_reading(run, shown)
        else:
            _show_picture(run, shown, layout, changes=view == "changes")
    show_tabs(run, shown)


def _show_picture(run: Run, shown: Shown, layout: Layout, *, changes: bool) -> None:
    """With the reading, or the selected pair's evidence, beside or under it."""
    _, _, width, height = layout.bounds
    is_wide = width > _WIDEST_BESIDE_TEXT
    wanted = (0.95 if is_wide else 0.8) * height + 40
    # Shrinking a picture a little is better than pushing its legend off the screen.
    tallest = _FIRST_SCREEN if wanted < 1.15 * _FIRST_SCREEN else _TALLEST
    picture, words = (st.container(), st.container()) if is_wide else st.columns([6, 5], gap="medium")
    with picture:
        pair = graph_view(
            shown.graph,
            key=_GRAPH,
            layout=layout,
            edges=change_styles(run.result) if changes else shown.effect_styles(),
            legend=_CHANGE_LEGEND if changes else (),
            height=round(min(max(_SHORTEST, wanted), tallest)),
            selectable=True,
        )
        st.caption(
            ("Pale edges are in both graphs." if changes else "Numbers are standardised effects.")
            + " Click an edge, or two variables in turn, to see the test that decided the pair. Drag to "
            "rearrange; Ctrl + scroll to zoom."
        )
    with words:
        if pair is None or is_wide:
            _show_reading(run, shown)
        else:
            show_pair(run, shown, pair, on_close=_deselect)
    if pair is not None and is_wide:
        show_pair_in_dialog(run, shown, pair, on_close=_deselect)


def _deselect() -> None:
    select_pair(_GRAPH, None)


def _choose_view() -> str | None:
    return st.segmented_control(
        "Graph to show",
        _VIEWS,
        default="refined",
        required=True,
        format_func=_VIEWS.__getitem__,
        key="discover-view",
        label_visibility="collapsed",
        persist_state="session",
    )


def _show_reading(run: Run, shown: Shown) -> None:
    result, dataset = run.result, run.dataset
    with st.container(key="reading"):
        st.markdown(read_graph_aloud(shown.graph, shown.effects))
    remarks = [escape_markdown(dataset.note), _against_truth(run, shown)]
    if run.log:
        remarks.append(f"Effects are on the natural-log scale for {listed(map(bold, run.log))}.")
    if result.settings.refine:
        changed = len(refinement_changes(result))
        verdict = f"changed {counted(changed, 'pair')} of" if changed else "kept"
        remarks.append(f"The refinement, an extension of the published method, {verdict} BANG's graph.")
    if shown.graph == result.graph and passes_checks(result, dataset.frame):
        remarks.append("The assumption checks, below, found nothing amiss.")
    if dataset.frame is None and result.oracle is None:
        remarks.append(
            "A saved result holds no rows. For plots and checks, open its table under Your file, choose the "
            "same columns, and come back."
        )
    st.caption(" ".join(filter(None, remarks)))
    if about_table := _notices(result)[: len(result.notices) - len(result.caps_reached)]:
        with st.expander(f"{counted(len(about_table), 'note')} on the data", type="compact"):
            st.caption("\n".join(f"- {notice}" for notice in about_table))
    with st.container(horizontal=True, gap="xsmall"):
        st.page_link(Page.STEP_THROUGH.path, label="Watch this run", icon=Page.STEP_THROUGH.icon)
        st.page_link(Page.COMPARE.path, label="Compare", icon=Page.COMPARE.icon)
        if result.oracle is None:
            planner = {"view": "planner"}
            st.page_link(Page.STUDY.path, label="Enough data?", icon=Page.STUDY.icon, query_params=planner)


def _notices(result: Result) -> list[str]:
    """Those about the table, then one for each cap reached."""
    return [escape_markdown(without_flags(notice)) for notice in result.notices]


def _against_truth(run: Run, shown: Shown) -> str:
    truth = run.dataset.truth
    if truth is None or set(truth.nodes) != set(shown.graph.nodes):
        return ""
    scores = compare(shown.graph, project(truth))
    reference = "the reference graph's bow-free projection" if truth.bows else "the reference graph"
    return (
        f"{scores.pairs_right} of {counted(scores.n_pairs, 'pair')} agree with {reference} "
        f"(no edges at all would get {scores.empty.pairs_right})."
    )
