"""Wrong pairs against the number of answers: our questions, beside questions about random links."""

import os
import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import combinations, count, islice

import numpy as np
import pandas as pd

from bang_core import InputError, Knowledge, Result, discover, next_questions
from bang_core.base.monitor import Cancel
from bang_core.base.parallel import run_tasks
from bang_core.cli.output import notify
from bang_core.discovery.knowledge.answers import possible_answers, true_answer, with_answer
from bang_core.graph.mixed_graph import Edge
from bang_core.simulation.broad.problems import broad_problem
from benchmarks.known_data import Case, known_cases
from benchmarks.out_of_family import never_having_met
from benchmarks.rivals import claims_of, count_claims
from benchmarks.suite import SEED, Options, Report
from benchmarks.tables import markdown, paragraphs

_TABLES = 40
_FEWEST_VARIABLES = 8
"""With fewer, five questions of any kind cover most of the links."""
_MOST_SIMULATED_VARIABLES = 24
_DRAWS = 3
"""Of the random questions on each table, since one draw can be lucky."""
_MOST_ROWS = 1000
_COUNTS = (1, 3, 5)
_SIMULATED = "broad"
_RESAMPLES = 2000

Run = Callable[[Knowledge], Result]


def run(options: Options) -> Report:
    cases = list(islice(_simulated(), options.repetitions(_TABLES)))
    if "BANG_KNOWN_DIR" in os.environ:
        cases += [case for case in known_cases() if case.kind == "graph" and _is_wide(case)]
    else:
        notify("BANG_KNOWN_DIR is not set, so only the simulations are run.")
    cases = [_thinned(case, options.rows(_MOST_ROWS)) for case in cases]
    parts = dict(run_tasks(_converse, cases, workers=options.workers, progress=options.progress))
    rows = pd.DataFrame([row for index in sorted(parts) for row in parts[index]])
    return Report(rows, describe(rows))


def _simulated() -> Iterator[Case]:
    problems = (broad_problem(np.random.SeedSequence([SEED, 1, number])) for number in count())
    cases = (Case.of(str(number), _SIMULATED, problem) for number, problem in enumerate(problems))
    quick = (case for case in cases if case.variables.shape[1] <= _MOST_SIMULATED_VARIABLES)
    return (case for case in quick if _is_wide(case) and "knowledge" not in case.declared)


def _is_wide(case: Case) -> bool:
    return case.variables.shape[1] >= _FEWEST_VARIABLES


def _thinned(case: Case, n_rows: int) -> Case:
    """Each table is run many times. A series keeps its start, and other rows are taken evenly."""
    step = 1 if "time" in case.declared else -(-len(case.frame) // n_rows)
    return replace(case, frame=case.frame.iloc[::step].head(n_rows))


def _converse(case: Case, cancel: Cancel | None) -> list[dict[str, object]]:
    @cache
    def run_with(knowledge: Knowledge) -> Result:
        with never_having_met(case.kin):
            return discover(case.frame, **case.declared, knowledge=knowledge or None, cancel=cancel)

    try:
        first = run_with(Knowledge())
    except InputError:
        return []
    # A column that was left out is a hidden cause, which the truth does not show.
    if len(first.nodes) < case.variables.shape[1]:
        return []
    random = np.random.default_rng([SEED, zlib.crc32(case.name.encode())])
    pairs = list(combinations(first.nodes, 2))

    def links_first() -> list[Edge]:
        shuffled = [pairs[index] for index in random.permutation(len(pairs))]
        return sorted(shuffled, key=lambda pair: first.graph.relation(*pair) == "none")

    draws = [links_first() for _ in range(_DRAWS)]
    slip, rows = (int(random.integers(max(_COUNTS))), int(random.integers(2))), []
    for method, listed in (("chosen", None), *(("random", each) for each in draws)):
        for slips in (False, True):
            said = _knowledge_by_turn(case, run_with, listed, slip if slips else None)
            for n_answers in (0, *_COUNTS):
                wrong = count_claims(case, claims_of(run_with(said[n_answers])))["wrong"]
                rows.append(case.row(method) | {"one wrong": slips, "answers": n_answers, "wrong": wrong})
    return rows


def _knowledge_by_turn(
    case: Case, run_with: Run, listed: list[Edge] | None, slip: tuple[int, int] | None
) -> list[Knowledge]:
    """Unless pairs are `listed`, each is chosen afresh. `slip` is a turn, and its false answer."""
    said, asked = [Knowledge()], list[Edge]()
    for turn in range(max(_COUNTS)):
        pairs = listed or next_questions(run_with(said[-1]), case.frame)[["first", "second"]].to_numpy()
        asked.append(next((u, v) for u, v in pairs if (u, v) not in asked))
        answer = true_answer(case.truth.arrows, *asked[-1])
        if slip is not None and turn == slip[0]:
            answer = [other for other in possible_answers(*asked[-1]) if other != answer][slip[1]]
        said.append(said[-1] if answer is None else with_answer(said[-1], answer))
    return said


def describe(rows: pd.DataFrame) -> str:
    is_simulated = rows["family"] == _SIMULATED
    parts = []
    for kind, part in (("simulated tables", rows[is_simulated]), ("known data sets", rows[~is_simulated])):
        if len(part):
            wrong = part.pivot_table("wrong", "name", ["one wrong", "method", "answers"], "mean")
            parts += [f"Wrong pairs on {len(wrong)} {kind}:", markdown(_table(wrong)), _ratio_text(wrong)]
    return paragraphs(*parts)


def _table(wrong: pd.DataFrame) -> pd.DataFrame:
    totals = wrong.sum()
    return pd.DataFrame(
        {"questions": "chosen" if method == "chosen" else "about random links"}
        | {"answers": "one in five wrong" if slips else "all right"}
        | {f"after {n}" if n else "at first": f"{totals[slips, method, n]:.0f}" for n in (0, *_COUNTS)}
        | {"removed": f"{totals[slips, method, 0] - totals[slips, method, max(_COUNTS)]:.0f}"}
        for slips in (False, True)
        for method in ("chosen", "random")
    )


def _ratio_text(wrong: pd.DataFrame) -> str:
    """The interval resamples the tables. It is the difference's, since a ratio's can be endless."""
    ours, theirs = (
        (wrong[False, method, 0] - wrong[False, method, max(_COUNTS)]).to_numpy()
        for method in ("chosen", "random")
    )
    draws = np.random.default_rng(SEED).choice(ours - theirs, (_RESAMPLES, len(ours))).mean(axis=1)
    low, high = np.quantile(draws, [0.025, 0.975])
    ratio = (
        f"{ours.sum() / theirs.sum():.2f} times as many" if theirs.sum() > 0 else "random ones removed none"
    )
    return (
        f"With right answers, five chosen questions removed {ours.mean():.1f} wrong pairs a table and five "
        f"random ones {theirs.mean():.1f}: {ratio}. The difference is {(ours - theirs).mean():.1f} "
        f"(95% interval {low:.1f} to {high:.1f})."
    )
