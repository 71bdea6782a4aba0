"""The part of `bang discover` that says how far to trust the graph."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from bang_core.base.arguments import check_alpha
from bang_core.base.deferred import Deferred
from bang_core.base.errors import InputError
from bang_core.base.parallel import check_workers
from bang_core.cli.options import list_of
from bang_core.cli.output import notify, notify_each, printable, progress_line
from bang_core.cli.result_text import section
from bang_core.cli.workers import add_worker_flags
from bang_core.discovery.asking.disputes import find_disputes
from bang_core.discovery.confidence import edge_confidence
from bang_core.effects.intervals import (
    INTERVAL_METHODS,
    Intervals,
    intervals_of,
)
from bang_core.effects.sizes import DEFAULT_CONFIDENCE, check_confidence
from bang_core.reporting import tables
from bang_core.reporting.said import dispute_sentence
from bang_core.results.extras import Extras
from bang_core.results.finding import EdgeFinding
from bang_core.results.result import Result
from bang_core.tables.dataset import Dataset
from bang_core.validation.levels import DEFAULT_LEVELS, across_levels
from bang_core.validation.resampling import bootstrap, check_resampling
from bang_core.validation.review import review_of

_PREFIXES = {"passed": "check", "untested": "check", "caution": "warning", "failed": "WARNING"}
_ASCII = {arrow: relation for relation, arrow in tables.RELATIONS.items() if relation != "none"}


def add_trust_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how far to trust the graph")
    add = group.add_argument
    add("--report", metavar="PATH", help="also write a self-contained HTML report")
    add(
        "--edge-confidence",
        action=argparse.BooleanOptionalAction,
        help="with --no-refine, have the judge rate BANG's edges; the default method always rates its own",
    )
    add(
        "--firm-only",
        action="store_true",
        help="write only the firm edges, in any format; json is then the graph, not the whole result",
    )
    add(
        "--intervals",
        choices=INTERVAL_METHODS,
        default=INTERVAL_METHODS[0],
        help="likelihood is empirical likelihood, for straight effects (default: %(default)s)",
    )
    add(
        "--confidence",
        type=float,
        default=DEFAULT_CONFIDENCE,
        metavar="C",
        help="of the effects' intervals (default: %(default)s)",
    )
    add("--bootstrap", type=int, metavar="N", help="repeat the analysis on N random halves of the data")
    add("--seed", type=int, default=0, metavar="N", help="the bootstrap's seed (default: %(default)s)")
    add(
        "--levels",
        type=list_of(float, "numbers"),
        metavar="A,B,C",
        help=f"repeat the analysis at these test levels, such as {','.join(map(str, DEFAULT_LEVELS))}",
    )
    add_worker_flags(group)


def check_trust_flags(args: argparse.Namespace) -> None:
    """Report a slip before the wait rather than after it."""
    check_confidence(args.confidence)
    check_workers(args.workers)
    if args.report is not None and Path(args.report).resolve() == Path(args.output or "-").resolve():
        raise InputError("The report and the result would be written to the same place. Choose another.")
    if args.firm_only and not (args.refine or args.edge_confidence):
        raise InputError("BANG alone calls no edge firm. Add --edge-confidence, or leave out --firm-only.")
    if args.bootstrap is not None:
        check_resampling(args.bootstrap, args.seed)
    for level in args.levels or ():
        check_alpha(level)


def assess(args: argparse.Namespace, result: Result, data: Dataset) -> tuple[Result, Extras]:
    """The result with the intervals that were asked for, and all else that was."""
    ratings = result.chances
    if ratings is None and args.edge_confidence:
        with progress_line() as progress:
            ratings = edge_confidence(result, data, progress=progress)
        result = replace(result, review=Deferred.of(review_of(result, data, ratings)))
    for finding in result.review.value.checks:
        detail = f" {finding.detail}" if finding.status in ("caution", "failed") else ""
        notify(f"{_PREFIXES[finding.status]}: {finding.headline}{detail}")
    for note in result.review.value.repairs:
        notify(f"warning: {note.notice}")
    result = replace(result, intervals=Deferred.of(_intervals(args, result, data)))
    resampled = levels = None
    with progress_line() as progress:
        disputes = find_disputes(result, data, progress=progress)
        where: dict[str, Any] = {"workers": args.workers, "scheduler": args.scheduler, "progress": progress}
        if args.bootstrap is not None:
            resampled = bootstrap(result, data, args.bootstrap, seed=args.seed, **where)
        if args.levels:
            levels = across_levels(result, data, args.levels, **where)
    notify_each(resampled.notices if resampled else ())
    for dispute in disputes:
        notify(f"warning: {dispute_sentence(dispute).replace(' → ', ' -> ')}")
    return replace(result, disputes=Deferred.of(disputes)), Extras(ratings, resampled, levels)


def _intervals(args: argparse.Namespace, result: Result, data: Dataset) -> Intervals:
    if args.intervals == "likelihood":
        try:
            return intervals_of(result, result.dataset(data), args.confidence, method="likelihood")
        except InputError as error:
            notify(
                f"note: {error}{f' Use {error.flags}.' * bool(error.flags)} The intervals given are the "
                "sandwich's."
            )
    if args.confidence == DEFAULT_CONFIDENCE:
        return result.intervals.value
    return intervals_of(result, result.dataset(data), args.confidence)


def assessment_parts(result: Result, extras: Extras, kept: Sequence[EdgeFinding]) -> list[str]:
    """An effect is listed only if all the arrows on its paths are among the `kept` findings."""
    parts, intervals = [], result.intervals.value
    effects = tables.rated_effects_table(intervals.table, result.graph, kept, result.assigned_in_design)
    if not effects.empty:
        parts.append(
            _pairs(
                f"Effects with {100 * intervals.confidence:g}% intervals", effects, " -> ", intervals.about
            )
        )
    if (resampled := extras.bootstrap) is not None:
        support = tables.with_percentages(tables.support_table(resampled.table))
        support = support[["First", "Second", "Found", *support.columns[3:]]]
        parts.append(_pairs("Bootstrap", support, ", ", resampled.description))
    if (levels := extras.levels) is not None:
        own = tables.levels_table(levels, "bang_relation")
        remark = tables.levels_summary(levels, "bang_relation")
        parts.append(_pairs("Test levels, for BANG's own graph", own, ", ", remark))
    return list(map(printable, parts))


def _pairs(title: str, table: pd.DataFrame, link: str, remark: str) -> str:
    """A table whose first two columns name a pair. Arrows are spelled as in the rest of the output."""
    rows = [
        (f"{first}{link}{second}", *(_ASCII.get(cell, cell) for cell in cells))
        for first, second, *cells in table.itertuples(index=False)
    ]
    headings = (_ASCII.get(heading, heading.lower()) for heading in table.columns[2:])
    return f"{section(title, rows, *headings)}\n{remark}"
