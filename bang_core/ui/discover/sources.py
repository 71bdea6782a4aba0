"""Where the data comes from: an example, a file, a saved result, or another page."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from bang_core.base.errors import InputError
from bang_core.case_studies import CASE_STUDIES
from bang_core.results.extras import extras_from_json
from bang_core.tables.dataset import Data
from bang_core.tables.reading.source import read_bytes
from bang_core.ui.attempts import attempted
from bang_core.ui.case_data import case_dataset
from bang_core.ui.dataset import Subject, examples
from bang_core.ui.discover.settings import adopt_settings
from bang_core.ui.discover.workspace import WORKSPACE, Origin, Run, Source, workspace
from bang_core.ui.jobs import cancel_all_jobs
from bang_core.ui.navigation import Page
from bang_core.ui.page import input_errors
from bang_core.ui.state import current_analysis, current_dataset, received
from bang_core.ui.tab_memory import forget_tab, keep_work
from bang_core.ui.table_input import TABLE, UPLOAD, go_back_to, upload_table
from bang_core.ui.text import bold
from bang_core.ui.trust.shared import WORKINGS
from bang_core.ui.widgets import choose_from, switch

_ORIGIN = "discover-origin"
_STARTS = "discover-starts"
_EXAMPLE = "discover-example"
_LABELS: dict[Origin, str] = {
    "example": "Example",
    "file": "Your file",
    "saved": "Saved result",
    "sent": "From another page",
}
_VIEW_CHOICES = ("discover-filter", "discover-merged", "discover-view", "discover-focus")


def choose_origin() -> Origin:
    if _STARTS not in st.session_state:
        _set_controls_after_reload()
    _take_what_was_sent()
    if asked := received(Page.DISCOVER):
        _switch_to(asked)
    offered = {
        origin: label
        for origin, label in _LABELS.items()
        if origin != "sent" or origin in workspace().sources
    }
    workspace().origin = switch("Data", offered, st.session_state[_STARTS][0], key=_ORIGIN) or "example"
    return workspace().origin


def choose_example() -> str:
    names = {name: dataset.name for name, dataset in examples().items()}
    names |= {name: study.title for name, study in CASE_STUDIES.items()}
    start = st.session_state[_STARTS][1]
    return choose_from("Example", names, start, key=_EXAMPLE, label_visibility="collapsed", width=310)


def open_example(name: str) -> Source | None:
    dataset = examples()[name] if name in examples() else case_dataset(name, key=f"discover-{name}")
    if dataset is None:
        return None
    sources, workspace().example = workspace().sources, name
    if "example" not in sources or sources["example"].dataset is not dataset:
        sources["example"] = Source(dataset, runs_unasked=True)
    return sources["example"]


def open_file() -> Source | None:
    kept, table = workspace(), upload_table()
    if (upload := st.session_state.get(UPLOAD)) is None:
        st.caption(
            "A row for each observation, and a column for each measurement, count or label. The file stays "
            "on the computer that runs this dashboard."
        )
        return None
    source = kept.sources.get("file")
    if source is not None and not (
        table and source.upload and (source.upload.file_id, source.flags) == (upload.file_id, table.flags)
    ):
        # If a new file was refused, the old one must not seem to be it.
        kept.replaced, source = kept.sources.pop("file"), None
    if table is not None and source is None:
        source = kept.sources["file"] = Source(
            Subject(table.name, table.frame),
            table.name,
            table.flags,
            reread=table.reread,
            upload=replace(upload),
        )
        if (old := kept.replaced) and old.choices and old.upload and old.upload.file_id == upload.file_id:
            source.choices = old.choices.carried_to(source.first_design, old.first_design)
            source.passed, source.declined_sets = old.passed, old.declined_sets
    if kept.replaced and (kept.replaced.run or kept.replaced.before_edits):
        label = f"Undo: back to {bold(kept.replaced.dataset.name)} as it was"
        st.button(label, type="tertiary", icon=":material/undo:", on_click=_undo_reading)
    return source


def _undo_reading() -> None:
    kept = workspace()
    if (old := kept.replaced) is not None and old.upload is not None:
        go_back_to(old.upload)
        kept.replaced, kept.sources["file"], old.edition = kept.sources.get("file"), old, old.edition + 1


def open_saved() -> Source | None:
    sources = workspace().sources
    upload = st.file_uploader(
        "A result saved as JSON, from this page or from `bang discover --format json`",
        key=f"discover-saved-{st.session_state.get('times-forgotten', 0)}",
    )
    if upload is not None and ("saved" not in sources or sources["saved"].key != upload.file_id):
        sources.pop("saved", None)
        with input_errors():
            result, saved = extras_from_json(read_bytes(upload))
            dataset = Subject(result.origin.name if result.origin else upload.name)
            sources["saved"] = Source(dataset, run=Run(dataset, result, saved=saved), key=upload.file_id)
            sources["saved"].controls_open = False
            st.rerun()
    source = sources.get("saved")
    if source and source.run and source.run.dataset.frame is None:
        tables = [(other.key, other.choices) for other in sources.values()]
        found = attempted("discover-saved-rows", (source.key, tables), partial(_with_its_data, source.run))
        source.run = source.run if isinstance(found, InputError) else found
    return source


def remember_for_reload() -> bool:
    """Returns whether there is anything of the user's own to remember."""
    views = [key for key in map(str, st.session_state) if key.startswith(_VIEW_CHOICES)]
    return keep_work([WORKSPACE, WORKINGS, *views, UPLOAD, TABLE], workspace().holds_own_work)


def forget_everything() -> None:
    """Whatever page it came from. New uploaders let go of the files that the old ones hold."""
    cancel_all_jobs()
    times = st.session_state.get("times-forgotten", 0)
    forget_tab()
    st.session_state["times-forgotten"] = times + 1
    _switch_to("file")


def _with_its_data(run: Run) -> Run:
    """A saved result holds no rows, but its table may be open too."""
    design = run.result.settings.design_columns
    for source in workspace().sources.values():
        if source.dataset.frame is None or not set(design) <= set(source.table.columns):
            continue
        tables: list[Data] = [source.selection.dataset] if source.selection else []
        for data in (*tables, source.table):
            with suppress(InputError):
                found = run.result.dataset(data)
                return replace(run, dataset=Subject(run.dataset.name, found.used, design=design, data=found))
    return run


def _set_controls_after_reload() -> None:
    kept = workspace()
    source = kept.sources.get(kept.origin)
    st.session_state[_STARTS] = kept.origin if source else "example", kept.example
    adopt_settings(source.choices.method if source and source.choices else {})


def _switch_to(origin: Origin) -> None:
    # Streamlit objects to a default beside a value that is set.
    st.session_state.update({_ORIGIN: origin, _STARTS: (None, workspace().example)})


def _take_what_was_sent() -> None:
    dataset, analysis = current_dataset(), current_analysis()
    if dataset is None or not workspace().is_overtaken():
        return
    run = Run(dataset, analysis.result) if analysis else None
    workspace().sources["sent"] = Source(dataset, runs_unasked=True, run=run)
    workspace().publish(dataset, run.result if run else None)
    _switch_to("sent")
    if run:
        adopt_settings(run.result.settings.keywords())
