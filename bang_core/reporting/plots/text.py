"""Users' text in a Plotly figure: never read as markup, and short enough to fit."""

import html
from collections import Counter
from collections.abc import Iterable
from itertools import zip_longest

_HALF_LABEL = 11


def escape_plotly(text: str) -> str:
    """A title, label or hover text that shows `text` as it is, with no tag, template or formula."""
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def short_labels(names: Iterable[str]) -> dict[str, str]:
    """A different label for each name, escaped. Long names lose their middle, unless they differ there."""
    labels = {name: _without_middle(name) for name in names}
    for group in _alike(labels):
        first_difference = [len(set(letters)) > 1 for letters in zip_longest(*group)].index(True)
        labels |= {name: _around(name, first_difference) for name in group}
    while groups := _alike(labels):
        labels |= {name: name for group in groups for name in group}
    return {name: escape_plotly(label) for name, label in labels.items()}


def _without_middle(name: str) -> str:
    return name if len(name) <= 2 * _HALF_LABEL + 1 else f"{name[:_HALF_LABEL]}…{name[-_HALF_LABEL:]}"


def _around(name: str, position: int) -> str:
    start, end = max(position - _HALF_LABEL, 0), position + _HALF_LABEL
    return f"{'…' if start else ''}{name[start:end]}{'…' if end < len(name) else ''}"


def _alike(labels: dict[str, str]) -> list[list[str]]:
    shared = (label for label, count in Counter(labels.values()).items() if count > 1)
    return [[name for name in labels if labels[name] == label] for label in shared]
