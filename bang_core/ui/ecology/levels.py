"""Agreement with the reference at stricter and more lenient test levels."""

from dataclasses import dataclass
from functools import partial

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from bang_core.case_studies.ecology import STUDY, agreement_by_level, published_graph
from bang_core.case_studies.recording import recorded_levels
from bang_core.graph.comparison import compare
from bang_core.graph.drawing.palette import COLORS
from bang_core.graph.edges import SIGNS
from bang_core.reporting.tables import RELATIONS, levels_summary, levels_table
from bang_core.results.result import Result
from bang_core.ui.jobs import run_job
from bang_core.ui.plots import show_plot
from bang_core.ui.widgets import switch
from bang_core.validation.levels import across_levels

BANG, JUDGED = "Converged", "Converged, then judged"
_COLUMNS = {BANG: "bang_relation", JUDGED: "relation"}


@dataclass(frozen=True)
class Variant:
    """A run of the paper's analysis, live when there is a `frame` and otherwise recorded."""

    result: Result
    frame: pd.DataFrame | None


def show_levels(run: Variant) -> None:
    if run.frame is None:
        levels: pd.DataFrame | None = recorded_levels()
    else:
        work = partial(across_levels, run.result, run.frame, workers=1)
        tag = run.result.fingerprint, run.result.settings
        levels = run_job("ecology-levels", tag, work, label="Other test levels", start="auto")
    if levels is None:
        return
    left, right = st.columns((2, 3), gap="large")
    with left:
        show_plot(_figure(agreement_by_level(levels)), key="ecology-agreement", height=340)
        st.markdown(
            "The level is how readily a test calls two residuals dependent. The paper chose 0.01 so as to "
            "get about as many arrows as the reference has. Choosing the level that agrees best would "
            "flatter the method, and none of this project's defaults was chosen that way."
        )
    with right:
        which = switch("Graph", list(_COLUMNS), BANG, key="ecology-levels-graph")
        table = levels_table(levels, _COLUMNS[which]).drop(columns="Changes")
        table = table.replace({words: SIGNS[relation] for relation, words in RELATIONS.items()})
        true = [
            SIGNS[STUDY.truth.relation(*pair)] for pair in zip(table["First"], table["Second"], strict=True)
        ]
        table.insert(2, "Reference", true)
        st.dataframe(table, hide_index=True, height=360)
        st.caption(
            f"{levels_summary(levels, _COLUMNS[which])} Arrows read from First to Second. The judge "
            "has no level of its own: only the evidence of BANG's tests changes."
        )


def add_yardsticks(figure: go.Figure, *, vertical: bool) -> None:
    """Lines at the pairs right of the published graph and of the graph with no edges."""
    published = compare(published_graph(), STUDY.truth)
    add = figure.add_vline if vertical else figure.add_hline
    place = "top right" if vertical else "top left"
    for words, right in (("published", published.pairs_right), ("no edges", published.empty.pairs_right)):
        line = {"color": COLORS["muted"], "dash": "dash", "width": 1.5}
        add(right, line=line, annotation_text=f"{words}: {right}", annotation_position=place)


def _figure(agreement: pd.DataFrame) -> go.Figure:
    figure = go.Figure()
    for name, column, symbol in ((BANG, "bang", "circle"), (JUDGED, "refined", "diamond-open")):
        figure.add_scatter(
            x=agreement.index, y=agreement[column], name=name, marker={"symbol": symbol, "size": 10}
        )
    add_yardsticks(figure, vertical=False)
    ticks = {"tickvals": agreement.index, "ticktext": [f"{level:g}" for level in agreement.index]}
    figure.update_xaxes(type="log", title_text="Test level", **ticks)
    return figure.update_yaxes(title_text="Pairs right of 28", range=(0, 28))
