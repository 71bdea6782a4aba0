"""Our graph of the tunnel beside the truth, and the other methods' graphs."""

from dataclasses import replace

import streamlit as st

from bang_core.base.wording import listed
from bang_core.case_studies.tunnel import OURS, STUDY, Link, TunnelStudy, is_right, method_scores
from bang_core.graph.drawing.layout import EdgeKey
from bang_core.graph.drawing.styles import EdgeStyle
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.results.finding import EdgeFinding
from bang_core.results.findings import finding_styles
from bang_core.ui.case_story import placed
from bang_core.ui.compare.pictures import routed, titled_graph, with_routes
from bang_core.ui.graph_view import LegendItem, graph_view
from bang_core.ui.widgets import switch

_HEIGHT = 400
_WRONG = LegendItem("✕ not in the true graph", "bad")
# Inputs at the sides, and what they act on between them.
_PLACES = placed(
    {
        "current": (0, 165),
        **{name: (115, 55 + 110 * row) for row, name in enumerate(("red", "green", "blue"))},
        **{f"ir_{k}": (340, 128 * k - 128) for k in (1, 2, 3)},
        **{f"vis_{k}": (385, 128 * k - 50) for k in (1, 2, 3)},
        **{f"l_{k}1": (540, 96 * k - 96) for k in (1, 2, 3)},
        **{f"l_{k}2": (540, 96 * k - 52) for k in (1, 2, 3)},
        "pol_1": (540, 292),
        "pol_2": (540, 338),
        "angle_1": (650, 292),
        "angle_2": (650, 338),
    }
)


def show_ours_and_truth(study: TunnelStudy, findings: list[EdgeFinding]) -> None:
    graph, truth = study.ours.graph, STUDY.truth
    styles = finding_styles(findings, sizes=False)
    for key, style in styles.items():
        if truth.relation(key[0], key[2]) != key[1]:
            styles[key] = replace(style, tone="bad", label="✕")
    missed: dict[EdgeKey, EdgeStyle] = {
        (u, "->", v): EdgeStyle(tone="focus", width=0.7, tooltip="we do not find this arrow")
        if graph.relation(u, v) != "->"
        else EdgeStyle(width=1.3)
        for u, v in truth.directed
    }
    layout = routed(_PLACES, truth, graph)
    left, right = st.columns(2)
    with left:
        title = "**Our graph**, from the measurements alone"
        titled_graph(title, graph, layout, key="tunnel-ours", height=_HEIGHT, edges=styles, legend=[_WRONG])
    with right:
        title = "**The true graph**, known from the design of the device and from experiments"
        legend = [LegendItem("thin: we do not find it", "focus")]
        titled_graph(title, truth, layout, key="tunnel-truth", height=_HEIGHT, edges=missed, legend=legend)


def show_rivals(study: TunnelStudy) -> None:
    scores = method_scores(study)
    left, right = st.columns(2)
    with left:
        wrong = scores["Wrong pairs"]
        fewest = listed(wrong.index[wrong == wrong.min()])
        st.markdown(
            f"Fewest wrong pairs: **{fewest}**, with {wrong.min()}. A graph with no edges would have "
            f"{len(STUDY.truth.directed)}. The other methods ran once, at their defaults, and were not "
            "developed on these data as ours was."
        )
        st.table(scores)
        st.caption(
            "FCI+ uses correlations alone, and puts a ring on an end that it cannot settle. An arrow with a "
            "ring for its tail counts as found. An edge with two rings counts as a wrong pair, though FCI+ "
            "claims no direction there."
        )
    with right, st.container(gap="xsmall"):
        rivals = [name for name in study.methods if name != OURS]
        name = switch("Method", rivals, rivals[0], key="tunnel-rival")
        edges = dict(map(_styled, study.methods[name]))
        legend = [LegendItem("thin: not in the true graph", "bad")]
        st.markdown(f"**The graph of {name}**")
        bare, layout = MixedGraph(STUDY.variables), with_routes(_PLACES, tuple(edges))
        graph_view(bare, key="tunnel-other", layout=layout, edges=edges, legend=legend, height=_HEIGHT)


def _styled(link: Link) -> tuple[EdgeKey, EdgeStyle]:
    first, at_first, at_second, second = link
    key: EdgeKey = (first, "<->" if at_first == at_second == "arrow" else "->", second)
    style = EdgeStyle(width=1.3) if is_right(link) else EdgeStyle(tone="bad", width=0.6)
    return key, replace(style, ends=(at_first, at_second))
