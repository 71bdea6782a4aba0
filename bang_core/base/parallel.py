"""Independent tasks, run in this process, on this machine's cores or on a Dask cluster.

joblib is slow to load, so only a run that has tasks imports it.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from typing import TypeVar

from bang_core.base.arguments import check_whole
from bang_core.base.monitor import Cancel, Monitor, Progress
from bang_core.base.threads import one_blas_thread

Task = TypeVar("Task")
Answer = TypeVar("Answer")


def run_tasks(
    function: Callable[[Task, Cancel | None], Answer],
    tasks: Sequence[Task],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Generator[tuple[int, Answer], None, None]:
    """Yield `(index, function(tasks[index], cancel))` for every task, in the order in which they finish.

    `workers` is the number of local processes (None: one a core; 1: this process), and `scheduler` the
    address of a Dask scheduler to use instead. `function` should hand its second argument on to whatever
    runs for long: that is how a task stops where its process cannot be killed. An error in a task is raised
    here. Cancelling, an error and closing the generator all stop the remaining work.
    """
    check_workers(workers)
    if not tasks:
        return
    monitor = Monitor(progress, cancel)
    monitor.report(0.0, f"0 of {len(tasks)} runs")
    processes = min(workers or cpu_count(), len(tasks))

    def calls(task_cancel: Cancel | None) -> Iterator[Callable[[], tuple[int, Answer]]]:
        return (partial(_run_one, function, index, task, task_cancel) for index, task in enumerate(tasks))

    with ExitStack() as stack:
        answers: Iterator[tuple[int, Answer]]
        if scheduler is None and processes == 1:
            answers = (call() for call in calls(cancel))
        else:
            import bang_core.base.pools as pools

            if scheduler is None:
                pool, stop = pools.local_pool(processes), None
            else:
                pool, stop = pools.cluster(scheduler), pools.dropped_by_cluster
            answers = stack.enter_context(pool).answers(calls(stop), monitor)
        for done, answer in enumerate(answers, start=1):
            yield answer
            monitor.report(done / len(tasks), f"{done} of {len(tasks)} runs")


def cpu_count() -> int:
    """The cores that this process may use, which in a container can be fewer than the machine has."""
    import joblib

    return int(joblib.cpu_count())


def check_workers(workers: int | None) -> None:
    if workers is not None:
        check_whole("The number of workers", workers, 1)


def _run_one(
    function: Callable[[Task, Cancel | None], Answer], index: int, task: Task, cancel: Cancel | None
) -> tuple[int, Answer]:
    # The number of BLAS threads changes rounding, and answers must not depend on where they were computed.
    with one_blas_thread():
        return index, function(task, cancel)
