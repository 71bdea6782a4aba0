"""The columns and rows of a Dataset that a search can use: finite, not collinear, and complete enough."""

import shlex
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.limits import FEWEST_SPARE, rows_needed
from bang_core.base.wording import named, quoted
from bang_core.tables.dataset import Data, Dataset, dataset_of
from bang_core.tables.notes import Note, distinct
from bang_core.tables.preparing.scoring import with_scores
from bang_core.tables.screening.cautions import cautions
from bang_core.tables.screening.collinearity import Relation, computed_relation, exact_relation
from bang_core.tables.screening.columns import CONSTANT, is_constant
from bang_core.tables.screening.gaps import require_overlap, require_rows, standardized_with_gaps, usable_rows
from bang_core.tables.screening.table import Screened, left_out_notes, left_out_sentence

_HOLDS = {"assigned": 3, "outcome": 2}
_OF_VARIABLES = ("two_values", "zeros")


@dataclass(frozen=True, eq=False)
class CheckedTable:
    """Finite, non-collinear measurements, and an account of all that was done to get them."""

    names: tuple[str, ...]
    values: Array
    """Rows by columns, as float64. NaN marks a gap, and occurs only under `keep_incomplete`."""
    notes: tuple[Note, ...]
    rows: Array
    """The positions in the input of the rows that were kept."""
    labelled: tuple[str, ...] = ()
    """The columns of three or more labels in no order. Their values are the labels' scores."""

    @property
    def notices(self) -> tuple[str, ...]:
        return tuple(note.notice for note in self.notes)

    @property
    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.values, columns=list(self.names))


def check_table(data: Data, *, keep_incomplete: bool = False, computed: bool = False) -> CheckedTable:
    """Keep the variables and complete rows of `data`, or say why it cannot be searched.

    With `keep_incomplete`, rows with gaps are kept too, unless they are nearly empty; a gap is NaN. One
    column of each exact relation is left out, and with `computed` one of each rounded sum and product too.
    Assigned columns and outcomes are the last to go.
    """
    dataset = data if isinstance(data, Dataset) else dataset_of(data)
    screened = Screened({name: dataset.columns[name] for name in dataset.design.variables}, [])
    for name, column in screened.left_out.items():
        other = "It can be the groups." if column.n_labels > 2 else "Leave it out."
        raise InputError(f"Column {quoted(name)} cannot be analysed ({column.reason}). {other}")
    screened.columns.update(dataset.unusable)
    try:
        return _checked(dataset, screened, keep_incomplete, computed)
    except InputError as refusal:
        # These may be the real cause, and a refused table has no other place for notes.
        suspects = [note for note in dataset.notes if note.kind in ("missing_code", "zeros")][:3]
        flags = shlex.join(word for note in suspects for action in note.actions for word in action.flags)
        raise InputError(" ".join([*(note.sentence for note in suspects), str(refusal)]), flags) from None


def _checked(dataset: Dataset, screened: Screened, keep_incomplete: bool, computed: bool) -> CheckedTable:
    roles, relations = {each.name: each.role for each in dataset.design}, list[Note]()
    is_trial = "assigned" in roles.values()
    while True:
        names, columns, rows, gaps = _usable(screened, keep_incomplete, is_trial)
        own = [screened.columns[name] for name in names]
        labelled = [v for v, column in enumerate(own) if column.n_labels > 2 and not column.is_ordered]
        columns = with_scores(columns, labelled)
        standardized = standardized_with_gaps(columns)
        # Tables often hold a label beside its code, and then the label should go.
        holds = [_HOLDS.get(roles[x], int(each.n_labels != 2)) for x, each in zip(names, own, strict=True)]
        found = exact_relation(names, columns, standardized, holds)
        if computed and not isinstance(found, Relation):
            found = computed_relation(names, columns, standardized, holds) or found
        if not isinstance(found, Relation):
            break
        if len(names) == 2:
            raise InputError(f"The only two usable columns are collinear: {found.formula}.")
        # The rows are chosen again, so that they do not depend on a column that is gone.
        del screened.columns[found.target]
        relations.append(found.note)
    notes = [note for note in dataset.notes if note.kind not in _OF_VARIABLES or note.columns[0] in names]
    notes += [*left_out_notes(screened.left_out), *relations]
    notes += [Note("gaps", gaps)] * bool(gaps) + ([found] if found else [])
    notes += cautions(names, columns, standardized)
    return CheckedTable(tuple(names), columns.T, distinct(notes), rows, tuple(names[v] for v in labelled))


def _usable(screened: Screened, keep_incomplete: bool, is_trial: bool) -> tuple[list[str], Array, Array, str]:
    """The names, their values, the positions of the rows that those are from, and a notice of any gaps."""
    names, columns = _stacked(screened)
    rows, gaps = usable_rows(names, columns, keep_incomplete)
    if not is_trial or len(rows) < len(names) + FEWEST_SPARE:
        require_rows(len(rows), len(names), gaps, "usable row" if keep_incomplete else "complete row")
    if gaps:
        for name, column in zip(names, columns[:, rows], strict=True):
            if np.isnan(column).all() or is_constant(column):
                reason = f"{CONSTANT} in the complete rows"
                screened.columns[name] = replace(screened.columns[name], reason=reason)
        if len(screened.usable) < len(names):
            return _usable(screened, keep_incomplete, is_trial)
        columns = columns[:, rows]
        if keep_incomplete and len(rows) >= rows_needed(2):
            require_overlap(names, columns)
    return names, columns, rows, gaps


def _stacked(screened: Screened) -> tuple[list[str], Array]:
    usable = screened.usable
    if len(usable) < 2:
        found = f"only one usable column, {named(usable)}" if usable else "no usable columns"
        left_out = left_out_sentence(screened.left_out)
        raise InputError(f"The table has {found}; at least 2 are needed. {left_out}".strip())
    return list(usable), np.stack(list(usable.values()))
