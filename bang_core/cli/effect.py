"""`bang effect`: how much one variable affects another."""

import argparse
from itertools import pairwise
from typing import Any

import pandas as pd

from bang_core.base.arguments import check_whole
from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor
from bang_core.base.writing import to_json
from bang_core.cli.graph_file import read_graph_for
from bang_core.cli.knowledge import about_analysed, add_knowledge_flags, stated_knowledge
from bang_core.cli.options import (
    add_design_options,
    add_table_options,
    chosen_table,
    load_table,
)
from bang_core.cli.output import (
    add_output_options,
    check_output,
    notify_each,
    output_format,
    printable,
    progress_line,
    write_output,
)
from bang_core.cli.response import series_response, with_response
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.effects.answer import Answer
from bang_core.effects.doubt import DEFAULT_RESAMPLES
from bang_core.effects.effect import estimate_effect
from bang_core.effects.sizes import DEFAULT_CONFIDENCE, check_confidence
from bang_core.results.run import discover
from bang_core.tables.frames import find_column
from bang_core.tables.screening.indicators import with_merged_indicators

_BY_EXTENSION = {".json": "json"}
_KEYS = (
    *("exposure", "outcome", "identified", "effect", "lower", "upper", "confidence", "direct", "indirect"),
    *("unadjusted", "fully_adjusted", "adjustment", "zero_share", "unsure", "notices"),
    *("headline", "contrast", "change", "turns", "estimator", "adjusted_for", "robustness", "warnings"),
    *("readings", "by_level", "curve", "ratio", "methods", "references"),
)


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = subparsers.add_parser(
        "effect",
        description="Estimate the total effect of one column on another, in your graph or a discovered one.",
        usage="%(prog)s FILE EXPOSURE OUTCOME [options]",
    )
    add_table_options(parser)
    add = parser.add_argument
    add("exposure", metavar="EXPOSURE", help="the column that is changed")
    add("outcome", metavar="OUTCOME", help="the column that responds")
    add(
        "--graph",
        metavar="PATH",
        help="take this graph as given (default: discover one, and allow for doubt)",
    )
    add(
        "--contrast",
        nargs=2,
        metavar=("FROM", "TO"),
        help="the exposure's two values (default: its first and last level, or its quartiles)",
    )
    add("--level", metavar="LABEL", help="for an outcome of labels, the one whose chance is meant")
    add("--report", metavar="PATH", help="also write a short HTML report, with methods and references")
    add_knowledge_flags(parser)
    add = add_design_options(parser, weights=True).add_argument
    add(
        "--confidence",
        type=float,
        default=DEFAULT_CONFIDENCE,
        metavar="LEVEL",
        help="of the interval (default: %(default)s)",
    )
    add(
        "--resamples",
        type=int,
        default=DEFAULT_RESAMPLES,
        metavar="N",
        help="plausible graphs to draw; 0 takes the discovered one as given (default: %(default)s)",
    )
    add(
        "--seed",
        type=int,
        default=0,
        metavar="N",
        help="for those graphs and the folds (default: %(default)s)",
    )
    add_output_options(parser, _BY_EXTENSION.values())
    return parser


def run(args: argparse.Namespace) -> int:
    format = output_format(args, _BY_EXTENSION)
    check_confidence(args.confidence)
    check_whole("--resamples", args.resamples, 0)
    for path in (args.output, args.report):
        check_output(path, args.file, args.graph or args.file, args.knowledge or args.file)
    table = load_table(args)
    stated = stated_knowledge(args, list(table.columns))
    known = with_merged_indicators(table)[0]
    exposure, outcome = (
        x if x in dict(stated.hidden) else find_column(known, x) for x in (args.exposure, args.outcome)
    )
    asked = [name for name in (exposure, outcome) if name in known and args.graph is None]
    chosen, design = chosen_table(args, table, stated.assigned, asked)
    options: dict[str, Any] = {name: getattr(args, name) for name in ("confidence", "resamples", "seed")}
    options |= {"level": args.level, "event": args.event}
    options["contrast"] = None if args.contrast is None else tuple(args.contrast)
    told: tuple[str, ...] = ()
    with progress_line() as progress:
        if args.graph is None:
            first, rest = (Monitor(progress).portion(*span) for span in pairwise((0, 0.7, 1)))
            knowledge = about_analysed(
                stated, [*chosen.design.variables, *chosen.merged], list(table.columns)
            )
            result = discover(chosen, **design, knowledge=knowledge, progress=first.progress)
            notify_each(told := result.notices)
            answer = estimate_effect(result, chosen, exposure, outcome, **options, progress=rest.progress)
        else:
            graph = read_graph_for(args.graph, list(table.columns))
            knowledge = about_analysed(stated, graph.nodes, list(table.columns)) or Knowledge()
            if knowledge != Knowledge(assigned=knowledge.assigned):
                raise InputError("A graph is taken as given, so --assigned is the only knowledge it can use.")
            options |= design | {"assigned": knowledge.assigned}
            answer = estimate_effect(graph, chosen, exposure, outcome, **options, progress=progress)
    notify_each(note for note in answer.notes if note not in told)
    ends = exposure, outcome
    response = series_response(result if args.graph is None else graph, chosen, ends, design, args.confidence)
    text = printable(with_response(answer, response))
    write_output(_as_json(answer, response) if format == "json" else text, args.output)
    if args.report is not None:
        from bang_core.reporting.effect import effect_report  # Slow to load, and seldom asked for.

        write_output(effect_report(answer, response), args.report)
    return 0


def _as_json(answer: Answer, response: pd.DataFrame | None) -> str:
    return to_json({key: getattr(answer, key) for key in _KEYS} | {"response": response})
