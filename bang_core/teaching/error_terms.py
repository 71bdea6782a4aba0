"""Under the oracle, residuals as sums of independent terms. Sharing a term is what makes them dependent."""

from markupsafe import Markup

from bang_core.arrays import Array
from bang_core.discovery.evidence import TestedResiduals, error_terms
from bang_core.discovery.result import Result
from bang_core.teaching.markup import fill, join, name, number, tag

Source = tuple[str, ...]

_MOST_TERMS = 5
_KEY = (
    "<i>e</i> is a variable’s own error and <i>h</i> the hidden cause of a pair. They are all independent, "
    "so two sums are dependent exactly when they hold the <mark>same term</mark>."
)


def sums(result: Result, target: str, tested: TestedResiduals) -> Markup:
    own = _terms(result, target, tested.target)
    others = {node: _terms(result, node, weights) for node, weights in tested.others.items()}
    overlap: dict[Source, float] = {}
    for terms in others.values():
        for source in terms.keys() & own.keys():
            overlap[source] = overlap.get(source, 0) + abs(own[source] * terms[source])
    rows = [
        _row(target, own, overlap, "target"),
        *(_row(*entry, overlap, "other") for entry in others.items()),
    ]
    return join([tag("div", *rows, cls="sums"), tag("p", Markup(_KEY), cls="hint")])


def _terms(result: Result, node: str, weights: Array) -> dict[Source, float]:
    """In the units of `node`, where its own error counts once."""
    return error_terms(result, weights * result.scales[result.nodes.index(node)])


def _row(node: str, terms: dict[Source, float], overlap: dict[Source, float], role: str) -> Markup:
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
