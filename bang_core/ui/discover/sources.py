"""Where the data comes from: an example, a file, a saved result, or another page."""

import streamlit as st

from bang_core.case_studies import CASE_STUDIES
from bang_core.discovery.result import fingerprint
from bang_core.discovery.saved import load_result
from bang_core.ui.case_data import case_dataset
from bang_core.ui.dataset import Dataset, examples
from bang_core.ui.discover.settings import adopt_settings
from bang_core.ui.discover.workspace import Origin, Run, Source, workspace
from bang_core.ui.navigation import Page
from bang_core.ui.page import input_errors
from bang_core.ui.state import current_analysis, current_dataset, received
from bang_core.ui.table_input import upload_table
from bang_core.ui.text import bold

_ORIGIN = "discover-origin"
_UPLOAD = "discover-upload"
_LABELS: dict[Origin, str] = {
    "example": "Example",
    "file": "Your file",
    "saved": "Saved result",
    "sent": "From another page",
}


def choose_origin() -> Origin:
    st.session_state.setdefault(_ORIGIN, "example")
    _take_what_was_sent()
    if asked := received(Page.DISCOVER):
        st.session_state[_ORIGIN] = asked
    offered = [origin for origin in _LABELS if origin != "sent" or origin in workspace().sources]
    origin = st.segmented_control(
        "Data",
        offered,
        format_func=_LABELS.__getitem__,
        key=_ORIGIN,
        required=True,
        label_visibility="collapsed",
        persist_state="session",
    )
    return origin or "example"


def choose_example() -> str:
    names = {name: dataset.name for name, dataset in examples().items()}
    names |= {name: study.title for name, study in CASE_STUDIES.items()}
    return st.selectbox(
        "Example",
        names,
        format_func=names.__getitem__,
        key="discover-example",
        label_visibility="collapsed",
        width=310,
        persist_state="session",
    )


def open_example(name: str) -> Source | None:
    dataset = examples()[name] if name in examples() else case_dataset(name, key=f"discover-{name}")
    if dataset is None:
        return None
    sources = workspace().sources
    if "example" not in sources or sources["example"].dataset is not dataset:
        sources["example"] = Source(dataset, runs_unasked=True)
    return sources["example"]


def open_file() -> Source | None:
    sources = workspace().sources
    table = upload_table(key=_UPLOAD)
    if table is not None:
        if "file" not in sources or sources["file"].dataset.frame is not table.frame:
            sources["file"] = Source(Dataset(table.name, table.frame), table.name, table.flags)
    elif st.session_state.get(f"{_UPLOAD}-file") is not None:
        # The new file was refused, and the old one must not seem to be it.
        sources.pop("file", None)
    elif "file" in sources:
        # An uploader comes back empty after a visit to another page.
        st.caption(f"Still open: {bold(sources['file'].dataset.name)}. Upload another file to replace it.")
    else:
        st.caption(
            "BANG needs continuous measurements that are not bell-shaped, and does best with a thousand or "
            "more independent rows. The file stays on the computer that runs this dashboard."
        )
    return sources.get("file")


def open_saved() -> Source | None:
    sources = workspace().sources
    upload = st.file_uploader(
        "A result saved as JSON, from this page or from `bang discover --format json`", key="discover-saved"
    )
    if upload is not None and ("saved" not in sources or sources["saved"].key != upload.file_id):
        sources.pop("saved", None)
        with input_errors():
            dataset = Dataset(upload.name)
            sources["saved"] = Source(dataset, run=Run(dataset, load_result(upload)), key=upload.file_id)
            workspace().fold_controls = True
            st.rerun()
    source = sources.get("saved")
    if source and source.run and source.run.dataset.frame is None:
        source.run = _with_its_data(source.run)
    return source


def _with_its_data(run: Run) -> Run:
    """A saved result holds no rows, but its table may be open too."""
    for source in workspace().sources.values():
        if source.selection is None or tuple(source.selection.frame.columns) != run.result.nodes:
            continue
        if fingerprint(run.result.nodes, source.selection.frame.to_numpy()) == run.result.fingerprint:
            return source.run_of(run.result)
    return run


def _take_what_was_sent() -> None:
    dataset, analysis = current_dataset(), current_analysis()
    if dataset is None or not workspace().is_overtaken():
        return
    run = Run(dataset, analysis.result) if analysis else None
    workspace().sources["sent"] = Source(dataset, runs_unasked=True, run=run)
    workspace().publish(dataset, run.result if run else None)
    st.session_state[_ORIGIN] = "sent"
    if run:
        adopt_settings(run.result.settings)
