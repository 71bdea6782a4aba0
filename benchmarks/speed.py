"""BANG alone against the slow, obvious version in the tests, on the same tables and settings."""

import importlib
import time
from collections.abc import Callable, Iterator
from typing import TypeVar

import pandas as pd

from bang_core import discover, read_table
from bang_core.base.threads import one_blas_thread
from bang_core.case_studies.catalog import CASE_STUDIES
from bang_core.reading.downloads import local_copy
from bang_core.studies.engine import replicates
from bang_core.studies.presets import Grid
from benchmarks.suite import Options, Report
from benchmarks.tables import markdown, paragraphs

Value = TypeVar("Value")

_SIMULATED = Grid(errors=("gamma", "uniform"), sizes=(1500,), repetitions=50)
_ECOLOGY = "ecology (8 variables, 1126 rows)"
_ECOLOGY_REPEATS = 7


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
    return Report(rows, describe(rows))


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
    return paragraphs(markdown(pd.DataFrame(lines)), missing)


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
