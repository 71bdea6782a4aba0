"""Worker processes for one run, on this machine or on a Dask cluster.

joblib's stock backend keeps one pool for the whole process and kills it when a run is abandoned, so one
dashboard user's Cancel would end another's job. Here every run has workers of its own.
"""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any

import psutil
from joblib import Parallel, ParallelBackendBase, delayed
from joblib.externals.loky import ProcessPoolExecutor

from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor

_POLL_SECONDS = 0.1
_CONNECT_SECONDS = 10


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


def while_polling(
    pool: _ExecutorBackend, calls: Iterator[Callable[[], Any]], count: int, monitor: Monitor
) -> Iterator[Any]:
    """joblib blocks until a task ends, so a thread waits on it while this one watches for Cancel."""
    finished: SimpleQueue[Any] = SimpleQueue()

    def collect() -> None:
        try:
            parallel = Parallel(backend=pool, batch_size=1, return_as="generator_unordered")
            for answer in parallel(delayed(call)() for call in calls):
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
def local_pool(size: int) -> Iterator[_ExecutorBackend]:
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
        # os.getppid() would not do: on Windows it stays the same after the parent has gone.
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def cluster(address: str) -> Iterator[_ExecutorBackend]:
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


def dropped_by_cluster() -> bool:
    """In a Dask task: has the client cancelled or gone? Dask cannot interrupt a task that has started."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is None or task.state == "cancelled"
