"""A result as a table for the terminal."""

from collections.abc import Sequence
from unicodedata import east_asian_width

from bang_core.base.wording import counted
from bang_core.cli.output import printable
from bang_core.effects.phrases import number
from bang_core.reporting.tables import loadings_table
from bang_core.results.delayed import DelayedFinding, delays_sought
from bang_core.results.finding import HEADINGS, EdgeFinding
from bang_core.results.findings import by_kind
from bang_core.results.result import Result
from bang_core.results.summary import experiment_lines, finding_line, overview_of
from bang_core.results.track_record import how_to_read


def result_text(result: Result, findings: Sequence[EdgeFinding] | None = None) -> str:
    """The edges and their sizes."""
    findings = result.findings() if findings is None else findings
    status = ["finding"] * any(each.kind != "unrated" for each in findings if each.edge != "~>")
    arrows, arcs, links, delayed = (list[tuple[str, ...]]() for _ in range(4))
    for each in findings:
        kind = [each.kind] * len(status)
        if isinstance(each, DelayedFinding):
            delayed.append((" -> ".join(each.pair), *each.cells, each.kind))
        elif each.kind == "linked":
            links.append((" -- ".join(each.pair), each.strength.replace("−", "-")))
        elif each.edge == "<->":
            arcs.append((" <-> ".join(each.pair), *kind))
        else:
            size = number(each.size.effect or 0, 4), f"{each.size.standardized or 0:.3f}"
            arrows.append(
                (" -> ".join(each.pair), *(size if each.has_size else (each.instead_of_size, "")), *kind)
            )
    if not result.is_searched:
        return printable("\n".join(experiment_lines(result.experiment.value)))
    sections = [
        _summary(result),
        *filter(None, ["\n".join(experiment_lines(result.experiment.value))]),
        section("Arrows", arrows, "effect", "standardized", *status),
        section("Arcs", arcs, *status),
    ]
    if links:
        sections.append(section("Links of unknown kind", links, "standardized"))
    if result.delays is not None:
        table = section("Delayed arrows", delayed, "after", "effect", "95% interval", "finding")
        sections.append(f"{table}\n{delays_sought(result)}")
    if result.constructs:
        rows = [(f"{name} -> {column}", *rest) for name, column, *rest in loadings_table(result).to_numpy()]
        sections.append(section("Loadings", rows, "loading", "reliability"))
    if alone := result.unconnected:
        sections.append(section("Unconnected", [(node,) for node in alone]))
    return printable("\n\n".join(sections))


def findings_text(result: Result, findings: Sequence[EdgeFinding], kept: Sequence[EdgeFinding]) -> str:
    """All are counted, and the `kept` ones are listed."""
    groups = by_kind(kept)
    parts = [
        overview_of(result, findings)
        + " Add --edge-confidence to rate them." * bool(groups.pop("unrated", None))
    ]
    for kind, group in groups.items():
        parts.append(
            "\n  ".join(
                [f"{HEADINGS[kind]} ({len(group)})", *map(_with_plain_arrows, map(finding_line, group))]
            )
        )
    parts.append(how_to_read(result, findings))
    return printable("\n\n".join(filter(None, parts)))


def _with_plain_arrows(text: str) -> str:
    return text.replace(" → ", " -> ").replace(" ↔ ", " <-> ")


def _summary(result: Result) -> str:
    settings = result.settings
    test = f"moments to order {result.moment}" if settings.test == "el" else "HSIC test"
    method = f"BANG ({test}, level {settings.alpha:g})"
    method += " and other searches, weighed by the judge (an extension)" * settings.refine
    return f"{counted(len(result.nodes), 'variable')}, {counted(result.n_rows or 0, 'row')}\n{method}"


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
