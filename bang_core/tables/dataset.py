"""The one door through which data enter an analysis: the cells, screened once, and each column's role."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.names import matches, unique_names
from bang_core.base.wording import counted, listed, named, quoted
from bang_core.tables.design.constructs import Construct, measured
from bang_core.tables.design.describing import kind_of, plain_column, with_merged, with_roles
from bang_core.tables.design.groups import spelling_notes
from bang_core.tables.design.implied import (
    with_assignment_implied,
    with_event_found,
    with_implied_roles,
    without_repeated_labels,
)
from bang_core.tables.design.study_design import DRAWN, ColumnDesign, Role, StudyDesign
from bang_core.tables.frames import Names, as_frame, as_list, find_column, find_columns, with_unique_names
from bang_core.tables.notes import Action, Note, distinct, notes_of
from bang_core.tables.screening.columns import Column, screen_column
from bang_core.tables.screening.gaps import require_rows
from bang_core.tables.screening.indicators import with_merged_indicators
from bang_core.tables.screening.matrices import MATRIX_REFUSAL, is_covariance
from bang_core.tables.screening.survival import happened, horizon_of, pseudo_values
from bang_core.tables.screening.table import Codes, screen_table
from bang_core.tables.selection import Selection


@dataclass(frozen=True, eq=False)
class Dataset:
    """Every search and every regression starts from one of these. `dataset_of` makes it."""

    cells: pd.DataFrame
    """Every column as it was recorded, over the rows that `selection` keeps."""
    numbers: Array
    """The position of each of those rows in the table that was given."""
    design: StudyDesign
    columns: Mapping[str, Column]
    """The numbers or labels of the variables, and of the columns that are adjusted for."""
    unusable: Mapping[str, Column]
    """The columns that were left out because they are no measurements."""
    limits: tuple[str, ...]
    """The columns whose pile the user calls a limit of measurement."""
    codes: Codes
    selection: Selection
    notes: tuple[Note, ...]
    merged: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """For each indicator of a set that became one column of labels: that column, and the label."""
    survival: Mapping[str, tuple[Array, Array]] = field(default_factory=dict)
    """For a time to an event: the times and the events. Its entry in `columns` has its pseudo-values."""
    errors: Mapping[str, Array] = field(default_factory=dict)
    """For a hidden cause that columns measure: each row's estimate of the variance of its score's error."""
    constructs: tuple[Construct, ...] = ()

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def weights(self) -> Array:
        names = self.design.having("weights")
        return (
            pd.to_numeric(self.cells[names[0]]).to_numpy(float, na_value=0) if names else np.ones(len(self))
        )

    @property
    def used(self) -> pd.DataFrame:
        """The variables, and then the columns that are allowed for."""
        return self.cells[[*self.design.variables, *self.design.allowed_for]]

    def node_of(self, name: str) -> str:
        """The column that stands for this one."""
        return self.merged[name][0] if name in self.merged else name

    def take(self, rows: Array) -> "Dataset":
        """Screened as the whole was: a resample that repeats a far value does not hold a missing code."""
        return dataset_of(self.used.iloc[rows], design=self.design, limits=self.limits, codes=self.codes)


Data = pd.DataFrame | Array | Dataset
_AS = {"groups": "groups", "adjusted for": "labels to adjust for", "event": "the event"}


def dataset_of(
    data: pd.DataFrame | Array,
    selection: Selection | None = None,
    *,
    design: StudyDesign | None = None,
    groups: Names = None,
    time: str | None = None,
    adjust: Names = (),
    weights: str | None = None,
    assigned: Collection[str] = (),
    outcomes: Names = (),
    event: str | None = None,
    reference: Mapping[str, str] | None = None,
    hidden: Iterable[tuple[str, Sequence[str]]] = (),
    limits: Names = (),
    codes: Codes | None = None,
    others_may_matter: bool = False,
) -> Dataset:
    """`design` takes the place of the next four, and `codes` that of the search for missing codes.

    A column that `design` or `selection` names is a variable whatever it looks like. Otherwise every
    measurement and every column of labels is one, unless the table implies another role for it. A
    choice of columns rules the others out, unless `others_may_matter`, as beside the nodes of a given graph.
    """
    given, outcomes, sets = as_frame(data), as_list(outcomes), dict(hidden)
    if design is not None and design.hidden:
        # Scores are made anew from their columns.
        sets |= design.hidden
        outcomes += [name for name in design.having("outcome") if name in sets]
        given, design = given.drop(columns=list(design.hidden), errors="ignore"), design.without_hidden
    _require_table(given)
    # A frame tells of its own past. Its limits of detection show in its cells.
    notes = [note for note in notes_of(given) if note.kind != "detection_limit"]
    notes += [Note("renamed", notice) for notice in unique_names(given.columns.tolist())[1]]
    # A copy with no `attrs`, which later changes to the user's frame cannot reach.
    cells = pd.DataFrame(with_unique_names(given), copy=True)
    selection = (selection or Selection()).resolved(cells)
    cells, numbers, chosen_notes = selection.applied(cells)
    cells, merged = with_merged_indicators(cells)
    roles = {"groups": groups, "time": time, "adjust": adjust, "weights": weights}
    found = {role: find_columns(cells, each or ()) for role, each in roles.items()}
    every = {name: screen_column(name, cells[name]) for name in map(str, cells)}
    asked = design
    if design is None:
        design, merged = _first_design(every, selection, found, merged)
    else:
        find_columns(cells, [*design.variables, *design.allowed_for])
        unknown = (plain_column(name, every[name]) for name in every if name not in design)
        design = replace(design, columns=(*design, *(replace(each, role="left out") for each in unknown)))
        merged = {member: to for member, to in merged.items() if to[0] in design.variables}
    recorded = [name for name in outcomes if name not in sets]
    first = design = _as_told(design, cells, merged, assigned, recorded, reference or {})
    fixed = {*(selection.columns or ()), *selection.keep, *selection.exclude, *selection.log}
    if event is not None or (asked is None and not design.time):
        design = with_event_found(design, every, event and find_column(cells, event), fixed)
    if asked is None:
        settled = fixed if selection.columns is None or others_may_matter else every
        design = with_implied_roles(design, cells, every, settled, {*selection.keep, *selection.log})
    if asked is None or set(asked.having("assigned")) != set(design.having("assigned")):
        design = with_assignment_implied(design, cells, fixed)
    if asked is None:
        design = without_repeated_labels(design, cells, fixed)
    chosen_notes += [
        Note(
            "implied",
            f"Took {quoted(x.name)} as {_AS.get(x.role, x.kind)}. {x.reason}",
            (x.name,),
            (Action("analyse it as written", "keep", (x.name,)),),
        )
        for x in design
        if x.role != "left out" and x != first[x.name]
    ]
    is_whole = selection.columns is None
    unusable = {x: every[x] for x in design.having("left out") if is_whole and x in every and every[x].reason}
    unusable = {name: column for name, column in unusable.items() if name not in selection.exclude}
    used = {*design.variables, *design.allowed_for}
    notes = [note for note in notes if (is_whole and not asked) or not note.columns or used & {*note.columns}]
    told = [name for name in every if name not in unusable and (asked or design[name].reason) and is_whole]
    notes += [*chosen_notes, *_left_out(design, told)]
    dataset = Dataset(
        design.with_labels(cells),
        numbers,
        design,
        {},
        unusable,
        find_columns(cells, limits),
        {},
        selection,
        (),
        merged,
    )
    return with_hidden(_screened(dataset, notes, codes, insisted=bool(asked)), sets.items(), outcomes)


def with_hidden(
    dataset: Dataset, hidden: Iterable[tuple[str, Sequence[str]]], outcomes: Collection[str] = ()
) -> Dataset:
    """With a score for each hidden cause, in place of the columns that measure it. Names may hold stars."""
    for name, wanted in (each for each in hidden if each[0] not in dataset.design.hidden):
        design, cells = dataset.design, dataset.cells
        found = {each for x in wanted for each in matches(x, list(cells.columns)) or [find_column(cells, x)]}
        members = [each.name for each in design if each.name in found]
        unfit = [
            x for x in members if design[x].role not in ("variable", "outcome") or design[x].kind == "labels"
        ]
        if name in design or len(members) < 2 or unfit:
            problem = f"{named(unfit)} cannot be among them" if unfit else "it needs two or more"
            problem = "a column has that name already" if name in design else problem
            raise InputError(
                f"{quoted(name)} cannot be measured by those columns: {problem}. Each must be a variable of "
                "numbers or ordered levels, in one set only."
            )
        construct, scores, errors = measured(
            name, members, np.array([dataset.columns[x].values for x in members]).T
        )
        is_outcome = name in outcomes or any(design[x].role == "outcome" for x in members)
        reason = f"It measures {quoted(name)}."
        design = design.changed(
            *(ColumnDesign(x, "indicator", design[x].kind, reason, measures=name) for x in members)
        )
        score = ColumnDesign(name, "outcome" if is_outcome else "variable", "amount")
        dataset = replace(
            dataset,
            cells=cells.assign(**{name: scores}),
            design=replace(design, columns=(*design, score)),
            columns={**dataset.columns, name: Column(scores)},
            errors={**dataset.errors, name: errors},
            constructs=(*dataset.constructs, construct),
        )
    return dataset


def _first_design(
    columns: Mapping[str, Column],
    selection: Selection,
    roles: Mapping[str, Sequence[str]],
    merged: Mapping[str, tuple[str, str]],
) -> tuple[StudyDesign, dict[str, tuple[str, str]]]:
    """With the sets of indicators that are merged: those whose members would all have been variables."""
    absent, names = (*_described(roles), *selection.exclude), selection.columns
    wanted = {*selection.keep, *selection.log, *(names or ())}
    chosen = [name for name in (columns if names is None else names) if name not in absent]
    chosen = [name for name in chosen if name in wanted or not columns[name].reason]
    split = {to for member, (to, _) in merged.items() if member not in chosen or member in selection.keep}
    chosen = [name for name in chosen if name not in split - wanted]
    merged = {member: to for member, to in merged.items() if to[0] not in split}
    chosen = list(dict.fromkeys(merged[name][0] if name in merged else name for name in chosen))
    # The variables keep their own order, in the places that they have in the table.
    order = iter(chosen)
    design = StudyDesign(
        tuple(
            ColumnDesign(name, "variable", kind_of(_as_numbers(columns[name])))
            if name in chosen
            else replace(plain_column(name, columns[name]), role="left out")
            for name in (next(order) if x in chosen else x for x in columns)
        )
    )
    time, weights = (next(iter(roles[role]), None) for role in ("time", "weights"))
    design = with_roles(design, roles["groups"], time, roles["adjust"], weights, ())
    return with_merged(design, merged), merged


def _as_numbers(column: Column) -> Column:
    """An identifier or a date that is insisted on is a measurement."""
    return column if column.values is None else replace(column, reason="")


def _as_told(
    design: StudyDesign,
    cells: pd.DataFrame,
    merged: Mapping[str, tuple[str, str]],
    assigned: Collection[str],
    outcomes: Names,
    reference: Mapping[str, str],
) -> StudyDesign:
    candidates = [*design.variables, *merged, *(x.name for x in design if x.role == "left out" and x.reason)]
    told: dict[Role, Sequence[str]] = {
        "outcome": find_columns(cells, outcomes),
        "assigned": [name for each in assigned for name in matches(each, candidates)],
    }
    for role, names in told.items():
        for name in (merged[name][0] if name in merged else name for name in names):
            if design[name].role in (*DRAWN, "left out"):
                design = design.with_role(name, role)
            elif design[name].role != "event":
                raise InputError(f"{quoted(name)} cannot be an outcome: its role is {design[name].role!r}.")
    for name, label in reference.items():
        design = design.with_reference(find_column(cells, name), str(label))
    return design


def _screened(dataset: Dataset, notes: list[Note], codes: Codes | None, *, insisted: bool) -> Dataset:
    """With the numbers of the columns that are used. Unless they are `insisted` on, sparse ones go."""
    cells, design, selection = dataset.cells, dataset.design, dataset.selection
    names, held = list(design.variables), design.having("adjusted for", "event")
    wanted = (
        names if insisted or selection.columns else [*selection.log, *design.having("assigned", "outcome")]
    )
    screened = screen_table(cells[names], wanted=wanted, kept=selection.keep, codes=codes)
    covariates = screen_table(cells[list(held)], wanted=held, codes=codes, any_width=True)
    _require_finite(screened.usable | covariates.usable)
    for name in covariates.codes:
        cells[name] = covariates.usable[name]
    columns, survival = screened.columns | covariates.columns, {}
    sparse = {name: columns.pop(name) for name in screened.left_out if name not in wanted}
    design = design.changed(*(plain_column(name, column) for name, column in sparse.items()))
    notes += [
        note
        for note in screened.notes
        if note.kind != "two_values" or note.columns[0] not in design.references
    ]
    notes += [note for note in covariates.notes if note.kind == "missing_code"]
    for name, label in design.references.items():
        if name in columns:
            columns[name] = columns[name].against(name, label)
            notes += columns[name].notes
    for name, flag in design.censored.items():
        if (times := columns[name].values) is None or columns[name].n_labels or np.nanmin(times) < 0:
            raise InputError(
                f"{quoted(name)} cannot be the time to an event: it must hold times from zero on."
            )
        survival[name] = times, happened(flag, columns[flag])
        columns[name] = Column(pseudo_values(*survival[name], horizon_of(times)))
    return replace(
        dataset,
        design=design,
        columns=columns,
        unusable={**dataset.unusable, **sparse},
        codes=screened.codes | covariates.codes,
        notes=distinct([*notes, *_about_roles(cells, design)]),
        survival=survival,
    )


def _require_table(frame: pd.DataFrame) -> None:
    if frame.empty:
        raise InputError(f"The table is empty: it has no {'rows' if frame.shape[1] else 'columns'}.")
    if len(frame) == 1:
        require_rows(1, max(2, frame.shape[1]))
    if frame.shape[1] - len(frame) in (0, 1):
        numeric = (cells for _, cells in frame.items() if cells.dtype.kind in "iuf")
        if is_covariance([cells.to_numpy(dtype=np.float64, na_value=np.nan) for cells in numeric]):
            raise InputError(MATRIX_REFUSAL)


def _described(roles: Mapping[str, Sequence[str]]) -> list[str]:
    # Adjusting for the time takes out a trend, so those two roles may go together.
    others = [name for name in roles["adjust"] if name not in roles["time"]]
    used = [*roles["groups"], *roles["time"], *others, *roles["weights"]]
    if repeated := sorted({name for name in used if used.count(name) > 1}):
        raise InputError(f"Named more than once among groups, time, adjust and weights: {named(repeated)}.")
    return used


def _left_out(design: StudyDesign, measurements: Collection[str]) -> list[Note]:
    by_reason = defaultdict(list)
    for column in design:
        if column.role == "left out" and column.name in measurements:
            by_reason[column.reason].append(column.name)
    asked = ", as asked. Whatever that explains can look like a hidden cause."
    return [
        Note("excluded", f"Left out {named(names)}{f'. {reason}' if reason else asked}", tuple(names))
        for reason, names in by_reason.items()
    ]


def _about_roles(cells: pd.DataFrame, design: StudyDesign) -> list[Note]:
    notes = [note for name in design.groups for note in spelling_notes(name, cells[name])]
    for name in design.having("weights"):
        numbers = pd.to_numeric(cells[name], errors="coerce").to_numpy(float, na_value=np.nan)
        bad = np.flatnonzero(cells[name].notna().to_numpy() & ~(np.isfinite(numbers) & (numbers >= 0)))
        if len(bad):
            example = quoted(cells[name].iloc[bad[0]])
            raise InputError(f"Weights must be numbers of zero or more, but {quoted(name)} has {example}.")
        if not (numbers > 0).any():
            raise InputError(f"No row has a weight above zero in {quoted(name)}.")
        sentence = (
            f"Took {quoted(name)} as sampling weights. The search for the graph counts every row alike."
        )
        notes.append(Note("weights", sentence, (name,)))
    return notes


def _require_finite(columns: dict[str, Array]) -> None:
    infinite = [
        f"{quoted(name)} ({counted(len(rows), 'value')}, first in data row {rows[0] + 1})"
        for name, column in columns.items()
        if len(rows := np.flatnonzero(np.isinf(column)))
    ]
    if infinite:
        raise InputError(
            f"Infinite values in {listed(infinite)}. They often come from a division by zero or the "
            "logarithm of zero. Correct them, or leave the column out."
        )
