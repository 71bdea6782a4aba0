"""How each verdict looks, on a graph and in the matrix. Each has a sign as well as a colour."""

from dataclasses import dataclass

import plotly.graph_objects as go
import streamlit as st

from bang_core.base.wording import listed
from bang_core.graph.comparison import Comparison, Verdict
from bang_core.graph.comparison_tables import verdict_counts
from bang_core.graph.drawing.layout import EdgeKey, edge_keys
from bang_core.graph.drawing.palette import COLORS, Tone
from bang_core.graph.drawing.styles import EdgeStyle
from bang_core.graph.edges import SIGNS
from bang_core.graph.mixed_graph import Relation
from bang_core.reporting.plots.text import escape_plotly, short_labels
from bang_core.ui.compare.own_result import Findings, finding_words

_CHIP = "color:white;display:inline-block;width:22px;line-height:17px;border-radius:4px;text-align:center"
_MOST_LABELLED = 50


@dataclass(frozen=True)
class Look:
    tone: Tone
    sign: str


LOOKS: dict[Verdict, Look] = {
    "right": Look("good", "✓"),
    "reversed": Look("warn", "↺"),
    "wrong kind": Look("second", "≠"),
    "missing": Look("focus", "?"),
    "extra": Look("bad", "✕"),
}


def verdict_style(verdict: Verdict, tooltip: str = "") -> EdgeStyle:
    """A right edge has no sign, so that the signs pick out the errors."""
    look = LOOKS[verdict]
    return EdgeStyle("" if verdict == "right" else look.sign, look.tone, 1.15, tooltip=tooltip or verdict)


def verdict_styles(comparison: Comparison) -> tuple[dict[EdgeKey, EdgeStyle], dict[EdgeKey, EdgeStyle]]:
    """Styles for the estimate's edges, and for the true edges on the pairs that it leaves empty."""
    verdicts = {frozenset((pair.first, pair.second)): pair.verdict for pair in comparison.pairs}

    def style(source: str, target: str) -> EdgeStyle:
        verdict = verdicts[frozenset((source, target))]
        true = pair_words(source, target, comparison.truth.relation(source, target))
        return verdict_style(verdict, f"{verdict}; the reference has {true}")

    missed = [key for key in edge_keys(comparison.truth) if verdicts[frozenset(key[::2])] == "missing"]
    found = {key: style(*key[::2]) for key in edge_keys(comparison.estimate)}
    return found, {key: style(*key[::2]) for key in missed}


def show_key() -> None:
    """One key for both pictures, so that neither loses height to a longer legend."""
    entries = "".join(
        f'<span><b style="background:{COLORS[look.tone]};{_CHIP}">{look.sign}</b> {verdict}</span>'
        for verdict, look in LOOKS.items()
    )
    row = "display:flex;flex-wrap:wrap;gap:0 18px;justify-content:center;font-size:13px"
    st.html(f'<div style="{row}">{entries}</div>')


def verdict_sentence(comparison: Comparison) -> str:
    """The headline, as Markdown."""
    counts = verdict_counts(comparison)
    words = {"wrong kind": "of the wrong kind"}
    wrong = [
        f"{count} {words.get(each, each)}" for each, count in counts.items() if count and each != "right"
    ]
    right = f"**{comparison.pairs_right} of {comparison.n_pairs} pairs right**"
    yardstick = f"A graph with no edges would get {comparison.empty.pairs_right}."
    return f"{right}{f', with {listed(wrong)}' if wrong else ''}. {yardstick}"


def verdict_matrix(comparison: Comparison, findings: tuple[Findings, Findings] = ((), ())) -> go.Figure:
    """One cell for each pair, below the diagonal. A pair that is rightly left empty is a pale cell."""
    nodes = comparison.truth.nodes
    position = {node: index for index, node in enumerate(nodes)}
    shades = [*(COLORS[look.tone] for look in LOOKS.values()), "rgba(0,158,115,0.16)"]
    grids: list[list[list[object]]] = [[[blank] * len(nodes) for _ in nodes] for blank in (None, "", "")]
    ours = list(map(finding_words, findings))
    for pair in comparison.pairs:
        both_empty = pair.truth == pair.estimate == "none"
        ends = pair.first, pair.second
        relations = (
            own.get(frozenset(ends), pair_words(*ends, each))
            for own, each in zip(ours, (pair.estimate, pair.truth), strict=True)
        )
        hover = "<b>{}</b><br>Estimate: {}<br>Reference: {}".format(
            pair.verdict, *map(escape_plotly, relations)
        )
        shade = len(LOOKS) if both_empty else list(LOOKS).index(pair.verdict)
        cells = (shade, "" if both_empty else LOOKS[pair.verdict].sign, hover)
        for grid, cell in zip(grids, cells, strict=True):
            grid[position[pair.second]][position[pair.first]] = cell
    heatmap = go.Heatmap(
        z=grids[0],
        text=grids[1],
        hovertext=grids[2],
        hoverinfo="text",
        hoverongaps=False,
        texttemplate="%{text}" if len(nodes) <= _MOST_LABELLED else None,
        textfont={"color": "white", "size": 16 if len(nodes) <= 12 else 10},
        colorscale=[
            ((index + end) / len(shades), shade) for index, shade in enumerate(shades) for end in (0, 1)
        ],
        zmin=-0.5,
        zmax=len(shades) - 0.5,
        showscale=False,
        xgap=2,
        ygap=2,
    )
    # Columns go by number: long names would collide there.
    numbers = [str(index + 1) for index in range(len(nodes))]
    short = short_labels(nodes)
    names = [f"{short[node]}  <b>{number}</b>" for node, number in zip(nodes, numbers, strict=True)]
    axis = {
        "tickvals": list(range(len(nodes))),
        "showticklabels": len(nodes) <= _MOST_LABELLED,
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
        "ticks": "",
    }
    last = len(nodes) - 0.5
    across = {
        **axis,
        "ticktext": [f"<b>{number}</b>" for number in numbers[:-1]] + [""],
        "tickangle": 0,
        "range": (-0.5, max(last - 1, 4.5)),
    }
    return go.Figure(heatmap, {"xaxis": across, "yaxis": {**axis, "ticktext": names, "range": (last, -0.5)}})


def pair_words(first: str, second: str, relation: Relation) -> str:
    return (
        f"no edge between {first} and {second}"
        if relation == "none"
        else f"{first} {SIGNS[relation]} {second}"
    )
