"""Getting a case study's measurements: from a local copy, by download, or by upload."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path

import streamlit as st

from bang_core.case_studies import CASE_STUDIES
from bang_core.tables.reading.downloads import fetch, local_copy
from bang_core.tables.reading.reader import read_table
from bang_core.ui.dataset import Subject
from bang_core.ui.page import input_errors
from bang_core.ui.text import escape_markdown


@dataclass(frozen=True, eq=False)
class CaseDataset(Subject):
    is_published: bool = True

    @cached_property
    def ungrouped(self) -> "CaseDataset":
        """The variables alone."""
        assert self.frame is not None
        return replace(self, frame=self.frame.drop(columns=list(self.design)), design=(), roles={})


def case_dataset(name: str, *, key: str, lead: str = "") -> CaseDataset | None:
    """The study's data, the same object every time; else None, after offering ways to get them."""
    study, uploaded = CASE_STUDIES[name], f"case-upload-{name}"
    if path := local_copy(study.download):
        return _from_local_copy(name, path)
    if uploaded in st.session_state:
        dataset: CaseDataset = st.session_state[uploaded]
        if not dataset.is_published:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.warning(
                    "The uploaded file is not the published one, so results may differ from the study's."
                )
                st.button("Remove it", key=f"{key}-remove", on_click=st.session_state.pop, args=(uploaded,))
        return dataset
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"{lead} The measurements do not come with BANG.", width="stretch")
        asked = st.button(
            "Download the data",
            key=f"{key}-download",
            type="primary",
            icon=":material/cloud_download:",
            help=f"Fetches {study.download.label} from GitHub, checks the file, and keeps it for next time.",
        )
        with st.popover("Offline?"):
            st.markdown(f"Get the file another way:  \n{escape_markdown(study.download.url)}")
            upload = st.file_uploader(
                "Then upload it here, or put it in the folder named by `BANG_DATA_DIR`.", key=f"{key}-upload"
            )
    with input_errors():
        if asked:
            with st.spinner("Downloading"):
                fetch(study.download)
            st.rerun()
        if upload is not None:
            st.session_state[uploaded] = _dataset(name, upload.getvalue())
            st.rerun()
    return None


@lru_cache(maxsize=len(CASE_STUDIES))
def _from_local_copy(name: str, path: Path) -> CaseDataset:
    """Shared by all sessions: the checksum has shown that this is the published file."""
    return _dataset(name, path.read_bytes())


def _dataset(name: str, content: bytes) -> CaseDataset:
    study, table = CASE_STUDIES[name], read_table(content)
    is_published = hashlib.sha256(content).hexdigest() == study.download.sha256
    title = study.title if is_published else f"{study.title}, from an altered file"
    frame = study.with_groups(table)
    design = tuple(column for column in frame.columns if column not in study.variables)
    return CaseDataset(
        title,
        frame,
        study.truth,
        study.story,
        design=design,
        is_published=is_published,
        roles={"groups": design[0]} if design else {},
    )
