"""`bang compare`: how far an estimated graph agrees with a true one."""

import argparse
import shlex
from typing import Any

from bang_core.base.errors import InputError
from bang_core.base.wording import named
from bang_core.base.writing import to_csv, to_json
from bang_core.cli.graph_file import read_graph_file
from bang_core.cli.output import (
    add_output_options,
    check_output,
    notify,
    output_format,
    printable,
    write_output,
)
from bang_core.graph.comparison import Comparison, check_same_variables, compare, suggest_names
from bang_core.graph.comparison_tables import comparison_to_dict, edge_table, overall_table, pair_table
from bang_core.graph.marginal import on_shared_variables
from bang_core.graph.mixed_graph import MixedGraph

_BY_EXTENSION = {".json": "json", ".csv": "csv"}


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = subparsers.add_parser(
        "compare",
        description="Score one graph against another. Each may be a saved result, our JSON, an edge list, "
        "DAGitty or Tetrad text, or a lingam matrix.",
    )
    add = parser.add_argument
    add("estimate", metavar="ESTIMATE", help="the graph to judge")
    add("truth", metavar="TRUTH", help="the graph to judge it by")
    add("--project", action="store_true", help="replace a truth that has bows by what BANG can recover of it")
    add(
        "--match",
        nargs=2,
        action="append",
        default=[],
        metavar=("A", "B"),
        help="variable A of the estimate is B in the truth; may be repeated",
    )
    add("--shared", action="store_true", help="treat variables that only one graph has as unobserved")
    add_output_options(parser, _BY_EXTENSION.values(), "csv has one row a pair")
    return parser


def run(args: argparse.Namespace) -> int:
    format = output_format(args, _BY_EXTENSION)
    check_output(args.output, args.estimate, args.truth)
    estimate, truth = read_graph_file(args.estimate), read_graph_file(args.truth)
    estimate = _matched(estimate, truth, args.match)
    if args.shared:
        if left_out := sorted(set(estimate.nodes) ^ set(truth.nodes)):
            notify(f"note: Treated as unobserved: {named(left_out)}.")
        estimate, truth = on_shared_variables(estimate, truth)
    _require_same_variables(estimate, truth)
    if truth.bows and not args.project:
        notify("note: The truth has bows, which BANG cannot recover. --project compares with its projection.")
    comparison = compare(estimate, truth, project_truth=args.project)
    write_output(_formatted(comparison, format), args.output)
    return 0


def _matched(estimate: MixedGraph, truth: MixedGraph, matches: list[list[str]]) -> MixedGraph:
    names: dict[str, str] = {}
    for own, other in matches:
        for name, graph, side in ((own, estimate, "estimate"), (other, truth, "truth")):
            if name not in graph.nodes:
                raise InputError(f"--match: the {side} has no variable named {name!r}.")
        if names.setdefault(own, other) != other:
            raise InputError(f"--match: {own!r} is matched twice.")
    return estimate.renamed(names)


def _require_same_variables(estimate: MixedGraph, truth: MixedGraph) -> None:
    try:
        check_same_variables(estimate.nodes, truth.nodes)
    except InputError as error:
        if set(estimate.nodes) == set(truth.nodes):
            raise
        likely = suggest_names(estimate.nodes, truth.nodes)
        flags = " ".join(shlex.join(["--match", *pair]) for pair in likely.items()) or "--match A B"
        raise InputError(
            f"{error}\nMatch names with {flags}, or leave the others out with --shared."
        ) from error


def _formatted(comparison: Comparison, format: str) -> str:
    if format == "json":
        return to_json(comparison_to_dict(comparison))
    pairs = pair_table(comparison)
    if format == "csv":
        return to_csv(pairs)
    wrong = pairs[pairs["verdict"] != "right"]
    listing = "Every pair is right." if wrong.empty else f"Wrong pairs\n{wrong.to_string(index=False)}"
    tables = [overall_table(comparison).to_string(), edge_table(comparison).to_string()]
    return printable("\n\n".join([*tables, listing]))
