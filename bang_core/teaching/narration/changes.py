"""Before and after, for the steps that change the graph; and the state that they leave."""

from markupsafe import Markup

from bang_core.discovery.record import steps
from bang_core.discovery.record.trace import State
from bang_core.graph.comparison import PairVerdict, compare
from bang_core.graph.mixed_graph import Edge, MixedGraph, Relation
from bang_core.results.result import Result
from bang_core.teaching.markup import fill, glossary, join, name, names, pair_text, scrolling_table, tag
from bang_core.teaching.narration.evidence import NO_DATA, PLOT_KEY, Material
from bang_core.teaching.narration.scatter import rank_plot
from bang_core.teaching.narration.units import effect_labels, unit_name

_LONGEST_LIST = 40
_SCORE_PARTS = {
    "Dependence": "What is left between each two residuals. An arc excuses much of it; an arrow, none.",
    "Edges": "A fee for each arrow and each arc, so that none is drawn for nothing.",
    "Shape": "A charge for each residual that is close to Gaussian, since dependence can hide there.",
}
_SCORE_KEY = tag(
    "p",
    "The score adds the dependence left, a fee for each edge, and a charge for nearly Gaussian residuals.",
    cls="hint",
)
_UNSCORED_KEYS = {
    "judgement": "The judge does not use the score. It gives each pair the chances of its four relations.",
    "groups": "These edges rest on the number of groups, however many rows each has.",
}


def before_and_after(result: Result, index: int, step: steps.SiblingRemoved | steps.AncestorPruned) -> Markup:
    """The target's siblings, or its parents, on each side of the step."""
    kin = MixedGraph.siblings if isinstance(step, steps.SiblingRemoved) else MixedGraph.parents
    before, after = (sorted(kin(result.trace.state_at(at).graph, step.target)) for at in (index - 1, index))
    fits = len(", ".join(before)) <= _LONGEST_LIST
    line = fill(
        "{kin} of {target} <span>before: {before}</span> <span>after: {after}</span>",
        kin=kin.__name__.capitalize(),
        target=name(step.target),
        before=names(before, len(before)) if fits else len(before),
        after=names(after, len(after)) if fits else len(after),
    )
    return tag("p", line, cls="change")


def evidence_of_move(material: Material, index: int, goal: MixedGraph | None, focus: Edge | None) -> Markup:
    """Each pair that a refinement move changed, and the residuals of one of them before and after."""
    result = material.result
    before, after = result.trace.state_at(index - 1), result.trace.state_at(index)
    changed = [pair for pair in compare(after.graph, before.graph).pairs if pair.verdict != "right"]
    step = result.trace[index]
    unscored = _UNSCORED_KEYS.get(step.move) if isinstance(step, steps.RefinementMove) else None
    key = _SCORE_KEY if unscored is None else tag("p", unscored, cls="hint")
    if not changed:
        parts = (
            [key] if unscored else [tag("p", "The score is the sum of three parts."), glossary(_SCORE_PARTS)]
        )
        return join([*parts, _effects_table(result, before, after)])
    curves = [set(edge) for edge in result.fitted_curves]
    changed.sort(key=lambda pair: ({pair.first, pair.second} not in curves, pair.estimate == "none"))
    changed.sort(key=lambda pair: {pair.first, pair.second} != set(focus or ()))
    header = ["before", "after", *(["against the truth"] if goal else [])]
    rows = [
        [_cell(pair, relation) for relation in (pair.truth, pair.estimate)]
        + ([_judged(pair, goal)] if goal else [])
        for pair in changed
    ]
    listed = scrolling_table(header, rows, "wraps")
    if material.columns is None:
        return join([listed, NO_DATA, key])
    ends = changed[0].first, changed[0].second
    if not set(ends).isdisjoint(result.trace.treated("group_level")):
        return join([listed, key])
    plots = [
        rank_plot(
            *(material.residual(node, at) for node in ends),
            title=title,
            x_label=f"residual of {ends[0]}",
            y_label=f"residual of {ends[1]}",
        )
        for title, at in (("Ranks before", index - 1), ("Ranks after", index))
    ]
    return join([listed, tag("div", *plots, cls="plots"), PLOT_KEY, *[key] * (unscored is None)])


def _cell(pair: PairVerdict, relation: Relation) -> Markup:
    return Markup("no edge") if relation == "none" else pair_text(pair.first, pair.second, relation)


def _judged(pair: PairVerdict, goal: MixedGraph) -> Markup:
    true = goal.relation(pair.first, pair.second)
    if pair.estimate == true:
        return tag("span", "✓ repaired", cls="good")
    return tag("span", "✕ now wrong" if pair.truth == true else "✕ still wrong", cls="bad")


def _effects_table(result: Result, before: State, after: State) -> Markup:
    old, new = effect_labels(result, before), effect_labels(result, after)
    rows = [[pair_text(*edge, "->"), old[edge], new[edge]] for edge in new]
    return scrolling_table(["", "effect before", "effect after"], rows, "figures") if rows else Markup()


def _effect_cells(result: Result, state: State) -> dict[Edge, str]:
    """For every arrow, even one that has no slope, as when its cause is a column of labels."""
    return dict.fromkeys(state.graph.directed, "no single number") | effect_labels(result, state)


def family_table(result: Result, state: State) -> Markup:
    graph, effects = state.graph, _effect_cells(result, state)
    rows = (
        [
            name(node),
            ", ".join(f"{u}\u00a0({effects[u, node]})" for u in sorted(graph.parents(node))) or "–",
            ", ".join(sorted(graph.siblings(node))) or "–",
        ]
        for node in graph.nodes
    )
    return scrolling_table(["variable", "parents (effect)", "siblings"], rows, "wraps")


def edge_table(result: Result) -> Markup:
    effects, steady = _effect_cells(result, result.state), set(result.fitted_curves) - set(result.turning)
    rows = [
        [pair_text(*edge, "->"), effect + " (a curve, between its cause’s quartiles)" * (edge in steady)]
        for edge, effect in effects.items()
    ]
    rows += [[pair_text(*pair, "<->"), ""] for pair in result.graph.bidirected]
    return scrolling_table(["edge", f"effect, in {unit_name(result)}"], rows, "wraps") if rows else Markup()
