"""A study's measures against the sample size, with their confidence intervals."""

import math
from collections.abc import Sequence
from itertools import chain, cycle
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from bang_core.graph.drawing.palette import COLORS
from bang_core.simulation.studies.methods import STUDY_METHODS
from bang_core.simulation.studies.published import PUBLISHED_LABELS, published_accuracy
from bang_core.simulation.studies.rows import SCENARIO_COLUMNS
from bang_core.simulation.studies.summary import MEASURES

# A method looks the same in every chart. BANG's variants have a colour each; the baselines share three.
_TONES = chain(("focus", "bidirected", "good", "second", "warn", "bad"), cycle(("muted", "second", "good")))
_SYMBOLS = "circle square diamond triangle-up triangle-down pentagon star hourglass bowtie cross x hexagram"
_STYLES = {
    name: (COLORS[tone], symbol) for name, tone, symbol in zip(STUDY_METHODS, _TONES, cycle(_SYMBOLS.split()))
}
_COLUMNS = 2
_SPREAD = 0.06


def measures_figure(summary: pd.DataFrame, measures: Sequence[str], sizes: Sequence[int]) -> go.Figure:
    """One panel a measure, for one scenario. With a single sample size, the methods stand side by side."""
    n_columns = min(len(measures), _COLUMNS) if len(sizes) > 1 else len(measures)
    n_rows = -(-len(measures) // n_columns)
    figure = make_subplots(
        n_rows,
        n_columns,
        subplot_titles=[f"<b>{MEASURES[name].label}</b>" for name in measures],
        vertical_spacing=0.36 / n_rows,
        horizontal_spacing=0.07 if len(sizes) > 1 else 0.03,
        shared_yaxes=len(sizes) == 1,
    )
    methods = [method for method in STUDY_METHODS if method in set(summary["method"])]
    for place, measure in enumerate(measures):
        panel = {"row": place // n_columns + 1, "col": place % n_columns + 1}
        for index, method in enumerate(methods):
            cells = summary[summary["method"] == method]
            # The methods stand a little apart, so that their bars do not hide each other.
            shift = (max(sizes) / min(sizes)) ** (_SPREAD * ((index + 0.5) / len(methods) - 0.5))
            trace = _curve(cells, method, measure, shift) if len(sizes) > 1 else _dot(cells, method, measure)
            figure.add_trace(trace, **panel)
        if len(sizes) == 1:
            figure.update_xaxes(showgrid=True, **_measure_axis(summary, measure), **panel)
            continue
        if measure == "ancestor_accuracy":
            for trace in _published(summary, sizes):
                figure.add_trace(trace, **panel)
        figure.update_yaxes(**_measure_axis(summary, measure), **panel)
        title = "Sample size (rows)" if place >= len(measures) - n_columns else None
        figure.update_xaxes(title_text=title, title_standoff=4, **_size_axis(sizes), **panel)
    _name_once(figure)
    figure.update_annotations(font_size=14)
    if len(sizes) == 1:
        figure.update_yaxes(autorange="reversed")
    return figure.update_layout(
        showlegend=len(sizes) > 1,
        legend={"orientation": "h", "x": 0, "y": 1 + 0.17 / n_rows, "yanchor": "bottom"},
        margin={"t": 28},
        dragmode=False,
    )


def _curve(cells: pd.DataFrame, method: str, measure: str, shift: float) -> go.Scatter:
    return go.Scatter(
        x=cells["n"] * shift,
        y=cells[measure],
        mode="lines+markers",
        line_color=_STYLES[method][0],
        error_y=_error_bars(cells, method, measure),
        **_points(cells, method, measure),
    )


def _dot(cells: pd.DataFrame, method: str, measure: str) -> go.Scatter:
    return go.Scatter(
        x=cells[measure],
        y=[STUDY_METHODS[method].label],
        mode="markers",
        error_x=_error_bars(cells, method, measure),
        **_points(cells, method, measure),
    )


def _error_bars(cells: pd.DataFrame, method: str, measure: str) -> dict[str, Any]:
    value = cells[measure]
    above, below = cells[f"{measure}_high"] - value, value - cells[f"{measure}_low"]
    return {"array": above, "arrayminus": below, "color": _STYLES[method][0], "width": 0, "thickness": 1.3}


def _points(cells: pd.DataFrame, method: str, measure: str) -> dict[str, Any]:
    (color, symbol), label, text = _STYLES[method], STUDY_METHODS[method].label, MEASURES[measure].text
    figures = cells[["n", "runs", measure, f"{measure}_low", f"{measure}_high"]].itertuples(index=False)
    return {
        "name": label,
        "legendgroup": method,
        "marker": {"color": color, "symbol": symbol, "size": 8},
        "cliponaxis": False,
        "hoverinfo": "text",
        "hovertext": [
            f"{label}<br>n = {n:,}, {runs} runs<br><b>{text(value)}</b> ({text(low)} to {text(high)})"
            for n, runs, value, low, high in figures
        ],
    }


def _published(summary: pd.DataFrame, sizes: Sequence[int]) -> list[go.Scatter]:
    table = published_accuracy().merge(summary[SCENARIO_COLUMNS].head(1))
    table = table[table["n"].isin(sizes)]
    return [
        go.Scatter(
            x=table["n"],
            y=table[method],
            name=label,
            mode="lines+markers",
            line={"color": _STYLES[method][0], "dash": "dot", "width": 1.5},
            marker={"symbol": f"{_STYLES[method][1]}-open", "size": 8},
            hovertemplate="%{y:.3f}",
        )
        for method, label in PUBLISHED_LABELS.items()
        if len(table)
    ]


def _name_once(figure: go.Figure) -> None:
    named = set()
    for trace in figure.data:
        trace.showlegend = trace.name is not None and trace.name not in named
        named.add(trace.name)


def _measure_axis(summary: pd.DataFrame, measure: str) -> dict[str, Any]:
    if MEASURES[measure].kind == "share":
        return {"range": [-0.03, 1.03], "tickformat": ".0%", "dtick": 0.25, "zeroline": False}
    if measure == "seconds":
        times = summary[["seconds", "seconds_low", "seconds_high"]]
        low, high = math.log10(times.min().min()) - 0.3, math.log10(times.max().max()) + 0.3
        steps = (1, 2, 5) if high - low < 1.2 else (1, 3) if high - low < 3 else (1,)
        ticks = [step * 10.0**power for power in range(math.floor(low), math.ceil(high)) for step in steps]
        return {"type": "log", "range": [low, high], "tickvals": ticks, "ticktext": [f"{t:g}" for t in ticks]}
    if measure == "wrong_pairs":
        return {"rangemode": "tozero", "nticks": 6, "zeroline": False}
    # Left to itself, the axis of an accuracy that is always 1 would run up to 2.
    limits = {"include": [0.9, 1.005], "clipmax": 1.03}
    return {"autorangeoptions": limits, "nticks": 6, "zeroline": False}


def _size_axis(sizes: Sequence[int]) -> dict[str, Any]:
    # Fixed from the start, so that the chart does not jump as runs finish.
    low, high = math.log10(min(sizes)), math.log10(max(sizes))
    margin = 0.04 * (high - low)
    return {
        "type": "log",
        "range": [low - margin, high + margin],
        "tickvals": list(sizes),
        "ticktext": [f"{n:,}" for n in sizes],
    }
