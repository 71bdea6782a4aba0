"""The one door through which data enter an analysis: a table's cells, screened once, and each column's
role."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.names import matches, unique_names
from bang_core.base.wording import counted, listed, named, quoted
from bang_core.tables.design.describing import plain_column, with_roles
from bang_core.tables.design.groups import spelling_notes
from bang_core.tables.design.study_design import ROLES, StudyDesign
from bang_core.tables.frames import Names, as_frame, find_columns, with_unique_names
from bang_core.tables.notes import Note, distinct
from bang_core.tables.screening.columns import Column, screen_column
from bang_core.tables.screening.gaps import require_rows
from bang_core.tables.screening.matrices import MATRIX_REFUSAL, is_covariance
from bang_core.tables.screening.table import Codes, screen_table
from bang_core.tables.selection import Selection, told_of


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

    def take(self, rows: Array) -> "Dataset":
        """Screened as the whole was: a resample that repeats a far value does not hold a missing code."""
        return dataset_of(self.used.iloc[rows], design=self.design, limits=self.limits, codes=self.codes)


Data = pd.DataFrame | Array | Dataset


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
    limits: Names = (),
    codes: Codes | None = None,
) -> Dataset:
    """`design` takes the place of the next four, and `codes` that of the search for missing codes.

    A column that `design` or `selection` names is a variable whatever it looks like. Otherwise every
    measurement is one.
    """
    given = as_frame(data)
    _require_table(given)
    notes = told_of(given) + [Note("renamed", notice) for notice in unique_names(given.columns.tolist())[1]]
    # A copy with no `attrs`, which later changes to the user's frame cannot reach.
    cells = pd.DataFrame(with_unique_names(given), copy=True)
    selection = (selection or Selection()).resolved(cells)
    cells, numbers, chosen_notes = selection.applied(cells)
    names, roles = selection.columns, {"groups": groups, "time": time, "adjust": adjust, "weights": weights}
    if design is not None:
        cells, names, roles = (
            design.with_labels(cells),
            find_columns(cells, design.variables),
            design.keywords(),
        )
        assigned = (*assigned, *design.having("assigned"))
    found = {role: find_columns(cells, each or ()) for role, each in roles.items()}
    described = _described(found)
    candidates = [
        name
        for name in (map(str, cells) if names is None else names)
        if name not in (*described, *selection.exclude)
    ]
    assigned = [name for each in assigned for name in matches(each, candidates)]
    wanted = selection.log if names is None else candidates
    screened = screen_table(
        cells[candidates], wanted=wanted, assigned=assigned, kept=selection.keep, codes=codes
    )
    held = [name for name in found["adjust"] if name not in found["time"]]
    covariates = screen_table(cells[held], wanted=held, codes=codes, any_width=True)
    _require_finite(screened.usable | covariates.usable)
    for name in covariates.codes:
        cells[name] = covariates.usable[name]
    columns = screened.columns | covariates.columns
    every = {name: columns.get(name) or screen_column(name, cells[name]) for name in map(str, cells)}
    unusable = screened.left_out if names is None else {}
    whole = _design(every, [name for name in candidates if name not in unusable], found, assigned)
    if design is not None:
        unusable = {
            name: every[name] for name in design.having("left out") if name in every and every[name].reason
        }
        chosen_notes += _left_out(design, [name for name in every if name not in unusable])
        whole = _following(design, whole)
    used = {*whole.variables, *described}
    notes = [note for note in notes if names is None or not note.columns or used & {*note.columns}]
    notes += [
        *chosen_notes,
        *screened.notes,
        *(note for note in covariates.notes if note.kind == "missing_code"),
    ]
    return Dataset(
        cells,
        numbers,
        whole,
        {name: column for name, column in columns.items() if name in used},
        unusable,
        find_columns(cells, limits),
        screened.codes | covariates.codes,
        selection,
        distinct([*notes, *_about_roles(cells, found)]),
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


def _design(
    columns: Mapping[str, Column],
    variables: list[str],
    roles: Mapping[str, Sequence[str]],
    assigned: list[str],
) -> StudyDesign:
    """The variables keep their own order, in the places that they have in the table."""
    order, chosen = iter(variables), set(variables)
    plain = (
        plain_column(name, columns[name]) for name in (next(order) if x in chosen else x for x in columns)
    )
    design = StudyDesign(
        tuple(
            replace(each, role="variable", reason="")
            if each.name in chosen
            else replace(each, role="left out")
            for each in plain
        )
    )
    time, weights = (next(iter(roles[role]), None) for role in ("time", "weights"))
    return with_roles(
        design, roles["groups"], time, roles["adjust"], weights, [x for x in assigned if x in chosen]
    )


def _following(given: StudyDesign, found: StudyDesign) -> StudyDesign:
    """`given` with its reasons, and with the columns and the assignments that it does not know of."""
    assigned = (replace(given[name], role="assigned") for name in found.having("assigned") if name in given)
    known = set(given.having(*ROLES))
    return replace(
        given, columns=(*given.columns, *(each for each in found if each.name not in known))
    ).changed(*assigned)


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


def _about_roles(cells: pd.DataFrame, roles: Mapping[str, Sequence[str]]) -> list[Note]:
    notes = [note for name in roles["groups"] for note in spelling_notes(name, cells[name])]
    for name in roles["weights"]:
        numbers = pd.to_numeric(cells[name], errors="coerce").to_numpy(float, na_value=np.nan)
        if len(
            bad := np.flatnonzero(cells[name].notna().to_numpy() & ~(np.isfinite(numbers) & (numbers >= 0)))
        ):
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
