"""The frame around every page.

Each page draws the navigation bar itself. With `st.navigation`, a link straight to a page would skip
`app.py` after a restart and so get no bar.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bang_core.base.errors import InputError
from bang_core.ui.assets import read_asset
from bang_core.ui.jobs import watch_other_pages
from bang_core.ui.navigation import USES, Page
from bang_core.ui.tab_memory import restore_tab
from bang_core.ui.text import show_error

_STYLE = Path(__file__).with_name("page.css")


def setup_page(page: Page, purpose: str = "") -> None:
    """The first call of every page. With a `purpose`, the page gets a one-line heading."""
    title = "BANG" if page is Page.HOME else f"{page.label} · BANG"
    st.set_page_config(page_title=title, page_icon=read_asset("icon.svg"), layout="wide")
    st.html(_STYLE)
    with st.container(key="unseen-restoring"):
        restore_tab()
    with st.container(key="navigation", horizontal=True, vertical_alignment="center", gap="xsmall"):
        for other in Page:
            if other in USES:
                st.html(f'<span class="use">{USES[other]}</span>', width="content")
            st.page_link(other.path, label=other.label, icon=other.icon)
        watch_other_pages(page)
    if purpose:
        heading(page, purpose)


def heading(page: Page, purpose: str) -> DeltaGenerator:
    """The heading's row, to which a page may add a few controls."""
    row = st.container(key="heading", horizontal=True, vertical_alignment="center")
    row.title(page.label, anchor=False, width="content")
    row.caption(purpose, width="stretch")
    return row


@contextmanager
def input_errors() -> Iterator[None]:
    """Show an `InputError` raised in the block as a message, and carry on after the block."""
    try:
        yield
    except InputError as error:
        show_error(error)
