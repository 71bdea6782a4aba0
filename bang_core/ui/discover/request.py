"""From an open table to a run: columns, prior knowledge, settings, and the button."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from bang_core.base.errors import InputError
from bang_core.base.wording import named
from bang_core.discovery.knowledge.answers import with_order
from bang_core.discovery.knowledge.statements import Knowledge
from bang_core.results.result import Result
from bang_core.ui.asking.order import order_board
from bang_core.ui.attempts import attempted
from bang_core.ui.discover.choices import Choices, Chosen, select
from bang_core.ui.discover.hidden import choose_set
from bang_core.ui.discover.settings import choose_settings, choose_treatments
from bang_core.ui.discover.sheet import show_preview, show_sheet
from bang_core.ui.discover.workspace import Source, workspace
from bang_core.ui.jobs import forget_job, is_running, run_job, start_job
from bang_core.ui.questions.knowledge import sent_knowledge
from bang_core.ui.tab_memory import remember_again
from bang_core.ui.text import escape_markdown, show_error
from bang_core.ui.trust.knowledge import knowledge_editor

_JOB, _LABEL = "discovery", "Finding the graph"


def edit_choices(source: Source) -> InputError | None:
    """The controls. Returns the reason that what they hold cannot be run, if there is one."""
    if (drawn := sent_knowledge()) is not None:
        known = replace(source.choices or _first_choices(source), knowledge=drawn)
        source.choose(known, "Used your drawing as prior knowledge")
        source.runs_unasked = True
    key, choices = f"discover-{source.key}-{source.edition}", source.choices or _first_choices(source)
    refusal = None
    sheet_place, preview_place = st.container(), st.container()
    knowledge_place = st.expander("Prior knowledge (optional)", key="discover-knowledge")
    if source.dataset.frame is not None:
        with st.expander("Settings", key="discover-settings"):
            without_place, method = st.container(), choose_settings()
            with without_place:
                without = choose_treatments(choices.without, key=f"{key}-without", refine=method["refine"])
        choices = replace(choices, without=without, method=method)
        work = partial(_select, source, choices)
        selection = attempted("discover-selection", (source.key, choices.for_table()), work)
        refusal, source.selection = (
            (selection, None) if isinstance(selection, InputError) else (None, selection)
        )
        with sheet_place:
            show_sheet(source, choices)
        with preview_place:
            show_preview(source.table, key=f"discover-{source.key}-preview")
    with knowledge_place:
        names = source.selection.names if source.selection else choices.variables
        knowledge, problem = knowledge_editor(names, key=f"{key}-knowledge", default=choices.knowledge)
        if source.dataset.frame is not None:
            choose_set(source, [name for name in names if name in choices.variables], key=f"{key}-set")
    choices = replace(choices, knowledge=knowledge)
    if choices != source.choices:
        source.choices, source.change = choices, ""
    return refusal or problem


def run_choices(source: Source, refusal: InputError | None) -> None:
    """Offer or make the run that the controls describe, and say so when the result on the page is not it."""
    choices = source.choices
    if source.run is not None and source.run.choices is None and choices is not None and refusal is None:
        # A result from another page: the controls have just been set to match it.
        source.run = source.run_of(source.run.result)
    unasked, source.runs_unasked = source.runs_unasked and refusal is None, False
    if choices is None or (source.run is not None and source.run.choices == choices and refusal is None):
        stop_run()
        return
    if source.is_updating and refusal is None:
        # Nothing is put above the graph, which would push it down.
        if unasked:
            start_job(
                _JOB, (source.key, choices), _work(source), label=_LABEL, on_done=partial(_keep, source)
            )
        return
    source.answered = None
    if refusal is not None:
        show_error(refusal)
    if source.is_ordering and source.selection is not None:
        order_board(
            source.selection.names,
            choices.knowledge.tiers,
            partial(_ordered, source),
            key="step",
            is_step=True,
        )
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        is_first = source.run is None and source.selection is not None and not (unasked or is_running(_JOB))
        if is_first:
            st.button(
                "Next: what came first?",
                type="primary",
                icon=":material/low_priority:",
                on_click=_open_order,
                args=(source,),
            )
        button = st.empty()
        pressed = not unasked and button.button(
            "Find the graph",
            type="secondary" if is_first else "primary",
            icon=":material/play_arrow:",
            disabled=refusal is not None,
        )
        _offer_to_drop_knowledge(source, choices)
        if source.run is not None:
            badge = ":orange-badge[:material/history: Out of date]"
            st.markdown(f"{badge} The result below is for earlier choices.", width="content")
            if source.run.choices not in (None, choices):
                st.button(
                    "Go back to those", type="tertiary", icon=":material/undo:", on_click=source.go_back
                )
    if refusal is not None:
        stop_run()
        return
    _run(source, start=pressed or unasked)
    if is_running(_JOB):
        button.empty()


def show_update(source: Source) -> None:
    """The progress of a run that an answer started."""
    _run(source, start=False)


def stop_run() -> None:
    forget_job(_JOB)


def _open_order(source: Source) -> None:
    source.is_ordering, source.controls_open = True, False


def _ordered(source: Source, tiers: list[list[str]] | None) -> None:
    """With no tiers the step is skipped."""
    assert source.choices is not None
    if tiers is not None:
        source.choose(replace(source.choices, knowledge=with_order(source.choices.knowledge, tiers)[0]))
    source.is_ordering, source.runs_unasked = False, True


def _run(source: Source, *, start: bool) -> None:
    """Shows the progress, and draws the page afresh once there is a result."""
    tag, keep = (source.key, source.choices), partial(_keep, source)
    if run_job(_JOB, tag, _work(source), label=_LABEL, start=start, on_done=keep):
        stop_run()
        st.rerun()


def _work(source: Source) -> Callable[..., Result]:
    assert source.choices is not None
    keywords = source.choices.keywords(has_rows=source.dataset.frame is not None)
    return partial(source.chosen_data().discover, **keywords)


def _select(source: Source, choices: Choices) -> Chosen:
    return select(source.as_typed(choices.design), source.screened, choices)


def _first_choices(source: Source) -> Choices:
    if source.run is None:
        roles = source.dataset.roles
        keep = source.dataset.data.selection.keep if source.dataset.data else ()
        return Choices(
            source.first_design, limits=roles.get("limits", ()), keep=keep, without=roles.get("without", ())
        )
    settings = source.run.result.settings
    # The sheet holds what was assigned, unless there are no rows to make one of.
    knowledge = settings.knowledge or Knowledge()
    knowledge = knowledge if source.dataset.frame is None else replace(knowledge, assigned=())
    return Choices(source.first_design, limits=settings.limits, without=settings.without, knowledge=knowledge)


def _offer_to_drop_knowledge(source: Source, choices: Choices) -> None:
    names = source.selection.names if source.selection else choices.variables
    if unknown := [name for name in choices.knowledge.names if name not in names]:
        label = f"Drop the knowledge about {named(unknown)}"
        fewer = replace(choices, knowledge=choices.knowledge.without(unknown))
        st.button(escape_markdown(label), on_click=source.choose, args=(fewer, source.change))


def _keep(source: Source, result: Result) -> None:
    # Any change to the choices cancels the job, so the source still holds those that were run.
    result = replace(result, origin=source.origin)
    source.keep(source.run_of(result))
    source.controls_open = False
    if source.run is not None and not workspace().is_overtaken():
        workspace().publish(source.run.dataset, result)
        remember_again()
