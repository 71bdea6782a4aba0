"""The cautions about a run, and the list of what was done to its table. Each line carries its remedies."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from bang_core.discovery.result import Result
from bang_core.discovery.steps import CapReached
from bang_core.inference.checks import Finding
from bang_core.preparing.notes import Action, Note
from bang_core.preparing.treatments import Treatment
from bang_core.reading.flags import without_flags
from bang_core.ui.discover.choices import Choices, Selection
from bang_core.wording import counted, named

Edit = Callable[[Choices], Choices]
Dialog = Literal["order", "rows", "design"]

TREATMENTS = {
    "wild": "Set wild cells aside",
    "logs": "Try logarithms",
    "floors": "Allow for floors and ceilings",
    "gaps": "Use rows with gaps",
    "curves": "Fit curves",
    "spreads": "Allow uneven noise",
}
_UNDOING = {
    "wild": "Keep the wild cells",
    "logs": "Take no logarithms",
    "floors": "Take the limits as written",
    "gaps": "Use complete rows only",
    "curves": "Fit straight lines only",
    "spreads": "Assume even noise",
}
_CAUTIONS = ("likely_groups", "likely_time", "derived", "collinear", "duplicates", "serial", "few_values")
"""The kinds of note that warn, most urgent first. The others tell of something done."""
_HEADLINES = {
    "likely_groups": "The rows seem to come in groups of {}.",
    "likely_time": "The rows seem to be a series in {}.",
    "derived": "One of {} may be computed from the other.",
    "collinear": "Other columns nearly determine {}.",
    "duplicates": "Many rows are duplicates.",
    "serial": "Neighbouring rows are alike.",
    "few_values": "There are few distinct values in {}.",
}
_CAPS = {
    "max_set_size": "trying {:,} parents at once",
    "max_tests": "{:,} failed attempts",
    "max_evaluations": "{:,} trials",
}


@dataclass(frozen=True)
class Remedy:
    """A button. It edits the choices, asks in a dialog, or changes how the file is read."""

    label: str
    does: Edit | Dialog | Action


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
OPEN_REMEDIES = (_DESIGN, _ROWS, _ORDER)
"""On offer whether or not anything is amiss."""


def cautions(
    choices: Choices, selection: Selection | None, result: Result | None, checks: Sequence[Finding]
) -> list[Line]:
    """The most urgent first."""
    notes = [note for note in (selection.notes if selection else ()) if note.kind in _CAUTIONS]
    if choices.groups or choices.time or any(note.kind.startswith("likely") for note in notes):
        notes = [note for note in notes if note.kind != "serial"]
    lines = [_caution(note) for note in sorted(notes, key=lambda note: _CAUTIONS.index(note.kind))]
    urgent = sum(note.kind not in ("serial", "few_values") for note in notes)
    later = [_check(finding, choices) for finding in checks if finding.status in ("failed", "caution")]
    if result is not None:
        # The flexible model's graph owes nothing to a search that BANG cut short.
        caps = [cap for cap in result.caps_reached if cap.cap == "max_evaluations" or not result.flexible]
        later += map(_cap, caps)
        later += [_lagged(step) for step in result.treatments if step.kind == "lagged"]
    return sorted([*lines[:urgent], *later, *lines[urgent:]], key=lambda line: not line.failed)


def done_to_table(
    choices: Choices, selection: Selection | None, result: Result | None, usual: Sequence[str], n_rows: int
) -> list[Line]:
    """By the user, by the reader and by the run. `usual` columns are analysed unless they are left out."""
    if selection is None:
        caps = len(result.caps_reached) if result else 0
        notices = result.notices[: len(result.notices) - caps] if result else ()
        lines = [Line(without_flags(notice)) for notice in notices if "(--without " not in notice]
        said = {line.text for line in lines}
        return lines + [
            Line(step.text) for step in (result.treatments if result else ()) if step.text not in said
        ]
    treatments = [step for step in result.treatments if step.kind != "lagged"] if result else []
    suggested = {note.columns for note in selection.notes if note.kind.startswith("likely")}
    notes = [note for note in selection.notes if note.kind not in _CAUTIONS]
    lines = [*_by_user(choices, usual, n_rows, len(selection.rows))]
    lines += [
        Line(note.sentence) if note.kind == "category" and note.columns in suggested else note_line(note)
        for note in notes
    ]
    lines += map(_treatment, treatments)
    if result is not None and "gaps" not in result.settings.automatic:
        gappy = int(selection.frame[list(selection.names)].isna().any(axis="columns").sum())
        lines += [Line(f"Left out {counted(gappy, 'row')} with an empty cell.")] * bool(gappy)
    return [replace(line, text=_in_whole_table(line.text, selection)) for line in lines]


def note_line(note: Note) -> Line:
    return Line(note.sentence, _remedies(note))


def comes_first(earlier: Sequence[str], later: Sequence[str]) -> Edit:
    """Nothing in `later` affects anything in `earlier`."""

    def edit(choices: Choices) -> Choices:
        known = choices.knowledge
        forbidden = (*known.forbidden, *((late, early) for late in later for early in earlier))
        return replace(choices, knowledge=replace(known, forbidden=forbidden))

    return edit


def _adding(name: str, values: Sequence[object]) -> Edit:
    return lambda choices: choices.adding(name, values)


def _removing(name: str, values: Sequence[object]) -> Edit:
    return lambda choices: choices.removing(name, values)


def _caution(note: Note) -> Line:
    extra = {
        "duplicates": (Remedy("Drop duplicates", partial(replace, drop_duplicates=True)),),
        "serial": (_DESIGN, _ROWS),
    }
    remedies = extra.get(note.kind) or _remedies(note)
    if note.kind == "few_values":
        actions = (Action(f"leave out {named([name])}", "exclude", (name,)) for name in note.columns[:4])
        remedies = _remedies(replace(note, actions=tuple(actions)))
    return Line(note.sentence, remedies, _HEADLINES[note.kind].format(named(note.columns)))


def _remedies(note: Note) -> tuple[Remedy, ...]:
    if note.kind == "logged":
        return (Remedy("Do not insist on logarithms", _removing("log", note.columns)),)
    remedies = []
    for action in note.actions:
        names = named(action.values)
        label = action.label.replace("its labels as", f"{names} as").replace("number its", "number the")
        if action.option in ("group", "time", "adjust", "exclude"):
            label = re.sub(r"\b(it|them)\b", lambda _: names, label, count=1)  # noqa: B023
        is_reading = note.kind in ("reading", "stray_text")
        remedies.append(Remedy(label[0].upper() + label[1:], action if is_reading else partial(_act, action)))
    return tuple(remedies)


def _act(action: Action, choices: Choices) -> Choices:
    names = action.values
    if action.option == "missing":
        return choices.adding("missing", names)
    if action.option == "keep":
        return choices.adding("columns", names).adding("keep", names)
    if action.option == "exclude":
        return choices.removing("columns", names)
    if action.option == "adjust":
        return choices.adding("adjust", names)
    return replace(choices, groups=names[0]) if action.option == "group" else replace(choices, time=names[0])


def _check(finding: Finding, choices: Choices) -> Line:
    off = [kind for kind in ("curves", "logs") if kind in choices.without]
    straight = [Remedy(TREATMENTS[kind], _removing("without", [kind])) for kind in off]
    if not choices.method.get("refine", True):
        straight = [Remedy("Refine the graph", partial(_with_setting, "refine", True))]
    design = [] if choices.groups or choices.time else [_DESIGN]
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


def _lagged(step: Treatment) -> Line:
    return Line(
        step.text, (Remedy("Ignore the time", partial(replace, time=None)),), "Most effects are delayed."
    )


def _treatment(step: Treatment) -> Line:
    remedies = {
        "groups": Remedy("Ignore the groups", partial(replace, groups=None)),
        "time": Remedy("Ignore the time", partial(replace, time=None)),
        "adjust": Remedy("Do not adjust", partial(replace, adjust=())),
        "group_level": Remedy(f"Leave {named(step.columns)} out", _removing("columns", step.columns)),
    }
    remedy = remedies.get(step.kind) or Remedy(_UNDOING[step.kind], _adding("without", [step.kind]))
    return Line(step.text, (remedy,))


def _by_user(choices: Choices, usual: Sequence[str], n_rows: int, n_kept: int) -> Iterator[Line]:
    if absent := [name for name in usual if name not in (*choices.columns, *choices.design)]:
        back = [Remedy(f"Put {named([name])} back", _adding("columns", [name])) for name in absent[:3]]
        text = f"Left out {named(absent)}, as asked. Whatever that explains can look like a hidden cause."
        yield Line(text, tuple(back))
    left = f"In all, {n_kept:,} of {counted(n_rows, 'row')} remain."
    for rule in choices.rows:
        yield Line(
            f"Kept the rows where {rule}. {left}", (Remedy("Keep all rows", _removing("rows", [rule])),)
        )
    if choices.drop_duplicates:
        undo = Remedy("Keep duplicates", partial(replace, drop_duplicates=False))
        yield Line(f"Dropped duplicate rows. {left}", (undo,))
    for code in choices.missing:
        yield Line(
            f"Read {code} as missing.", (Remedy(f"Read {code} as a number", _removing("missing", [code])),)
        )
    for name in (name for name in choices.keep if name in choices.variables):
        undo = Remedy("Screen it again", partial(_screened_again, name, name in usual))
        yield Line(f"Analysed {named([name])} as written.", (undo,))
    for kind in choices.without:
        undo = Remedy(TREATMENTS[kind], _removing("without", [kind]))
        yield Line(f"Switched off: {TREATMENTS[kind].lower()}.", (undo,))


def _screened_again(name: str, is_usual: bool, choices: Choices) -> Choices:
    return choices.removing("keep", [name]).removing("columns", [] if is_usual else [name])


def _in_whole_table(text: str, selection: Selection) -> str:
    """The run numbers only the rows that it was given."""

    def original(match: re.Match[str]) -> str:
        place = int(match[1]) - 1
        return f"(data row {selection.rows[place] + 1})" if place < len(selection.rows) else match[0]

    return re.sub(r"\(data row (\d+)\)", original, text)
