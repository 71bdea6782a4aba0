"""An experiment's arms: their means and contrasts, or their survival."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from bang_core.effects.assigned import Comparison
from bang_core.effects.levels import Curve
from bang_core.graph.drawing.palette import COLORS
from bang_core.reporting.plots.checks import Plot
from bang_core.reporting.plots.text import escape_plotly, short_labels

_TONES = [COLORS[name] for name in ("focus", "bidirected", "good", "second", "warn", "muted")]
_DASHES, _SYMBOLS = ("solid", "dash", "dot", "dashdot"), ("circle", "square", "diamond", "triangle-up", "x")
_Figure = float | None


def comparison_plot(comparison: Comparison) -> Plot | None:
    if comparison.curves:
        return survival_plot(comparison.curves, comparison.outcome)
    if not comparison.means:
        return None
    means, levels = comparison.means, comparison.levels
    title = f"Against {short_labels([levels[0].reference]).popitem()[1]}" if levels else ""
    figure = make_subplots(1, 1 + bool(levels), horizontal_spacing=0.12, subplot_titles=["Means", title])
    arms, others = (
        short_labels(dict.fromkeys(getattr(x, name) for x in means)) for name in ("level", "other")
    )
    # In a factorial experiment each arm is a line across the other factor's levels.
    across = list(others if comparison.other else arms)
    for place, arm in enumerate(arms):
        own = [each for each in means if each.level == arm]
        at = [
            across.index(each.other or arm) + bool(comparison.other) * 0.06 * (place - len(arms) / 2)
            for each in own
        ]
        figure.add_trace(_bars(at, [(x.mean, x.lower, x.upper) for x in own], place, arms[arm]), 1, 1)
    for place, level in enumerate(levels):
        figure.add_trace(_bars([place], [(level.change, level.lower, level.upper)], place + 1, ""), 1, 2)
    for column, names in enumerate([across, [each.level for each in levels]][: 1 + bool(levels)], 1):
        ticks = {"tickvals": list(range(len(names))), "ticktext": list(short_labels(names).values())}
        figure.update_xaxes(**ticks, range=[-0.5, len(names) - 0.5], zeroline=False, row=1, col=column)
    if levels:
        figure.add_hline(0, row=1, col=2, line={"color": COLORS["muted"], "dash": "dot", "width": 1})
    figure.update_yaxes(title={"text": escape_plotly(comparison.measure)}, row=1, col=1)
    figure.update_yaxes(exponentformat="none", automargin=True)
    figure.update_layout(showlegend=bool(comparison.other), margin={"l": 8, "r": 8, "t": 32, "b": 8})
    contrasts = ", and each arm's estimated change" * bool(levels)
    return Plot(figure, f"The means as they were seen{contrasts}, with their intervals.")


def survival_plot(curves: Sequence[Curve], outcome: str) -> Plot:
    figure, names = go.Figure(), short_labels(each.level for each in curves)
    for place, curve in enumerate(curves):
        line = {"shape": "hv", "color": _TONES[place % len(_TONES)], "dash": _DASHES[place % len(_DASHES)]}
        figure.add_scatter(x=curve.times, y=curve.shares, mode="lines", line=line, name=names[curve.level])
    figure.update_xaxes(title={"text": escape_plotly(outcome), "standoff": 4}, exponentformat="none")
    figure.update_yaxes(title={"text": "Still without the event"}, range=[0, 1.02], tickformat=".0%")
    return Plot(figure, "Kaplan-Meier curves, which allow for the rows that left before their event.")


def _bars(
    at: Sequence[float], figures: Sequence[tuple[_Figure, _Figure, _Figure]], place: int, name: str
) -> go.Scatter:
    middle, lower, upper = np.array(figures, float).T
    return go.Scatter(
        x=list(at),
        y=middle,
        name=name,
        mode="lines+markers",
        marker={"size": 10, "color": _TONES[place % len(_TONES)], "symbol": _SYMBOLS[place % len(_SYMBOLS)]},
        error_y={"array": upper - middle, "arrayminus": middle - lower},
        hovertemplate="%{y:,.4~f}<extra></extra>",
    )
