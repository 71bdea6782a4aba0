"""Cautions and treatments on the page, and what their buttons do."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from bang_core.base.wording import named
from bang_core.tables.notes import Action, notes_of
from bang_core.ui.discover.advice import (
    OPEN_REMEDIES,
    Edit,
    Line,
    Remedy,
    cautions,
    done_to_table,
    note_line,
)
from bang_core.ui.discover.asking import start_ordering
from bang_core.ui.discover.choices import Choices
from bang_core.ui.discover.workspace import Source, workspace
from bang_core.ui.table_input import change_reading
from bang_core.ui.text import bold, escape_markdown
from bang_core.ui.trust.shared import workings_of


def cautions_of(source: Source) -> list[Line]:
    if (run := source.run) is not None:
        review = workings_of(run.result).review_of(run.result, run.dataset.frame)
        return cautions(
            run.choices or Choices(), (*review.repairs, *run.result.notes), run.result, review.checks
        )
    if source.choices is None or source.selection is None:
        return []
    return cautions(source.choices, source.selection.notes, None, ())


def done_of(source: Source) -> list[Line]:
    run, usual = source.run, [] if source.dataset.frame is None else list(source.screened.usable)
    if run is not None:
        result = run.result
        return done_to_table(
            run.choices or Choices(), result.notes, result.settings, result.treatments, usual
        )
    if source.choices is not None and source.selection is not None:
        return done_to_table(source.choices, source.selection.notes, source.choices.settings, (), usual)
    # How the file was read may be why it is refused.
    return [] if source.dataset.frame is None else [note_line(note) for note in notes_of(source.table)]


def show_first_caution(source: Source, *, keep_place: bool = False) -> None:
    """One line, above the graph or beside the button that finds it."""
    if not (lines := cautions_of(source)):
        if keep_place:
            place = st.container(key="first-clear", horizontal=True, vertical_alignment="center")
            place.markdown(":green[:material/check_circle:] With what you said, no caution is left.")
        return
    line, key = lines[0], "first-failure" if lines[0].failed else "first-caution"
    with st.container(key=key, horizontal=True, vertical_alignment="center"):
        more = f" &nbsp;:small[{len(lines) - 1} more below]" * (len(lines) > 1)
        st.markdown(
            f"{_icon(line)} {bold(line.headline)}{more}", help=escape_markdown(line.text), width="stretch"
        )
        _buttons(source, line.remedies[:2], "first")


def show_advice(source: Source) -> None:
    """Every caution, beside the one list of what was done to the table."""
    warned, done = cautions_of(source), done_of(source)
    if source.run is None and not warned and not done:
        return
    left, right = st.columns(2, gap="large")
    with left, st.container(key="cautions"):
        st.markdown("**Cautions**")
        _lines(source, warned, "caution")
        if not warned:
            st.caption(_all_clear(source))
    with right, st.container(key="done"):
        st.markdown("**What was done to the table**")
        _lines(source, done, "done")
        if not done:
            st.caption("Nothing: it is analysed as it stands.")
        if source.selection is not None:
            with st.container(horizontal=True, gap="xsmall"):
                _buttons(source, OPEN_REMEDIES, "any")


def apply_edit(source: Source, edit: Edit, change: str) -> None:
    """Prior knowledge about a column goes with the column, and the change says so."""
    assert source.choices is not None
    choices = edit(source.choices)
    removed = set(source.choices.variables) - set(choices.variables)
    if gone := [name for name in choices.knowledge.names if name in removed]:
        choices = replace(choices, knowledge=choices.knowledge.without(gone))
        change += f", and drop the knowledge about {named(gone)}"
    source.choose(choices, change)


def _all_clear(source: Source) -> str:
    if source.run is None:
        return "None so far. The assumptions are checked after the run."
    if not source.run.result.review.value.checks:
        return "None, but without rows the assumptions cannot be checked."
    return "The checks of the assumptions found nothing amiss."


def _lines(source: Source, lines: Sequence[Line], key: str) -> None:
    for index, line in enumerate(lines):
        with st.container(gap="xsmall"):
            gist = line.headline if line.text.startswith(line.headline) else ""
            lead = f"{_icon(line)} {gist and bold(gist)} " if line.headline else ""
            st.markdown(lead + escape_markdown(line.text.removeprefix(gist)))
            if line.remedies and source.choices is not None:
                with st.container(horizontal=True, gap="xsmall"):
                    _buttons(source, line.remedies, f"{key}-{index}", tertiary=not line.headline)


def _icon(line: Line) -> str:
    return ":red[:material/error:]" if line.failed else ":orange[:material/warning:]"


def _buttons(source: Source, remedies: Sequence[Remedy], key: str, *, tertiary: bool = False) -> None:
    if source.choices is None or source.dataset.frame is None:
        return
    for remedy in remedies:
        label = escape_markdown(remedy.label)
        st.button(
            f":primary[{label}]" if tertiary else label,
            # With its label, so that a late click never lands on the button that has taken its place.
            key=f"remedy-{key}-{hash(remedy.label)}",
            type="tertiary" if tertiary else "secondary",
            on_click=_press,
            args=(source, remedy),
        )


def _press(source: Source, remedy: Remedy) -> None:
    if remedy.does == "design":
        source.controls_open, source.edition = True, source.edition + 1
    elif remedy.does == "order":
        start_ordering(source)
    elif remedy.does == "rows":
        workspace().asks_rows = True
    elif isinstance(remedy.does, Action):
        change_reading(remedy.does)
        source.controls_open = True
    else:
        apply_edit(source, remedy.does, remedy.label)
