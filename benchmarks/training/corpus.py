"""The evidence on many tables with a known answer, kept in files so that an interrupted run can go on."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.monitor import Cancel, Monitor
from bang_core.base.parallel import run_tasks
from bang_core.discovery.hearing import hear_scales
from bang_core.discovery.judge.evidence.gathering import gather
from bang_core.discovery.record.settings import Settings
from bang_core.discovery.run import on_settled_table
from bang_core.graph.relations import RELATIONS
from bang_core.simulation.broad.problems import broad_problem, plain_problem
from bang_core.simulation.faults import Problem
from benchmarks.known_data import Case, known_cases
from benchmarks.suite import Options
from benchmarks.training import rare
from benchmarks.training.cohorts import cohort_problem, crowded_problem, labelled_problem

Draw = Callable[[np.random.SeedSequence], Problem]


class Kind(NamedTuple):
    draw: Draw
    n_tables: int
    seed: int
    """No benchmark uses it."""


KINDS = (
    Kind(broad_problem, 5000, 7_000_003),
    Kind(plain_problem, 2600, 7_000_009),
    Kind(rare.graded_problem, 700, 7_000_057),
    Kind(rare.dense_problem, 500, 7_000_051),
    Kind(rare.long_problem, 950, 7_000_033),
    Kind(rare.sensor_problem, 300, 7_000_061),
    Kind(rare.coupled_problem, 600, 7_000_069),
    Kind(rare.bell_problem, 1000, 7_000_087),
    Kind(rare.answered_problem, 1200, 7_000_109),
    Kind(cohort_problem, 2400, 7_000_111),
    Kind(rare.small_problem, 800, 7_000_127),
    Kind(labelled_problem, 1500, 7_000_151),
    Kind(crowded_problem, 350, 7_000_157),
    Kind(rare.ordered_problem, 1200, 7_000_171),
    Kind(rare.chain_problem, 1200, 7_000_181),
)
BATCH = 50
# BANG's failed certificates would otherwise take most of the time, and seldom change its graph.
_MOST_TESTS = 500

Task = TypeVar("Task")


@dataclass(frozen=True, eq=False)
class Heard:
    """One table."""

    features: Array
    """[scale, u, v, feature]."""
    right: Array
    """[u, v, relation]: 1 if it is right, 0 if it is wrong, and NaN if that is not known."""
    names: Array
    """Of the features."""

    def of(self, names: Sequence[str]) -> Array:
        """The named features."""
        places = {name: at for at, name in enumerate(self.names.tolist())}
        return self.features[..., [places[name] for name in names]]


def heard(case: Case, cancel: Cancel | None, max_tests: int | None = Settings().max_tests) -> Heard:
    settings, monitor = Settings(**case.declared, max_tests=max_tests), Monitor(None, cancel)
    scales = on_settled_table(settings.dataset(case.frame), settings, partial(hear_scales, monitor=monitor))
    names, found = scales[0].bang.names, [gather(hearing, scales, monitor) for hearing in scales]
    # Each scale has its own order of the variables.
    orders = [[hearing.bang.names.index(name) for name in names] for hearing in scales]
    features = [each.rows()[np.ix_(order, order)] for each, order in zip(found, orders, strict=True)]
    right = [case.truth.right(*each) for each in product(names, names, RELATIONS)]
    shaped = np.array(right, float).reshape(len(names), len(names), -1)
    return Heard(np.array(features), shaped, np.array(list(found[0].columns())))


def simulated(kind: Kind, count: int, folder: Path, options: Options) -> list[Heard]:
    batches = range(-(-count // BATCH))
    paths = [folder / f"simulated-{kind.draw.__name__}-{batch}.npz" for batch in batches]
    return [table for tables in _kept(partial(_batch, kind), batches, paths, options) for table in tables]


def real(folder: Path, options: Options) -> list[tuple[Case, Heard]]:
    cases = known_cases()
    paths = [folder / f"known-{case.family}-{case.name}.npz" for case in cases]
    kept = _kept(_one, cases, paths, options)
    return [(case, table) for case, tables in zip(cases, kept, strict=True) for table in tables]


def forget(folder: Path) -> None:
    for path in [*folder.glob("simulated-*.npz"), *folder.glob("known-*.npz")]:
        path.unlink()


def _batch(kind: Kind, number: int, cancel: Cancel | None) -> list[Heard]:
    tables = []
    for index in range(number * BATCH, (number + 1) * BATCH):
        case = Case.of(str(index), "simulated", kind.draw(np.random.SeedSequence([kind.seed, index])))
        with suppress(InputError):
            table = heard(case, cancel, _MOST_TESTS)
            # A column that was left out is a hidden cause, which the truth does not show.
            if len(table.right) == case.variables.shape[1]:
                tables.append(table)
    return tables


def _one(case: Case, cancel: Cancel | None) -> list[Heard]:
    with suppress(InputError):
        return [heard(case, cancel)]
    return []


def _kept(
    work: Callable[[Task, Cancel | None], list[Heard]],
    tasks: Sequence[Task],
    paths: list[Path],
    options: Options,
) -> Iterator[list[Heard]]:
    missing = [index for index, path in enumerate(paths) if not path.exists()]
    finished = run_tasks(
        work,
        [tasks[index] for index in missing],
        workers=options.workers,
        scheduler=options.scheduler,
        progress=options.progress,
    )
    with closing(finished):
        for index, tables in finished:
            _save(tables, paths[missing[index]])
    return map(_load, paths)


def _save(tables: list[Heard], path: Path) -> None:
    arrays = {
        f"{key} {index}": array for index, table in enumerate(tables) for key, array in vars(table).items()
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savez(draft := path.with_suffix(".draft.npz"), **arrays)
    draft.replace(path)


def _load(path: Path) -> list[Heard]:
    with np.load(path) as arrays:
        keys = ("features", "right", "names")
        return [
            Heard(*(arrays[f"{key} {index}"] for key in keys)) for index in range(len(arrays) // len(keys))
        ]
