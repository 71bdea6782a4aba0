"""The measurements: their distributions, and any two of them by site."""

import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from plotly.subplots import make_subplots

from bang_core.case_studies.ecology import MEANINGS
from bang_core.graph.drawing.palette import COLORS
from bang_core.reporting.plots.text import escape_plotly
from bang_core.ui.plots import show_plot

_ACROSS = 4


def show_variables(frame: pd.DataFrame | None, sites: pd.Series | None) -> None:
    if frame is None or sites is None:
        st.info("The distributions and scatter plots appear here once you have downloaded the data.")
        return
    st.markdown("**How each variable is distributed.** BANG relies on departures from the bell curve.")
    show_plot(_histograms(frame), key="ecology-histograms", height=330)
    st.markdown(
        "**Plots and their sites.** Each cross is a site's mean, joined to its plots. Colours repeat."
    )
    names = list(MEANINGS)
    with st.container(horizontal=True):
        across = st.selectbox("Across", names, 1, key="ecology-across", width=200, persist_state="session")
        up = st.selectbox("Up", names, 0, key="ecology-up", width=200, persist_state="session")
        site = st.selectbox(
            "Pick out a site",
            sorted(set(sites)),
            None,
            key="ecology-site",
            width=200,
            placeholder="All sites",
        )
    show_plot(by_site(frame[across], frame[up], sites, site), key="ecology-scatter", height=460)
    st.caption(
        "Plots of one site huddle together: they say less than as many plots from different sites would."
    )


def _histograms(frame: pd.DataFrame) -> go.Figure:
    figure = make_subplots(2, _ACROSS, subplot_titles=list(MEANINGS), vertical_spacing=0.24)
    for index, name in enumerate(MEANINGS):
        row, column = divmod(index, _ACROSS)
        bars = go.Histogram(x=frame[name], nbinsx=30, name=name, marker_color=COLORS["focus"])
        figure.add_trace(bars, row + 1, column + 1)
    figure.update_yaxes(title_text="plots", col=1)
    return figure.update_annotations(font_size=14).update_layout(showlegend=False, bargap=0.05)


def by_site(across: pd.Series, up: pd.Series, sites: pd.Series, picked: str | None) -> go.Figure:
    figure = go.Figure(layout={"xaxis_title": across.name, "yaxis_title": up.name, "showlegend": False})
    tones = ("focus", "bidirected", "good", "second", "warn")
    for index, site in enumerate(sorted(set(sites))):
        x, y = across[sites == site], up[sites == site]
        color = COLORS[tones[index % len(tones)] if picked in (None, site) else "muted"]
        style = {"name": escape_plotly(site), "marker_color": color, "hoverinfo": "name+x+y"}
        strength = 1.0 if picked in (None, site) else 0.3
        spokes = [[end for value in values for end in (values.mean(), value, None)] for values in (x, y)]
        line = {"color": color, "width": 0.6}
        figure.add_scatter(
            x=spokes[0], y=spokes[1], mode="lines", line=line, opacity=0.4 * strength, hoverinfo="skip"
        )
        figure.add_scatter(x=x, y=y, mode="markers", marker_size=5, opacity=0.7 * strength, **style)
        figure.add_scatter(
            x=[x.mean()],
            y=[y.mean()],
            mode="markers",
            marker_size=12,
            marker_symbol="x",
            opacity=strength,
            **style,
        )
    return figure
