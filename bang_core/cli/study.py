"""`bang study`: simulation studies, and the sample-size planner."""

import argparse
import re
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from bang_core.base.errors import InputError
from bang_core.base.wording import counted
from bang_core.cli.options import list_of
from bang_core.cli.output import (
    check_output,
    notify,
    notify_each,
    printable,
    progress_line,
    write_output,
)
from bang_core.cli.workers import add_worker_flags
from bang_core.graph.files import load_graph
from bang_core.results.saved import result_from_json
from bang_core.simulation.model import Model, Signs, random_model
from bang_core.simulation.studies.design import Study
from bang_core.simulation.studies.engine import run_study
from bang_core.simulation.studies.methods import STUDY_METHODS
from bang_core.simulation.studies.planner import model_of, pair_recovery, planner_sizes, verdict
from bang_core.simulation.studies.presets import DENSITIES, PRESETS, StudyGrid
from bang_core.simulation.studies.published import beside_published
from bang_core.simulation.studies.row_file import RowFile
from bang_core.simulation.studies.scenario import STUDY_ERRORS, fixed_scenario
from bang_core.simulation.studies.summary import failure_notices, summarize
from bang_core.simulation.studies.tables import plan_table, summary_table
from bang_core.tables.reading.encoding import decode_text
from bang_core.tables.reading.source import read_bytes

_PLAN = StudyGrid(methods=("refined",), repetitions=50)


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = subparsers.add_parser(
        "study",
        description="Run methods on simulated data and score them. A flag overrides the preset's value.",
        usage="%(prog)s [--preset NAME | --plan FILE] [options]",
    )
    add = parser.add_mutually_exclusive_group().add_argument
    add("--preset", choices=PRESETS, metavar="NAME", help=f"{', '.join(PRESETS)} (default: quick)")
    add("--plan", metavar="FILE", help="a saved result or a graph: how often is it recovered at each size?")
    add = parser.add_argument_group("random graphs").add_argument
    add("--graphs", choices=["bow-free", "ancestral"], help="the class of graphs")
    add("--nodes", type=int, metavar="P", help="the number of variables")
    add(
        "--edges",
        type=list_of(str, "names"),
        metavar="A,B",
        help=f"{', '.join(DENSITIES)}, or directed+bidirected: 6+3",
    )
    add("--signs", choices=["mixed", "positive"], help="the signs of the effects and error correlations")
    add = parser.add_argument_group("the runs").add_argument
    add("--errors", type=list_of(str, "names"), metavar="A,B", help=", ".join(STUDY_ERRORS))
    add("--sizes", type=list_of(int, "whole numbers"), metavar="N,N", help="the sample sizes")
    add("--methods", type=list_of(str, "names"), metavar="A,B", help=", ".join(STUDY_METHODS))
    add("--repetitions", type=int, metavar="R", help="simulated tables for each setting and size")
    add("--seed", type=int, metavar="S", help="every replicate's seed comes from this (default: 0)")
    add("--alpha", type=float, metavar="A", help="the level of all tests (default: each method's own)")
    group = parser.add_argument_group("running")
    group.add_argument(
        "--output",
        metavar="PATH",
        help="add each run to this CSV as it finishes; rerun the command to resume",
    )
    add_worker_flags(group)
    return parser


def run(args: argparse.Namespace) -> int:
    given = {
        each.name: value for each in fields(StudyGrid) if (value := getattr(args, each.name)) is not None
    }
    if args.plan is None:
        rows = _run(replace(PRESETS[args.preset or "quick"].grid, **given).study(), args)
        text = _study_text(rows)
    else:
        if fixed := [f"--{name}" for name in ("graphs", "nodes", "edges") if name in given]:
            raise InputError(f"{fixed[0]} describes random graphs, and --plan takes its graph from the file.")
        grid = replace(_PLAN, **given)
        model = _read_model(args.plan, grid.signs, grid.seed)
        scenarios = tuple(fixed_scenario(model, errors) for errors in grid.errors)
        sizes = given.get("sizes", planner_sizes(model))
        study = Study(scenarios, sizes, grid.methods, grid.repetitions, grid.seed, grid.alpha)
        text = _plan_text(model, _run(study, args))
    write_output(printable(text), None)
    return 0


def _run(study: Study, args: argparse.Namespace) -> pd.DataFrame:
    store = None
    if args.output == "-":
        raise InputError("--output needs a file, which the study can be resumed from.")
    if args.output is not None:
        check_output(args.output, *filter(None, [args.plan]))
        store = RowFile(Path(args.output).expanduser())
        if len(store):
            notify(f"Resuming: {args.output} has {counted(len(store), 'row')}, which are not run again.")
    notify_each(study.notices)
    with progress_line() as progress:
        rows = run_study(study, store, workers=args.workers, scheduler=args.scheduler, progress=progress)
    notify_each(failure_notices(rows))
    if store is not None:
        store.sort()
        notify(f"{args.output} has all {counted(len(rows), 'row')} of this study.")
        if others := len(store) - len(rows):
            notify(f"note: It also keeps {counted(others, 'row')} with other settings, not summarised here.")
    return rows


def _read_model(path: str, signs: Signs, seed: int) -> Model:
    content = read_bytes(path)
    # Of the files that hold a graph, only a saved result has the key "trace".
    if re.match(r'\s*\{.*"trace"\s*:', decode_text(content)[0], re.DOTALL):
        return model_of(result_from_json(content))
    parsed = load_graph(content)
    notify_each(parsed.notices)
    notify("note: The file has no effects, so they are drawn once at random, with sizes from 0.6 to 1.")
    return random_model(parsed.graph, signs=signs, seed=abs(seed))


def _study_text(rows: pd.DataFrame) -> str:
    summary = summarize(rows)
    text = summary_table(summary).to_string(index=False)
    published = beside_published(summary)
    if published.empty:
        return text
    table = published.to_string(index=False, float_format="{:.3f}".format, na_rep="–")
    return f"{text}\n\nAncestor accuracy beside Table 1 of Wang and Drton\n{table}"


def _plan_text(model: Model, rows: pd.DataFrame) -> str:
    blocks = []
    for (errors, method), part in rows.groupby(["errors", "method"]):
        summary = summarize(part)
        heading = f"{STUDY_METHODS[str(method)].label}, {errors} errors."
        if (part["relations"] == "").all():
            blocks.append(f"{heading}\n{summary_table(summary).to_string(index=False)}")
            continue
        shares = plan_table(pair_recovery(model.graph, part), summary)
        table = shares.to_string(float_format="{:.0%}".format, na_rep="–")
        blocks.append(f"{heading}\n{verdict(summary)}\n{table}")
    return "\n\n".join(blocks)
