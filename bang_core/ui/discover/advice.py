"""The cautions about a run, and the list of what was done to its table. Each line carries its remedies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from bang_core.base.wording import listed, named, quoted
from bang_core.discovery.record.settings import Settings
from bang_core.discovery.record.steps import CapReached
from bang_core.effects.phrases import capitalized
from bang_core.results.result import Result
from bang_core.results.summary import is_cut_short
from bang_core.tables.design.study_design import Role
from bang_core.tables.notes import Action, Note, Option, merged
from bang_core.tables.preparing.treatments import Treatment
from bang_core.tables.selection import missing_note
from bang_core.ui.discover.choices import Choices
from bang_core.validation.checks import Finding

Edit = Callable[[Choices], Choices]
Place = Literal["order", "rows", "design"]

TREATMENTS = {
    "wild": "Set wild cells aside",
    "logs": "Try logarithms",
    "floors": "Allow for floors and ceilings",
    "gaps": "Use rows with gaps",
    "curves": "Fit curves",
    "spreads": "Allow uneven noise",
    "trends": "Allow for trends",
    "seasons": "Allow for seasons",
}
_UNDOING = {
    "wild": "Keep the wild cells",
    "logs": "Take no logarithms",
    "floors": "Take the limits as written",
    "gaps": "Use complete rows only",
    "curves": "Fit straight lines only",
    "spreads": "Assume even noise",
    "trends": "Leave the trends in",
    "seasons": "Leave the seasons in",
}
_HEADLINES = {
    "likely_groups": "The rows seem to come in groups of {}.",
    "likely_time": "The rows seem to be a series in {}.",
    "hidden_cause": "The column {}, which was left out, may be a hidden cause.",
    "derived": "Some columns seem to be computed from others.",
    "collinear": "Other columns nearly determine {}.",
    "duplicates": "Many rows are duplicates.",
    "serial": "Neighbouring rows are alike.",
}
"""For the kinds of note that warn, most urgent first. The others tell of something done."""
_LABELS = {
    "group": "Treat {} as groups",
    "time": "Treat {} as time",
    "adjust": "Adjust for {}",
    "exclude": "Leave {} out",
    "limit": "Read the pile in {} as a limit",
}
_ROLES: dict[Option, Role] = {
    "exclude": "left out",
    "adjust": "adjusted for",
    "group": "groups",
    "time": "time",
}
_CAPS = {
    "max_set_size": "trying {:,} parents at once",
    "max_tests": "{:,} failed attempts",
    "max_evaluations": "{:,} trials",
}


@dataclass(frozen=True)
class Remedy:
    """A button. It edits the choices, opens a place that asks more, or changes how the file is read."""

    label: str
    does: Edit | Place | Action


@dataclass(frozen=True)
class Line:
    text: str
    remedies: tuple[Remedy, ...] = ()
    headline: str = ""
    """For a caution: the gist, which has to fit on one line."""
    failed: bool = False


_ORDER = Remedy("Say what came first", "order")
_ROWS = Remedy("Keep only some rows", "rows")
_DESIGN = Remedy("Name groups or time", "design")
OPEN_REMEDIES = (_DESIGN, _ROWS)
"""On offer whether or not anything is amiss."""


def is_caution(note: Note) -> bool:
    return note.kind in _HEADLINES


def cautions(
    choices: Choices, notes: Sequence[Note], result: Result | None, checks: Sequence[Finding]
) -> list[Line]:
    """The most urgent first."""
    notes = list(filter(is_caution, notes))
    if any(note.kind.startswith("likely") for note in notes):
        notes = [note for note in notes if note.kind != "serial"]
    if len(derived := [note for note in notes if note.kind == "derived"]) > 1:
        notes = [_all_derived(derived), *(note for note in notes if note.kind != "derived")]
    lines = [_caution(note) for note in sorted(notes, key=lambda note: list(_HEADLINES).index(note.kind))]
    urgent = sum(note.kind != "serial" for note in notes)
    # With arcs nearly everywhere, the other checks have little left to say.
    checks = sorted(checks, key=lambda finding: finding.check != "confounding")
    if choices.knowledge.tiers:
        # Its remedy has been taken, and the confidences allow for what is still open.
        checks = [finding for finding in checks if finding.check != "non_gaussian"]
    later = [_check(finding, choices) for finding in checks if finding.status in ("failed", "caution")]
    if result is not None:
        later += map(_cap, result.caps_reached * is_cut_short(result))
    return sorted([*lines[:urgent], *later, *lines[urgent:]], key=lambda line: not line.failed)


def done_to_table(
    choices: Choices,
    notes: Sequence[Note],
    settings: Settings,
    treatments: Sequence[Treatment],
    usual: Sequence[str],
) -> list[Line]:
    """By the user, by the reader and by the run. `usual` columns are analysed unless they are left out."""
    lines = [
        Line(note.sentence, _undoing(note, choices, usual)) for note in merged(notes) if not is_caution(note)
    ]
    written = {name for note in notes if note.kind == "detection_limit" for name in note.columns}
    for name in (name for name in settings.limits if name not in written):
        undo = Remedy("Judge by the data", _removing("limits", [name]))
        lines.append(Line(f"Took the pile in {named([name])} as a limit of measurement, as asked.", (undo,)))
    for kind in settings.without:
        undo = Remedy(TREATMENTS[kind], _removing("without", [kind]))
        lines.append(Line(f"Switched off: {TREATMENTS[kind].lower()}.", (undo,)))
    return [*lines, *map(_treatment, treatments)]


def note_line(note: Note) -> Line:
    return Line(note.sentence, _remedies(note))


def _adding(name: str, values: Sequence[object]) -> Edit:
    return lambda choices: choices.adding(name, values)


def _removing(name: str, values: Sequence[object]) -> Edit:
    return lambda choices: choices.removing(name, values)


def _giving(role: Role, names: Sequence[str]) -> Edit:
    return lambda choices: choices.giving(role, names)


def _freeing(names: Sequence[str]) -> Edit:
    return lambda choices: choices.freeing(names)


def _all_derived(notes: Sequence[Note]) -> Note:
    """One caution, so that mending them takes one run."""
    targets, sources = (tuple(dict.fromkeys(note.columns[end] for note in notes)) for end in (0, 1))
    pairs = listed(" of ".join(map(quoted, note.columns)) for note in notes)
    sentence = (
        f"Some columns are almost exactly functions of others: {pairs}. The graph around them means little."
    )
    actions = (
        Action(f"leave the {len(targets)} copies out", "exclude", targets),
        Action("leave their sources out", "exclude", sources),
    )
    return Note("derived", sentence, targets, actions)


def _caution(note: Note) -> Line:
    extra = {
        "duplicates": (Remedy("Drop duplicates", partial(replace, drop_duplicates=True)),),
        "serial": (_DESIGN, _ROWS),
    }
    remedies = extra.get(note.kind) or _remedies(note)
    return Line(note.sentence, remedies, _HEADLINES[note.kind].format(named(note.columns)))


def _remedies(note: Note) -> tuple[Remedy, ...]:
    is_reading = note.kind in ("reading", "stray_text")
    return tuple(Remedy(_label(each), each if is_reading else partial(_act, each)) for each in note.actions)


def _label(action: Action) -> str:
    """It names its column, because it also stands alone: above the graph, and as the change that was made."""
    if action.option in _LABELS and len(action.values) <= 2:
        return _LABELS[action.option].format(named(action.values))
    return capitalized(action.label)


def _act(action: Action, choices: Choices) -> Choices:
    names = action.values
    if action.option == "missing":
        return choices.adding("missing", names)
    if action.option == "keep":
        absent = [name for name in names if name not in choices.variables]
        return choices.giving("variable", absent).adding("keep", names)
    if action.option == "limit":
        return choices.adding("limits", names)
    if action.option == "adjust" and choices.design.time in names:
        return choices.giving("time and adjusted for", names)
    return choices.giving(_ROLES[action.option], names)


def _check(finding: Finding, choices: Choices) -> Line:
    off = [kind for kind in ("curves", "logs") if kind in choices.without]
    straight = [Remedy(TREATMENTS[kind], _removing("without", [kind])) for kind in off]
    if not choices.method.get("refine", True):
        straight = [Remedy("Refine the graph", partial(_with_setting, "refine", True))]
    design = [] if choices.is_structured else [_DESIGN]
    remedies = {
        "non_gaussian": [_ORDER],
        "fit": [*straight, _ORDER, *design, _ROWS],
        "linear": [*straight, _ORDER, _ROWS],
        "confounding": [*straight, *design, _ROWS],
    }[finding.check]
    return Line(
        f"{finding.headline} {finding.detail}", tuple(remedies), finding.headline, finding.status == "failed"
    )


def _cap(cap: CapReached) -> Line:
    searcher = "The refinement" if cap.cap == "max_evaluations" else "BANG's own search"
    text = f"{searcher} stopped after {_CAPS[cap.cap].format(cap.limit)}, so a better graph may exist."
    lift = Remedy("Search with no limit", partial(_with_setting, cap.cap, None))
    return Line(text, (lift,), "The search was cut short.")


def _with_setting(name: str, value: object, choices: Choices) -> Choices:
    return replace(choices, method={**choices.method, name: value})


def _treatment(step: Treatment) -> Line:
    remedies = {
        "groups": Remedy("Ignore the groups", _freeing(step.columns)),
        "time": Remedy("Ignore the time", _ignoring_time),
        "adjust": Remedy("Do not adjust", _not_adjusting),
        "group_level": Remedy(f"Leave {named(step.columns)} out", _giving("left out", step.columns)),
    }
    remedy = remedies.get(step.kind) or Remedy(_UNDOING[step.kind], _adding("without", [step.kind]))
    return Line(step.text, (remedy,))


def _ignoring_time(choices: Choices) -> Choices:
    both = choices.design.having("time and adjusted for")
    return choices.freeing(choices.design.having("time")).giving("adjusted for", both)


def _not_adjusting(choices: Choices) -> Choices:
    both = choices.design.having("time and adjusted for")
    return choices.freeing(choices.design.having("adjusted for")).giving("time", both)


def _undoing(note: Note, choices: Choices, usual: Sequence[str]) -> tuple[Remedy, ...]:
    names = note.columns
    # A case study's table comes with logarithms that no control can undo.
    if note.kind == "logged" and set(names) <= set(choices.log):
        return (Remedy("Do not insist on logarithms", _removing("log", names)),)
    if note.kind == "excluded" and all(name in choices.design for name in names):
        if choices.design[names[0]].instead:
            return (Remedy("Choose otherwise", "design"),)
        return tuple(Remedy(f"Put {named([name])} back", _giving("variable", [name])) for name in names[:3])
    if note.kind == "kept":
        return (Remedy("Screen it again", partial(_screened_again, names[0], names[0] in usual)),)
    if note.kind == "missing":
        codes = (code for code in choices.missing if note.sentence == missing_note(code).sentence)
        return tuple(Remedy(f"Read {code} as a number", _removing("missing", [code])) for code in codes)
    undo = {
        "rows": (Remedy("Keep all rows", partial(replace, rows=())),),
        "distinct": (Remedy("Keep duplicates", partial(replace, drop_duplicates=False)),),
    }
    return undo.get(note.kind) or _remedies(note)


def _screened_again(name: str, is_usual: bool, choices: Choices) -> Choices:
    return choices.removing("keep", [name]).giving("left out", [] if is_usual else [name])
