"""A step in the symbols of Wang and Drton, with its own numbers. Plain HTML, so it needs no network."""

from collections.abc import Iterable, Sequence

import numpy as np
from markupsafe import Markup

from bang_core.base.arrays import Array
from bang_core.base.wording import listed
from bang_core.discovery.record import steps
from bang_core.results.result import Result
from bang_core.teaching.markup import fill, join, names, number, pair_text, table, tag
from bang_core.teaching.narration.citations import citation
from bang_core.teaching.narration.units import is_flexible_at
from bang_core.teaching.replay.run import START, Replay

_MOST_EQUATIONS = 5
_MOST_IN_FORMULA = 3
_MOST_IN_MATRIX = 8

_SYMBOLS = Markup(
    "<i>Y</i> variables, <i>ε</i> errors, <i>ω</i> their covariances, <i>D</i> the effects found (row from "
    "column), <i>γ</i> = (<i>I</i> − <i>D</i>)<i>Y</i> residuals, <i>S</i> "
    "covariance of <i>Y</i>, <i>v</i> target, <i>C</i> parents tried, <i>A</i> those and their ancestors."
)


def mathematics(replay: Replay, position: int) -> Markup:
    step = replay.result.trace[position - 1] if START < position < replay.end else None
    rows = {"Model (1)": _model(replay, getattr(step, "target", None))}
    rows |= _extension_rows(replay.result, position - 1)
    if step is not None:
        rows |= _step_rows(replay.result, position - 1, step)
    rows["Effects" if position == replay.end else "After this step"] = _state(replay, position)
    rows["In the paper"] = tag("span", citation(replay, position), cls="words")
    entries = (join([tag("dt", label), tag("dd", content)]) for label, content in rows.items())
    return join([tag("dl", *entries, cls="maths"), tag("p", _SYMBOLS, cls="hint")])


def debiasing_system(result: Result, index: int, target: str, parents: steps.Names) -> tuple[Array, Array]:
    """The matrix and the vector of the paper's equation (10), in the data's own units."""
    scales, position = np.array(result.scales), result.nodes.index
    weights = result.trace.state_at(index - 1).residual_weights
    covariances = scales[:, None] * (weights @ np.array(result.correlation)) * scales
    members = [position(parent) for parent in parents]
    return covariances[np.ix_(members, members)], covariances[members, position(target)]


def _symbol(letter: str, *subscripts: str) -> Markup:
    return join([tag("i", letter), tag("sub", ", ".join(subscripts))])


def _sum(start: Markup, terms: Iterable[tuple[float, str]]) -> Markup:
    written = (
        join([" − " if size < 0 else " + ", number(abs(size)), " ", _symbol("Y", u)]) for size, u in terms
    )
    return join([start, *written])


def _model(replay: Replay, target: str | None) -> Markup:
    if replay.sketch is None or replay.material.true_effects is None:
        return fill(
            "{y} = Σ<sub><i>u</i></sub> {b} {u} + {e}",
            y=_symbol("Y", "v"),
            b=_symbol("β", "v", "u"),
            u=_symbol("Y", "u"),
            e=_symbol("ε", "v"),
        )
    graph, weights = replay.sketch.graph, replay.sketch.weights
    shown = [target] if target and len(graph.nodes) > _MOST_EQUATIONS else graph.topological_order()
    parts = [
        _sum(
            join([_symbol("Y", v), " = ", _symbol("ε", v)]),
            ((weight, u) for (u, child), weight in weights.items() if child == v),
        )
        for v in shown
    ]
    parts += [
        join([_symbol("ω", *pair), " ≠ 0"]) for pair in graph.bidirected if not set(shown).isdisjoint(pair)
    ]
    return join((tag("span", part, cls="equation") for part in parts), " ")


def _extension_rows(result: Result, index: int) -> dict[str, Markup]:
    """Where the model that is fitted after step `index` departs from the paper's."""
    rows, trace = {}, result.trace
    changes = []
    if logged := trace.treated("logs"):
        changes.append(fill("is the logarithm for {columns}", columns=names(logged)))
    if allowed := result.settings.design_columns:
        changes.append(fill("is what remains after allowing for {columns}", columns=names(allowed)))
    if changes:
        rows["Prepared"] = tag("span", tag("i", "Y"), " ", join(changes, ", and "), ".", cls="words")
    if is_flexible_at(trace, index):
        formula = fill(
            "{y} = Σ<sub><i>u</i></sub> {f}({u}) + {s}(parents) {e}",
            y=_symbol("Y", "v"),
            f=_symbol("f", "v", "u"),
            u=_symbol("Y", "u"),
            s=_symbol("σ", "v"),
            e=_symbol("ε", "v"),
        )
        curves = Markup(listed((pair_text(*edge, "->") for edge in result.fitted_curves), 3))
        spreads = trace.treated("spreads")
        words = fill(
            "<i>f</i> is {shape}. <i>σ</i> {spread}.",
            shape=fill("a curve for {curves}, with its mean slope in <i>D</i>", curves=curves)
            if curves
            else "a line",
            spread=fill("varies for {spreads}", spreads=names(spreads)) if spreads else "is constant",
        )
        rows["Flexible model"] = join([formula, tag("div", words, cls="words")])
    return rows


def _step_rows(result: Result, index: int, step: steps.Step) -> dict[str, Markup]:
    if isinstance(step, steps.Screening):
        return {"Test": _test(result, _symbol("γ", step.other), step.target)}
    if not isinstance(step, steps.Test):
        return {}
    rows = {}
    if step.effects:
        matrix, vector = debiasing_system(result, index, step.target, step.parents)
        effects = np.linalg.solve(matrix, vector)
        rows["Debiasing (10)"] = _debiasing(matrix, vector, effects)
        own = join([_symbol("γ", step.target), " = ", _symbol("Y", step.target)])
        rows["Residual (11)"] = _sum(own, zip((-effects).tolist(), step.parents, strict=True))
    if not isinstance(step, steps.ParentsCertified):
        members = fill(", for <i>c</i> = {nodes}", nodes=", ".join(steps.tested_against(step)))
        rows["Test (12)"] = join([_test(result, _symbol("γ", "c"), step.target), members])
    return rows


def _debiasing(matrix: Array, vector: Array, effects: Array) -> Markup:
    formula = fill(
        "<i>δ</i> = [(<i>I</i> − <i>D</i>)<sub>C,A</sub> {among}]<sup>−1</sup> "
        "(<i>I</i> − <i>D</i>)<sub>C,A</sub> {with_target}",
        among=_symbol("S", "A,C"),
        with_target=_symbol("S", "A,v"),
    )
    if len(effects) == 1:
        numbers = join([number(vector[0]), " / ", number(matrix[0, 0]), " = ", number(effects[0])])
    elif len(effects) <= _MOST_IN_FORMULA:
        inverse = tag("sup", "−1", cls="inverse")
        numbers = join([_matrix(matrix), inverse, _matrix(vector[:, None]), " = ", _matrix(effects[:, None])])
    else:
        numbers = join(["(", ", ".join(map(number, effects)), ")"])
    return join([formula, " ", tag("span", "= ", numbers, cls="equation")])


def _test(result: Result, other: Markup, target: str) -> Markup:
    symbols = {"x": other, "r": _symbol("γ", target)}
    if result.moment is None:
        return fill("{x} independent of {r}", **symbols)
    powers = "<i>k</i> = 2" + ("" if result.moment == 3 else f" … {result.moment - 1}")
    template = "E({x}<sup><i>k</i></sup> {r}) = 0, and here also E({x} {r}<sup><i>k</i></sup>) = 0, with "
    return fill(template + powers, **symbols)


def _matrix(values: Array | Sequence[Sequence[float]]) -> Markup:
    rows = (tag("tr", *(tag("td", number(value)) for value in row)) for row in values)
    return tag("table", *rows, cls="matrix")


def _state(replay: Replay, position: int) -> Markup:
    result, state = replay.result, replay.state_at(position)
    scales, nodes = np.array(result.scales), result.nodes
    effects = state.effects * scales[:, None] / scales
    size = fill("set size <i>l</i> = {size}", size=state.set_size)
    searching = state.phase == "search" and position < replay.end
    rows, columns = (np.flatnonzero(effects.any(axis=axis)) for axis in (1, 0))
    if not rows.size:
        matrix = Markup("<i>D</i> = 0")
    elif max(len(rows), len(columns)) > _MOST_IN_MATRIX:
        matrix = fill(
            "<i>D</i> has {count} effects: see Parents and effects", count=np.count_nonzero(effects)
        )
    else:
        cells = (
            [nodes[v], *(number(effects[v, u]) if effects[v, u] else "0" for u in columns)] for v in rows
        )
        header = [Markup("<i>D</i>, where not 0"), *(nodes[u] for u in columns)]
        matrix = table(header, cells, cls="figures")
    return join([tag("span", part, cls="equation") for part in [matrix, *[size] * searching]], " ")
