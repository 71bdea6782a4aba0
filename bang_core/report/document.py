"""A result as one HTML file that needs no network."""

import os
import platform
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

import pandas as pd

from bang_core.arguments import check_type
from bang_core.discovery.result import Result
from bang_core.errors import InputError
from bang_core.figures.drawing import draw, effect_styles
from bang_core.figures.layout import edge_keys, layout_graph
from bang_core.figures.svg import drawing_to_svg
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.inference.checks import check_assumptions
from bang_core.inference.effects import (
    DEFAULT_CONFIDENCE,
    GRAPH_AS_GIVEN,
    check_confidence,
    effect_intervals,
    point_effects,
)
from bang_core.inference.resampling import Bootstrap
from bang_core.inference.sample import Data, Groups, Sample, sample_of
from bang_core.reading.flags import table_flags
from bang_core.report import tables
from bang_core.report.command import reproducing_command

_PACKAGES = ("bang-causal", "numpy", "scipy", "pandas", "networkx", "joblib", "plotly")
_DRAWN_SUPPORT = 0.5
# Routing more edges takes minutes, for a picture that nobody can read.
_MOST_EDGES_DRAWN = 200


def html_report(
    result: Result,
    data: Data | None = None,
    *,
    groups: Groups = None,
    confidence: float = DEFAULT_CONFIDENCE,
    bootstrap: Bootstrap | None = None,
    levels: pd.DataFrame | None = None,
    source: str | os.PathLike[str] | None = None,
    flags: Sequence[str] = (),
) -> str:
    """The text of a self-contained report. Without `data` it has no checks and no intervals.

    `groups` and `confidence` are those of `effect_intervals`. `bootstrap` and `levels` are what `bootstrap`
    and `across_levels` returned for this result. `source` names the data's file, and `flags` are any
    command-line flags needed to read it, for the command that reproduces the report.
    """
    # These take a while to load, and `import bang_core` should not.
    import jinja2
    from plotly.offline import get_plotlyjs

    from bang_core.figures.plots import check_plots, effects_plot, support_styles

    check_confidence(confidence)
    check_type("source", source, str | os.PathLike | None, "a file's name")
    check_type("flags", flags, list | tuple, "a list of words")
    _require_own(result, bootstrap, levels)
    graphs = result.graph, result.bang_graph
    too_large = any(len(edge_keys(graph)) > _MOST_EDGES_DRAWN for graph in graphs)
    layout = None if too_large else layout_graph(*graphs)
    context: dict[str, Any] = {"checks": None, "summary": None, "effects_plot": None, "units": None}
    effects, group = point_effects(result), None if bootstrap is None else bootstrap.group
    if data is not None:
        sample, checks = sample_of(result, data, groups), check_assumptions(result, data)
        effects = effect_intervals(result, data, confidence=confidence, groups=groups)
        context |= {"checks": checks, "plots": check_plots(checks), "summary": _summary(sample)}
        context |= {"units": sample.units, "plotly": get_plotlyjs()}
        if sample.groups is not None:
            group = sample.group_name
        if not effects.empty:
            scales = dict(zip(result.nodes, result.scales, strict=True))
            context["effects_plot"] = effects_plot(effects, confidence, scales)
    if bootstrap is not None and not too_large:
        styles = support_styles(bootstrap.table, _DRAWN_SUPPORT)
        context["support_svg"] = drawing_to_svg(draw(MixedGraph(result.nodes), layout, edges=styles))

    def picture(graph: MixedGraph, table: pd.DataFrame) -> str:
        sizes = {(source, target): size for source, target, _, size in table.itertuples(index=False)}
        return "" if too_large else drawing_to_svg(draw(graph, layout, edges=effect_styles(sizes)))

    command = reproducing_command(
        os.fspath(source or "data.csv"),
        flags if source and flags else table_flags({"columns": result.nodes}),
        result.settings,
        group="GROUP" if group == "" else group,
        confidence=confidence,
        bootstrap=bootstrap,
        levels=levels,
    )
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("bang_core.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["plot"] = _plot_html
    return environment.get_template("report.html").render(
        context,
        result=result,
        source=source,
        too_large=too_large,
        graph_svg=picture(result.graph, result.effects),
        bang_svg=picture(result.bang_graph, result.bang_effects),
        effects=effects,
        confidence=confidence,
        graph_as_given=GRAPH_AS_GIVEN,
        bootstrap=bootstrap,
        levels=levels,
        tables=tables,
        command=command,
        versions={"Python": platform.python_version(), **{name: version(name) for name in _PACKAGES}},
    )


def _require_own(result: Result, bootstrap: Bootstrap | None, levels: pd.DataFrame | None) -> None:
    check_type("result", result, Result, "what discover returns")
    check_type("bootstrap", bootstrap, Bootstrap | None, "what bootstrap returns")
    check_type("levels", levels, pd.DataFrame | None, "what across_levels returns")
    found = [] if bootstrap is None else [bootstrap.table]
    found += [] if levels is None else [levels[levels.alpha == result.settings.alpha]]
    for table in found:
        rows = list(zip(table["first"], table["second"], table.relation, strict=True))
        names = {name for row in rows for name in row[:2]}
        if names != set(result.nodes) or any(result.graph.relation(u, v) != kind for u, v, kind in rows):
            raise InputError("The bootstrap or the levels given for the report belong to another result.")


def _summary(sample: Sample) -> pd.DataFrame:
    frame = sample.table.checked.frame
    figures = {
        "Mean": frame.mean(),
        "Standard deviation": (frame / frame.abs().max()).std(ddof=0) * frame.abs().max(),
        "Minimum": frame.min(),
        "Median": frame.median(),
        "Maximum": frame.max(),
    }
    return pd.DataFrame(figures).map("{:.4g}".format).reset_index(names="Variable")


def _plot_html(figure: Any, name: str) -> str:
    figure.update_layout(template="plotly_white", font_family="system-ui, sans-serif")
    if figure.layout.margin.t is None:
        figure.update_layout(margin={"l": 8, "r": 8, "t": 8, "b": 8})
    config = {"displayModeBar": False, "responsive": True}
    return figure.to_html(config, full_html=False, include_plotlyjs=False, div_id=f"plot-{name}")
