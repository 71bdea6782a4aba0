"""`bang assess`: a path analysis of a given graph, with a verdict on each pair."""

import argparse
import textwrap
from typing import Any

from bang_core.base.writing import to_csv, to_json
from bang_core.cli.graph_file import read_graph_for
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
from bang_core.reporting.assessment import Assessment, assess_graph
from bang_core.reporting.graph_test import sections_of
from bang_core.reporting.short import Section

_BY_EXTENSION = {".json": "json", ".csv": "csv", ".html": "html"}
_TABLES = ("pairs", "paths", "claims")
_FIGURES = ("fits", "fisher_c", "df", "p_value", "price", "discovered_price", "aic")
_OF_HIDDEN = ("chi_squared", "cfi", "rmsea", "srmr")


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = subparsers.add_parser(
        "assess",
        description="Test a graph with a table: Fisher's C, path coefficients, and a verdict on each pair.",
        usage="%(prog)s FILE GRAPH [options]",
    )
    add_table_options(parser)
    parser.add_argument(
        "graph", metavar="GRAPH", help="DAGitty or Tetrad text, or any graph that compare reads"
    )
    add_design_options(parser, weights=True)
    parser.add_argument(
        "--rows", choices=_TABLES, default="pairs", help="the table that csv holds (default: %(default)s)"
    )
    add_output_options(parser, _BY_EXTENSION.values(), "html is a short report")
    return parser


def run(args: argparse.Namespace) -> int:
    format = output_format(args, _BY_EXTENSION)
    check_output(args.output, args.file, args.graph)
    table = load_table(args)
    graph = read_graph_for(args.graph, list(table.columns), with_hidden=True)
    chosen, design = chosen_table(args, table)
    with progress_line() as progress:
        verdict = assess_graph(graph, chosen, **design, progress=progress)
    notify_each(verdict.notices)
    write_output(_formatted(verdict, format, args.rows), args.output)
    return 0


def _formatted(verdict: Assessment, format: str, rows: str) -> str:
    if format == "html":
        return verdict.report()
    if format == "csv":
        return to_csv(verdict.flat_claims if rows == "claims" else getattr(verdict, rows))
    if format == "json":
        parts = {
            name: getattr(verdict, name) for name in (*_FIGURES, "notices", "methods", "references", *_TABLES)
        }
        parts |= {name: getattr(verdict.measurement, name) for name in _OF_HIDDEN if verdict.measurement}
        return to_json(parts)
    sections = sections_of(verdict)
    return printable("\n\n".join([str(verdict), *map(_as_text, sections)]))


def _as_text(section: Section) -> str:
    lines = [f"{section.heading}:", *section.paragraphs]
    if section.table is not None:
        cells = [list(section.table.columns), *section.table.to_numpy().tolist()]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        for row in cells:
            lines.append("  " + "  ".join(map(str.ljust, row, widths)).rstrip())
    return "\n".join([*lines, *textwrap.wrap(section.caption, 100)])
