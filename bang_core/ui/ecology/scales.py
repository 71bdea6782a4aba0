"""Productivity and richness at the two scales: among the plots of a site, and from site to site."""

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from bang_core.case_studies.catalog import GRACE_SITE
from bang_core.case_studies.sites import PLOT_PAIR, SITE_PAIR, SiteStudy
from bang_core.graph.drawing.palette import COLORS
from bang_core.graph.drawing.styles import signed
from bang_core.reporting.plots.text import escape_plotly


def correlations_figure(study: SiteStudy) -> go.Figure:
    scales = {
        f"Between the {study.answers.n_sites} sites": (study.answers.between_sites, "second"),
        "Within sites": (study.answers.within_sites, "focus"),
    }
    figure = go.Figure()
    for name, (each, tone) in scales.items():
        if each is not None:
            reach = {"array": [each.upper - each.value], "arrayminus": [each.value - each.lower]}
            figure.add_scatter(
                x=[each.value],
                y=[name],
                error_x=reach,
                mode="markers+text",
                text=signed(each.value),
                textposition="top right",
                marker={"size": 11, "color": COLORS[tone]},
                hoverinfo="skip",
            )
    figure.add_vline(0, line={"color": COLORS["muted"], "dash": "dash", "width": 1.5})
    figure.update_xaxes(range=(-1, 1), title_text="Correlation, with its 95% interval", fixedrange=True)
    return figure.update_yaxes(range=(-0.5, 1.8), fixedrange=True).update_layout(showlegend=False)


def scatter_figure(frame: pd.DataFrame) -> go.Figure:
    values, sites = frame[list(PLOT_PAIR)], frame[GRACE_SITE].astype(str)
    means = frame[list(SITE_PAIR)].groupby(sites).mean()
    departures = values - values.groupby(sites).transform("mean")
    titles = "Within sites: each plot against its site's mean", "Between sites: each site as a whole"
    figure = make_subplots(1, 2, subplot_titles=titles, horizontal_spacing=0.12)
    panels = (departures, sites, "focus", 5, 0.45), (means, means.index, "second", 10, 0.9)
    for column, (points, names, tone, size, opacity) in enumerate(panels, 1):
        marker = {"color": COLORS[tone], "size": size, "opacity": opacity}
        x, y = (points[name] for name in points.columns)
        hover = list(map(escape_plotly, names))
        dots = go.Scatter(x=x, y=y, mode="markers", marker=marker, hovertext=hover, hoverinfo="text")
        figure.add_trace(dots, 1, column)
    figure.update_xaxes(title_text="Productivity (log)").update_yaxes(title_text="Richness (log)")
    return figure.update_annotations(font_size=14).update_layout(showlegend=False)
