"""Keeps users' text from being read as markup in a Plotly figure."""

import html


def escape_plotly(text: str) -> str:
    """A title, label or hover text that shows `text` as it is, with no tag, template or formula."""
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")
