"""Effects and stability as tables of text, ready to be read."""

import math
from collections.abc import Collection, Sequence
from dataclasses import astuple

import pandas as pd

from bang_core.base.wording import listed
from bang_core.effects.assigned import Experiment
from bang_core.effects.intervals import MOST_TOTALS, NO_ONE_SLOPE
from bang_core.effects.phrases import number
from bang_core.graph.mixed_graph import Edge, MixedGraph
from bang_core.results.finding import EdgeFinding
from bang_core.results.result import Result
from bang_core.tables.frames import with_unique_names
from bang_core.validation.resampling import SHARES
from bang_core.validation.review import ColumnSummary

RELATIONS = {"->": "→ affects", "<-": "← affected by", "<->": "↔ confounded", "none": "no edge"}

EFFECTS_EXPLAINED = (
    "A direct effect is the change in the target when the source is raised by one unit and the target's "
    "other causes are held still. The total effect adds what passes through other variables."
)
TOTALS_EXPLAINED = (
    "A total is only as sure as the weakest arrow on its paths, and is not given if one of them is a link of "
    f"unknown kind. At most {MOST_TOTALS} that pass through other variables are listed."
)
SUPPORT_EXPLAINED = (
    "An edge that most halves find does not hang on a few observations. Support measures stability, not "
    "truth: when an assumption fails, every half can make the same mistake."
)
LEVELS_EXPLAINED = (
    "The level is how readily a test calls two residuals dependent. A higher one keeps more bidirected "
    "edges; a lower one accepts arrows and drops edges more easily. Trust most the pairs that never change."
)


_MOST_LEVELS = 5


def effects_table(effects: pd.DataFrame) -> pd.DataFrame:
    """One row for each variable and ancestor, from `effect_intervals`."""
    cells: dict[tuple, str] = {
        (row["source"], row["target"], row["kind"]): _effect(row) for row in effects.to_dict("records")
    }
    for key, levels in effects[effects.level != ""].groupby(["source", "target", "kind"], sort=False):
        told = [f"{row['level']}: {_effect(row)}" for row in levels.to_dict("records")]
        if len(told) > _MOST_LEVELS:
            told = [*told[: _MOST_LEVELS - 1], f"{len(told) - _MOST_LEVELS + 1} more"]
        cells[key] = f"{'; '.join(told)}; against {levels.reference.iloc[0]}"
    pairs = dict.fromkeys(zip(effects.source, effects.target, strict=True))
    rows = [
        (*pair, cells.get((*pair, "direct"), "none"), cells.get((*pair, "total"), "not worked out"))
        for pair in pairs
    ]
    return pd.DataFrame(rows, columns=["Source", "Target", "Direct effect", "Total effect"])


def rated_effects_table(
    effects: pd.DataFrame, graph: MixedGraph, findings: Sequence[EdgeFinding], assigned: Collection[Edge] = ()
) -> pd.DataFrame:
    """With each arrow's status, and that of the least sure arrow behind each total.

    An effect is not given if it rests on a link of unknown kind, or on an arrow that is not among `findings`.
    The total of an `assigned` pair needs no graph, and `assigned_effects` gives it.
    """
    table = effects_table(effects)
    kinds = {each.pair: each.kind for each in findings if each.edge == "->" and each.kind != "linked"}
    if "unrated" in kinds.values():
        return table
    below, rows = {node: graph.descendants(node) | {node} for node in graph.nodes}, []
    instead = {
        each.pair: each.instead_of_size for each in findings if each.edge == "->" and not each.size.levels
    }
    for source, target, size, total in table.to_numpy():
        direct = instead.get((source, target)) or size
        on_paths = {kinds.get((u, v)) for u, v in graph.directed if u in below[source] and target in below[v]}
        weakest = "" if None in on_paths else "tentative" if "tentative" in on_paths else "firm"
        shown = (
            ("see above", "")
            if (source, target) in assigned
            else (total if weakest else "not given", weakest)
        )
        if (own := kinds.get((source, target), "")) or shown[1]:
            rows.append((source, target, direct, own, *shown))
    return pd.DataFrame(
        rows, columns=["Source", "Target", "Direct effect", "Finding", "Total effect", "Weakest arrow"]
    )


def findings_table(findings: Sequence[EdgeFinding]) -> pd.DataFrame:
    """For findings of one kind."""
    rows = [{"Finding": each.sentence(), "How sure": each.sureness or None} for each in findings]
    return pd.DataFrame(rows).dropna(axis="columns", how="all").fillna("")


def caveats(findings: Sequence[EdgeFinding]) -> list[str]:
    """Each once, after the arrows that it concerns."""
    arrows: dict[str, list[str]] = {}
    for finding in findings:
        if finding.caveat:
            symbol = "→" if finding.edge == "~>" else finding.symbol
            arrows.setdefault(finding.caveat, []).append(f" {symbol} ".join(finding.pair))
    return [f"{listed(shown)}: {caveat}" for caveat, shown in arrows.items()]


def _effect(row: dict) -> str:
    if row.get("turns"):
        return NO_ONE_SLOPE
    if math.isnan(row["effect"]):
        return "not known"
    if not row.get("upper", 0) > row.get("lower", 0):
        return f"{row['effect']:.4g}"
    if math.isinf(row["upper"] - row["lower"]):
        return "{effect:.4g} ({lower:.4g} to {upper:.4g})".format(**row).replace("inf", "∞")
    # Enough digits to tell the ends apart, and no more than the interval's width warrants.
    values = row["effect"], row["lower"], row["upper"]
    width, size = (math.floor(math.log10(value)) for value in (values[2] - values[1], max(map(abs, values))))
    style = f",.{max(0, 1 - width)}f" if -5 < size < 9 else f".{size - width + 1}e"
    return "{} ({} to {})".format(*(format(value, style) for value in values))


def support_table(table: pd.DataFrame) -> pd.DataFrame:
    """A `Bootstrap` table with the edges found first, best supported at the top. Shares stay numbers."""
    absent = table.relation == "none"
    ordered = table.assign(absent=absent, rank=table.support.where(absent, -table.support))
    ordered = ordered.sort_values(["absent", "rank"], kind="stable")
    shares = {RELATIONS[relation]: ordered[column] for relation, column in SHARES.items()}
    names = {"First": ordered["first"], "Found": ordered.relation.map(RELATIONS), "Second": ordered["second"]}
    return pd.DataFrame({**names, "Support": ordered.support, **shares}).reset_index(drop=True)


def with_percentages(table: pd.DataFrame) -> pd.DataFrame:
    return table.map(lambda cell: f"{cell:.0%}" if isinstance(cell, float) else cell)


def levels_table(levels: pd.DataFrame, column: str = "relation") -> pd.DataFrame:
    """One row for each pair that has an edge at some level; those that change come first."""
    rows = [
        (*pair, *found[column].map(RELATIONS), "yes" if found[column].nunique() > 1 else "no")
        for pair, found in levels.groupby(["first", "second"], sort=False)
        if (found[column] != "none").any()
    ]
    table = pd.DataFrame(rows, columns=["First", "Second", *map(str, levels.alpha.unique()), "Changes"])
    return table.sort_values("Changes", ascending=False, kind="stable", ignore_index=True)


def levels_summary(levels: pd.DataFrame, column: str = "relation") -> str:
    same = levels.groupby(["first", "second"])[column].nunique() == 1
    span = f"from {levels.alpha.min():g} to {levels.alpha.max():g}"
    return f"{same.sum()} of {len(same)} pairs keep the same relation at every level {span}."


def unused_columns(result: Result, table: pd.DataFrame | None) -> list[str]:
    """A line for each column that the run left out, with any reason. `table` is the whole file."""
    reasons = {column.name: column.reason for column in result.design if column.role == "left out"}
    used = {*result.nodes, *result.settings.design_columns, *result.design.allowed_for}
    names = [] if table is None else map(str, with_unique_names(table).columns)
    return [
        f"{name}: {reasons[name]}" if reasons.get(name) else name
        for name in dict.fromkeys([*names, *reasons])
        if name not in used
    ]


def summary_table(columns: Sequence[ColumnSummary]) -> pd.DataFrame:
    rows = [(name, *(number(figure, 4) for figure in figures)) for name, *figures in map(astuple, columns)]
    return pd.DataFrame(
        rows, columns=["Variable", "Mean", "Standard deviation", "Minimum", "Median", "Maximum"]
    )


def balance_table(experiment: Experiment) -> pd.DataFrame:
    """The arms' means of what was put earlier."""
    rows = [
        {"Before the treatment": each.measure} | {x.level: number(x.mean or 0, 4) for x in each.means}
        for each in experiment.balance
        if each.means
    ]
    return pd.DataFrame(rows).fillna("")


def loadings_table(result: Result) -> pd.DataFrame:
    rows = [
        (name, column, f"{loading:.2f}{' (reversed)' * (loading < 0)}", f"{reliability:.2f}")
        for name, column, loading, reliability in result.loadings.to_numpy()
    ]
    return pd.DataFrame(rows, columns=["Hidden cause", "Column", "Loading", "Reliability"])
