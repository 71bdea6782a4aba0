"""A result in brief: its findings as text."""

from bang_core.discovery.record.found import Discovery
from bang_core.results.findings import (
    HEADINGS,
    EdgeFinding,
    by_kind,
    overview,
    percent,
)
from bang_core.results.track_record import how_to_read
from bang_core.tables.notes import CHOSEN
from bang_core.validation.review import Review

CUT_SHORT = "A limit on the work cut the search short, so some direct effects may be shown as arcs."


def summary_text(result: Discovery, findings: list[EdgeFinding], review: Review) -> str:
    cautions = [CUT_SHORT] * is_cut_short(result)
    cautions += [check.headline for check in review.checks if check.status in ("failed", "caution")]
    cautions += [note.sentence for note in review.repairs]
    chosen = [note.sentence for note in result.notes if note.kind in CHOSEN]
    sections = {HEADINGS[kind]: list(map(_line, group)) for kind, group in by_kind(findings).items()}
    sections |= {
        "Cautions": cautions,
        "Done to the table": [*chosen, *(step.text for step in result.treatments)],
    }
    parts = ["\n  ".join([f"{title}:", *lines]) for title, lines in sections.items() if lines]
    return "\n".join([overview(findings), *parts, *filter(None, [how_to_read(result, findings)])])


def is_cut_short(result: Discovery) -> bool:
    """The limits matter only where the judge follows the exact model."""
    return bool(result.caps_reached) and not result.flexible


def _line(finding: EdgeFinding) -> str:
    guess = f"best guess {finding.best_guess}, " * (finding.kind == "linked")
    chance = "" if finding.confidence is None else f" ({guess}{percent(finding.confidence)})"
    return f"{finding.sentence()}{chance}. {finding.caveat}".rstrip()
