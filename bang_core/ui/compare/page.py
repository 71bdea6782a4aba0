"""The Compare page from top to bottom."""

from dataclasses import replace

import streamlit as st

from bang_core.base.wording import counted
from bang_core.graph.comparison import Comparison, compare
from bang_core.graph.drawing.layout import Layout, layout_graph
from bang_core.graph.marginal import marginalize
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.projection import project
from bang_core.results.result import Result
from bang_core.simulation.baselines import Estimate
from bang_core.ui.compare import sources
from bang_core.ui.compare.matching import Match, match_variables
from bang_core.ui.compare.methods import Runs, runs_on, show_all_methods
from bang_core.ui.compare.own_result import Findings, as_found, explain_scoring, findings_in
from bang_core.ui.compare.partial import show_ancestors, show_class
from bang_core.ui.compare.pictures import (
    BOTH,
    OVERLAY,
    common_layout,
    show_comparison,
    show_matrix,
    titled_graph,
    words_and_pictures,
)
from bang_core.ui.compare.scores import show_pairs, show_scores
from bang_core.ui.compare.sources import Offer
from bang_core.ui.compare.verdicts import show_key, verdict_sentence
from bang_core.ui.export import choose_firm, export_panel
from bang_core.ui.graph_view import arranged, wants_drawing
from bang_core.ui.navigation import Page
from bang_core.ui.page import input_errors
from bang_core.ui.state import dataset_or_example, hand_over
from bang_core.ui.tab_memory import keep_work
from bang_core.ui.text import bold, escape_markdown, show_notices
from bang_core.ui.widgets import switch

_KEPT = (
    "compare-graph-",
    "compare-reference-",
    "compare-judged",
    "compare-match-",
    "compare-runs",
    "compare-own",
)
_NEEDS_ALL = "Methods are scored on all of the data's variables, so the reference must have each of them."


def show_compare() -> None:
    dataset = dataset_or_example()
    data_place, judged_place, reference_place, settings_place = st.columns(
        (5, 4, 4, 2), vertical_alignment="bottom"
    )
    with data_place:
        asked = sources.choose_data(dataset)
    with judged_place:
        judged = sources.choose_estimate()
    with reference_place:
        referred = sources.choose_reference(dataset)
    with settings_place:
        runs = runs_on(dataset)
    if asked != dataset.name:
        sources.open_data(asked)
        return
    # Inputs come and go in their own container, so that the tabs below keep their place.
    with st.container():
        result = sources.result_of(dataset)
        estimate = sources.load_source(judged, runs, result, role="Graph to judge")
        reference = _without_delayed(sources.load_source(referred, runs, result, role="Reference"), result)
    two, methods = st.tabs(["Two graphs", "All methods"], key="compare-tab", on_change="rerun")
    with two, input_errors():
        if two.open and estimate and reference:
            _two_graphs(estimate, reference, is_own=judged in ("file", "drawing"))
        elif two.open and estimate and estimate.estimate.claim == "graph":
            _graph_alone(estimate)
        elif two.open:
            st.caption("The comparison appears here once both graphs are ready.")
    with methods, input_errors():
        if methods.open and result is not None:
            _all_methods(runs, result, reference)
    if dataset.note and not {judged, referred} <= {"file", "drawing"}:
        st.caption(f"About the data: {escape_markdown(dataset.note)}")
    if result is not None and result.delayed_pairs:
        st.caption(
            "The scores are for links within one time step. They leave delayed effects out, on both sides."
        )
    kept = [key for key in map(str, st.session_state) if key.startswith(_KEPT) and not key.endswith("-file")]
    keep_work(kept, bool(runs.answers) or "file" in (judged, referred))


def _without_delayed(reference: Offer | None, result: Result | None) -> Offer | None:
    """An arrow that was found with a delay, and not within a step, is neither missing nor scored."""
    if reference is None or result is None or (graph := reference.estimate.graph) is None:
        return reference
    later = {pair for pair in result.delayed_pairs if result.graph.relation(*pair) == "none"}
    within = MixedGraph(graph.nodes, [edge for edge in graph.directed if edge not in later], graph.bidirected)
    return replace(reference, estimate=replace(reference.estimate, graph=within))


def _matched_truth(nodes: tuple[str, ...], reference: Offer) -> Match | None:
    assert reference.estimate.graph is not None
    match = match_variables(nodes, reference.estimate.graph)
    if match is None or not match.truth.bows:
        return match
    projected = st.toggle(
        f"The reference has {counted(len(match.truth.bows), 'bow')}: compare with its projection",
        key="compare-project",
        help="A bow is a pair with both a direct effect and a hidden common cause. BANG cannot recover one. "
        "The projection is the graph that it would find from unlimited data.",
        persist_state="session",
    )
    return Match(project(match.truth), match.left_out) if projected else match


def _graph_alone(judged: Offer) -> None:
    graph = judged.estimate.graph
    assert graph is not None
    st.caption("The scores appear once there is a reference: your own hypothesis, or another method's graph.")
    if wants_drawing(graph, key="compare"):
        edges = as_found(graph, judged.findings, {})
        titled_graph(bold(judged.title), graph, layout_graph(graph), key="compare-alone", edges=edges)


def _two_graphs(judged: Offer, reference: Offer, *, is_own: bool) -> None:
    estimate: Estimate = judged.estimate
    answer = estimate.graph or estimate.pag
    assert answer is not None
    with st.container():
        match = _matched_truth(answer.nodes, reference)
    if match is None:
        return
    titles = judged.title, f"{reference.title} (the reference)"
    findings = judged.findings, reference.findings
    if match.left_out and estimate.claim != "graph":
        st.info(_NEEDS_ALL)
    elif not isinstance(answer, MixedGraph):
        show_class(estimate, answer, match.truth, titles)
    elif estimate.claim == "ancestors":
        show_ancestors(estimate, answer, match.truth, titles)
    else:
        _whole_graphs(marginalize(answer, match.left_out), match.truth, titles, findings)
    # The user's own graph is usually the reference, but it can be the one to judge.
    if st.button(f"Test {'this graph' if is_own else 'the reference'} against the data", icon=Page.TEST.icon):
        hand_over(Page.TEST, answer if is_own and isinstance(answer, MixedGraph) else match.truth)
    show_notices(estimate.notices)


def _whole_graphs(
    graph: MixedGraph, truth: MixedGraph, titles: tuple[str, str], findings: tuple[Findings, Findings]
) -> None:
    comparison = compare(graph, truth)
    layout = _pictures(comparison, titles, findings)
    explain_scoring(findings[0] or findings[1])
    show_scores(comparison)
    show_pairs(comparison, findings)
    left, right = st.columns(2)
    sides = (left, graph, "estimate", findings[0]), (right, truth, "reference", findings[1])
    for place, each, name, own in sides:
        with place, st.expander(f"Save the {name}", icon=":material/download:"):
            key = f"compare-export-{name}"
            chosen = choose_firm(findings_in(each, own), key=key) if own else None
            export_panel(each, key=key, name=name, layout=layout, findings=chosen)


def _pictures(
    comparison: Comparison, titles: tuple[str, str], findings: tuple[Findings, Findings]
) -> Layout | None:
    """Show the pictures and the headline. Returns the layout as the user has arranged it."""
    if not wants_drawing(comparison.truth, comparison.estimate, key="compare"):
        st.markdown(verdict_sentence(comparison))
        show_matrix(comparison, findings)
        show_key()
        return None
    layout = common_layout(comparison.truth, comparison.estimate)
    headline, pictures = words_and_pictures(layout)
    with headline, st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(verdict_sentence(comparison), width="stretch")
        view = switch("View", (BOTH, OVERLAY), BOTH, key="compare-view")
    with pictures:
        show_comparison(comparison, layout, titles, view, findings)
    return arranged(layout)


def _all_methods(runs: Runs, result: Result, reference: Offer | None) -> None:
    with st.container():
        match = None if reference is None else _matched_truth(result.nodes, reference)
        if reference is None:
            st.info(
                "Scores need a reference. Without one you can still run the methods and look at each answer."
            )
        elif match is not None and match.left_out:
            st.info(_NEEDS_ALL)
    own = {sources.REFINED: result.graph} if result.settings.refine else {}
    own[sources.UNREFINED] = result.bang_graph
    show_all_methods(runs, own, match.truth if match and not match.left_out else None)
