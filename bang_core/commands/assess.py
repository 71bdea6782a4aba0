"""`bang assess`: which pairs of a graph a table supports, and which it contradicts."""

import argparse
import json
from typing import Any

from bang_core.base.writing import to_csv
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
from bang_core.questions.assessment import Assessment, assess_graph

_BY_EXTENSION = {".json": "json", ".csv": "csv"}


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = subparsers.add_parser(
        "assess",
        description="Mark each pair of a graph as supported, contradicted or not testable with a table.",
        usage="%(prog)s FILE GRAPH [options]",
    )
    add_table_options(parser)
    parser.add_argument(
        "graph", metavar="GRAPH", help="DAGitty or Tetrad text, or any graph that compare reads"
    )
    add_design_options(parser)
    add_output_options(parser, _BY_EXTENSION.values(), "csv has one row a pair")
    return parser


def run(args: argparse.Namespace) -> int:
    format = output_format(args, _BY_EXTENSION)
    check_output(args.output, args.file, args.graph)
    table = load_table(args)
    graph = read_graph_for(args.graph, list(table.columns))
    chosen, design = chosen_table(args, table)
    with progress_line() as progress:
        verdict = assess_graph(graph, chosen, **design, progress=progress)
    notify_each(verdict.notices)
    write_output(_formatted(verdict, format), args.output)
    return 0


def _formatted(verdict: Assessment, format: str) -> str:
    pairs = verdict.pairs
    if format == "csv":
        return to_csv(pairs)
    if format == "json":
        figures = {name: getattr(verdict, name) for name in ("fits", "price", "discovered_price", "notices")}
        rows = json.loads(pairs.to_json(orient="records"))
        return json.dumps(figures | {"pairs": rows}, indent=2, ensure_ascii=False)
    edges = pairs.loc[
        pairs.contradicted | (pairs.relation != "none"), ["first", "relation", "second", "verdict"]
    ]
    return printable(str(verdict) + ("" if edges.empty else f"\n\n{edges.to_string(index=False)}"))
