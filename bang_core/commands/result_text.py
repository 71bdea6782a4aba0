"""A result as a table for the terminal."""

from collections.abc import Sequence
from itertools import combinations
from unicodedata import east_asian_width

from bang_core.base.wording import counted
from bang_core.commands.output import printable
from bang_core.inference.effects import NO_ONE_SLOPE
from bang_core.report.delayed import delayed_table, delays_sought
from bang_core.report.findings import HEADINGS, EdgeFinding, by_kind, overview
from bang_core.report.tables import caveats, findings_table
from bang_core.results.result import Result


def result_text(result: Result) -> str:
    """The graph. It names no cause: that is for the findings, which know the confidence."""
    graph, own = result.graph, result.bang_graph
    effects = [
        (f"{source} -> {target}", NO_ONE_SLOPE, "")
        if (source, target) in result.turning
        else (f"{source} -> {target}", f"{effect:.4g}", f"{standardized:.3f}")
        for source, target, effect, standardized in result.effects.itertuples(index=False)
    ]
    changes = [
        (f"{first}, {second}", _shown(own.relation(first, second)), _shown(graph.relation(first, second)))
        for first, second in combinations(graph.nodes, 2)
        if own.relation(first, second) != graph.relation(first, second)
    ]
    sections = [
        _summary(result),
        section("Arrows", effects, "effect", "standardized"),
        section("Arcs", [(f"{first} <-> {second}",) for first, second in graph.bidirected]),
    ]
    if result.delays is not None:
        delayed = [
            (f"{source} -> {target}", *rest) for source, target, *rest in delayed_table(result).to_numpy()
        ]
        table = section("Delayed arrows", delayed, "after", "effect", "95% interval")
        sections.append(f"{table}\n{delays_sought(result)}")
    if alone := result.unconnected:
        sections.append(section("Unconnected", [(node,) for node in alone]))
    if result.settings.refine:
        sections.append(section("Pairs that the refinement changed", changes, "BANG", "refined"))
    return printable("\n\n".join(sections))


def findings_text(findings: Sequence[EdgeFinding]) -> str:
    groups = by_kind(findings)
    parts = [overview(findings) + " Add --edge-confidence to rate them." * bool(groups.pop("unrated", None))]
    for kind, group in groups.items():
        table = findings_table(group)
        rows = [tuple(map(_with_plain_arrows, row)) for row in table.itertuples(index=False)]
        parts.append(section(HEADINGS[kind], rows, *table.columns[1:].str.lower()))
    return printable("\n\n".join([*parts, *map(_with_plain_arrows, caveats(findings))]))


def _with_plain_arrows(text: str) -> str:
    return text.replace(" → ", " -> ").replace(" ↔ ", " <-> ")


def _summary(result: Result) -> str:
    settings = result.settings
    test = f"moments to order {result.moment}" if settings.test == "el" else "HSIC test"
    method = (
        f"BANG ({test}, level {settings.alpha:g})" + ", then the refinement (an extension)" * settings.refine
    )
    return f"{counted(len(result.nodes), 'variable')}, {counted(result.n_rows or 0, 'row')}\n{method}"


def _shown(relation: str) -> str:
    return "no edge" if relation == "none" else relation


def section(title: str, rows: Sequence[tuple[str, ...]], *headings: str) -> str:
    """A title and count over indented rows. Columns after the first are right-aligned under `headings`."""
    if not rows:
        return f"{title}: none"
    table = [(f"{title} ({len(rows)})", *headings), *((f"  {first}", *rest) for first, *rest in rows)]
    widths = [max(map(_width, column)) for column in zip(*table, strict=True)]
    lines = (
        "  ".join([first + " " * (widths[0] - _width(first)), *map(str.rjust, rest, widths[1:])]).rstrip()
        for first, *rest in table
    )
    return "\n".join(lines)


def _width(text: str) -> int:
    return sum(2 if east_asian_width(letter) in "WF" else 1 for letter in text)
