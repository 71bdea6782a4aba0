"""The HTML, CSS and JavaScript files of the dashboard's own components."""

from collections.abc import Callable
from pathlib import Path

import streamlit as st


def read_asset(path: str) -> str:
    """`path` is relative to this folder."""
    return (Path(__file__).parent / path).read_text(encoding="utf-8")


def component(name: str, stem: str) -> Callable[..., object]:
    """The component that is made of the three files `stem`.html, .css and .js."""
    html, css, js = (read_asset(f"{stem}.{kind}") for kind in ("html", "css", "js"))
    return st.components.v2.component(name, html=html, css=css, js=js)
