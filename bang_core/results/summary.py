"""A result in brief: its findings as text."""

from collections.abc import Sequence

from bang_core.discovery.record.found import Discovery
from bang_core.effects.assigned import Experiment
from bang_core.effects.phrases import sentences
from bang_core.results.finding import HEADINGS, EdgeFinding
from bang_core.results.findings import by_kind, overview
from bang_core.results.track_record import how_to_read
from bang_core.tables.notes import CHOSEN
from bang_core.validation.review import Review

CUT_SHORT = "A limit on the work cut the search short, so some direct effects may be shown as arcs."


def summary_text(
    result: Discovery, findings: list[EdgeFinding], review: Review, experiment: Experiment
) -> str:
    cautions = [CUT_SHORT] * is_cut_short(result)
    cautions += [check.headline for check in review.checks if check.status in ("failed", "caution")]
    cautions += [note.sentence for note in review.repairs]
    chosen = [note.sentence for note in result.notes if note.kind in CHOSEN]
    sections = {HEADINGS[kind]: list(map(finding_line, group)) for kind, group in by_kind(findings).items()}
    sections |= {
        "Cautions": cautions,
        "Done to the table": [*chosen, *(step.text for step in result.treatments)],
    }
    parts = ["\n  ".join([f"{title}:", *lines]) for title, lines in sections.items() if lines]
    return "\n".join(
        [
            *experiment_lines(experiment),
            overview_of(result, findings),
            *parts,
            *filter(None, [how_to_read(result, findings)]),
        ]
    )


def experiment_lines(experiment: Experiment) -> list[str]:
    told = [*experiment.leading, *(each for each in experiment.interactions if not each.means)]
    return [*(sentences(each.sentence, each.remark) for each in told), *filter(None, [experiment.remark])]


def overview_of(result: Discovery, findings: Sequence[EdgeFinding]) -> str:
    return next((note.sentence for note in result.notes if note.kind == "unsearched"), overview(findings))


def is_cut_short(result: Discovery) -> bool:
    """The limits matter only where the judge follows the exact model."""
    return bool(result.caps_reached) and not result.flexible


def finding_line(finding: EdgeFinding) -> str:
    return (
        f"{finding.sentence()}{f' ({finding.sureness})' * bool(finding.sureness)}. {finding.caveat}".rstrip()
    )
