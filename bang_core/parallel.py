"""Independent tasks run through joblib, on this machine's cores or on a Dask cluster.

joblib's stock backend keeps one pool for the whole process and kills it when a run is abandoned, so one
dashboard user's Cancel would end another's job. Here every run has workers of its own.
"""

import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from joblib import Parallel, ParallelBackendBase, cpu_count, delayed
from joblib.externals.loky import ProcessPoolExecutor

from bang_core.arguments import check_whole
from bang_core.errors import InputError
from bang_core.monitor import Cancel, Monitor, Progress
from bang_core.threads import one_blas_thread

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_POLL_SECONDS = 0.1
_CONNECT_SECONDS = 10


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
    if scheduler is not None:
        backend, task_cancel = _cluster(scheduler), _dropped_by_cluster
    elif processes > 1:
        backend, task_cancel = _local_pool(processes), None
    else:
        backend, task_cancel = _this_process(), cancel
    with backend as pool:
        calls = (delayed(_run_one)(function, index, task, task_cancel) for index, task in enumerate(tasks))
        if pool is None:
            answers = Parallel(n_jobs=1, return_as="generator")(calls)
        else:
            answers = _while_polling(pool, calls, len(tasks), monitor)
        for done, answer in enumerate(answers, start=1):
            yield answer
            monitor.report(done / len(tasks), f"{done} of {len(tasks)} runs")


def check_workers(workers: int | None) -> None:
    if workers is not None:
        check_whole("The number of workers", workers, 1)


def _run_one(
    function: Callable[[Task, Cancel | None], Answer], index: int, task: Task, cancel: Cancel | None
) -> tuple[int, Answer]:
    # The number of BLAS threads changes rounding, and answers must not depend on where they were computed.
    with one_blas_thread():
        return index, function(task, cancel)


class _ExecutorBackend(ParallelBackendBase):
    """Lets joblib feed an executor that belongs to one run."""

    supports_retrieve_callback = True

    def __init__(self, executor: Executor, size: int) -> None:
        super().__init__(nesting_level=0)
        self.executor = executor
        self.size = size

    def effective_n_jobs(self, n_jobs: int | None) -> int:
        # Told of a single worker, joblib would run the tasks in this process.
        return max(self.size, 2)

    def submit(self, func: Callable[[], Any], callback: Any = None) -> Future[Any]:
        try:
            future = self.executor.submit(func)
        except Exception as error:  # Raised in one of joblib's callbacks, it would be lost.
            future = Future()
            future.set_exception(error)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, out: Future[Any]) -> Any:
        return out.result()


def _while_polling(
    pool: _ExecutorBackend, calls: Iterator[Any], count: int, monitor: Monitor
) -> Iterator[Any]:
    """joblib blocks until a task ends, so a thread waits on it while this one watches for Cancel."""
    finished: SimpleQueue[Any] = SimpleQueue()

    def collect() -> None:
        try:
            for answer in Parallel(backend=pool, batch_size=1, return_as="generator_unordered")(calls):
                finished.put(answer)
        except BaseException as error:
            finished.put(error)

    threading.Thread(target=collect, name="bang-tasks", daemon=True).start()
    while count:
        monitor.check()
        try:
            answer = finished.get(timeout=_POLL_SECONDS)
        except Empty:
            continue
        if isinstance(answer, BaseException):
            raise answer
        count -= 1
        yield answer


@contextmanager
def _this_process() -> Iterator[_ExecutorBackend | None]:
    yield None


@contextmanager
def _local_pool(size: int) -> Iterator[_ExecutorBackend | None]:
    one_thread = dict.fromkeys(ParallelBackendBase.MAX_NUM_THREADS_VARS, "1")
    pool = ProcessPoolExecutor(size, initializer=_follow_parent, initargs=(os.getpid(),), env=one_thread)
    try:
        yield _ExecutorBackend(pool, size)
    except BrokenExecutor as error:
        raise InputError("A worker process died, perhaps for lack of memory. Try fewer workers.") from error
    finally:
        pool.shutdown(kill_workers=True)


def _follow_parent(parent: int) -> None:
    """In a worker: leave Ctrl-C to the parent, and do not outlive it if it is killed."""

    def watch() -> None:
        while os.getppid() == started_by:
            time.sleep(1)
        os._exit(1)

    # On Windows a virtual environment's launcher stands between the two processes.
    started_by = os.getppid() if os.name == "nt" else parent
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[_ExecutorBackend | None]:
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise InputError(
            'A cluster needs Dask. In the project\'s folder, run: pip install ".[cluster]"'
        ) from error
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"No Dask scheduler answers at {address!r}: {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError as error:
            raise InputError(f"The Dask scheduler at {address!r} has no workers.") from error
        executor = client.get_executor(pure=False)
        try:
            yield _ExecutorBackend(executor, sum(client.nthreads().values()))
        except (CancelledError, KilledWorker) as error:
            raise InputError(f"The Dask cluster at {address!r} closed, or its workers died.") from error
        finally:
            executor.shutdown(wait=False)


def _dropped_by_cluster() -> bool:
    """In a Dask task: has the client cancelled or gone? Dask cannot interrupt a task that has started."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is None or task.state == "cancelled"
