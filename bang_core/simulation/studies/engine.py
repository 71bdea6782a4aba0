"""Runs what is missing from a study."""

import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import product

import pandas as pd

from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.base.parallel import run_tasks
from bang_core.simulation.studies.design import Study
from bang_core.simulation.studies.replicate import Replicate, run_replicate
from bang_core.simulation.studies.rows import Row, RowStore, to_frame

# Before this, starting the workers outweighs the work.
_SETTLED_SECONDS = 20


def run_study(
    study: Study,
    store: RowStore | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> pd.DataFrame:
    """Add each row that `store` lacks as it finishes, and return all the study's rows."""
    store = RowStore() if store is None else store
    monitor = Monitor(progress, cancel)
    missing = []
    for replicate in replicates(study):
        monitor.check()
        if methods := tuple(name for name in replicate.methods if replicate.key(name) not in store):
            missing.append(replace(replicate, methods=methods))
    total = study.n_runs
    done = at_start = total - sum(len(replicate.methods) for replicate in missing)
    started = time.monotonic()

    def report() -> None:
        left = _time_left(time.monotonic() - started, done - at_start, total - done)
        monitor.report(done / total, f"{done:,} of {total:,} runs{left}")

    report()
    finished = run_tasks(run_replicate, missing, workers=workers, scheduler=scheduler, cancel=cancel)
    with closing(finished):
        for _, rows in finished:
            store.add(rows)
            done += len(rows)
            report()
    return to_frame(rows_of(study, store))


def replicates(study: Study) -> Iterator[Replicate]:
    """Every cell gets its first replicate before any gets a second, so a partial study covers them all."""
    for number, scenario, n in product(range(1, study.repetitions + 1), study.scenarios, study.sizes):
        yield Replicate(study.seed, scenario, n, number, study.methods_at(n), study.alpha)


def rows_of(study: Study, store: RowStore) -> list[Row]:
    """The finished rows that belong to `study`; the store may hold others."""
    firsts = replicates(replace(study, repetitions=1))
    cells = {first.key(method) for first in firsts for method in first.methods}
    return [
        (key, scores)
        for key, scores in store.rows()
        if key.replicate <= study.repetitions and key._replace(replicate=1) in cells
    ]


def _time_left(seconds: float, done: int, left: int) -> str:
    if seconds < _SETTLED_SECONDS or not done:
        return ""
    minutes = round(seconds / done * left / 60)
    if not minutes:
        return ""
    return f", about {minutes} min left" if minutes < 120 else f", about {minutes / 60:.0f} h left"
