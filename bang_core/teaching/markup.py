"""Builds the HTML of explanations. Anything that is not already `Markup` is escaped, so names stay text."""

import re
from collections.abc import Iterable, Mapping, Sequence

from markupsafe import Markup, escape

from bang_core.base.wording import listed
from bang_core.graph.edges import SIGNS
from bang_core.graph.mixed_graph import Relation


def tag(element: str, /, *children: object, cls: str = "", **attributes: object) -> Markup:
    named = {"class": cls, **attributes}
    pairs = "".join(
        f' {key.replace("_", "-")}="{escape(value)}"' for key, value in named.items() if value != ""
    )
    return Markup(f"<{element}{pairs}>{join(children)}</{element}>")


def join(children: Iterable[object], separator: str = "") -> Markup:
    return Markup(separator).join(map(escape, children))


def fill(template: str, /, **values: object) -> Markup:
    """One of our own sentences, which may hold HTML, with `values` escaped."""
    return Markup(template).format(**values)


def table(header: Sequence[object], rows: Iterable[Sequence[object]], cls: str = "") -> Markup:
    head = tag("thead", tag("tr", *(tag("th", cell) for cell in header)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("table", head, body, cls=cls)


def scrolling_table(header: Sequence[object], rows: Iterable[Sequence[object]], cls: str) -> Markup:
    return tag("div", table(header, rows, cls), cls="scrolls")


def glossary(meanings: Mapping[str, str], cls: str = "") -> Markup:
    entries = (join([tag("dt", term), tag("dd", meaning)]) for term, meaning in meanings.items())
    return tag("dl", *entries, cls=f"terms {cls}".strip())


def name(node: str) -> Markup:
    return tag("b", node)


def names(nodes: Iterable[str], most: int = 4) -> Markup:
    return Markup(listed(map(name, nodes), most)) or Markup("none")


def pair_text(first: str, second: str, relation: Relation) -> Markup:
    """A pair and the edge between them, with any arrow pointing right."""
    if relation in ("<-", "bow<-"):
        return pair_text(second, first, "->" if relation == "<-" else "bow->")
    if relation == "none":
        return fill("no edge between {first} and {second}", first=name(first), second=name(second))
    return join([name(first), SIGNS[relation], name(second)], " ")


def number(value: float) -> str:
    """Two decimals where they say enough, otherwise three significant figures."""
    rounded = round(value, 2) + 0.0
    plain = 0.01 <= abs(value) < 1000 or abs(value) < 1e-12
    text = f"{rounded:.2f}" if plain else f"{value:.2g}" if abs(value) < 1 else f"{value:.3g}"
    return text.replace("-", "−")


def emphasised(text: str) -> Markup:
    """A lesson's text may use **bold** and *italics*."""
    bold = re.sub(r"\*\*([^*]+)\*\*", r"<b>\1</b>", str(escape(text)))
    return Markup(re.sub(r"\*([^*]+)\*", r"<i>\1</i>", bold))


def paragraphs(text: str) -> Markup:
    """Of a lesson's text, in which a blank line starts a paragraph."""
    return join(tag("p", emphasised(each)) for each in text.strip().split("\n\n"))
