"""Long work on a page: a progress bar, a Cancel button, and a value that is never shown stale.

A click abandons the running script, so the work runs in a `Worker` and a fragment polls it.
"""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, TypeVar

import streamlit as st

from bang_core.base.errors import InputError
from bang_core.ui.navigation import Page
from bang_core.ui.text import escape_markdown, show_error
from bang_core.ui.worker import Worker

Value = TypeVar("Value")

_POLL_SECONDS = 0.4
# Work that ends this soon is shown at once, with no flash of a progress bar.
_PATIENCE_SECONDS = 0.6
# Longer, for work that is usually brief and whose result simply takes the old one's place.
_BRIEF_SECONDS = 2.5


@dataclass
class _Job:
    worker: Worker
    tag: object
    label: str
    page: Page | None
    on_done: Callable[[Any], None] | None


def run_job(
    key: str,
    tag: object,
    work: Callable[..., Value],
    *,
    label: str,
    start: bool | Literal["auto"],
    on_done: Callable[[Value], None] | None = None,
    brief: bool = False,
) -> Value | None:
    """Run `work(progress=, cancel=)` in the background, and return its value once there is one for `tag`.

    `tag` describes the data and settings; work under way for another tag is cancelled. `start` is a button's
    value, or "auto" to start once for each tag. `on_done` receives the value on whichever page is then open.
    """
    job = _jobs().get(key)
    is_current = job is not None and job.tag == tag
    if start is True or (start == "auto" and not is_current):
        job = _start(key, tag, work, label, on_done, _BRIEF_SECONDS if brief else _PATIENCE_SECONDS)
    elif job is None or not is_current:
        cancel_job(key)
        return None
    worker = job.worker
    if worker.status == "running":
        _show_progress(key)
        return None
    if worker.status == "cancelled":
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("Cancelled.", width="content")
            if start == "auto":
                st.button("Start again", key=f"{key}-again", on_click=forget_job, args=(key,))
    elif isinstance(worker.error, InputError):
        show_error(worker.error)
    elif worker.error is not None:
        show_error(f"{label} failed ({worker.error!r}). The terminal has the details.")
    _deliver(job)
    return worker.value


def start_job(
    key: str, tag: object, work: Callable[..., Value], *, label: str, on_done: Callable[[Value], None]
) -> None:
    """Start brief work, and show nothing. If it takes longer, `run_job` can show its progress elsewhere."""
    _deliver(_start(key, tag, work, label, on_done, _BRIEF_SECONDS))


def is_running(key: str) -> bool:
    job = _jobs().get(key)
    return job is not None and job.worker.status == "running" and not job.worker.cancel_requested


def cancel_job(key: str) -> None:
    if job := _jobs().get(key):
        job.worker.cancel()
        job.on_done = None


def cancel_all_jobs() -> None:
    for key in _jobs():
        cancel_job(key)


def forget_job(key: str) -> None:
    cancel_job(key)
    _jobs().pop(key, None)


def watch_other_pages(page: Page) -> None:
    """Show, with a Cancel button, the work that goes on for pages that the user has left."""
    st.session_state["open-page"] = page
    for key, job in _jobs().items():
        _deliver(job)
        if job.page is not page and is_running(key):
            show_elsewhere(key)


def _jobs() -> dict[str, _Job]:
    return st.session_state.setdefault("jobs", {})


def _start(
    key: str,
    tag: object,
    work: Callable[..., Any],
    label: str,
    on_done: Callable[[Any], None] | None,
    patience: float,
) -> _Job:
    cancel_job(key)
    job = _Job(Worker(work, session_is_open()), tag, label, st.session_state.get("open-page"), on_done)
    _jobs()[key] = job
    job.worker.wait(patience)
    return job


def session_is_open() -> Callable[[], bool]:
    # The connection is asked, not the polling: browsers slow the timers of a tab in the background.
    try:
        from streamlit import runtime
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        context = get_script_run_ctx()
        if context is not None and runtime.exists():
            is_open = partial(runtime.get_instance().is_active_session, context.session_id)
            is_open()
            return is_open
    except (ImportError, AttributeError, TypeError):
        # These are Streamlit's internals, which any release may change.
        logging.getLogger(__name__).warning("With this Streamlit, work goes on after its tab is closed.")
    return lambda: True


def _deliver(job: _Job) -> None:
    if job.worker.status == "done" and job.on_done is not None:
        on_done, job.on_done = job.on_done, None
        on_done(job.worker.value)


def _still_running(key: str) -> _Job:
    job = _jobs().get(key)
    if job is None or job.worker.status != "running":
        st.rerun()
    return job


@st.fragment(run_every=_POLL_SECONDS)
def _show_progress(key: str) -> None:
    job = _still_running(key)
    worker = job.worker
    doing = "stopping" if worker.cancel_requested else worker.message or "starting"
    text = f"{job.label} · {doing} ({time.monotonic() - worker.started:.0f} s)"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(worker.fraction, text=escape_markdown(text))
        st.button("Cancel", key=f"{key}-cancel", on_click=cancel_job, args=(key,))


@st.fragment(run_every=2 * _POLL_SECONDS)
def show_elsewhere(key: str) -> None:
    job = _still_running(key)
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="right"):
        st.badge(escape_markdown(f"{job.label}: {job.worker.fraction:.0%}"), icon=":material/hourglass_top:")
        st.button("Cancel", key=f"{key}-cancel-elsewhere", type="tertiary", on_click=cancel_job, args=(key,))
