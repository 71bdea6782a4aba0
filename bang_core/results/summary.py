"""A result in brief: its findings as text, and its graph drawn by them."""

from bang_core.discovery.confidence import edge_confidence
from bang_core.discovery.sample import Data
from bang_core.graph.drawing.layout import is_large
from bang_core.results.delayed import all_findings
from bang_core.results.export import export_findings
from bang_core.results.findings import (
    HEADINGS,
    EdgeFinding,
    by_kind,
    overview,
    percent,
)
from bang_core.results.result import Result
from bang_core.results.track_record import how_to_read
from bang_core.validation.checks import check_assumptions
from bang_core.validation.left_out import suggested_repairs

CUT_SHORT = "A limit on the work cut the search short, so some direct effects may be shown as arcs."


def summary_text(result: Result, data: Data | None = None) -> str:
    ratings = None
    cautions = [CUT_SHORT] * is_cut_short(result)
    if data is not None:
        ratings = edge_confidence(result, data)
        checks = check_assumptions(result, data, edge_confidence=ratings).findings
        cautions += [check.headline for check in checks if check.status in ("failed", "caution")]
        cautions += [note.sentence for note in suggested_repairs(result, data)]
    findings = all_findings(result, ratings)
    sections = {HEADINGS[kind]: list(map(_line, group)) for kind, group in by_kind(findings).items()}
    sections |= {"Cautions": cautions, "Done to the table": [step.text for step in result.treatments]}
    parts = ["\n  ".join([f"{title}:", *lines]) for title, lines in sections.items() if lines]
    return "\n".join([overview(findings), *parts, *filter(None, [how_to_read(result, findings)])])


def is_cut_short(result: Result) -> bool:
    """The limits matter only where the judge follows the exact model."""
    return bool(result.caps_reached) and not result.flexible


def table_notices(result: Result) -> list[str]:
    """The notices, without those of treatments and caps, which have places of their own."""
    told = {step.notice for step in result.treatments}
    n_caps = len(result.caps_reached) * is_cut_short(result)
    return [notice for notice in result.notices[: len(result.notices) - n_caps] if notice not in told]


def for_notebook(result: Result) -> str | None:
    """None, so that the notebook shows text, if drawing would take long."""
    return None if is_large(result.graph) else export_findings(result.nodes, all_findings(result), "svg").text


def _line(finding: EdgeFinding) -> str:
    guess = f"best guess {finding.best_guess}, " * (finding.kind == "linked")
    chance = "" if finding.confidence is None else f" ({guess}{percent(finding.confidence)})"
    return f"{finding.sentence()}{chance}. {finding.caveat}".rstrip()
