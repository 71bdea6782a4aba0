"""The test of a given graph as it is shown: its picture, its tables and its short report.

The page, the command and the report all take them from here.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from bang_core.base.wording import listed
from bang_core.effects.phrases import limits_text, number, p_text
from bang_core.graph.drawing.layout import EdgeKey, is_large
from bang_core.graph.drawing.styles import EdgeStyle, draw, signed
from bang_core.graph.drawing.svg import drawing_to_svg
from bang_core.graph.edges import SIGNS
from bang_core.reporting.short import Section, short_report
from bang_core.validation.graph_test.assessment import OPEN, WEAK, GraphTest
from bang_core.validation.graph_test.coefficients import INSTRUMENTS
from bang_core.validation.graph_test.pairs import CONTRADICTED, SUPPORTED

LOOKS = {
    SUPPORTED: EdgeStyle("✓", "good", width=1.2),
    CONTRADICTED: EdgeStyle("✗", "bad", width=2),
    OPEN: EdgeStyle("?", "muted"),
}
NUMBERS_EXPLAINED = "A number on an edge is its standardised coefficient."
DIRECTIONS_CAUTION = (
    "The evidence on directions comes from the shapes of the distributions. Measurement error or feedback "
    "can mislead it, so weigh it against what you know."
)
_SYMBOLS = SIGNS | {"none": "and"}
_NONE = "–"
_RATIOS = {"Poisson": "rate", "negative binomial": "rate", "Cox": "hazard"}


def verdict_styles(verdict: GraphTest) -> dict[EdgeKey, EdgeStyle]:
    """Each edge has its size and the sign of its verdict. An edge that the graph lacks is drawn too."""
    styles: dict[EdgeKey, EdgeStyle] = {}
    several = verdict.paths.duplicated(["source", "relation", "target"], keep=False)
    for path in verdict.paths.assign(several=several).to_dict("records"):
        look = LOOKS.get(path["direction"], LOOKS[OPEN])
        size = "curve" if path["curved"] else _shown(path["standardized"], signed, "")
        size = "by level" if path["several"] else size
        look = EdgeStyle() if verdict.measurement else look
        styles[path["source"], path["relation"], path["target"]] = replace(
            look,
            label=f"{size} {look.label}".strip(),
            width=0.6 if path["direction"] == WEAK else look.width,
            tooltip=path["direction"],
        )
    lacking = verdict.pairs[verdict.pairs.contradicted & (verdict.pairs.relation == "none")]
    for first, second, better in zip(lacking["first"], lacking.second, lacking.better, strict=True):
        key: EdgeKey = (second, "->", first) if better == "<-" else (first, better, second)
        styles[key] = EdgeStyle("missing", "bad", width=0.8)
    return styles


def paths_section(verdict: GraphTest) -> Section:
    paths = verdict.paths
    if paths.empty:
        return Section("Paths", paragraphs=["The graph has no edges."])
    limits = zip(paths.lower, paths.upper, strict=True)
    columns = {
        "Path": _pair_names(
            paths.source + (": " + paths.level + " against " + paths.reference).where(paths.level != "", ""),
            paths.relation,
            paths.target + (": " + paths.target_level).where(paths.target_level != "", ""),
        ),
        "Direction": paths.direction,
        "Coefficient": [_shown(each, number) for each in paths.coefficient],
        "95% interval": [_NONE if math.isnan(a) else f"{number(a)} to {number(b)}" for a, b in limits],
        "SE": [_shown(each, number) for each in paths.standard_error],
        "Standardised": [_shown(each, "{:.2f}".format) for each in paths.standardized],
        "p": [_shown(each, p_text) for each in paths.p_value],
        "R²": [_shown(each, "{:.2f}".format) for each in paths.r_squared],
    }
    if paths.ratio.notna().any():
        ratios = paths[["family", "ratio", "ratio_lower", "ratio_upper"]].to_numpy()
        columns["Ratio"] = [
            _NONE
            if math.isnan(ratio)
            else f"{_RATIOS.get(family, 'odds')} {number(ratio)} ({limits_text(*limits)})"
            for family, ratio, *limits in ratios
        ]
    if verdict.measurement:
        del columns["Direction"]
    by_instruments = (paths.method == INSTRUMENTS).map({True: "Estimated with instruments. ", False: ""})
    remarks = (by_instruments + paths.remark).str.strip()
    caption = [
        "A coefficient is the change in the arrow's target for one unit more of its source, with the "
        "target's other causes held fixed. Standardised, both are in standard deviations. R² is the share of "
        "the target's variation that all its causes predict, after any groups, time and covariates are "
        "allowed for.",
        "For ↔ the coefficient is the correlation that the two have left over."
        * bool(verdict.graph.bidirected),
        DIRECTIONS_CAUTION * (not verdict.measurement),
    ]
    table = _table(columns, paths, remarks)
    return Section("Paths", table=table, name_columns=2, caption=" ".join(filter(None, caption)))


def sections_of(verdict: GraphTest) -> list[Section]:
    """A model with hidden nodes has its paths alone."""
    if verdict.measurement:
        return [paths_section(verdict)]
    claims, heading = verdict.claims, "Independences that the graph implies"
    caption = (
        "A small p-value says that the two are related though the graph says that they are not. About one in "
        "twenty falls below 0.05 by chance, so judge the graph by Fisher's C. Passing does not prove the "
        "graph: other graphs imply the same independences."
    )
    sections = [paths_section(verdict), _claims_section(heading, claims[claims.counted], caption)]
    if not claims.counted.all():
        caption = "These are free to go together, so they are left out of Fisher's C."
        sections.append(_claims_section("Pairs without causes", claims[~claims.counted], caption))
    return sections


def _claims_section(heading: str, claims: pd.DataFrame, caption: str) -> Section:
    if claims.empty:
        return Section(heading, paragraphs=["There are none to test."])
    columns = {
        "Should be independent": claims["first"] + " and " + claims.second,
        "Holding fixed": [listed(given, len(given)) or "nothing" for given in claims.given],
        "Correlation left": [_shown(each, "{:.2f}".format) for each in claims.correlation],
        "df": [_shown(each, "{:,.0f}".format) for each in claims.df],
        "p": [_shown(each, p_text) for each in claims.p_value],
    }
    return Section(heading, table=_table(columns, claims, claims.remark), name_columns=2, caption=caption)


def pairs_section(verdict: GraphTest) -> Section:
    pairs = verdict.pairs
    names = pd.Series(_pair_names(pairs["first"], pairs.relation, pairs.second))
    advice = pairs.change.map(lambda change: change and f" Suggested change: {change}.")
    table = {
        "Pair": names + (pairs.relation == "none").map({True: " (no edge)", False: ""}),
        "Verdict": pairs.verdict.where(pairs.verdict.isin(LOOKS), OPEN),
        "Why": pairs.reason + advice,
    }
    return Section("Every pair", table=pd.DataFrame(table), name_columns=3)


def graph_test_report(verdict: GraphTest) -> str:
    summary = [verdict.headline, verdict.explanation, verdict.ranking]
    wrong = verdict.pairs[verdict.pairs.contradicted]
    changes = [f"Suggested change: {each.change}. {each.reason}" for each in wrong.itertuples()]
    diagram = Section("The graph", paragraphs=[" ".join(filter(None, summary)), *changes])
    if not is_large(verdict.graph):
        key = listed(f"{look.label} {name}" for name, look in LOOKS.items())
        svg = drawing_to_svg(draw(verdict.graph, edges=verdict_styles(verdict)))
        caption = NUMBERS_EXPLAINED + f" The sign after it is the evidence on its direction: {key}." * (
            not verdict.measurement
        )
        diagram = replace(diagram, svg=svg, paragraphs=[caption, *diagram.paragraphs])
    sections = [diagram, *sections_of(verdict), *[pairs_section(verdict)] * len(verdict.pairs[:1])]
    if verdict.notices:
        sections.append(Section("Notes on the table", paragraphs=table_notes(verdict)))
    return short_report(
        "Path analysis",
        verdict.test_sentence,
        sections,
        methods=verdict.methods,
        references=verdict.references,
    )


def table_notes(verdict: GraphTest) -> list[str]:
    scope = (
        "These notes come from the search for a graph, whose table the evidence on directions also uses. The "
        "coefficients and Fisher's C use no logarithms, and no cell is replaced or set aside as extreme."
    )
    return (
        [*[scope] * (not verdict.measurement), *(note.sentence for note in verdict.notes)]
        if verdict.notices
        else []
    )


def _pair_names(firsts: pd.Series, relations: pd.Series, seconds: pd.Series) -> list[str]:
    return [f"{u} {_SYMBOLS[how]} {v}" for u, how, v in zip(firsts, relations, seconds, strict=True)]


def _shown(value: float, formatted: Callable[[float], str], missing: str = _NONE) -> str:
    return missing if math.isnan(value) else formatted(value)


def _table(columns: dict[str, object], rows: pd.DataFrame, remarks: pd.Series) -> pd.DataFrame:
    """With the columns that say what was compared, and the remarks, only where they tell the rows apart."""
    table = pd.DataFrame(columns)
    if rows.n.nunique() > 1:
        table["n"] = rows.n.map("{:,}".format)
    if rows.compared.nunique() > 1:
        table["Compared"] = rows.compared
    return table.assign(Note=remarks) if (remarks != "").any() else table
