"""Mounts the lab. Nothing comes back to Python, so dragging never reruns the page."""

import streamlit as st

from bang_core.teaching.style import PANEL_CSS
from bang_core.ui.assets import read_asset

_component = st.components.v2.component(
    "certificate_lab",
    html=read_asset("lab/lab.html"),
    css=PANEL_CSS + read_asset("lab/lab.css"),
    js=read_asset("lab/model.js") + read_asset("lab/lab.js"),
)


def show_lab() -> None:
    _component(key="lab")
