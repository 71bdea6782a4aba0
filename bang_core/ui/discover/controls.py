"""The top of the Discover page: which data, with which choices."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bang_core.ui.discover.request import choose_request, run_request, stop_run
from bang_core.ui.discover.sources import choose_example, choose_origin, open_example, open_file, open_saved
from bang_core.ui.discover.workspace import Origin, Run, Source, workspace

_TITLES: dict[Origin, str] = {
    "example": "Columns and settings",
    "file": "File, columns and settings",
    "saved": "Saved result",
    "sent": "Columns and settings",
}


def show_controls(top_row: DeltaGenerator) -> Run | None:
    """Returns the run to show, which the other pages then see too."""
    with top_row:
        # The list of examples comes first, so that the buttons beside it stay put when it goes.
        example_place = st.container(width="content")
        origin = choose_origin()
    with example_place:
        example = choose_example() if origin == "example" else None
    # Fixed places keep the result where it is, and so its zoom, as the controls above it come and go.
    notice_place, controls_place, run_place = st.container(), st.container(), st.container(key="run-bar")
    with notice_place:
        source = open_example(example) if example else workspace().sources.get(origin)
    request = None
    if origin in ("file", "saved") or (source is not None and source.dataset.can_run):
        with controls_place, _folder(origin, source):
            if origin in ("file", "saved"):
                source = open_file() if origin == "file" else open_saved()
            request = choose_request(source) if source else None
    if source is None:
        stop_run()
        workspace().publish(None, None)
        return None
    with run_place:
        run_request(source, request)
    if source.run is None:
        workspace().publish(source.chosen_data(), None)
    else:
        workspace().publish(source.run.dataset, source.run.result)
    return source.run


def _folder(origin: Origin, source: Source | None) -> DeltaGenerator:
    key = f"discover-controls-{origin}"
    if workspace().fold_controls:
        workspace().fold_controls = False
        st.session_state[key] = False
    st.session_state.setdefault(key, origin in ("file", "saved") and (source is None or source.run is None))
    return st.expander(_TITLES[origin], key=key, icon=":material/tune:", on_change="rerun")
