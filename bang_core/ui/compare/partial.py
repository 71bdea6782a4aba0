"""Answers that claim less than a whole graph: ancestors only, or a partial ancestral graph."""

from dataclasses import replace
from itertools import combinations

import pandas as pd
import streamlit as st

from bang_core.base.wording import counted, listed
from bang_core.graph.comparison import Verdict, compare
from bang_core.graph.comparison_tables import retrieval_scores, share
from bang_core.graph.drawing.layout import EdgeKey, Layout
from bang_core.graph.drawing.styles import EdgeStyle
from bang_core.graph.formats.tetrad import write_edges
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.pag import Pag, pag_of
from bang_core.simulation.baselines import Estimate, score_estimate
from bang_core.ui.compare.pictures import common_layout, picture_pair, titled_graph, words_and_pictures
from bang_core.ui.compare.verdicts import verdict_style
from bang_core.ui.export import export_panel
from bang_core.ui.graph_view import LegendItem, wants_drawing
from bang_core.ui.text import bold, show_notices
from bang_core.ui.widgets import download_button

_PAG_LEGEND = (LegendItem("cause"),)


def show_ancestors(estimate: Estimate, graph: MixedGraph, truth: MixedGraph, titles: tuple[str, str]) -> None:
    def verdict(source: str, target: str) -> Verdict:
        if source in truth.ancestors(target):
            return "right"
        return "reversed" if target in truth.ancestors(source) else "extra"

    comparison, layout = compare(graph, truth), None
    styles: dict[EdgeKey, EdgeStyle] = {(u, "->", v): verdict_style(verdict(u, v)) for u, v in graph.directed}
    if wants_drawing(truth, graph, key="compare"):
        layout = common_layout(truth, graph)
        headline, pictures = words_and_pictures(layout)
        with pictures:
            left, right = picture_pair(layout)
        with left:
            legend = [LegendItem("causes, directly or not")]
            titled_graph(bold(titles[0]), graph, layout, key="compare-estimate", edges=styles, legend=legend)
        with right:
            titled_graph(bold(titles[1]), truth, layout, key="compare-truth")
    else:
        headline = st.container()
    headline.markdown(
        f"**Ancestor accuracy {share(comparison.ancestor_accuracy)}**; a graph with no edges would get "
        f"{share(comparison.empty.ancestor_accuracy)}. This method only says which variables cause which, "
        "directly or through others, so that is all it is scored on."
    )
    if estimate.undecided:
        pairs = listed((f"{bold(u)} with {bold(v)}" for u, v in estimate.undecided), 6)
        st.caption(f"It left {counted(len(estimate.undecided), 'pair')} undecided: {pairs}.")
    st.table(pd.DataFrame({"Ancestors": retrieval_scores(comparison.ancestors)}).T, width="content")
    export_panel(graph, key="compare-export", name="ancestors", layout=layout)


def show_class(estimate: Estimate, found: Pag, truth: MixedGraph, titles: tuple[str, str]) -> None:
    true, adjacencies = pag_of(truth), score_estimate(estimate, truth).adjacencies
    assert adjacencies is not None
    pairs = [pair for pair in combinations(truth.nodes, 2) if pair in found.marks or pair in true.marks]
    joined = MixedGraph(truth.nodes, pairs)
    if wants_drawing(truth, joined, key="compare"):
        layout = common_layout(truth, joined)
        headline, pictures = words_and_pictures(layout)
        with pictures:
            _class_pictures(found, true, layout, titles)
    else:
        headline = st.container()
    headline.markdown(
        f"**{'This is' if found == true else 'This is not'} the reference's partial ancestral graph.** It "
        f"joins {adjacencies.shared} of the {counted(adjacencies.true, 'pair')} that it should, and "
        f"{adjacencies.found - adjacencies.shared} that it should not. It sees only correlations, which "
        "many graphs share, so it is scored against what those graphs have in common."
    )
    st.caption(
        "A ring marks an end that could be an arrowhead or not. Here an arrow may be an indirect cause."
    )
    st.table(pd.DataFrame({"Edges of any kind": retrieval_scores(adjacencies)}).T, width="content")
    rows = [
        (u, v, found.symbol(u, v) or "no edge", true.symbol(u, v) or "no edge", _verdict(found, true, u, v))
        for u, v in pairs
    ]
    st.dataframe(
        pd.DataFrame(rows, columns=["First", "Second", "Found", "Reference", "Verdict"]), hide_index=True
    )
    export = write_edges(found.nodes, found.edges)
    download_button("Download as Tetrad text", export.text, "pag.txt", "text/plain")
    show_notices(export.notices)


def _class_pictures(found: Pag, true: Pag, layout: Layout, titles: tuple[str, str]) -> None:
    bare = MixedGraph(true.nodes)
    styles = {
        key: replace(verdict_style(_verdict(found, true, key[0], key[2])), ends=style.ends)
        for key, style in _marked_edges(found).items()
    }
    left, right = picture_pair(layout)
    with left:
        titled_graph(bold(titles[0]), bare, layout, key="compare-estimate", edges=styles, legend=_PAG_LEGEND)
    with right:
        title = f"{titles[1]}, as far as correlations show it"
        titled_graph(
            bold(title), bare, layout, key="compare-truth", edges=_marked_edges(true), legend=_PAG_LEGEND
        )


def _marked_edges(pag: Pag) -> dict[EdgeKey, EdgeStyle]:
    return {
        (u, "<->" if symbol == "<->" else "->", v): EdgeStyle(ends=(pag.marks[v, u], pag.marks[u, v]))
        for u, symbol, v in pag.edges
    }


def _verdict(found: Pag, true: Pag, first: str, second: str) -> Verdict:
    own, other = found.symbol(first, second), true.symbol(first, second)
    if own == other:
        return "right"
    return "wrong kind" if own and other else "extra" if own else "missing"
