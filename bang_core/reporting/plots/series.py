"""Plots over time: the two series of a delayed arrow, and the response to a change."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bang_core.base.arrays import Array
from bang_core.graph.drawing.palette import COLORS
from bang_core.reporting.plots.checks import Plot
from bang_core.reporting.plots.text import escape_plotly, short_labels
from bang_core.results.result import Result
from bang_core.tables.preparing.structure import Structure

_MOST_STEPS = 90
_STEPS_BESIDE_SWITCH = 500


def delay_plot(result: Result, frame: pd.DataFrame, source: str, target: str, lag: int) -> Plot:
    """The end of the longest unbroken stretch, or the steps around a switched source's largest jump.

    The source is moved on by the lag, to line the two up.
    """
    assert result.delays is not None
    table = result.prepared(frame)[0]
    stretches = np.cumsum(table.design.earlier(1) < 0)
    if source in result.delays.switched:
        middle = _after_largest_jump(table.values[table.names.index(source)], table.design, lag)
        rows = np.flatnonzero(stretches == stretches[middle])[lag:]
        rows = rows[np.abs(rows - middle) <= _STEPS_BESIDE_SWITCH]
    else:
        rows = np.flatnonzero(stretches == np.bincount(stretches).argmax())[lag:][-_MOST_STEPS:]
    times = table.dataset.cells[table.time].iloc[table.rows[rows]]
    labels, delay = short_labels([source, target]), result.delays.step.times(lag)
    figure = go.Figure(layout={"showlegend": False})
    for name, back, axis, line in (
        (source, lag, "y", {"color": COLORS["second"], "dash": "dot"}),
        (target, 0, "y2", {"color": COLORS["focus"]}),
    ):
        values = table.values[table.names.index(name), rows - back]
        figure.add_scatter(
            x=times.astype(str).map(escape_plotly), y=values, yaxis=axis, line=line, name=labels[name]
        )
        title = {"text": labels[name], "font": {"color": line["color"]}, "standoff": 4}
        figure.update_layout(
            {axis.replace("y", "yaxis"): {"title": title, "showgrid": False, "zeroline": False}}
        )
    figure.update_traces(mode="lines", line_width=1.6)
    figure.update_layout(yaxis2={"overlaying": "y", "side": "right", "tickmode": "auto", "automargin": True})
    figure.update_xaxes(type="category", nticks=4, tickangle=0)
    where = " of one group" * bool(table.group_columns)
    return Plot(
        figure,
        f"{len(rows)} steps{where}, as recorded. The dotted line is the cause {delay} earlier, so that its "
        "moves stand over their effects.",
    )


def _after_largest_jump(values: Array, design: Structure, lag: int) -> int:
    """The row that comes `lag` steps after it, with no gap between."""
    rows = np.flatnonzero(design.earlier(lag) >= 0)
    jumps = np.nan_to_num(np.abs(values[rows - lag] - values[rows - lag - 1]))
    return int(rows[np.argmax(jumps * (design.earlier(lag + 1)[rows] >= 0))])


def response_plot(response: pd.DataFrame, exposure: str, outcome: str, confidence: float) -> Plot:
    """From what `response_over_time` returns."""
    labels, steps = short_labels([exposure, outcome]), response.after.map(escape_plotly)
    figure = go.Figure(layout={"showlegend": False})
    edge = {"mode": "lines", "line_width": 0, "hoverinfo": "skip"}
    figure.add_scatter(x=steps, y=response.upper, **edge)
    figure.add_scatter(x=steps, y=response.lower, fill="tonexty", fillcolor="rgba(31,131,201,0.22)", **edge)
    figure.add_scatter(x=steps, y=response.effect, mode="lines+markers", line_color=COLORS["focus"], name="")
    figure.update_xaxes(type="category", title=f"Time since one unit more of {labels[exposure]}", nticks=7)
    figure.update_yaxes(title=f"Change in {labels[outcome]}", zeroline=True, zerolinecolor=COLORS["muted"])
    return Plot(figure, f"The band holds the {100 * confidence:g}% interval of each step.")
