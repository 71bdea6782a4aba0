"""`bang discover`: from a table to its causal graph."""

import argparse
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from bang_core.cli.asking import questions_text
from bang_core.cli.knowledge import about_analysed, add_knowledge_flags, stated_knowledge
from bang_core.cli.options import (
    add_settings_options,
    add_table_options,
    chosen_table,
    load_table,
    settings_from,
    table_flags_from,
)
from bang_core.cli.output import (
    add_output_options,
    check_output,
    notify,
    notify_each,
    output_format,
    progress_line,
    write_output,
)
from bang_core.cli.result_text import findings_text, result_text
from bang_core.cli.trust import add_trust_flags, assess, assessment_parts, check_trust_flags
from bang_core.discovery.record.settings import Settings
from bang_core.discovery.run import table_to_search
from bang_core.graph.files import FORMATS
from bang_core.results.export import export_findings, firm_only
from bang_core.results.extras import extras_to_json
from bang_core.results.result import TableFile
from bang_core.results.run import discover

_BY_EXTENSION = {f".{each.extension}": name for name, each in reversed(FORMATS.items())} | {".txt": "table"}
# Whoever names an HTML file may well want the report, so that needs --format or --report.
del _BY_EXTENSION[".html"]


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = subparsers.add_parser(
        "discover",
        description="Find direct effects (a -> b) and hidden confounding (a <-> b) among a table's columns.",
        usage="%(prog)s FILE [options]",
    )
    add_table_options(parser)
    add_settings_options(parser)
    add_knowledge_flags(parser)
    add_trust_flags(parser)
    add_output_options(parser, FORMATS, "json is the whole result, which the dashboard opens")
    return parser


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    check_trust_flags(args)
    format = output_format(args, _BY_EXTENSION)
    for path in (args.output, args.report):
        check_output(path, args.file, args.knowledge or args.file)
    table = load_table(args)
    stated = stated_knowledge(args, list(table.columns))
    chosen = chosen_table(args, table, stated.assigned, hidden=stated.hidden)[0]
    # Notices about the data come before the wait, so that a misread file can be interrupted.
    checked = table_to_search(chosen, Settings(**settings))
    notify_each(checked.notices)
    knowledge = about_analysed(stated, [*checked.names, *chosen.merged], list(table.columns))
    with progress_line() as progress:
        result = discover(chosen, **settings, knowledge=knowledge, progress=progress)
    notify_each([notice for notice in result.notices if notice not in checked.notices])
    result = replace(result, origin=TableFile(PurePath(args.file).name, tuple(table_flags_from(args, table))))
    result, extras = assess(args, result, chosen)
    findings = result.findings(extras.edge_confidence)
    kept = firm_only(findings) if args.firm_only else findings
    told = findings_text(result, findings, kept)
    if extras.edge_confidence is not None and result.is_searched:
        told += questions_text(result, extras.edge_confidence)
    if format == "table":
        parts = [result_text(result, kept), *assessment_parts(result, extras, kept), told]
        write_output("\n\n".join(parts), args.output)
    elif format == "json" and not args.firm_only:
        write_output(extras_to_json(result, extras), args.output)
    else:
        export = export_findings(result.nodes, kept, format, hidden=result.design.hidden)
        notify_each(export.notices)
        write_output(export.text, args.output)
    if format != "table" and extras.edge_confidence is not None:
        notify(told)
    if args.report is not None:
        from bang_core.reporting.document import html_report  # Slow to load, and seldom asked for.

        report = html_report(
            result,
            chosen,
            confidence=args.confidence,
            bootstrap=extras.bootstrap,
            levels=extras.levels,
            source=args.file,
            flags=table_flags_from(args, table),
            edge_confidence=False if extras.edge_confidence is None else extras.edge_confidence,
            interval_method=result.intervals.value.method,
        )
        write_output(report, args.report)
    return 0
