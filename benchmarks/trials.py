"""Tables with an assigned column: how often its arrows are right, and how often it gets one by chance."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice

import numpy as np
import pandas as pd

from bang_core import InputError, Knowledge, MixedGraph, discover
from bang_core.base.monitor import Cancel
from bang_core.base.parallel import run_tasks
from bang_core.simulation.broad.problems import broad_problem
from bang_core.simulation.faults import Problem
from benchmarks.known_data import Case
from benchmarks.rivals import share, total
from benchmarks.suite import SEED, Options, Report
from benchmarks.tables import markdown
from benchmarks.training import rare
from benchmarks.training.cohorts import cohort_problem

_TABLES = 100
_SIZES = range(3, 11)
_NO_EFFECT = "no effect"
_KINDS = {
    "many faults": broad_problem,
    "Gaussian errors": rare.bell_problem,
    "coarse outcomes": rare.graded_problem,
    "counts and yes or no": cohort_problem,
    _NO_EFFECT: broad_problem,
}


def run(options: Options) -> Report:
    cases = [case for kind in _KINDS for case in islice(_trials(kind), options.repetitions(_TABLES))]
    parts = dict(run_tasks(_score, cases, workers=options.workers, progress=options.progress))
    rows = pd.DataFrame([row for index in sorted(parts) for row in parts[index]])
    return Report(rows, describe(rows))


def _trials(kind: str) -> Iterator[Case]:
    for number in count():
        table_seed, coin_seed = np.random.SeedSequence([SEED, 2, list(_KINDS).index(kind), number]).spawn(2)
        problem = _KINDS[kind](table_seed)
        graph = problem.graph
        if len(graph.nodes) not in _SIZES or "time" in problem.design:
            continue
        causes = [v for v in graph.nodes if graph.descendants(v) and not graph.parents(v) | graph.siblings(v)]
        if kind == _NO_EFFECT:
            problem, causes = _with_coin(problem, np.random.default_rng(coin_seed)), ["coin"]
        if causes:
            yield Case.of(str(number), kind, replace(problem, knowledge=Knowledge(assigned=causes[:1])))


def _with_coin(problem: Problem, random: np.random.Generator) -> Problem:
    graph, coin = problem.graph, random.integers(2, size=len(problem.frame))
    wider = MixedGraph([*graph.nodes, "coin"], graph.directed, graph.bidirected)
    return replace(problem, graph=wider, frame=problem.frame.assign(coin=coin))


def _score(case: Case, cancel: Cancel | None) -> list[dict[str, object]]:
    (cause,) = case.declared["knowledge"].assigned
    try:
        result = discover(case.frame, **case.declared, cancel=cancel)
    except InputError:
        return []
    # A column that was left out may carry an effect, which the truth does not show.
    if len(result.nodes) < case.variables.shape[1]:
        return []
    true, drawn, firm = (
        {arrow for arrow in arrows if arrow[0] == cause}
        for arrows in (case.truth.arrows, result.graph.directed, result.firm_graph.directed)
    )
    arrows = {"true": true, "drawn": drawn, "right": drawn & true, "firm": firm, "firm right": firm & true}
    return [case.row("ours") | {name: len(each) for name, each in arrows.items()}]


def describe(rows: pd.DataFrame) -> str:
    def among(part: pd.DataFrame, some: str, whole: str) -> str:
        found, possible = total(part, some), total(part, whole)
        return f"{found:.0f} of {possible:.0f} ({share(found, possible)})" if possible else "–"

    lines = (
        {"tables": kind, "number": len(part), "with any arrow": share((part["drawn"] > 0).sum(), len(part))}
        | {"true arrows found": among(part, "right", "true"), "arrows right": among(part, "right", "drawn")}
        | {"firm arrows right": among(part, "firm right", "firm")}
        for kind, part in rows.groupby("family", sort=False)
    )
    return markdown(pd.DataFrame(lines))
