"""The button that gives the address of what is on the screen."""

from collections.abc import Mapping
from urllib.parse import urlencode

import streamlit as st

_component = st.components.v2.component(
    "copy_link",
    html='<input readonly aria-label="Address"><button type="button"></button>',
    css="""input { box-sizing: border-box; width: 100%; margin-bottom: 8px; padding: 6px; }
    button { padding: 7px 14px; border: 0; border-radius: 8px; background: var(--st-primary-color);
      color: white; font: 15px var(--st-font); cursor: pointer; }""",
    js="""export default function ({ parentElement, data }) {
        const [field, button] = ["input", "button"].map((tag) => parentElement.querySelector(tag));
        field.value = `${location.origin}${location.pathname}?${data.query}`;
        button.textContent = "Copy the link";
        button.onclick = async () => {
            field.select();
            // Browsers offer the clipboard only to pages on this computer or behind HTTPS.
            const copied = await navigator.clipboard?.writeText(field.value).then(() => true, () => false);
            button.textContent = copied ? "Copied" : "Press Ctrl+C to copy it";
        };
    }""",
)


def show_link(label: str, query: Mapping[str, str] | None, note: str) -> None:
    """With no `query`, there is only the note."""
    with st.popover(label, icon=":material/link:"), st.container(width=380, gap="xsmall"):
        if query is not None:
            _component(key="copy-link", data={"query": urlencode(query)})
        st.caption(f"{note} Uploaded data never goes into a link.")
