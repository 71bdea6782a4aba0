"""The top of the Discover page: which data, with which choices."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bang_core.base.limits import MEGABYTE
from bang_core.ui.assets import read_asset
from bang_core.ui.discover.advice_view import show_advice, show_first_caution
from bang_core.ui.discover.dialogs import show_dialog
from bang_core.ui.discover.request import edit_choices, run_choices, stop_run
from bang_core.ui.discover.sources import (
    choose_example,
    choose_origin,
    forget_everything,
    open_example,
    open_file,
    open_saved,
    remember_for_reload,
)
from bang_core.ui.discover.workspace import Origin, Source, workspace
from bang_core.ui.tab_store import HOURS_KEPT, MOST_BYTES, MOST_TABS

_TITLES: dict[Origin, str] = {
    "example": "Columns and settings",
    "file": "File, columns and settings",
    "saved": "Saved result",
    "sent": "Columns and settings",
}
_to_top = st.components.v2.component("to_top", js=read_asset("discover/to_top.js"))


def show_controls(top_row: DeltaGenerator) -> Source | None:
    """Returns the open source, whose run the other pages then see too."""
    with top_row:
        # These come first, so that the buttons beside them stay put when they go.
        forget_place, example_place = st.container(width="content"), st.container(width="content")
        origin = choose_origin()
    with example_place:
        example = choose_example() if origin == "example" else None
    # Fixed places keep the result where it is, and so its zoom, as the controls above it come and go.
    notice_place, controls_place, run_place = st.container(), st.container(), st.container(key="run-bar")
    with notice_place:
        source = open_example(example) if example else workspace().sources.get(origin)
    refusal = None
    if origin in ("file", "saved") or (source is not None and source.dataset.can_run):
        with controls_place, _folder(origin, source):
            if origin in ("file", "saved"):
                source = open_file() if origin == "file" else open_saved()
            if source is not None and source.dataset.can_run:
                refusal = edit_choices(source)
    if source is None:
        stop_run()
        workspace().publish(None, None)
    else:
        with run_place:
            if source.run is None and origin == "file":
                show_first_caution(source)
            run_choices(source, refusal)
        if source.run is None:
            workspace().publish(source.chosen_data(), None)
            if origin == "file" and not source.is_ordering:
                with controls_place:
                    show_advice(source)
        else:
            workspace().publish(source.run.dataset, source.run.result)
        with notice_place:
            show_dialog(source)
    with st.container(key="unseen-to-top"):
        _to_top(key="discover-to-top", data={"edition": source.edition if source and source.run else None})
    if remember_for_reload():
        forget_place.button(
            "Forget my data",
            type="tertiary",
            icon=":material/delete:",
            on_click=forget_everything,
            help="Your files and results are held in this computer's memory, so that they survive a reload. "
            "This removes them now, also from any duplicate of this tab. Otherwise they go after "
            f"{HOURS_KEPT} hours unused, or sooner if {MOST_TABS} other tabs or "
            f"{MOST_BYTES / 1024 / MEGABYTE:g} GB of other data are used.",
        )
    return source


def _folder(origin: Origin, source: Source | None) -> DeltaGenerator:
    key = f"discover-controls-{origin}"
    if source is not None and source.controls_open is not None:
        st.session_state[key], source.controls_open = source.controls_open, None
    st.session_state.setdefault(key, origin in ("file", "saved") and (source is None or source.run is None))
    return st.expander(_TITLES[origin], key=key, icon=":material/tune:", on_change="rerun")
