"""`bang effect`: how much one variable affects another."""

import argparse
import json
import math
from itertools import pairwise
from typing import Any

from bang_core.base.arguments import check_whole
from bang_core.base.monitor import Monitor
from bang_core.commands.graph_file import read_graph_for
from bang_core.commands.options import (
    add_design_options,
    add_table_options,
    chosen_table,
    load_table,
)
from bang_core.commands.output import (
    add_output_options,
    check_output,
    notify_each,
    output_format,
    printable,
    progress_line,
    write_output,
)
from bang_core.discovery.run import discover
from bang_core.inference.confidence import edge_confidence
from bang_core.inference.effects import DEFAULT_CONFIDENCE, check_confidence
from bang_core.preparing.selection import find_column
from bang_core.questions.answer import Answer
from bang_core.questions.doubt import DEFAULT_RESAMPLES
from bang_core.questions.effect import estimate_effect

_BY_EXTENSION = {".json": "json"}
_KEYS = (
    *("exposure", "outcome", "identified", "effect", "lower", "upper", "confidence", "direct", "indirect"),
    *("unadjusted", "fully_adjusted", "adjustment", "zero_share", "unsure", "notices"),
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
    add = add_design_options(parser).add_argument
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
        help="random halves that give the plausible graphs; 0 for none (default: %(default)s)",
    )
    add("--seed", type=int, default=0, metavar="N", help="chooses the halves (default: %(default)s)")
    add("--workers", type=int, default=1, metavar="N", help="processes for the halves (default: %(default)s)")
    add_output_options(parser, _BY_EXTENSION.values())
    return parser


def run(args: argparse.Namespace) -> int:
    format = output_format(args, _BY_EXTENSION)
    check_confidence(args.confidence)
    check_whole("--resamples", args.resamples, 0)
    check_output(args.output, args.file, args.graph or args.file)
    table = load_table(args)
    exposure, outcome = find_column(table, args.exposure), find_column(table, args.outcome)
    chosen, design = chosen_table(args, table)
    options: dict[str, Any] = {
        name: getattr(args, name) for name in ("confidence", "resamples", "seed", "workers")
    }
    with progress_line() as progress:
        if args.graph is None:
            first, rest, last = (Monitor(progress).portion(*span) for span in pairwise((0, 0.1, 0.6, 1)))
            result = discover(chosen, **design, progress=first.progress)
            notify_each(result.notices)
            answer = estimate_effect(result, chosen, exposure, outcome, **options, progress=rest.progress)
            if answer.unsure:
                answer = answer.rated(edge_confidence(result, chosen, progress=last.progress))
        else:
            graph = read_graph_for(args.graph, list(table.columns))
            answer = estimate_effect(graph, chosen, exposure, outcome, **design, **options, progress=progress)
    notify_each(answer.notices)
    write_output(_as_json(answer) if format == "json" else printable(str(answer)), args.output)
    return 0


def _as_json(answer: Answer) -> str:
    values = {key: getattr(answer, key) for key in _KEYS}
    unknown = {key: None for key, value in values.items() if isinstance(value, float) and math.isnan(value)}
    return json.dumps(values | unknown, indent=2, ensure_ascii=False)
