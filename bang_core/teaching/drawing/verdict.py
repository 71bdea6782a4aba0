"""What kind of graph the drawing is, and what BANG can recover of it."""

from functools import lru_cache

from markupsafe import Markup

from bang_core.base.errors import InputError
from bang_core.base.wording import counted, listed
from bang_core.graph.comparison import compare
from bang_core.graph.drawing.styles import signed
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.graph.projection import explain_projection
from bang_core.results.run import discover_oracle
from bang_core.simulation.model import Model, simulate
from bang_core.teaching.drawing.sampling import Sampling
from bang_core.teaching.drawing.sketch import Sketch
from bang_core.teaching.markup import fill, join, name, pair_text, tag

_MOST_ORACLE_TESTS = 1000
_NEARLY_CANCELLED = 0.1
_ROWS_TO_MEASURE = 50_000
_VISIBLE_SHORTFALL = 0.05
_ERROR_WARNINGS = {
    "gaussian": "But the errors are Gaussian, so BANG cannot tell an arrow from its reverse or from an arc.",
    "t": "But these errors are nearly Gaussian and share one scale, so expect mistakes.",
}


def kind_sentence(sketch: Sketch, sampling: Sampling) -> Markup:
    graph = sketch.graph
    if len(graph.nodes) < 2:
        return tag("p", "Add at least two variables, or start from a preset.", cls="callout lesson")
    if graph.kind == "has bows":
        bows = Markup(listed((pair_text(*bow, "->") for bow in graph.bows), 2))
        text = fill(
            "<b>Has {count}:</b> {bows}. BANG cannot separate an effect from a hidden cause on the same "
            "pair{outlook}.",
            outlook=", so at best it finds the projection below" * reaches_projection(sketch, sampling),
            count=counted(len(graph.bows), "bow"),
            bows=bows,
        )
        return tag(
            "p",
            text,
            " ",
            _ERROR_WARNINGS.get(sampling.errors, "").replace("But", "And"),
            cls="callout mistake",
        )
    if graph.kind == "DAG":
        text = fill("<b>Arrows only</b>, with no hidden causes (a DAG).")
    elif graph.kind == "ancestral":
        text = fill("<b>Arrows and hidden causes.</b> No hidden cause joins an effect to one of its causes.")
    else:
        arcs = (ends for pair in graph.bidirected for ends in (pair, pair[::-1]))
        u, v = next((u, v) for u, v in arcs if u in graph.ancestors(v))
        template = "<b>A hard case:</b> {u} causes {v} indirectly, and they also share a hidden cause."
        text = fill(template, u=name(u), v=name(v))
    if warning := _cancellation(sketch) or (sketch.strengths and _ERROR_WARNINGS.get(sampling.errors)):
        return tag("p", text, " ", warning, cls="callout mistake")
    return tag("p", text, " With enough rows, BANG can find such graphs.", cls="callout right")


def reaches_projection(sketch: Sketch, sampling: Sampling) -> bool:
    """Whether the drawing has bows, and errors with which a run can be expected to end at its projection."""
    return bool(sketch.graph.bows) and sampling.errors not in _ERROR_WARNINGS


def _cancellation(sketch: Sketch) -> Markup:
    if hidden := _hidden_from_oracle(sketch.graph, tuple(sketch.weights.items())):
        template = "But with these weights paths cancel, and even exact tests get {u} and {v} wrong."
        return fill(template, u=name(hidden[0]), v=name(hidden[1]))
    totals = sketch.total_effects()
    for (u, v), weight in sketch.weights.items():
        if abs(totals[u, v]) < _NEARLY_CANCELLED * abs(weight):
            template = "But the paths from {u} to {v} cancel, or nearly, so that arrow is easily missed."
            return fill(template, u=name(u), v=name(v))
    return Markup()


@lru_cache(maxsize=64)
def _hidden_from_oracle(graph: MixedGraph, weights: tuple[tuple[Edge, float], ...]) -> Edge | None:
    """A pair that exact tests get wrong; None also when the drawing is too large to try at once."""
    try:
        result = discover_oracle(graph, weights=dict(weights), max_tests=_MOST_ORACLE_TESTS)
    except InputError:
        return None
    wrong = (pair for pair in compare(result.graph, graph).pairs if pair.verdict != "right")
    return None if result.caps_reached else next(((pair.first, pair.second) for pair in wrong), None)


def correlation_note(sketch: Sketch, sampling: Sampling) -> Markup:
    """Says so when an arc's strength is not the correlation that its errors get."""
    if not sketch.correlations:
        return Markup()
    if sampling.is_exact:
        return tag("p", "The oracle draws the strength of each hidden cause from the seed.", cls="hint")
    got = _error_correlations(sketch.graph.nodes, tuple(sketch.correlations.items()), sampling.errors)
    pair = max(got, key=lambda each: abs(got[each] - sketch.correlations[each]))
    if abs(got[pair] - sketch.correlations[pair]) < _VISIBLE_SHORTFALL:
        return Markup()
    text = fill(
        "With these errors a strength is not the correlation: {asked} on {arc} gives about {got}.",
        asked=signed(sketch.correlations[pair]),
        arc=pair_text(*pair, "<->"),
        got=signed(got[pair]),
    )
    return tag("p", text, cls="hint")


@lru_cache(maxsize=64)
def _error_correlations(
    nodes: tuple[str, ...], strengths: tuple[tuple[Edge, float], ...], errors: str
) -> dict[Edge, float]:
    arcs = dict(strengths)
    model = Model(MixedGraph(nodes, bidirected=arcs), {}, arcs)
    sample = simulate(model, _ROWS_TO_MEASURE, errors=errors, seed=0)
    return {(u, v): float(sample[u].corr(sample[v])) for u, v in arcs}


def projection_reasons(graph: MixedGraph) -> Markup:
    items = []
    for change in explain_projection(graph):
        kind, what = change.change.split()
        edge = pair_text(*change.edge, "->" if kind == "directed" else "<->")
        items.append(tag("li", join([edge, f" is {what}. ", change.reason])))
    return tag("ul", *items)
