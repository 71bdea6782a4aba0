"""The dose-response curve: how the outcome changes as the exposure is set to each value."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bang_core.effects.estimators.exposure import Exposure
from bang_core.graph.drawing.palette import COLORS
from bang_core.reporting.plots.checks import Plot
from bang_core.reporting.plots.text import short_labels

_BAND = "rgba(31, 131, 201, 0.2)"


def response_plot(curve: pd.DataFrame, compared: Exposure, outcome: str, confidence: float) -> Plot:
    """`curve` has a row for each of the exposure's points: value, change, lower and upper."""
    names = short_labels([compared.name, outcome])
    figure = go.Figure(layout={"showlegend": False})
    across, ends = compared.points, [compared.start, compared.end]
    look: dict[str, object] = {
        "marker": {"size": 9, "color": COLORS["focus"]},
        "line": {"color": COLORS["focus"]},
    }
    look["hovertemplate"] = "%{y:.3g}<extra></extra>"
    if compared.has_levels:
        across = np.arange(len(curve))
        bars = {"array": curve.upper - curve.change, "arrayminus": curve.change - curve.lower}
        figure.add_scatter(x=across, y=curve.change, mode="markers", error_y=bars, **look)
        ticks = short_labels(compared.labels).values() if compared.labels else map("{:g}".format, curve.value)
        figure.update_xaxes(tickvals=across, ticktext=list(ticks), range=[-0.5, len(curve) - 0.5])
    else:
        outline = {"x": np.r_[across, across[::-1]], "y": np.r_[curve.lower, curve.upper[::-1]]}
        figure.add_scatter(**outline, mode="none", fill="toself", fillcolor=_BAND, hoverinfo="skip")
        figure.add_scatter(x=across, y=curve.change, mode="lines", **look)
        figure.update_xaxes(
            type="log" if compared.log_scale and compared.points[0] > 0 else "linear", nticks=7
        )
    rings = {"size": 15, "symbol": "circle-open", "color": COLORS["warn"], "line": {"width": 2.5}}
    figure.add_scatter(x=across[ends], y=curve.change[ends], mode="markers", marker=rings, hoverinfo="skip")
    title = names[compared.name] + " (log scale)" * compared.log_scale
    figure.update_xaxes(title={"text": title, "standoff": 4}, zeroline=False)
    figure.update_yaxes(title={"text": f"Change in {names[outcome]}"}, automargin=True)
    spread = "intervals" if compared.has_levels else "band"
    return Plot(
        figure,
        f"The mean change in {outcome} as {compared.name} is moved from the contrast's start, with its "
        f"{confidence * 100:g}% {spread}. Rings mark the contrast.",
    )
