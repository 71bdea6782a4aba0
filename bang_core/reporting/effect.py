"""One effect as a short report. The page takes its plot and tables from here too."""

import math
from typing import TYPE_CHECKING

import pandas as pd

from bang_core.base.arguments import check_type
from bang_core.effects.answer import WITHIN_A_STEP, Answer
from bang_core.effects.phrases import (
    contrast_text,
    limits_text,
    number,
    point_text,
    sentences,
    share_text,
    signed,
)
from bang_core.effects.response_words import (
    RESPONSE_METHODS,
    response_doubt,
    response_sentence,
    response_table,
)
from bang_core.graph.drawing.layout import edge_keys, layout_graph
from bang_core.graph.drawing.styles import EdgeStyle, NodeStyle, draw, finding_style
from bang_core.graph.drawing.svg import drawing_to_svg
from bang_core.reporting.short import Section, short_report

if TYPE_CHECKING:
    from bang_core.reporting.plots.checks import Plot

_MOST_EDGES_DRAWN = 60


def effect_report(answer: Answer, response: pd.DataFrame | None = None) -> str:
    """A report on one effect: the answer, its dose-response curve, a methods paragraph and references.

    Args:
        answer: what `estimate_effect` returned.
        response: for a series, what `response_over_time` returned for the same two variables and level.

    Returns:
        The text of one HTML file, which opens with no network.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import MixedGraph, effect_report, estimate_effect
        >>> rain, noise = np.random.default_rng(0).uniform(-1, 1, size=(2, 1000))
        >>> frame = pd.DataFrame({"grass": rain + noise, "rain": rain})
        >>> answer = estimate_effect(MixedGraph(frame.columns, [("rain", "grass")]), frame, "rain", "grass")
        >>> "rain raises grass" in effect_report(answer)
        True
    """
    check_type("answer", answer, Answer, "what estimate_effect returns")
    check_type("response", response, pd.DataFrame | None, "what response_over_time returns")
    ends = f"The change {contrast_text(answer.compared)}."
    sections = [
        Section("Dose and response", plot=answer_plot(answer), table=levels_table(answer)),
        Section("Each reading of the pair", table=readings_table(answer), caption=ends),
        Section(f"By {answer.scrutiny.modifier}", table=modifier_table(answer), caption=ends),
        Section(answer.slopes_heading, table=slopes_table(answer), caption=answer.explanation),
    ]
    sections = [each for each in sections if each.table is not None or each.plot]
    sections += [
        Section("How far to trust it", paragraphs=[answer.sensitivity, answer.doubt, answer.advice]),
        _graph_section(answer),
        *[Section("The table", paragraphs=[note.sentence for note in answer.remarks])] * bool(answer.notes),
    ]
    headline, methods = sentences(WITHIN_A_STEP * answer.in_series, answer.headline), answer.methods
    if response is not None:
        sections.insert(0, _response_section(answer, response))
        headline = sentences(response_sentence(response, answer.exposure, answer.outcome), headline)
        methods = sentences(methods, RESPONSE_METHODS * ("adopted" not in response))
    return short_report(
        f"The effect of {answer.exposure} on {answer.outcome}",
        headline,
        sections,
        methods=methods,
        references=answer.references,
        cautions=answer.warnings,
    )


def answer_plot(answer: Answer) -> "Plot | None":
    if (curve := answer.curve) is None or not answer.shows_estimate or math.isinf(curve.upper.max()):
        return None
    from bang_core.reporting.plots.experiment import survival_plot
    from bang_core.reporting.plots.response import response_plot

    if answer.survival:
        return survival_plot(answer.survival, answer.outcome)

    return response_plot(curve, answer.compared, answer.outcome, answer.confidence)


def levels_table(answer: Answer) -> pd.DataFrame | None:
    if not answer.level_lines or (curve := answer.curve) is None:
        return None
    compared = answer.compared
    labels = [point_text(compared, place) for place in range(len(curve))]
    return _changes(answer, f"Against {labels[compared.start]}", labels, curve).drop(index=compared.start)


def readings_table(answer: Answer) -> pd.DataFrame | None:
    if not answer.reading_lines or (readings := answer.readings) is None:
        return None
    table = _changes(answer, "Reading", [f"If {words}" for words in readings.reading], readings)
    table["Plausible graphs"] = readings.share.map(share_text)
    return table


def modifier_table(answer: Answer) -> pd.DataFrame | None:
    if not answer.shows_estimate or (levels := answer.by_level) is None:
        return None
    return _changes(answer, "Level", list(levels.level), levels)


def slopes_table(answer: Answer) -> pd.DataFrame | None:
    rows = [(name, number(value)) for name, value in answer.slopes]
    return pd.DataFrame(rows, columns=["Estimate", "Value"]) if rows else None


def _changes(answer: Answer, heading: str, labels: list[str], figures: pd.DataFrame) -> pd.DataFrame:
    rows = [
        (label, signed(change), limits_text(lower, upper)) if lower < upper else (label, "none", "")
        for label, (change, lower, upper) in zip(
            labels, figures[["change", "lower", "upper"]].to_numpy(), strict=True
        )
    ]
    return pd.DataFrame(rows, columns=[heading, "Change", f"{answer.confidence * 100:g}% interval"])


def _response_section(answer: Answer, response: pd.DataFrame) -> Section:
    from bang_core.reporting.plots.series import response_plot

    return Section(
        "Over time",
        plot=response_plot(response, answer.exposure, answer.outcome, answer.confidence),
        table=response_table(response, answer.confidence),
        caption=response_doubt(answer),
    )


def _graph_section(answer: Answer) -> Section:
    graph, keys = answer.graph, edge_keys(answer.graph)
    if len(keys) > _MOST_EDGES_DRAWN:
        edges = "; ".join(" ".join(key) for key in keys)
        return Section("The graph", paragraphs=[f"There are too many edges to draw: {edges}."])
    styles = dict.fromkeys(keys, EdgeStyle() if answer.firm is None else finding_style("firm"))
    styles |= dict.fromkeys(edge_keys(answer.causal), EdgeStyle(tone="focus", width=2.2))
    if answer.firm is not None:
        unsure = [key for key in keys if frozenset(key[::2]) not in answer.firm]
        styles |= dict.fromkeys(unsure, finding_style("linked"))
    nodes = {name: NodeStyle("warn", "adjusted") for name in answer.adjusted_for if name in graph.nodes}
    nodes |= {answer.exposure: NodeStyle("focus", "changed"), answer.outcome: NodeStyle("focus", "outcome")}
    drawing = draw(graph, layout_graph(graph), edges=styles, nodes=nodes)
    caption = "Links that are not firm are drawn with no direction." * (answer.firm is not None)
    heading = "The graph within one time step" if answer.in_series else "The graph"
    return Section(heading, svg=drawing_to_svg(drawing), caption=caption)
