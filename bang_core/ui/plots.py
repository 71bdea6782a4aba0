"""One look for every Plotly figure."""

import plotly.graph_objects as go
import streamlit as st

from bang_core.effects.phrases import sentences
from bang_core.graph.drawing.palette import COLORS
from bang_core.reporting.plots.checks import Plot
from bang_core.ui.text import escape_markdown

_SERIES = [COLORS[name] for name in ("focus", "bidirected", "good", "second", "warn", "muted", "bad")]


def show_plot(figure: go.Figure, *, key: str, height: int = 280) -> None:
    """Show a figure in the page's theme. Margins and legend positions that it sets itself are kept."""
    titled = bool(figure.layout.title.text or figure.layout.annotations)
    defaults = go.Layout(
        colorway=_SERIES,
        margin={"l": 8, "r": 8, "t": 32 if titled else 8, "b": 8},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
    )
    figure.layout = defaults.update(figure.layout)
    st.plotly_chart(figure, key=key, height=height, config={"displayModeBar": False})


def show_captioned(plot: Plot, *, key: str, height: int, remark: str = "") -> None:
    """The caption is plain text. The `remark` that follows it is Markdown."""
    show_plot(plot.figure, key=key, height=height)
    st.caption(sentences(escape_markdown(plot.caption), remark))
