"""Plots of the assumption checks and of the effects."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots
from scipy import stats

from bang_core.base.arrays import Array
from bang_core.graph.drawing.layout import EdgeKey
from bang_core.graph.drawing.palette import COLORS, Tone
from bang_core.graph.drawing.styles import EdgeStyle
from bang_core.reporting.plots.text import short_labels
from bang_core.validation.checks import Checks
from bang_core.validation.measures import MOST_TESTED_ROWS, central, some_rows

_ACROSS = 4
_MOST_SHAPES = 12
_SHARES = "Numbers are the shares of the resamples that found each edge."
_MOST_POINTS = 600
_MOST_EFFECTS = 40
_BRIEF_NAME = 13
_SLICES = 12


@dataclass(frozen=True)
class Plot:
    figure: go.Figure
    caption: str


def check_plots(checks: Checks) -> dict[str, Plot]:
    """By the name of the check. A check with nothing to show has no entry."""
    plots = {"non_gaussian": _shapes(checks)}
    if not checks.dependence.empty:
        plots["fit"] = _dependence(checks)
    if not checks.curvature.empty:
        plots["linear"] = _curves(checks)
    return plots


def effects_plot(effects: pd.DataFrame, confidence: float) -> Plot:
    """Direct effects from `effect_intervals`, standardised so that they can share an axis."""
    direct = effects[(effects.kind == "direct") & ~effects.turns]
    shown = direct.loc[direct.standardized.abs().nlargest(_MOST_EFFECTS).index]
    gain = (shown.standardized / shown.effect).abs()
    above, below = (shown.upper - shown.effect) * gain, (shown.effect - shown.lower) * gain
    short = short_labels(dict.fromkeys([*shown.source, *shown.target]))
    labels = [f"{short[u]} → {short[v]}" for u, v in zip(shown.source, shown.target, strict=True)]
    places = list(range(len(shown)))
    figure = go.Figure(
        go.Scatter(
            x=shown.standardized,
            y=places,
            error_x={"array": above, "arrayminus": below, "thickness": 2, "width": 4},
            mode="markers",
            marker={"color": COLORS["focus"], "size": 7},
            hovertemplate="%{x:.3f}<extra></extra>",
        )
    )
    figure.add_vline(0, line={"color": COLORS["muted"], "width": 1})
    figure.update_xaxes(title="Direct effect, in standard deviations", rangemode="tozero", zeroline=False)
    figure.update_yaxes(tickvals=places, ticktext=labels, range=[len(shown) - 0.5, -0.5], zeroline=False)
    figure.update_layout(height=80 + 30 * len(shown))
    which = f"The {len(shown)} largest direct" if len(shown) < len(direct) else "Direct"
    return Plot(figure, f"{which} effects on a common scale, with {100 * confidence:g}% intervals.")


def support_styles(table: pd.DataFrame, threshold: float) -> dict[EdgeKey, EdgeStyle]:
    """The edges of a `Bootstrap` table whose share reaches `threshold`, labelled with it."""
    styles = {}
    for row in table.to_dict("records"):
        first, second = row["first"], row["second"]
        edges: list[tuple[str, EdgeKey, float]] = [
            ("->", (first, "->", second), row["forward"]),
            ("<-", (second, "->", first), row["backward"]),
            ("<->", (first, "<->", second), row["bidirected"]),
        ]
        for relation, key, share in edges:
            if share > 0 and share >= threshold:
                found = relation == row["relation"]
                label = f"{share:.0%}" if found else f"({share:.0%})"
                tone: Tone | None = None if found else "second"
                styles[key] = EdgeStyle(label, tone, width=0.6 + 1.2 * share, measure=_SHARES)
    return styles


def _shapes(checks: Checks) -> Plot:
    shown = checks.shapes.nlargest(_MOST_SHAPES, "p_value").sort_index()
    short = short_labels(checks.shapes.variable)
    titles = [f"{short[name]}<br>{shape}" for name, shape in zip(shown.variable, shown["shape"], strict=True)]
    brief = max(map(len, shown.variable)) <= _BRIEF_NAME
    across = (len(titles) if 6 <= len(titles) <= 8 else 6) if brief else _ACROSS
    figure, cells = _grid(titles, across=across, row_height=150)
    bins = np.linspace(-4, 4, 33 if len(checks.residuals) > 300 else 17)
    middles = (bins[1:] + bins[:-1]) / 2
    for name, shape, cell in zip(shown.variable, shown["shape"], cells, strict=True):
        values = stats.zscore(checks.residuals[name].to_numpy())
        density = np.histogram(values, bins)[0] / (len(values) * (bins[1] - bins[0]))
        color = COLORS["warn" if "Gaussian" in shape else "focus"]
        figure.add_bar(x=middles, y=density, marker={"color": color, "line_width": 0}, **cell)
        figure.add_scatter(x=middles, y=stats.norm.pdf(middles), mode="lines", line=_reference(), **cell)
    figure.update_layout(bargap=0.05)
    part = f" These are the {len(shown)} most like it." if len(shown) < len(checks.shapes) else ""
    return Plot(
        figure,
        "A residual is what is left of a variable once its causes' effects are taken out. The further its "
        f"bars are from the dashed bell curve, the better. The verdicts go by skew and tails.{part}",
    )


def _dependence(checks: Checks) -> Plot:
    shown = checks.dependence.nsmallest(_ACROSS, "p_value").to_dict("records")
    verdicts = ["dependent" if row["dependent"] else "looks independent" for row in shown]
    titles = [f"{word} ({_p(row['p_value'])})" for word, row in zip(verdicts, shown, strict=True)]
    figure, cells = _grid(titles, across=_ACROSS, row_height=230)
    short = short_labels(checks.shapes.variable)
    ranks = some_rows(checks.residuals, _MOST_POINTS).rank(pct=True)
    for row, cell in zip(shown, cells, strict=True):
        _cloud(
            figure, cell, ranks[row["first"]].to_numpy(), ranks[row["second"]].to_numpy(), row["dependent"]
        )
        _name_axes(figure, cell, short[row["first"]], short[row["second"]])
    return Plot(
        figure,
        "The most dependent of the pairs that should be independent, as ranks of their residuals. "
        "Independent residuals fill the square evenly. The p-values are HSIC's; the verdict allows for the "
        "number of pairs tested.",
    )


def _curves(checks: Checks) -> Plot:
    ordered = checks.curvature.assign(direct=checks.curvature.edge == "->")
    shown = (
        ordered.sort_values(["curved", "direct", "gain"], ascending=False).head(_ACROSS).to_dict("records")
    )
    titles = [
        f"{'Arrow' if row['direct'] else 'Bidirected'}: {'curved' if row['curved'] else 'no clear curve'}"
        for row in shown
    ]
    figure, cells = _grid(titles, across=_ACROSS, row_height=230)
    short = short_labels(checks.shapes.variable)
    residuals = some_rows(checks.residuals, MOST_TESTED_ROWS)
    for row, cell in zip(shown, cells, strict=True):
        x, y = central(residuals[row["source"]].to_numpy(), residuals[row["target"]].to_numpy())
        stride = 1 + len(x) // _MOST_POINTS
        _cloud(figure, cell, x[::stride], y[::stride], row["curved"])
        ends = np.array([x.min(), x.max()])
        slope, level = np.linalg.lstsq(np.column_stack([x, np.ones_like(x)]), y)[0]
        figure.add_scatter(x=ends, y=level + slope * ends, mode="lines", line=_reference(), **cell)
        slices = pd.DataFrame({"x": x, "y": y}).groupby(stats.rankdata(x, "min") * _SLICES // (len(x) + 1))
        means = slices.mean()
        figure.add_scatter(x=means.x, y=means.y, mode="lines+markers", line_color=COLORS["bad"], **cell)
        _name_axes(figure, cell, short[row["source"]], short[row["target"]])
    return Plot(
        figure,
        "The edges that bend most, as one residual against the other. The joined dots are local averages: "
        "for a linear effect they follow the dashed line.",
    )


def _grid(titles: list[str], *, across: int, row_height: int) -> tuple[go.Figure, list[dict[str, int]]]:
    rows = -(-len(titles) // across)
    figure = make_subplots(
        rows, across, subplot_titles=titles, horizontal_spacing=0.04, vertical_spacing=0.3 / rows
    )
    figure.update_annotations(font_size=13)
    axes = {"showticklabels": False, "showgrid": False, "zeroline": False, "fixedrange": True}
    figure.update_xaxes(axes).update_yaxes(axes)
    margin = {"l": 8, "r": 8, "t": 44, "b": 8}
    figure.update_layout(height=rows * row_height, margin=margin, showlegend=False, hovermode=False)
    return figure, [{"row": 1 + index // across, "col": 1 + index % across} for index in range(len(titles))]


def _cloud(figure: go.Figure, cell: dict[str, int], x: Array, y: Array, flagged: bool) -> None:
    marker = {"color": COLORS["warn" if flagged else "focus"], "size": 4, "opacity": 0.45}
    figure.add_scatter(x=x, y=y, mode="markers", marker=marker, **cell)


def _name_axes(figure: go.Figure, cell: dict[str, int], across: str, up: str) -> None:
    figure.update_xaxes(title={"text": across, "standoff": 4, "font_size": 13}, **cell)
    figure.update_yaxes(title={"text": up, "standoff": 4, "font_size": 13}, **cell)


def _reference() -> dict[str, object]:
    return {"color": COLORS["muted"], "dash": "dash", "width": 2}


def _p(value: float) -> str:
    return "p &lt; 0.0001" if value < 1e-4 else f"p = {value:.2g}"
