"""The chapters of the grassland story. Every graph is titled with whose it is."""

import pandas as pd
import streamlit as st

from bang_core.case_studies.catalog import GRACE_COLUMNS
from bang_core.case_studies.ecology import (
    MEANINGS,
    STUDY,
    chance_of_guessing,
    graph_scores,
    published_graph,
    three_graphs,
)
from bang_core.case_studies.recording import recorded_result
from bang_core.case_studies.sites import PLOT_PAIR, SITE_PAIR, SiteStudy
from bang_core.figures.drawing import EdgeStyle, NodeStyle, signed
from bang_core.figures.layout import EdgeKey
from bang_core.graph.comparison import compare
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.report.findings import CONFIDENCE_EXPLAINED, EdgeFinding, finding_styles, overview, percent
from bang_core.ui.assets import read_asset
from bang_core.ui.case_story import owned_graph
from bang_core.ui.ecology import conclusions
from bang_core.ui.ecology.graphs import placed_nodes
from bang_core.ui.ecology.scales import correlations_figure, scatter_figure
from bang_core.ui.graph_view import LegendItem
from bang_core.ui.navigation import Page
from bang_core.ui.plots import show_plot
from bang_core.ui.state import hand_over
from bang_core.ui.text import bold, escape_markdown

_QUESTION = """
Grasslands that grow more plant mass often hold a different number of species. Three explanations compete:

- **Richness raises productivity**, because different species use light and soil in different ways.
- **Productivity lowers richness**, because tall growth shades the small plants out.
- **Neither**: climate and soil drive both.

Grace and colleagues (2016) measured 1126 plots at 39 sites on five continents. The plots of a site are alike,
so there are two kinds of evidence, and they need not agree.
"""
_MODEL = """
The ecologists built a model from theory and fitted it to these plots. Wang and Drton simplified it to this
graph, with no feedback loops. In it, plant mass casts shade, shade acts on richness, and **richness acts on
productivity**. It is an informed opinion, not a known truth.
"""
_HEIGHT = 340
_ASKED_ABOUT = dict.fromkeys([*PLOT_PAIR, *SITE_PAIR], NodeStyle("focus"))


def show_opening(study: SiteStudy) -> None:
    graph = study.ours.result.graph
    left, right = st.columns((6, 5), gap="medium")
    with left:
        styles = finding_styles(conclusions.findings(study), sizes=False)
        _graph("**Our graph**: the default method, with the sites as groups", graph, "ours", styles, 390)
    with right, st.container(gap="xxsmall"):
        st.markdown("**Productivity and richness**")
        show_plot(correlations_figure(study), key="ecology-correlations", height=170)
        graphs = {"The ecologists' model": STUDY.truth, **three_graphs(recorded_result().bang_graph, graph)}
        claims = {
            name: conclusions.our_claim(study) if each is graph else conclusions.claim(each)
            for name, each in graphs.items()
        }
        st.table(
            pd.DataFrame({"Whose graph": list(claims), "What it says of a plot": list(claims.values())}),
            hide_index=True,
        )


def show_question() -> None:
    words, sketch = st.columns((6, 5), gap="large", vertical_alignment="center")
    words.markdown(_QUESTION)
    sketch.markdown(read_asset("ecology/sites.svg"), unsafe_allow_html=True)


def show_data(frame: pd.DataFrame | None) -> None:
    left, right = st.columns((2, 3), gap="large")
    left.table(pd.DataFrame({"What it measures": MEANINGS}))
    left.caption("The file's columns: " + ", ".join(f"`{GRACE_COLUMNS[name]}`" for name in MEANINGS) + ".")
    with right:
        if frame is None:
            st.info("The plots themselves are drawn here once you have downloaded the data.")
        else:
            show_plot(scatter_figure(frame), key="ecology-scales", height=380)


def show_model(study: SiteStudy) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        _graph("**The ecologists' model**, as simplified by Wang and Drton", STUDY.truth, "model")
    with right:
        st.markdown(_MODEL)
        st.markdown(conclusions.about_the_test(study))
        if st.button("Edit their model", icon=Page.DRAW.icon):
            hand_over(Page.DRAW, STUDY.truth)


def show_paper() -> None:
    published, converged = published_graph(), recorded_result().bang_graph
    theirs, ours = (compare(graph, STUDY.truth) for graph in (published, converged))
    left, right = st.columns(2, gap="large")
    with left:
        _graph("**Wang and Drton's graph**, as published", published, "published")
        st.markdown(
            "They gave BANG the eight columns and no ecology: the likelihood test, K = 4, level 0.01. "
            f"Their graph agrees with the model on {theirs.pairs_right} of {theirs.n_pairs} pairs, and "
            f"guessing would do as well with a chance of {chance_of_guessing(theirs):.2g}. A graph with no "
            f"edges is a harder yardstick: it agrees on {theirs.empty.pairs_right}."
        )
    with right:
        _graph(
            "**Our run of the paper's settings**, solved to convergence (recorded)", converged, "converged"
        )
        st.markdown(
            "The published graph rests on tests whose solver had stopped early. Solved to the end, the same "
            f"settings leave {ours.directed.found} arrows and {ours.bidirected.found} arcs, and agree on "
            f"{ours.pairs_right} pairs. Both runs treat the plots as independent, which they are not."
        )


def show_ours(study: SiteStudy) -> None:
    result, findings = study.ours.result, conclusions.findings(study)
    between = [each for each in findings if set(each.pair) & study.site_level]
    within = [each for each in findings if each not in between]
    st.markdown(
        "We ran the default method with the sites as groups, and chose nothing for its score on these data. "
        f"{overview(findings)} {CONFIDENCE_EXPLAINED}"
    )
    left, right = st.columns(2, gap="large")
    with left:
        title = f"**Our edges within sites**: the evidence is {result.n_rows:,} plots"
        _show_scale(study, title, within, "within")
        st.caption(
            "A plot's productivity is part of its plant mass, so any link between the two is partly "
            "arithmetic."
        )
    with right:
        title = f"**Our edges between sites**: the evidence is {study.answers.n_sites} sites"
        _show_scale(study, title, between, "between")
        st.caption(
            "A site's productivity and mass are averages over its plots, so their links to the plots' own "
            "are partly arithmetic."
        )
    agreement = compare(result.graph, STUDY.truth)
    st.markdown(
        f"**Our graph agrees with the ecologists' model on {agreement.pairs_right} of {agreement.n_pairs} "
        f"pairs**, and a graph with no edges on {agreement.empty.pairs_right}."
    )
    st.table(graph_scores(three_graphs(recorded_result().bang_graph, result.graph)), width="content")
    with st.expander("What was done to the table"):
        st.markdown("\n".join(f"- {escape_markdown(step.text)}" for step in result.treatments))


def show_beliefs(study: SiteStudy) -> None:
    left, right = st.columns(2, gap="large")
    left.markdown("\n".join(f"- {line}" for line in conclusions.beliefs(study)))
    rows = [
        (
            each.whose,
            " on ".join(conclusions.WORDS[name] for name in (each.exposure, each.outcome)),
            "not identified"
            if each.size is None
            else signed(each.size.value)
            if each.has_path
            else "no path",
            conclusions.limits(each.size) if each.size and each.size.lower < each.size.upper else "",
        )
        for each in study.answers.effects
    ]
    right.table(
        pd.DataFrame(rows, columns=["Assuming", "Effect of", "Total", "95% interval"]), hide_index=True
    )
    right.caption(
        "Effects are between the plots of one site. Both scales are logarithms, so an effect of +0.10 "
        "means that 10% more of one brings about 1% more of the other. The ecologists' model is taken as "
        "given."
    )


def _show_scale(study: SiteStudy, title: str, findings: list[EdgeFinding], scale: str) -> None:
    graph = MixedGraph(
        STUDY.variables,
        [each.pair for each in findings if each.edge == "->"],
        [each.pair for each in findings if each.edge == "<->"],
    )
    _graph(title, graph, scale, finding_styles(findings, sizes=False), 300)
    rows = [
        (
            each.sentence(bold),
            _rating(each),
            conclusions.estimate(getattr(study.answers.association(*each.pair), scale)),
        )
        for each in findings
    ]
    if rows:
        st.table(
            pd.DataFrame(rows, columns=["Finding", "Confidence", f"Correlation {scale} sites"]),
            hide_index=True,
        )
    else:
        st.markdown("No link was found at this scale.")


def _rating(finding: EdgeFinding) -> str:
    if finding.kind == "linked":
        return f"{percent(finding.linked or 0)} (any link)"
    return percent(finding.confidence or 0)


def _graph(
    title: str,
    graph: MixedGraph,
    key: str,
    edges: dict[EdgeKey, EdgeStyle] | None = None,
    height: int = _HEIGHT,
) -> None:
    owned_graph(
        title,
        graph,
        placed_nodes(),
        key=f"ecology-{key}",
        height=height,
        nodes=_ASKED_ABOUT,
        legend=[LegendItem("asked about", "focus", "node")],
        edges=edges,
    )
