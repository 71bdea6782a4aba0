import threading
import time

from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor
from bang_core.ui import jobs
from bang_core.ui.worker import Worker

PATIENCE = 60


def endless(progress, cancel):
    while True:
        Monitor(progress, cancel).report(0.5, "halfway")
        time.sleep(0.001)


def finished(worker):
    worker.wait(PATIENCE)
    return worker


def test_a_value_is_kept():
    worker = finished(Worker(lambda progress, cancel: 42, lambda: True))
    assert (worker.status, worker.value) == ("done", 42)


def test_cancel_stops_the_work():
    worker = Worker(endless, lambda: True)
    worker.cancel()
    assert finished(worker).status == "cancelled"


def test_work_stops_when_the_user_has_gone():
    assert finished(Worker(endless, lambda: False, grace_seconds=0)).status == "cancelled"


def test_work_survives_a_short_absence():
    asked = threading.Semaphore(0)
    worker = Worker(endless, lambda: asked.release(), grace_seconds=3600)
    assert all(asked.acquire(timeout=PATIENCE) for _ in range(5))
    assert (worker.status, worker.fraction, worker.message) == ("running", 0.5, "halfway")
    worker.cancel()


def test_bad_input_is_kept_for_the_page_and_only_a_fault_is_logged(caplog):
    def failing(error):
        def work(progress, cancel):
            raise error

        return finished(Worker(work, lambda: True))

    assert str(failing(InputError("too few rows")).error) == "too few rows"
    assert caplog.text == ""
    assert failing(KeyError("oops")).status == "failed"
    assert "oops" in caplog.text


def test_work_still_runs_if_streamlit_moves_its_internals(monkeypatch, caplog):
    monkeypatch.delattr("streamlit.runtime.scriptrunner.get_script_run_ctx")
    assert jobs.session_is_open()()
    assert "after its tab is closed" in caplog.text
