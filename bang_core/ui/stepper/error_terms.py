"""Under the oracle, residuals as sums of independent terms. Sharing a term is what makes them dependent."""

from collections.abc import Sequence

from markupsafe import Markup

from bang_core.arrays import Array
from bang_core.discovery.evidence import TestedResiduals, error_terms
from bang_core.discovery.result import Result
from bang_core.ui.panel.markup import fill, join, name, number, tag

_KEY = (
    "<i>e</i> is a variable’s own error and <i>h</i> the hidden cause of a pair. They are all independent, "
    "so two sums are dependent exactly when they hold the <mark>same term</mark>."
)


def sums(result: Result, target: str, tested: TestedResiduals) -> Markup:
    own = _terms(result, target, tested.target)
    others = {node: _terms(result, node, weights) for node, weights in tested.others.items()}
    shared = [source for source in own if any(source in terms for terms in others.values())]
    rows = [_row(target, own, shared, "target"), *(_row(*entry, shared, "other") for entry in others.items())]
    return join([tag("div", *rows, cls="sums"), tag("p", Markup(_KEY), cls="hint")])


def _terms(result: Result, node: str, weights: Array) -> dict[tuple[str, ...], float]:
    """In the units of `node`, where its own error counts once."""
    return error_terms(result, weights * result.scales[result.nodes.index(node)])


def _row(
    node: str, terms: dict[tuple[str, ...], float], shared: Sequence[tuple[str, ...]], role: str
) -> Markup:
    written: list[Markup] = []
    for source, loading in terms.items():
        sign = "− " if loading < 0 else "+ " if written else ""
        size = "" if abs(abs(loading) - 1) < 1e-9 else f"{number(abs(loading))} "
        symbol = join([tag("i", "e" if len(source) == 1 else "h"), tag("sub", ", ".join(source))])
        written.append(
            tag("span", sign, tag("mark" if source in shared else "span", size, symbol), cls="term")
        )
    label = fill("residual of {node} =", node=name(node))
    return join([tag("div", label, cls=role), tag("div", join(written, " "))])
