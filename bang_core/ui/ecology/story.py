"""The chapters of the grassland story."""

import pandas as pd
import streamlit as st

from bang_core.base.wording import percent
from bang_core.case_studies.catalog import GRACE_COLUMNS
from bang_core.case_studies.ecology import (
    MEANINGS,
    STUDY,
    chance_of_guessing,
    published_graph,
    three_graphs,
)
from bang_core.case_studies.recording import recorded_result
from bang_core.case_studies.sites import OURS, PLOT_PAIR, SITE_PAIR, Path, SiteStudy
from bang_core.graph.comparison import compare
from bang_core.graph.drawing.styles import EdgeStyle, NodeStyle, signed
from bang_core.reporting.tables import caveats
from bang_core.results.finding import HEADINGS
from bang_core.results.findings import CONFIDENCE_EXPLAINED, overview
from bang_core.results.track_record import how_to_read
from bang_core.ui.assets import read_asset
from bang_core.ui.compare.pictures import routed, titled_graph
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
_PATH_SIZES = "Numbers are standardised coefficients, on the paths whose interval leaves out zero."
_HEIGHT = 340
_ASKED_ABOUT = dict.fromkeys([*PLOT_PAIR, *SITE_PAIR], NodeStyle("focus"))


def show_question() -> None:
    words, sketch = st.columns((6, 5), gap="large", vertical_alignment="center")
    words.markdown(_QUESTION)
    sketch.markdown(read_asset("ecology/sites.svg"), unsafe_allow_html=True)


def show_data(study: SiteStudy, frame: pd.DataFrame | None) -> None:
    left, right = st.columns((2, 3), gap="large")
    left.table(pd.DataFrame({"What it measures": MEANINGS}))
    left.caption("The file's columns: " + ", ".join(f"`{GRACE_COLUMNS[name]}`" for name in MEANINGS) + ".")
    with right:
        st.markdown(conclusions.about_summaries(study))
        if frame is not None:
            show_plot(scatter_figure(frame), key="ecology-scales", height=280)
        show_plot(correlations_figure(study), key="ecology-correlations", height=150)


def show_model(study: SiteStudy) -> None:
    paths = study.answers.model.paths
    left, right = st.columns(2, gap="large")
    with left:
        styles = {(each.source, each.edge, each.target): _path_style(each) for each in paths}
        titled_graph(
            "**The ecologists' model**, as simplified by Wang and Drton",
            STUDY.truth,
            routed(placed_nodes(), STUDY.truth),
            key="ecology-model",
            height=_HEIGHT,
            nodes=_ASKED_ABOUT,
            legend=[LegendItem("productivity and richness", "focus", "node")],
            edges=styles,
        )
    with right:
        st.markdown(_MODEL)
        st.markdown(conclusions.about_the_model(study))
        if st.button("Edit their model", icon=Page.DRAW.icon):
            hand_over(Page.DRAW, STUDY.truth)
    rows = [
        {
            "Path": f"{each.source} {'→' if each.edge == '->' else '↔'} {each.target}",
            "Coefficient (95% interval)": conclusions.estimate(each.coefficient),
            "Standardised": signed(each.standardized),
            "Evidence": f"{each.n:,} {'sites' if each.n == study.answers.n_sites else 'plots'}",
            "Note": conclusions.note(each.source, each.target),
        }
        for each in paths
    ]
    with st.expander("Every path, with its interval"):
        st.table(pd.DataFrame(rows), hide_index=True)
        st.caption("For ↔ the coefficient is the correlation that the two have left over.")


def _path_style(path: Path) -> EdgeStyle:
    tooltip = conclusions.estimate(path.coefficient)
    if not path.coefficient.sign:
        return EdgeStyle(width=0.55, tooltip=tooltip)
    return EdgeStyle(signed(path.standardized), width=1.6, tooltip=tooltip, measure=_PATH_SIZES)


def show_paper() -> None:
    published, converged = published_graph(), recorded_result().bang_graph
    theirs, ours = (compare(graph, STUDY.truth) for graph in (published, converged))
    left, right = st.columns(2, gap="large")
    with left:
        st.markdown(
            "They gave BANG the eight columns and no ecology: the likelihood test, K = 4, level 0.01. "
            f"Their graph agrees with the model on {theirs.pairs_right} of {theirs.n_pairs} pairs, and "
            f"guessing would do as well with a chance of {chance_of_guessing(theirs):.2g}. A graph with no "
            f"edges is a harder yardstick: it agrees on {theirs.empty.pairs_right}."
        )
    with right:
        st.markdown(
            "The published graph rests on tests whose solver had stopped early. Solved to the end, the same "
            f"settings leave {ours.directed.found} arrows and {ours.bidirected.found} arcs, and agree on "
            f"{ours.pairs_right} pairs. Both runs treat the plots as independent, which they are not."
        )


def show_ours(study: SiteStudy) -> None:
    result, findings = study.ours, study.ours.links()
    converged = recorded_result().bang_graph
    left, right = st.columns((6, 5), gap="large")
    rows = [
        (
            each.sentence(bold),
            HEADINGS[each.kind].split(",")[0],
            percent(each.confidence or 0),
            conclusions.note(*each.pair),
        )
        for each in findings
    ]
    with left:
        st.markdown(
            "We ran the default method with the sites as groups, and chose nothing for its score on these "
            f"data. This is its graph {conclusions.source_of(result)}. {overview(findings)}"
        )
        st.table(pd.DataFrame(rows, columns=["Finding", "Status", "Confidence", "Note"]), hide_index=True)
        st.caption(" ".join([CONFIDENCE_EXPLAINED, *caveats(findings), how_to_read(result, findings)]))
    with right:
        scores = [
            (name, compare(graph, STUDY.truth).pairs_right, conclusions.claim(graph))
            for name, graph in three_graphs(converged, result.graph).items()
        ]
        columns = ["Graph", "Pairs that agree", "Its best guess for a plot"]
        st.table(pd.DataFrame(scores, columns=columns), hide_index=True)
        with st.expander("What was done to the table"):
            st.markdown("\n".join(f"- {escape_markdown(step.text)}" for step in result.treatments))


def show_beliefs(study: SiteStudy) -> None:
    left, right = st.columns(2, gap="large")
    left.markdown("\n".join(f"- {line}" for line in conclusions.beliefs(study)))
    words = conclusions.WORDS
    rows = [
        (
            f"{each.whose}, with {words[each.exposure]} first" if each.whose == OURS else each.whose,
            f"{words[each.exposure]} on {words[each.outcome]}",
            conclusions.estimate(each.size),
        )
        for each in study.answers.effects
    ]
    right.table(pd.DataFrame(rows, columns=["Assuming", "Effect of", "Size (95% interval)"]), hide_index=True)
    right.caption(
        "Effects are between the plots of one site. Both scales are logarithms, so an effect of +0.10 "
        "means that 10% more of one brings about 1% more of the other."
    )
