"""Worker processes for one run, on this machine or on a Dask cluster.

`joblib.Parallel` keeps one pool for the whole process and kills it when a run is abandoned, so one dashboard
user's Cancel would end another's job. Here every run has an executor of its own.
"""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

import psutil
from joblib import ParallelBackendBase
from joblib.externals.loky import ProcessPoolExecutor

from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor

_POLL_SECONDS = 0.1
_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Pool:
    executor: Executor
    size: int

    def answers(self, calls: Iterator[Callable[[], Any]], monitor: Monitor) -> Iterator[Any]:
        """As they finish, watching for Cancel. Each call holds its data, so only a few are sent ahead."""
        sent: set[Future[Any]] = set()
        while sent := sent | set(map(self.executor.submit, islice(calls, 2 * self.size - len(sent)))):
            monitor.check()
            finished, sent = wait(sent, _POLL_SECONDS, FIRST_COMPLETED)
            for future in finished:
                yield future.result()


@contextmanager
def local_pool(size: int) -> Iterator[Pool]:
    one_thread = dict.fromkeys(ParallelBackendBase.MAX_NUM_THREADS_VARS, "1")
    pool = ProcessPoolExecutor(size, initializer=_follow_parent, initargs=(os.getpid(),), env=one_thread)
    try:
        yield Pool(pool, size)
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
def cluster(address: str) -> Iterator[Pool]:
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
            yield Pool(executor, max(sum(client.nthreads().values()), 1))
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
