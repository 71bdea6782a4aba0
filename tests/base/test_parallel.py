import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from bang_core.base.errors import Cancelled, InputError
from bang_core.base.parallel import run_tasks
from bang_core.base.resources import APP_DIR
from tests import cluster
from tests.support import require_module

scheduler = cluster.scheduler


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def tasks_that_wait(folder):
    """A task that leaves its process id in `folder`, then runs until cancelled or told to finish."""

    def task(number, cancel):
        (folder / f"started-{number}-{os.getpid()}").touch()
        while not (folder / "finish").exists():
            if cancel is not None and cancel():
                (folder / f"stopped-{number}").touch()
                raise Cancelled
            time.sleep(0.02)
        return number * 10

    folder.mkdir(exist_ok=True)
    return task


def started(folder):
    return [int(path.name.split("-")[-1]) for path in folder.glob("started-*")]


@pytest.mark.parametrize("workers", [1, 2])
def test_every_task_is_answered_once_with_progress(workers):
    seen = []
    answers = run_tasks(lambda x, _: x * x, range(7), workers=workers, progress=lambda f, _: seen.append(f))
    assert sorted(answers) == [(index, index * index) for index in range(7)]
    assert seen == [done / 7 for done in range(8)]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_tasks_error_reaches_the_caller(workers):
    with pytest.raises(ZeroDivisionError):
        list(run_tasks(lambda x, _: 1 / x, [1, 0, 2], workers=workers))


@pytest.mark.slow
def test_a_dead_worker_is_explained():
    with pytest.raises(InputError, match="worker process died"):
        list(run_tasks(lambda x, _: os._exit(1), [1, 2], workers=2))


@pytest.mark.parametrize("workers", [0, -1, 1.5])
def test_a_bad_number_of_workers_is_refused(workers):
    with pytest.raises(InputError, match="number of workers"):
        list(run_tasks(max, [1], workers=workers))


def test_cancel_reaches_a_task_in_this_process(tmp_path):
    with pytest.raises(Cancelled):
        list(
            run_tasks(tasks_that_wait(tmp_path), range(3), workers=1, cancel=lambda: bool(started(tmp_path)))
        )
    assert [path.name for path in tmp_path.glob("stopped-*")] == ["stopped-0"]


@pytest.mark.slow
def test_cancel_kills_its_own_workers_and_no_others(tmp_path):
    mine, theirs, stop = tmp_path / "mine", tmp_path / "theirs", threading.Event()
    with ThreadPoolExecutor(2) as threads:
        cancelled = threads.submit(
            list, run_tasks(tasks_that_wait(mine), range(9), workers=2, cancel=stop.is_set)
        )
        other = threads.submit(sorted, run_tasks(tasks_that_wait(theirs), range(3), workers=2))
        wait_until(lambda: len(started(mine)) == len(started(theirs)) == 2)
        stop.set()
        error = cancelled.exception()
        alive = [is_running(pid) for pid in started(mine) + started(theirs)]
        (theirs / "finish").touch()
    assert isinstance(error, Cancelled)
    assert alive == [False, False, True, True]
    assert other.result() == [(0, 0), (1, 10), (2, 20)]


@pytest.mark.slow
def test_cancel_stops_tasks_on_a_cluster_which_stays_usable(scheduler, tmp_path):
    task = tasks_that_wait(tmp_path)
    with pytest.raises(Cancelled):
        list(run_tasks(task, range(9), scheduler=scheduler, cancel=lambda: len(started(tmp_path)) >= 2))
    wait_until(lambda: len(list(tmp_path.glob("stopped-*"))) == len(started(tmp_path)))
    assert len(started(tmp_path)) < 9
    assert sorted(run_tasks(lambda x, _: -x, [4, 5], scheduler=scheduler)) == [(0, -4), (1, -5)]


@pytest.mark.slow
def test_workers_do_not_outlive_a_killed_parent_even_if_its_id_stays_as_on_windows(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import os\nparent = os.getppid()\nos.getppid = lambda: parent\n"
    )
    code = (
        "import pathlib, sys; from tests.base.test_parallel import run_tasks, tasks_that_wait\n"
        "list(run_tasks(tasks_that_wait(pathlib.Path(sys.argv[1])), range(2), workers=2))"
    )
    paths = os.pathsep.join(map(str, [tmp_path, APP_DIR]))
    with subprocess.Popen(
        [sys.executable, "-c", code, tmp_path], env=os.environ | {"PYTHONPATH": paths}
    ) as parent:
        try:
            wait_until(lambda: len(started(tmp_path)) == 2)
            parent.kill()
            wait_until(lambda: not any(map(is_running, started(tmp_path))))
        finally:
            (tmp_path / "finish").touch()


def test_a_malformed_scheduler_address_is_refused():
    require_module("distributed")
    with pytest.raises(InputError, match="No Dask scheduler"):
        list(run_tasks(max, [1], scheduler="nonsense://127.0.0.1"))
