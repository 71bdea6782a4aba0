"""From an open table to a run: columns, prior knowledge, settings, and the button."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from bang_core.discovery.result import Result
from bang_core.ui.discover.settings import choose_settings
from bang_core.ui.discover.workspace import Source, workspace
from bang_core.ui.jobs import forget_job, is_running, run_job
from bang_core.ui.table_input import choose_columns
from bang_core.ui.trust import knowledge_editor

_JOB = "discovery"


@dataclass(frozen=True)
class Request:
    """Equal requests give equal results."""

    source: str
    columns: tuple[str, ...]
    log: tuple[str, ...]
    options: dict[str, Any]


def choose_request(source: Source) -> Request | None:
    """The controls. None when what they hold cannot be run, for a reason that they show."""
    dataset, key = source.dataset, f"discover-{source.key}"
    log: tuple[str, ...] = ()
    if dataset.frame is not None:
        earlier = source.selection
        default, default_log = (earlier.columns, earlier.log) if earlier else (None, ())
        selection = choose_columns(dataset.frame, key=key, default=default, default_log=default_log)
        if selection is None:
            return None
        source.selection = selection
        names, log = tuple(selection.frame.columns), selection.log
    elif dataset.oracle is not None and dataset.truth is not None:
        names = dataset.truth.nodes
    else:
        return None
    with st.expander("Prior knowledge (optional)"):
        known = source.run.result.settings.knowledge if source.run else None
        knowledge = knowledge_editor(names, key=f"{key}-knowledge", default=known)
    options = {}
    if dataset.frame is not None:
        with st.expander("Settings"):
            options = choose_settings()
    if knowledge is None:
        st.warning("Correct the prior knowledge before running.", icon=":material/warning:")
        return None
    return Request(source.key, names, log, {**options, "knowledge": knowledge or None})


def run_request(source: Source, request: Request | None) -> None:
    """Offer or make the run that `request` describes, and say so when the result on the page is not it."""
    if source.run is not None and source.run.request is None and request is not None:
        # A result from another page: the controls have just been set to match it.
        source.run = source.run_of(source.run.result, request)
    if source.run is not None and source.run.request == request:
        stop_run()
        return
    unasked, source.runs_unasked = source.runs_unasked and source.run is None, False
    with st.container(horizontal=True, vertical_alignment="center"):
        button = st.empty()
        pressed = not unasked and button.button(
            "Find the graph", type="primary", icon=":material/play_arrow:", disabled=request is None
        )
        if source.run is not None:
            st.markdown(
                ":orange-badge[:material/history: Out of date] The result below is for earlier choices."
            )
    if request is None:
        stop_run()
        return
    work = partial(source.chosen_data().discover, **request.options)
    keep = partial(_keep, source, request)
    if run_job(_JOB, request, work, label="Finding the graph", start=pressed or unasked, on_done=keep):
        stop_run()
        st.rerun()
    if is_running(_JOB):
        button.empty()


def stop_run() -> None:
    forget_job(_JOB)


def _keep(source: Source, request: Request, result: Result) -> None:
    # Any change to the choices cancels the job, so the source still holds those of `request`.
    source.run = source.run_of(result, request)
    workspace().fold_controls = True
    if not workspace().is_overtaken():
        workspace().publish(source.run.dataset, result)
