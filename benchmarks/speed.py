"""BANG alone against the slow, obvious version in the tests, and both runs against earlier releases."""

import importlib
import math
import time
from collections.abc import Callable, Iterator
from itertools import product
from typing import TypeVar

import numpy as np
import pandas as pd

from bang_core import discover, read_table
from bang_core.base.threads import one_blas_thread
from bang_core.case_studies.catalog import CASE_STUDIES
from bang_core.simulation.studies.engine import replicates
from bang_core.simulation.studies.presets import StudyGrid
from bang_core.tables.reading.downloads import local_copy
from benchmarks.releases import FIRST, LAST, run_release
from benchmarks.suite import Options, Report
from benchmarks.tables import markdown, paragraphs

Value = TypeVar("Value")

_SIMULATED = StudyGrid(errors=("gamma", "uniform"), sizes=(1500,), repetitions=30)
_ECOLOGY = "ecology (8 variables, 1126 rows)"
_ECOLOGY_REPEATS = 7
_RELEASES = {f"first release ({FIRST})": FIRST, f"last release ({LAST})": LAST, "this version": None}
_RUNS = ("BANG alone", "default run")
_TURNS = 8


def run(options: Options) -> Report:
    # The tests carry no annotations, so the type checker is kept out of them.
    plain_bang = importlib.import_module("tests.discovery.plain_bang").plain_bang
    tables = list(_tables(options))
    lines = []
    with one_blas_thread():
        for done, (name, frame, moment) in enumerate(tables):
            options.report(done / len(tables), name)
            (plain, _), plain_seconds = _timed(plain_bang, frame, moment=moment)
            fast, seconds = _timed(discover, frame, moment=moment, order="given", refine=False)
            default_seconds = _timed(discover, frame)[1]
            lines.append((name, moment, plain_seconds, seconds, default_seconds, int(fast.graph == plain)))
    columns = ["data", "moment", "plain_seconds", "bang_seconds", "default_seconds", "same_graph"]
    rows = pd.DataFrame(lines, columns=columns)
    frames = [frame for name, frame, _ in tables if name == tables[0][0]]
    rows = rows.join(_beside_releases(frames, options.repetitions(_TURNS)))
    return Report(rows, describe(rows))


def _beside_releases(frames: list[pd.DataFrame], turns: int) -> pd.DataFrame:
    """The least processor time of each table in each release. They take turns, as a machine drifts."""
    calls = [(frame, {"refine": refine}) for refine in (False, True) for frame in frames]
    seconds: dict[str, list[list[float]]] = {name: [] for name in _RELEASES}
    for _, (name, commit) in product(range(turns), _RELEASES.items()):
        answers = run_release(commit, [calls[-1], *calls])[1:]
        seconds[name].append([answer.seconds if answer else math.nan for answer in answers])
    least = {name: np.min(each, axis=0).round(5).reshape(2, -1) for name, each in seconds.items()}
    return pd.DataFrame(
        {f"{name}, {run}": row for name in least for run, row in zip(_RUNS, least[name], strict=True)}
    )


def describe(rows: pd.DataFrame) -> str:
    lines = []
    for name, part in rows.groupby("data", sort=False):
        plain, fast, default = (
            1000 * part[f"{run}_seconds"].median() for run in ("plain", "bang", "default")
        )
        lines.append(
            {
                "data": name,
                "K": part["moment"].iloc[0],
                "same graph": f"{part['same_graph'].sum()} of {len(part)}",
                "plain NumPy, ms": f"{plain:.0f}",
                "BANG alone, ms": f"{fast:.1f}",
                "times faster": f"{plain / fast:.1f}",
                "default run, ms": f"{default:.0f}",
            }
        )
    missing = "" if _ECOLOGY in set(rows["data"]) else "The ecology data was not on this machine."
    releases = [
        {rows["data"].iloc[0]: name}
        | {f"{run}, ms": f"{1000 * rows[f'{name}, {run}'].median():.1f}" for run in _RUNS}
        for name in _RELEASES
    ]
    return paragraphs(markdown(pd.DataFrame(lines)), missing, markdown(pd.DataFrame(releases)))


def _tables(options: Options) -> Iterator[tuple[str, pd.DataFrame, int]]:
    for replicate in replicates(options.study(_SIMULATED)):
        scenario, problem = replicate.scenario, replicate.draw()[1]
        name = f"{scenario.errors} ({scenario.nodes} variables, {replicate.n} rows)"
        yield name, problem.frame, problem.published_moment
    grace = CASE_STUDIES["grace"]
    if path := local_copy(grace.download):
        frame = grace.prepare(read_table(path))
        yield from [(_ECOLOGY, frame, 4)] * options.repetitions(_ECOLOGY_REPEATS)


def _timed(function: Callable[..., Value], frame: pd.DataFrame, **options: object) -> tuple[Value, float]:
    started = time.perf_counter()
    value = function(frame, **options)
    return value, round(time.perf_counter() - started, 5)
