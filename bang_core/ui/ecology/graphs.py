"""The published graph and ours against the reference, and the evidence behind any pair."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st

from bang_core.case_studies.ecology import STUDY, chance_of_guessing, published_graph
from bang_core.discovery.result import Result
from bang_core.graph.comparison import compare
from bang_core.graph.comparison_tables import overall_scores, share
from bang_core.graph.layout import Layout, layout_graph
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.ui.compare.pictures import choose_view, show_comparison
from bang_core.ui.compare.verdicts import ARROWS, verdict_sentence
from bang_core.ui.graph_view import select_pair, selected_pair
from bang_core.ui.stepper.explanation import show_step

PUBLISHED, BANG, REFINED = "Published", "Our BANG", "Our BANG, refined"

_GRAPH_KEY = "ecology-estimate"
_PAIR_KEY = "ecology-pair"


@dataclass(frozen=True)
class Run:
    """Our result, live when there is a `frame` and otherwise recorded."""

    result: Result
    frame: pd.DataFrame | None


def shared_layout() -> Layout:
    """It does not depend on our run, so no node moves when a setting changes."""
    return layout_graph(STUDY.truth, published_graph())


def show_graphs(run: Run | None) -> None:
    graphs = {PUBLISHED: published_graph()}
    if run is not None:
        graphs |= {BANG: run.result.bang_graph, REFINED: run.result.graph}
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        chosen = st.segmented_control(
            "Graph",
            (PUBLISHED, BANG, REFINED),
            default=PUBLISHED,
            required=True,
            key="ecology-graph",
            label_visibility="collapsed",
            persist_state="session",
        )
        view = choose_view("ecology")
    if chosen not in graphs:
        st.caption("Our graph appears here when the run is done.")
        return
    comparison = compare(graphs[chosen], STUDY.truth)
    origin = "recorded" if run is None or run.frame is None else "live"
    title = {
        PUBLISHED: "BANG's graph as published by Wang and Drton",
        BANG: f"Our run of BANG ({origin})",
        REFINED: f"Our run after the refinement, this project's extension ({origin})",
    }[chosen]
    titles = title, "Reference: the ecologists' model, built from theory"
    show_comparison(comparison, shared_layout(), titles, view, key="ecology", selectable=run is not None)
    guessing = (
        f" The paper adds that guessing among four relations does as well with probability "
        f"{chance_of_guessing(comparison):.2g}."
    )
    st.markdown(verdict_sentence(comparison) + (guessing if chosen == PUBLISHED else ""))
    if run is not None:
        _show_pair(run, graphs, refined=chosen == REFINED)
    _show_scores(graphs)


def _show_pair(run: Run, graphs: dict[str, MixedGraph], *, refined: bool) -> None:
    pairs = [(pair.first, pair.second) for pair in compare(STUDY.truth, STUDY.truth).pairs]
    clicked = set(selected_pair(_GRAPH_KEY) or ())
    st.session_state[_PAIR_KEY] = next((pair for pair in pairs if set(pair) == clicked), None)
    pair: Edge | None = st.selectbox(
        "The evidence for a pair",
        pairs,
        index=None,
        format_func=" and ".join,
        key=_PAIR_KEY,
        on_change=lambda: select_pair(_GRAPH_KEY, st.session_state[_PAIR_KEY]),
        placeholder="Choose one, or click an edge in the left graph",
        width=400,
    )
    if pair is None:
        return
    with st.container(border=True):
        left, right = st.columns((1, 2))
        relations = {
            name: ARROWS[each.relation(*pair)] for name, each in {"Reference": STUDY.truth, **graphs}.items()
        }
        left.table(pd.Series(relations, name=f"{pair[0]} … {pair[1]}"))
        index = run.result.trace.deciding_step(*pair, refined=refined)
        if index is None:
            right.caption("No test settled this pair.")
            return
        left.caption(
            f"Step {index + 1:,} of our run settled this pair"
            f"{'' if refined else ' for BANG'}. The published run's tests are not available."
        )
        with right:
            show_step(run.result, index, run.frame, key="ecology-evidence", pair=pair)


def _show_scores(graphs: dict[str, MixedGraph]) -> None:
    rows = {}
    for name, graph in {**graphs, "No edges": MixedGraph(STUDY.variables)}.items():
        scores = compare(graph, STUDY.truth)
        rows[name] = overall_scores(scores) | {
            f"{kind} edges in the reference": f"{found.shared} of {found.found}"
            if found.found
            else share(None)
            for kind, found in (("Directed", scores.directed), ("Bidirected", scores.bidirected))
        }
    st.table(pd.DataFrame(rows).T)
    st.caption(
        f"The reference has {len(STUDY.truth.directed)} directed and {len(STUDY.truth.bidirected)} "
        "bidirected edges. The plots of a site are not independent, so every test here is overconfident. "
        "The tab *Why the runs differ* explains that, and the gap between the published graph and ours."
    )
