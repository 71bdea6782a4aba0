"""A result as one HTML file that needs no network."""

import os
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import pandas as pd

from bang_core.base.arguments import check_choice, check_type
from bang_core.base.errors import InputError
from bang_core.discovery.asking.disputes import Dispute, find_disputes
from bang_core.discovery.confidence import edge_confidence
from bang_core.discovery.sample import Data, Groups, Sample, sample_of
from bang_core.effects.intervals import (
    DEFAULT_CONFIDENCE,
    INTERVAL_METHODS,
    IntervalMethod,
    about_intervals,
    check_confidence,
    effect_intervals,
    point_effects,
)
from bang_core.graph.drawing.layout import edge_keys, layout_graph
from bang_core.graph.drawing.styles import draw, finding_style
from bang_core.graph.drawing.svg import drawing_to_svg
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.reporting import tables
from bang_core.reporting.assigned import assigned_effects
from bang_core.reporting.command import reproducing_command
from bang_core.reporting.said import dispute_sentence, said_lines
from bang_core.reporting.templates import template, versions
from bang_core.results.delayed import DELAYS_EXPLAINED, all_findings, delayed_table, delays_sought
from bang_core.results.export import export_findings
from bang_core.results.findings import (
    CONFIDENCE_EXPLAINED,
    HEADINGS,
    EdgeFinding,
    by_kind,
    overview,
)
from bang_core.results.result import Result
from bang_core.results.summary import CUT_SHORT, is_cut_short, table_notices
from bang_core.results.track_record import how_to_read
from bang_core.tables.flags import table_flags
from bang_core.tables.notes import Note
from bang_core.tables.screening.checks import as_frame
from bang_core.validation.checks import Checks, Finding, check_assumptions
from bang_core.validation.left_out import suggested_repairs
from bang_core.validation.resampling import Bootstrap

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
    edge_confidence: pd.DataFrame | bool | None = None,
    interval_method: IntervalMethod = "sandwich",
    table: pd.DataFrame | None = None,
    checks: Sequence[Finding] = (),
    repairs: Sequence[Note] = (),
    disputes: Sequence[Dispute] | None = None,
) -> str:
    """A report to pass on: the findings, graph, effects and checks, and the command that repeats them.

    Args:
        result: what `discover` returned.
        data: the table that it was given. Without it nothing is worked out: no intervals or checks.
        groups, confidence, interval_method: as in `effect_intervals`, where the last is `method`.
        bootstrap, levels: what `bootstrap` and `across_levels` returned for this result.
        source, flags: the data's file, and the command-line flags that read it and choose its columns.
        edge_confidence: for a result that has no `chances`, what the function of that name returned, or
            whether to call it. By default it is called unless the result is BANG's alone.
        table: the whole file, if `data` has only some columns. The others are listed as left out, and may
            explain a hidden cause.
        checks: the findings of an earlier `check_assumptions`, for a report without the data.
        repairs: likewise, the cautions about the table that a saved result holds.
        disputes: likewise, where the data disagree with the knowledge. Finding that takes one more run.

    Returns:
        The text of one HTML file, which opens with no network.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from pathlib import Path
        >>> from bang_core import discover, html_report
        >>> rain, noise = np.random.default_rng(0).uniform(-1, 1, size=(2, 1000))
        >>> frame = pd.DataFrame({"grass": rain + noise, "rain": rain})
        >>> report = html_report(discover(frame), frame)
        >>> "rain raises grass" in report
        True
        >>> _ = Path("report.html").write_text(report, encoding="utf-8")
    """
    check_confidence(confidence)
    check_choice("interval_method", interval_method, INTERVAL_METHODS)
    check_type("source", source, str | os.PathLike | None, "a file's name")
    check_type("flags", flags, list | tuple, "a list of words")
    check_type("checks", checks, list | tuple, "the findings of check_assumptions")
    check_type("repairs", repairs, list | tuple, "a list of notes")
    check_type("disputes", disputes, list | tuple | None, "a list of disputes")
    _require_own(result, bootstrap, levels, edge_confidence)
    ratings = _ratings(result, data, edge_confidence)
    findings = all_findings(result, ratings)
    context: dict[str, Any] = {"checks": checks, "plots": {}, "repairs": repairs}
    context["effects"] = point_effects(result)
    context |= dict.fromkeys(["summary", "effects_plot", "units", "plotly", "assigned"])
    group = None if bootstrap is None else bootstrap.group
    if data is not None:
        sample = sample_of(result, data, groups)
        effects = effect_intervals(result, data, confidence=confidence, groups=groups, method=interval_method)
        checked = check_assumptions(result, data, edge_confidence=ratings)
        context |= _from_data(result, checked, effects, findings, confidence)
        context |= {"summary": _summary(sample), "units": sample.units}
        context["assigned"] = assigned_effects(result, data, confidence=confidence)
        context["repairs"] = suggested_repairs(result, data, table)
        disputes = find_disputes(result, data) if disputes is None else disputes
        if sample.groups is not None:
            group = sample.group_name
    warned = {note.notice for note in context["repairs"]}
    knows_columns = source and (flags or table is not None)
    command = reproducing_command(
        os.fspath(source or "data.csv"),
        flags if knows_columns else table_flags({"columns": result.nodes}),
        result.settings,
        group="GROUP" if group == "" else group,
        confidence=confidence,
        interval_method=interval_method,
        rated=ratings is not None,
        bootstrap=bootstrap,
        levels=levels,
    )
    return template("report.html").render(
        context | _pictures(result, findings, bootstrap),
        result=result,
        source=source,
        file_name=source and PurePath(source).name,
        findings=findings,
        kinds=by_kind(findings),
        headings=HEADINGS,
        said=said_lines(result.settings.knowledge),
        disputes=list(map(dispute_sentence, disputes or ())),
        overview=overview(findings),
        how_to_read=how_to_read(result, findings),
        unused=tables.unused_columns(result, table if table is not None or data is None else as_frame(data)),
        confidence_explained=CONFIDENCE_EXPLAINED if ratings is not None else "",
        delayed=delayed_table(result),
        delays_explained=DELAYS_EXPLAINED,
        delays_sought=delays_sought(result),
        cut_short=CUT_SHORT * is_cut_short(result),
        notes=[notice for notice in table_notices(result) if notice not in warned],
        confidence=confidence,
        about_intervals=about_intervals(interval_method),
        bootstrap=bootstrap,
        levels=levels,
        tables=tables,
        command=command,
        groups_added=group is not None and result.settings.groups is None,
        versions=versions(_PACKAGES),
    )


def _ratings(result: Result, data: Data | None, asked: pd.DataFrame | bool | None) -> pd.DataFrame | None:
    if isinstance(asked, pd.DataFrame):
        return asked
    if result.judgement is not None:
        return result.chances
    if asked and data is None:
        raise InputError("The confidence of the edges cannot be worked out without the data.")
    wanted = result.settings.refine if asked is None else asked
    return edge_confidence(result, data) if wanted and data is not None else None


def _from_data(
    result: Result, checks: Checks, effects: pd.DataFrame, findings: list[EdgeFinding], confidence: float
) -> dict[str, Any]:
    # Plotly takes a while to load, and only a report with data needs it.
    from plotly.offline import get_plotlyjs

    from bang_core.reporting.plots.checks import check_plots, effects_plot

    context = {"checks": checks.findings, "plots": check_plots(checks), "plotly": get_plotlyjs()}
    firm = {
        each.pair
        for each in findings
        if each.kind in ("firm", "unrated") and each.edge == "->" and each.has_size
    }
    plotted = effects.loc[[pair in firm for pair in zip(effects.source, effects.target, strict=True)]]
    if (plotted.kind == "direct").any():
        scales = dict(zip(result.nodes, result.scales, strict=True))
        context["effects_plot"] = effects_plot(plotted, confidence, scales)
    return context | {"effects": effects}


def _pictures(result: Result, findings: list[EdgeFinding], bootstrap: Bootstrap | None) -> dict[str, Any]:
    graphs = result.graph, result.bang_graph
    if any(len(edge_keys(graph)) > _MOST_EDGES_DRAWN for graph in graphs):
        return {"too_large": True}
    layout = layout_graph(*graphs, delayed=result.delayed_pairs)
    unrated = dict.fromkeys(edge_keys(result.bang_graph), finding_style("unrated"))
    pictures = {
        "too_large": False,
        "graph_svg": export_findings(result.nodes, findings, "svg", layout).text,
        "bang_svg": drawing_to_svg(draw(result.bang_graph, layout, edges=unrated)),
    }
    if bootstrap is not None:
        from bang_core.reporting.plots.checks import support_styles

        styles = support_styles(bootstrap.table, _DRAWN_SUPPORT)
        pictures["support_svg"] = drawing_to_svg(draw(MixedGraph(result.nodes), layout, edges=styles))
    return pictures


def _require_own(
    result: Result,
    bootstrap: Bootstrap | None,
    levels: pd.DataFrame | None,
    ratings: pd.DataFrame | bool | None,
) -> None:
    check_type("result", result, Result, "what discover returns")
    check_type("bootstrap", bootstrap, Bootstrap | None, "what bootstrap returns")
    check_type("levels", levels, pd.DataFrame | None, "what across_levels returns")
    check_type(
        "edge_confidence", ratings, pd.DataFrame | bool | None, "what edge_confidence returns, or a bool"
    )
    found = [] if bootstrap is None else [bootstrap.table]
    found += [] if levels is None else [levels[levels.alpha == result.settings.alpha]]
    found += [ratings] if isinstance(ratings, pd.DataFrame) else []
    for table in found:
        rows = list(zip(table["first"], table["second"], table.relation, strict=True))
        names = {name for row in rows for name in row[:2]}
        if names != set(result.nodes) or any(result.graph.relation(u, v) != kind for u, v, kind in rows):
            raise InputError(
                "The bootstrap, levels or confidence given for the report belong to another result."
            )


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
