"""A result as one HTML file that needs no network."""

import os
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

import pandas as pd
from plotly.offline import get_plotlyjs

from bang_core.base.arguments import check_choice, check_type
from bang_core.base.errors import InputError
from bang_core.discovery.asking.disputes import Dispute
from bang_core.discovery.confidence import edge_confidence
from bang_core.effects.intervals import (
    INTERVAL_METHODS,
    IntervalMethod,
    Intervals,
    intervals_of,
)
from bang_core.effects.sizes import DEFAULT_CONFIDENCE, check_confidence, size_table
from bang_core.graph.drawing.layout import edge_keys
from bang_core.graph.drawing.styles import draw, finding_style
from bang_core.graph.drawing.svg import drawing_to_svg
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.reporting import tables
from bang_core.reporting.command import reproducing_command
from bang_core.reporting.plots.checks import Plot, check_plots, effects_plot, support_styles
from bang_core.reporting.plots.experiment import comparison_plot
from bang_core.reporting.said import dispute_sentence, said_lines
from bang_core.reporting.templates import template, versions
from bang_core.results.delayed import DELAYS_EXPLAINED, delayed_table, delays_sought
from bang_core.results.export import cliques_of, export_findings, layout_of
from bang_core.results.finding import HEADINGS, EdgeFinding
from bang_core.results.findings import CONFIDENCE_EXPLAINED, by_kind
from bang_core.results.result import Result
from bang_core.results.summary import CUT_SHORT, experiment_lines, is_cut_short, overview_of
from bang_core.results.track_record import how_to_read, records_for
from bang_core.tables.dataset import Data
from bang_core.tables.design.groups import Groups, given_groups
from bang_core.tables.flags import table_flags
from bang_core.tables.notes import Note, merged
from bang_core.validation.checks import Finding, check_assumptions
from bang_core.validation.resampling import Bootstrap
from bang_core.validation.review import review_of

_PACKAGES = ("bang-causal", "numpy", "scipy", "pandas", "networkx", "joblib", "plotly")
_DRAWN_SUPPORT = 0.5
_MOST_COMPARISONS_DRAWN = 4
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
        data: the table that it was given. It adds the plots of the checks.
        groups, confidence, interval_method: as in `effect_intervals`, where the last is `method`.
        bootstrap, levels: what `bootstrap` and `across_levels` returned for this result.
        source, flags: the data's file, and the command-line flags that read it and choose its columns.
        edge_confidence: for a result that has no `chances`, what the function of that name returned, or
            whether to call it. By default it is called unless the result is BANG's alone.
        table: the whole file, if `data` has only some columns. The others are listed as left out, and may
            explain a hidden cause.
        checks, repairs, disputes: to show in place of the result's own checks, its cautions about the table,
            and the pairs where the data disagree with the knowledge.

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
    findings = result.findings(ratings)
    intervals, review, plots = result.intervals.value, result.review.value, {}
    group = None if bootstrap is None else bootstrap.group
    if data is not None:
        dataset = result.dataset(data)
        if (
            groups is not None
            or not intervals.units
            or (confidence, interval_method) != (intervals.confidence, intervals.method)
        ):
            intervals = intervals_of(result, dataset, confidence, groups, interval_method)
        if table is not None or not review.columns:
            review = review_of(result, dataset, ratings, table)
        checked = check_assumptions(result, dataset, edge_confidence=ratings)
        plots, checks = check_plots(checked), checks or checked.findings
        table = dataset.cells if table is None else table
        if (labels := given_groups(groups, dataset.cells)) is not None:
            group = str(labels.name or "")
    if source is None and result.origin is not None:
        source, flags, table = (
            result.origin.name,
            result.origin.flags,
            pd.DataFrame() if table is None else table,
        )
    repairs, effects_figure = repairs or review.repairs, _effects_plot(intervals, findings)
    experiment = result.experiment.value
    arms = list(filter(None, map(comparison_plot, experiment.leading[:_MOST_COMPARISONS_DRAWN])))
    command = reproducing_command(
        os.fspath(source or "data.csv"),
        flags if source and (flags or table is not None) else table_flags({"columns": result.nodes}),
        result.settings,
        result.design,
        group="GROUP" if group == "" else group,
        confidence=intervals.confidence,
        interval_method=intervals.method,
        rated=ratings is not None,
        bootstrap=bootstrap,
        levels=levels,
    )
    return template("report.html").render(
        _pictures(result, findings, bootstrap),
        checks=checks or review.checks,
        repairs=repairs,
        plots=plots,
        plotly=get_plotlyjs() if plots or effects_figure or arms else "",
        experiment=experiment_lines(experiment),
        experiment_plots=arms,
        balance=tables.balance_table(experiment),
        track_record=records_for(findings),
        effects_plot=effects_figure,
        intervals=intervals,
        summary=tables.summary_table(review.columns),
        result=result,
        source=source,
        file_name=source and PurePath(source).name,
        findings=findings,
        kinds=by_kind(findings),
        headings=HEADINGS,
        said=said_lines(result.settings.knowledge),
        disputes=list(map(dispute_sentence, result.disputes.value if disputes is None else disputes)),
        overview=overview_of(result, findings),
        how_to_read=how_to_read(result, findings),
        unused=tables.unused_columns(result, table),
        confidence_explained=CONFIDENCE_EXPLAINED if ratings is not None else "",
        delayed=delayed_table(result),
        delays_explained=DELAYS_EXPLAINED,
        delays_sought=delays_sought(result),
        cut_short=CUT_SHORT * is_cut_short(result),
        notes=[
            note.notice
            for note in merged(result.notes)
            if note.sentence not in {each.sentence for each in repairs}
        ],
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


def _effects_plot(intervals: Intervals, findings: list[EdgeFinding]) -> Plot | None:
    firm = {
        each.pair
        for each in findings
        if each.kind in ("firm", "unrated") and each.edge == "->" and each.has_size
    }
    sizes = [
        size
        for size in intervals.sizes
        if size.kind == "direct" and size.pair in firm and size.lower is not None
    ]
    return effects_plot(size_table(sizes), intervals.confidence) if sizes else None


def _pictures(result: Result, findings: list[EdgeFinding], bootstrap: Bootstrap | None) -> dict[str, Any]:
    graphs = result.graph, result.bang_graph
    if any(len(edge_keys(graph)) > _MOST_EDGES_DRAWN for graph in graphs):
        return {"too_large": True}
    layout = layout_of(result, cliques_of(result.nodes, findings), result.bang_graph)
    unrated = dict.fromkeys(edge_keys(result.bang_graph), finding_style("unrated"))
    pictures = {
        "too_large": False,
        "graph_svg": export_findings(result.nodes, findings, "svg", layout, result.design.hidden).text,
        "bang_svg": drawing_to_svg(draw(result.bang_graph, layout, edges=unrated)),
    }
    if bootstrap is not None:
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
