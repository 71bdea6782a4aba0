"""A discovered graph beside the ecologists' model, pair by pair, and why the two differ."""

from dataclasses import replace
from functools import cache

import pandas as pd
import streamlit as st

from bang_core.base.wording import percent
from bang_core.case_studies.ecology import STUDY, published_graph
from bang_core.case_studies.recording import recorded_peers, recorded_result
from bang_core.case_studies.sites import SiteStudy
from bang_core.graph.comparison import Comparison, compare
from bang_core.graph.drawing.layout import EdgeKey, Layout, edge_keys
from bang_core.graph.drawing.styles import EdgeStyle, NodeStyle
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.reporting.plots.relation import relation_plot
from bang_core.results.findings import ratings_of
from bang_core.ui.asking.changes import lit
from bang_core.ui.asking.conversation import Told, show_conversation
from bang_core.ui.case_story import placed
from bang_core.ui.compare.own_result import as_found
from bang_core.ui.compare.pictures import routed
from bang_core.ui.compare.verdicts import pair_words, show_key, verdict_style
from bang_core.ui.ecology import conclusions
from bang_core.ui.graph_view import graph_view, select_pair, selected_pair
from bang_core.ui.plots import show_captioned
from bang_core.ui.stepper.explanation import show_step
from bang_core.ui.tab_memory import keep_work
from bang_core.ui.text import bold
from bang_core.ui.widgets import switch

OURS, PUBLISHED, BANG = "Ours", "Published", "Converged BANG"
_FOUND, _MODEL = "ecology-found", "ecology-truth"
_HEIGHT = 330
_POSITIONS = {
    "SiteProd": (0, 70),
    "SiteBiomass": (115, 0),
    "SiteRich": (285, 0),
    "PlotSoilSuit": (400, 70),
    "PlotBiomass": (0, 200),
    "PlotShade": (115, 270),
    "PlotRich": (285, 270),
    "PlotProd": (400, 200),
}


@cache
def placed_nodes() -> Layout:
    """Sites above and plots below, causes to the left."""
    return placed(_POSITIONS)


def show_side_by_side(study: SiteStudy, frame: pd.DataFrame | None) -> Told:
    """`frame` is what our graph was found from, if that is at hand."""
    pictures, side = (each.container(gap="xxsmall") for each in st.columns((12, 5), gap="small"))
    pair, panel = selected_pair(_FOUND), side.container(gap="xxsmall")
    with side:
        told = Told(study.ours) if frame is None else show_conversation(study.ours, frame, key="ecology-ours")
        if frame is None and pair is None:
            st.info("With the data, you can answer our method's questions and watch its graph move.")
    graphs = {OURS: told.result.graph, PUBLISHED: published_graph(), BANG: recorded_result().bang_graph}
    graphs |= recorded_peers()
    with pictures:
        chosen = switch("Graph", list(graphs), OURS, key="ecology-graph")
        comparison = compare(graphs[chosen], STUDY.truth)
        _show_pictures(comparison, chosen, told)
        show_key()
        with st.container(key="ecology-score"):
            st.markdown(conclusions.score(comparison, study))
    if pair:
        with panel.container(border=True, gap="xsmall", key="ecology-pair"):
            _show_pair(comparison, chosen, replace(study, ours=told.result), frame, pair)
    keep_work(["ecology-ours-talk", "ecology-graph"], told.result != study.ours)
    return told


def _show_pictures(comparison: Comparison, chosen: str, told: Told) -> None:
    titles = {
        OURS: f"**Our graph**, {conclusions.source_of(told.result)}",
        PUBLISHED: "**Wang and Drton's graph**, as published",
        BANG: "**The paper's settings**, solved to convergence",
    }
    found, model = (_marks(comparison, graph) for graph in (comparison.estimate, STUDY.truth))
    nodes = {}
    if chosen == OURS:
        marked = as_found(comparison.estimate, told.result.links(), found)
        # The sizes give way to the marks, which are what is counted here.
        marked = {key: replace(each, label=found[key].label, measure="") for key, each in marked.items()}
        found = lit(marked, [change for change in told.changes if change.after])[0]
        nodes = dict.fromkeys(told.asked or (), NodeStyle("focus"))
    layout = routed(placed_nodes(), STUDY.truth, comparison.estimate)
    sides = (
        (titles.get(chosen, f"**{chosen}** (recorded)"), comparison.estimate, _FOUND, found),
        ("**The ecologists' model**", STUDY.truth, _MODEL, model),
    )
    for column, (title, graph, key, edges) in zip(st.columns(2, gap="xsmall"), sides, strict=True):
        with column.container(gap=None):
            st.markdown(title)
            graph_view(
                graph,
                key=key,
                layout=layout,
                nodes=nodes,
                edges=edges,
                height=_HEIGHT,
                selectable=True,
                selection=_FOUND,
            )


def _marks(comparison: Comparison, graph: MixedGraph) -> dict[EdgeKey, EdgeStyle]:
    verdicts = {frozenset((pair.first, pair.second)): pair.verdict for pair in comparison.pairs}
    styles = {key: verdict_style(verdicts[frozenset(key[::2])]) for key in edge_keys(graph)}
    return {key: replace(style, label=style.label or "✓") for key, style in styles.items()}


def _show_pair(
    comparison: Comparison, chosen: str, study: SiteStudy, frame: pd.DataFrame | None, pair: Edge
) -> None:
    pair = pair[::-1] if STUDY.truth.relation(*pair) == "<-" else pair
    found, true = (graph.relation(*pair) for graph in (comparison.estimate, STUDY.truth))
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f"{bold(pair[0])} and {bold(pair[1])}", width="stretch")
        st.button("Close", type="tertiary", on_click=select_pair, args=(_FOUND, None))
    words = f"This graph has {pair_words(*pair, found)}"
    words += ", as the model does." if found == true else f". The model has {pair_words(*pair, true)}."
    if chosen == OURS and found != true and (ratings := study.ours.chances) is not None:
        words += f" We give a link of any kind a chance of {percent(ratings_of(ratings)[pair]['linked'])}."
    st.markdown(f"{words} {conclusions.about_pair(study, pair, found)}")
    if frame is not None:
        plot = relation_plot(study.ours, frame, *pair, as_arrow=False)
        show_captioned(plot, key="ecology-relation", height=200)
    if chosen == BANG and (index := recorded_result().trace.deciding_step(*pair, refined=False)) is not None:
        with st.popover(f"Step {index + 1:,} settled it", type="tertiary"), st.container(width=620):
            show_step(recorded_result(), index, None, key="ecology-evidence", pair=pair)
