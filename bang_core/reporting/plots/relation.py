"""A plot of how two variables go together, in the table's units."""

from contextlib import suppress

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor
from bang_core.base.threads import one_blas_thread
from bang_core.effects.assigned import compared_levels
from bang_core.effects.estimators.estimate import Estimation, Question
from bang_core.effects.estimators.records import Records
from bang_core.effects.sizes import DEFAULT_CONFIDENCE
from bang_core.graph.drawing.palette import COLORS
from bang_core.reporting.plots.checks import Plot
from bang_core.reporting.plots.experiment import comparison_plot
from bang_core.reporting.plots.text import short_labels
from bang_core.results.result import Result
from bang_core.stats.fitting.terms import orthonormal_terms
from bang_core.tables.dataset import Data, Dataset
from bang_core.tables.preparing.prepared import Prepared
from bang_core.tables.preparing.table import Table

_MOST_POINTS = 800
_SLICES = 10


def relation_plot(result: Result, frame: Data, first: str, second: str, *, as_arrow: bool) -> Plot:
    """`second` against `first`. For an arrow, what else the model credits for `second` is taken out."""
    table, prepared = result.prepared(frame)
    for by, other in ((first, second), (second, first)):
        if by in result.labelled:
            with suppress(InputError):
                return _by_level(table.dataset, by, other)
    u, v = result.nodes.index(first), result.nodes.index(second)
    x, y, allowed = prepared.values[u] / prepared.shares[u], prepared.values[v] / prepared.shares[v], []
    if not prepared.group_level[[u, v]].any():
        x, y = prepared.columns[u], prepared.columns[v]
        allowed += ["groups, time or covariates"] * bool(result.settings.design_columns)
        if as_arrow and len(result.graph.parents(second)) > 1:
            with one_blas_thread():
                y = _own_part(result, prepared, first, second)
            allowed.append("the other arrows")
    seen = np.flatnonzero(~prepared.drawn[[u, v]].any(axis=0))
    slices = pd.DataFrame({"x": x[seen], "y": y[seen]})
    means = slices.groupby(np.ceil(_SLICES * slices.x.rank(pct=True))).mean()
    some = np.random.default_rng(0).permutation(seen)[:_MOST_POINTS]
    figure = go.Figure(layout={"showlegend": False})
    for across, up, look in (
        (
            x[some],
            y[some],
            {"mode": "markers", "marker": {"size": 4, "opacity": 0.35, "color": COLORS["focus"]}},
        ),
        (
            means.x.to_numpy(),
            means.y.to_numpy(),
            {"mode": "lines+markers", "line": {"color": COLORS["warn"]}},
        ),
    ):
        across, up = _in_units(table, prepared, u, across), _in_units(table, prepared, v, up)
        figure.add_scatter(x=across, y=up, hoverinfo="skip", **look)
    labels = short_labels([first, second])
    for update, node, name in ((figure.update_xaxes, u, first), (figure.update_yaxes, v, second)):
        is_logged = node in prepared.stretches
        title = "−" * (is_logged and table.sign(node) < 0) + labels[name] + " (log scale)" * is_logged
        update(
            title={"text": title, "standoff": 4},
            type="log" if is_logged else "linear",
            nticks=6,
            zeroline=False,
        )
        for column in (each for each in result.two_valued if each.name == name and not is_logged):
            ends = [np.nanmin(table.values[node]), np.nanmax(table.values[node])]
            update(tickvals=ends, ticktext=list(short_labels([column.lower, column.higher]).values()))
    rows = "The dots are the rows" if len(some) == len(seen) else f"The dots are {len(some)} of the rows"
    after = f", after allowing for {' and for '.join(allowed)}" if allowed else ""
    return Plot(figure, f"{rows}{after}. The line joins the averages.")


def _by_level(dataset: Dataset, by: str, other: str) -> Plot:
    """Other labels are shown by the share of one of them."""
    estimation = Estimation(Records(dataset), Question(by, other), Monitor())
    plot = comparison_plot(
        compared_levels(estimation, estimation.adjusted((), plain=True), DEFAULT_CONFIDENCE)
    )
    assert plot is not None
    return plot


def _own_part(result: Result, prepared: Prepared, cause: str, effect: str) -> Array:
    """The residual of `effect`, with the share of `cause` put back."""
    child, model = result.nodes.index(effect), result.model(prepared)
    terms = {
        name: orthonormal_terms(prepared, node)[0]
        if (name, effect) in result.fitted_curves
        else prepared.columns[[node]]
        for node, name in enumerate(result.nodes)
        if model.parents[child, node] and not prepared.group_level[node]
    }
    own = terms.pop(cause)
    fitted = prepared.columns[child] - model.residuals[child]
    weights = np.linalg.lstsq(np.vstack([own, *terms.values()]).T, fitted, rcond=None)[0]
    return np.asarray(model.residuals[child] + weights[: len(own)] @ own)


def _in_units(table: Table, prepared: Prepared, node: int, fitted: Array) -> Array:
    """A logged column comes back as its size, with any offset, for a logarithmic axis."""
    spread = fitted * prepared.scales[node]
    if node in prepared.stretches:
        return np.asarray(np.exp(np.log(prepared.stretches[node]).mean() + table.sign(node) * spread))
    return np.asarray(np.nanmean(table.values[node, np.isin(table.rows, prepared.rows)]) + spread)
