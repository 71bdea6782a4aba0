"""The judge's step: what each witness said of each pair, beside the chances that came of it."""

from itertools import combinations

from markupsafe import Markup

from bang_core.base.arrays import Array
from bang_core.base.wording import percent
from bang_core.discovery.record.judgement import Judgement, Testimony, Witness
from bang_core.graph.edges import SIGNS
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.graph.relations import NONE, RELATIONS
from bang_core.results.result import Result
from bang_core.teaching.markup import glossary, join, name, scrolling_table, tag

_MOST_ROWS = 40
_WORTH_A_ROW = 0.2
"""The chance of a link, for a pair with no edge."""
_LEAST_LABELLED = 0.3
_SIGNS = SIGNS | {"none": "none"}
_WITNESSES: dict[Witness, tuple[str, str]] = {
    "bang": ("BANG", "Exact tests, one at a time. What it cannot explain becomes an arc."),
    "exact": ("Lines", "The best whole graph of straight effects. It can draw arcs too."),
    "flexible": ("Curves", "The best graph with curves and uneven noise. It cannot draw an arc."),
    "gaussian": ("Correlations", "They find links (—), but a direction only from how several links meet."),
    "scatter": ("Scatter", "Which direction fits the two columns better, with all others ignored."),
}


def evidence_of_judgement(result: Result, goal: MixedGraph | None, focus: Edge | None) -> Markup:
    judgement = result.judgement
    assert judgement is not None
    pairs, index, chances = _pairs(result, judgement, focus), result.nodes.index, judgement.chances
    rows = [
        [
            join([name(u), ", ", name(v)]),
            *(_said(testimony, (u, v), result.graph) for testimony in judgement.testimonies),
            _bar(chances[index(u), index(v)]),
            *([_SIGNS[goal.relation(u, v)]] if goal else []),
        ]
        for u, v in pairs[:_MOST_ROWS]
    ]
    heard = [_WITNESSES[testimony.witness] for testimony in judgement.testimonies]
    header = ["pair", *(title for title, _ in heard), "the judge’s chances", *["truth"] * (goal is not None)]
    key = "→ runs from the first of a pair to the second. Shaded: agrees with the judge. These are not votes."
    if len(pairs) > _MOST_ROWS:
        key += f" Of {len(pairs):,} pairs, the {_MOST_ROWS} least certain are listed."
    listed = scrolling_table(header, rows, "hearing")
    return join([listed, tag("p", key, cls="hint"), glossary(dict(heard), "brief")])


def testified(testimony: Testimony, pair: Edge) -> str:
    """One of `RELATIONS`, or "link" for a link with no direction."""
    both = {pair, pair[::-1]}
    if both & set(testimony.arcs):
        return "<->"
    if both & set(testimony.links):
        return "link"
    return "->" if pair in testimony.arrows else "<-" if pair[::-1] in testimony.arrows else "none"


def _pairs(result: Result, judgement: Judgement, focus: Edge | None) -> list[Edge]:
    """Those that are linked or disputed, causes first. The least certain lead."""
    graph, index, chances = result.graph, result.nodes.index, judgement.chances
    unheard = set(result.trace.treated("group_level"))
    claimed = {
        frozenset(edge)
        for each in judgement.testimonies
        if each.witness != "scatter"
        for edge in (*each.arrows, *each.arcs, *each.links)
    }
    pairs = (
        [focus]
        if focus
        else [
            (u, v)
            for u, v in combinations((node for node in result.nodes if node not in unheard), 2)
            if frozenset((u, v)) in claimed or 1 - chances[index(u), index(v), NONE] > _WORTH_A_ROW
        ]
    )
    pairs = [(v, u) if graph.relation(u, v) == "<-" else (u, v) for u, v in pairs]
    return sorted(pairs, key=lambda pair: chances[index(pair[0]), index(pair[1])].max())


def _said(testimony: Testimony, pair: Edge, graph: MixedGraph) -> Markup:
    relation = testified(testimony, pair)
    if testimony.witness == "scatter" and relation == "none":
        return tag("span", "?")
    return tag("span", _SIGNS.get(relation, "—"), cls="agrees" * (relation == graph.relation(*pair)))


def _bar(chances: Array) -> Markup:
    """The likeliest relation comes first."""
    shares = sorted(zip(chances.tolist(), RELATIONS, strict=True), reverse=True)
    words = [f"{_SIGNS[relation]} {percent(chance)}" for chance, relation in shares]
    parts = (
        tag("span", text * (chance >= _LEAST_LABELLED), style=f"width: {chance:.1%}")
        for text, (chance, _) in zip(words, shares, strict=True)
    )
    return tag("div", *parts, cls="chances", title=", ".join(words), role="img", aria_label=", ".join(words))
