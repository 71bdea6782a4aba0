"""Keeps users' text, such as column names, from being read as Markdown or HTML."""

import re
from collections.abc import Iterable

import streamlit as st

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")

# Streamlit finds links, emoji codes and arrows after it has undone backslash escapes. An empty directive
# in the middle of such a pattern splits it and adds no character to the page.
_INSIDE_PATTERN = re.compile(r"(?<=:)(?=\S)|(?<=\S)(?=@)|(?<=www)(?=\.)|(?<=[-<>~])(?=[->=])", re.IGNORECASE)
_SPLITTER = ":gray[]"


def escape_markdown(text: str) -> str:
    """One line of Markdown that shows `text` as it is."""
    pieces = _INSIDE_PATTERN.split(" ".join(text.split()))
    return _SPLITTER.join(_PUNCTUATION.sub(r"\\\1", piece) for piece in pieces)


def bold(text: str) -> str:
    return f"**{escape_markdown(text)}**"


def show_notices(notices: Iterable[str]) -> None:
    for notice in notices:
        st.caption(escape_markdown(notice))


def show_error(error: Exception | str) -> None:
    st.error("  \n".join(map(escape_markdown, str(error).splitlines())), icon=":material/error:")
