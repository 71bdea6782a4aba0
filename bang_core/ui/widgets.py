"""Streamlit's controls, set up as all the pages want them."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

import streamlit as st

Option = TypeVar("Option")


def choose_from(
    label: str, options: Mapping[Option, str], default: Option | None = None, *, key: str, **looks: Any
) -> Option:
    """A list of labelled `options`, which keeps its choice through a visit to another page."""
    index = 0 if default is None else list(options).index(default)
    return st.selectbox(label, options, index, options.__getitem__, key, persist_state="session", **looks)


def switch(
    label: str, options: Collection[Option], default: Option | None, *, key: str, **looks: Any
) -> Option:
    """A row of buttons, of which one is always down. Only screen readers get the `label`.

    With no `default`, the session must hold the choice under `key`.
    """
    usual: dict[str, Any] = {"required": True, "label_visibility": "collapsed", "persist_state": "session"}
    if isinstance(options, Mapping):
        usual["format_func"] = options.__getitem__
    return st.segmented_control(label, options, default=default, key=key, **usual | looks)


def download_button(
    label: str, content: str | bytes | Callable[[], str | bytes], name: str, mime: str, **looks: Any
) -> None:
    """A click does not run the page again. If `content` is a function, only a click calls it."""
    looks.setdefault("icon", ":material/download:")
    st.download_button(label, content, name, mime, on_click="ignore", **looks)


def lazy_tabs(panels: Mapping[str, Callable[[], object]], *, key: str) -> None:
    """Only the open tab's panel is worked out."""
    for tab, panel in zip(st.tabs(list(panels), key=key, on_change="rerun"), panels.values(), strict=True):
        if tab.open:
            with tab:
                panel()
