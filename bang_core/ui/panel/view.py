"""Shows an explanation. It is updated in place, with plots as plain SVG, so that stepping never flickers."""

import streamlit as st
from markupsafe import Markup

from bang_core.teaching.style import PANEL_CSS

_component = st.components.v2.component(
    "explanation",
    html='<div class="panel"></div>',
    css=PANEL_CSS,
    js="""export default function ({ parentElement, data }) {
        const panel = parentElement.querySelector(".panel");
        panel.innerHTML = data.html;
        panel.style.height = data.height ? `${data.height}px` : "";
    }""",
)


def show_panel(content: Markup, *, key: str, height: int | None = None) -> None:
    # A component's key may not hold a double underscore, which a column name in `key` might.
    _component(key=key.replace("_", "-u"), data={"html": str(Markup.escape(content)), "height": height})
