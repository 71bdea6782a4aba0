"""Residuals as sums of independent terms. Sharing a term is what makes them dependent."""

from collections.abc import Mapping

from markupsafe import Markup

from bang_core.discovery.record.tested import TestedResiduals, error_terms
from bang_core.results.result import Result
from bang_core.teaching.markup import fill, join, name, number, tag
from bang_core.teaching.replay.exact import Source, Terms

_MOST_SUMS = 2
_MOST_TERMS = 5
_KEY = Markup(
    "<i>e</i> is a variable’s own error and <i>h</i> the hidden cause of a pair. If these are independent "
    "and <b>not Gaussian</b>, two sums are dependent exactly when they hold the <mark>same term</mark> (the "
    "Darmois–Skitovich theorem)."
)


def oracle_sums(result: Result, target: str, tested: TestedResiduals) -> Markup:
    """Each in the units of its variable, where its own error counts once."""
    terms = {
        node: error_terms(result, weights * result.scales[result.nodes.index(node)])
        for node, weights in {target: tested.target, **tested.others}.items()
    }
    own = terms.pop(target)
    dependent_first = sorted(terms.items(), key=lambda entry: own.keys().isdisjoint(entry[1]))
    return sums(target, own, dict(dependent_first))


def sums(
    target: str,
    own: Terms,
    others: Mapping[str, Terms],
    *,
    beside: str = "",
    note: str = "",
    title: str = "With endless rows",
) -> Markup:
    """Of many `others`, only the first is written out."""
    if len(others) > _MOST_SUMS:
        note += f" One of the {len(others)} residuals tested is shown."
        others = dict([next(iter(others.items()))])
    overlap: Terms = {}
    for terms in others.values():
        for source in terms.keys() & own.keys():
            overlap[source] = overlap.get(source, 0) + abs(own[source] * terms[source])
    rows = [
        _row(target, own, overlap, "target"),
        *(_row(*entry, overlap, "other") for entry in others.items()),
    ]
    written = tag("div", *rows, cls="sums")
    if beside:
        written = tag("div", tag("div", tag("h3", title), written), beside, cls="beside")
    return join([written, tag("p", _KEY, note, cls="hint")])


def _row(node: str, terms: Terms, overlap: Terms, role: str) -> Markup:
    """A long sum keeps the node's own error and the terms that matter most to the test."""

    def importance(source: Source) -> tuple[bool, float, float]:
        return source == (node,), overlap.get(source, 0), abs(terms[source])

    kept = sorted(terms, key=importance, reverse=True)[: _MOST_TERMS + (len(terms) == _MOST_TERMS + 1)]
    written: list[Markup] = []
    for source in (source for source in terms if source in kept):
        loading = terms[source]
        sign = "− " if loading < 0 else "+ " if written else ""
        size = "" if abs(abs(loading) - 1) < 1e-9 else f"{number(abs(loading))} "
        symbol = join([tag("i", "e" if len(source) == 1 else "h"), tag("sub", ", ".join(source))])
        written.append(
            tag("span", sign, tag("mark" if source in overlap else "span", size, symbol), cls="term")
        )
    if len(kept) < len(terms):
        written.append(tag("span", f"+ {len(terms) - len(kept)} more terms", cls="term hint"))
    label = fill("residual of {node} =", node=name(node))
    return join([tag("div", label, cls=role), tag("div", join(written, " "))])
