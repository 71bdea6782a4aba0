"""The runs with the paper's settings against the reference, and the evidence behind any pair."""

from dataclasses import dataclass
from functools import cache, partial
from itertools import combinations

import pandas as pd
import streamlit as st

from bang_core.case_studies.ecology import STUDY, published_graph
from bang_core.graph.comparison import compare
from bang_core.graph.drawing.layout import Layout
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.results.result import Result
from bang_core.ui.case_story import placed
from bang_core.ui.compare.pictures import choose_view, routed, show_comparison
from bang_core.ui.compare.verdicts import ARROWS, verdict_sentence
from bang_core.ui.graph_view import select_pair, selected_pair
from bang_core.ui.mirror import mirror_selectbox
from bang_core.ui.stepper.explanation import show_step

PUBLISHED, BANG, JUDGED = "Published", "Converged", "Converged, then judged"

_GRAPH_KEY = "ecology-estimate"
_POSITIONS = {
    "SiteProd": (0, 62),
    "SiteBiomass": (150, 0),
    "SiteRich": (340, 0),
    "PlotSoilSuit": (490, 62),
    "PlotBiomass": (0, 190),
    "PlotShade": (150, 252),
    "PlotRich": (340, 252),
    "PlotProd": (490, 190),
}


@dataclass(frozen=True)
class Variant:
    """Our result, live when there is a `frame` and otherwise recorded."""

    result: Result
    frame: pd.DataFrame | None


@cache
def placed_nodes() -> Layout:
    """Sites above and plots below, causes to the left: a wide ring, which fills a half page."""
    return placed(_POSITIONS)


def show_graphs(run: Variant | None) -> None:
    graphs = {PUBLISHED: published_graph()}
    if run is not None:
        graphs |= {BANG: run.result.bang_graph, JUDGED: run.result.graph}
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        chosen = st.segmented_control(
            "Graph",
            (PUBLISHED, BANG, JUDGED),
            default=BANG,
            required=True,
            key="ecology-graph",
            label_visibility="collapsed",
            persist_state="session",
        )
        pair = _choose_pair()
        view = choose_view("ecology")
    if chosen not in graphs:
        st.caption("Our graph appears here when the run is done.")
        return
    comparison = compare(graphs[chosen], STUDY.truth)
    origin = "recorded" if run is None or run.frame is None else "live"
    title = {
        PUBLISHED: "BANG's graph as published by Wang and Drton",
        BANG: f"Our run of the paper's algorithm ({origin})",
        JUDGED: f"The judge's graph, still ignoring the sites ({origin})",
    }[chosen]
    show_comparison(
        comparison,
        routed(placed_nodes(), STUDY.truth, graphs[chosen]),
        (title, "The reference: the ecologists' model, simplified"),
        view,
        key="ecology",
        selectable=True,
        findings=(run.result.links() if run and chosen == JUDGED else (), ()),
        beside=partial(_show_evidence, run, graphs, pair, chosen == JUDGED) if run and pair else None,
    )
    st.markdown(verdict_sentence(comparison))


def _choose_pair() -> Edge | None:
    """The list and the picture hold one selection between them."""
    pairs = list(combinations(STUDY.variables, 2))
    clicked = set(selected_pair(_GRAPH_KEY) or ())
    chosen = next((pair for pair in pairs if set(pair) == clicked), None)
    mirror_selectbox(
        "The evidence for a pair",
        pairs,
        chosen,
        lambda pair: select_pair(_GRAPH_KEY, pair),
        key="ecology-pair",
        format_func=" and ".join,
        placeholder="For the evidence, click an edge or choose a pair",
        width=380,
    )
    return chosen


def _show_evidence(run: Variant, graphs: dict[str, MixedGraph], pair: Edge, refined: bool) -> None:
    if STUDY.truth.relation(*pair) == "<-":
        pair = pair[::-1]
    every = {"Reference": STUDY.truth, **graphs}
    relations = {name: [ARROWS[graph.relation(*pair)]] for name, graph in every.items()}
    index = run.result.trace.deciding_step(*pair, refined=refined)
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            settled = "No step of our run" if index is None else f"Step {index + 1:,} of our run"
            st.markdown(f"{settled} settled **{pair[0]}** and **{pair[1]}**.", width="stretch")
            st.button(
                "Close",
                type="tertiary",
                icon=":material/close:",
                on_click=select_pair,
                args=(_GRAPH_KEY, None),
            )
        st.table(pd.DataFrame(relations, index=[f"{pair[0]} to {pair[1]}"]))
        if index is not None:
            show_step(run.result, index, run.frame, key="ecology-evidence", pair=pair)
