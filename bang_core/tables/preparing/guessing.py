"""A first guess at a study's design, from the names and the values of a table's columns.

What the data can show, such as groups, a time or a computed column, is guessed. That a column was assigned
only the researcher knows, so that is asked.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.limits import MAX_ANALYSED_COLUMNS
from bang_core.base.names import label_key
from bang_core.base.wording import counted, quoted
from bang_core.tables.dataset import dataset_of
from bang_core.tables.design.describing import plain_column, with_merged, with_relations
from bang_core.tables.design.groups import group_numbers, has_group_name, label_numbers
from bang_core.tables.design.implied import (
    MANY_LABELS,
    with_event_found,
    with_implied_roles,
    without_repeated_labels,
)
from bang_core.tables.design.study_design import Role, StudyDesign
from bang_core.tables.frames import as_frame, with_unique_names
from bang_core.tables.notes import Note
from bang_core.tables.preparing.checks import CheckedTable, check_table
from bang_core.tables.preparing.roles import (
    groups_by_name,
    has_time_name,
    likely_groups,
    likely_nesting,
    likely_times,
)
from bang_core.tables.preparing.table import Table
from bang_core.tables.screening.columns import DATES, Column, name_words
from bang_core.tables.screening.derived import computed_columns
from bang_core.tables.screening.gaps import standardized_with_gaps
from bang_core.tables.screening.indicators import with_merged_indicators
from bang_core.tables.screening.table import Screened, screen_table

_ARM_WORDS = {"treat", "treated", "treatment", "trt", "tx", "arm", "intervention", "condition", "dose"}
_ARM_WORDS |= {"drug", "assigned", "assignment", "allocation", "randomised", "randomized", "placebo"}
_CONTROLS = {"control", "ctrl", "placebo", "untreated", "sham", "vehicle"}
_WEIGHT_WORDS = {"weight", "weights", "wt", "wgt"}
_SURVEY_WORDS = {"sampling", "survey", "design", "probability", "analysis", "svy", "raking"}
_WEIGHT_NAMES = {"pweight", "pweights", "sampwt", "finalwt", "fnlwgt", "perwt", "ipw"}
_MOST_ARMS = 12
_FEWEST_IN_ARM = 5
_STEADY = 0.02


def guess_design(frame: pd.DataFrame | Array) -> StudyDesign:
    """Guess the role and the kind of each column, as the Discover page does, with a reason for each guess.

    `discover(frame)` alone guesses no groups, time or weights. Print the guess, correct it with `with_role`,
    and pass it on as `discover(frame, design=design)`.

    Args:
        frame: a row for each observation, with every column of the file.

    Returns:
        A `StudyDesign`. No column is guessed to be assigned, but one that looks so has a `question`.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import guess_design
        >>> a, b = np.random.default_rng(0).exponential(size=(2, 200))
        >>> print(guess_design(pd.DataFrame({"id": range(200), "a": a, "b": b, "both": a + b})))
        id    left out  labels  It is an identifier.
        a     variable  amount
        b     variable  amount
        both  left out  amount  'both' = 'a' + 'b'.
    """
    table = with_merged_indicators(with_unique_names(as_frame(frame)))[0]
    return guess_from(table, screen_table(table, any_width=True))


def guess_from(table: pd.DataFrame, screened: Screened) -> StudyDesign:
    """`screened` describes the columns of `table`."""
    design = plain_design(screened)
    if len(design.variables) > MAX_ANALYSED_COLUMNS:
        reason = f"At most {MAX_ANALYSED_COLUMNS} columns can be variables, so choose among them."
        return StudyDesign(
            tuple(replace(each, role="left out", reason=each.reason or reason) for each in design)
        )
    design = with_merged(design, with_merged_indicators(table)[1])
    design = with_implied_roles(with_event_found(design, screened.columns, None), table, screened.columns)
    design = without_repeated_labels(design, table)
    for name in design.variables:
        column = screened.columns[name]
        if reason := _why_weights(name, column):
            design = _guessed(design, name, "weights", reason)
        elif reason := _why_assigned(name, table[name], column):
            design = _asked(design, name, "assigned", f"{reason} Was it set at random, or by design?")
    design = _without_computed(design, screened)
    # A table that is refused keeps the guesses so far, and the run gives the cause.
    with suppress(InputError):
        checked = check_table(dataset_of(table, design=design), keep_incomplete=True, computed=True)
        design = with_relations(design, checked.notes)
        design = _if_usable(table, _with_groups(design, table, checked), design)
        design = _if_usable(table, _with_time(design, table, checked, screened), design)
    return design


def overlooked_roles(
    table: pd.DataFrame, checked: CheckedTable, design: StudyDesign
) -> tuple[list[Note], list[Note]]:
    """The columns that seem to hold groups, and the likeliest time, where `design` has none."""
    table = table.drop(
        columns=[x.name for x in design if x.is_declined or x.name in design.censored], errors="ignore"
    )
    groups = [] if design.groups else likely_groups(table, checked)
    groups = [note for note in groups if note.columns[0] not in checked.labelled]
    # Rows that are sorted by their groups resemble their neighbours without being a series.
    within = design.groups or [note.columns[0] for note in groups[:1]]
    return groups, [] if design.time else likely_times(table, checked, within)[:1]


def plain_design(screened: Screened) -> StudyDesign:
    """Every measurement is a variable, and the rest is left out."""
    return StudyDesign(tuple(plain_column(name, column) for name, column in screened.columns.items()))


def _guessed(design: StudyDesign, name: str, role: Role, reason: str) -> StudyDesign:
    design = design.with_role(name, role)
    return design.changed(
        replace(design[name], reason=reason, kind="labels" if role == "groups" else design[name].kind)
    )


def _asked(design: StudyDesign, name: str, role: Role, question: str) -> StudyDesign:
    return design.changed(replace(design[name], question=question, suggested=role))


def _why_weights(name: str, column: Column) -> str:
    words = set(name_words(name))
    is_named = (words & _WEIGHT_WORDS and words & _SURVEY_WORDS) or words & _WEIGHT_NAMES
    fits = is_named and column.values is not None and not column.reason and np.nanmin(column.values) >= 0
    return "It is named like a survey's weights." if fits else ""


def _why_assigned(name: str, cells: pd.Series, column: Column) -> str:
    if (column.values is None and not column.n_labels) or cells.iloc[:100].nunique() > _MOST_ARMS:
        return ""
    numbers = label_numbers(cells)
    sizes = np.bincount(numbers[numbers >= 0])
    sizes = sizes[sizes > 0]
    if not 2 <= len(sizes) <= _MOST_ARMS or sizes.min() < _FEWEST_IN_ARM:
        return ""
    if controls := [label for label in cells.dropna().unique() if label_key(label) in _CONTROLS]:
        return f"One of its labels is {quoted(controls[0])}."
    if set(name_words(name)) & _ARM_WORDS:
        return "It is named like a treatment."
    if np.ptp(sizes) <= 1 and not has_group_name(name) and len(sizes) < MANY_LABELS:
        return f"Its {len(sizes)} levels are equally common."
    return ""


def _without_computed(design: StudyDesign, screened: Screened) -> StudyDesign:
    """A logarithm, a square or the classes of another column add nothing, and mislead the search."""
    while len(names := [name for name in design.variables if design[name].kind != "labels"]) > 2:
        columns = np.array([screened.columns[name].values for name in names])
        if not np.isfinite(columns[~np.isnan(columns)]).all():
            break
        found = computed_columns(standardized := standardized_with_gaps(columns))
        # Two series that both climb steadily are functions of each other, and yet were both measured.
        drifts = pd.DataFrame(np.diff(standardized) ** 2).mean(axis="columns").to_numpy() < _STEADY
        pairs = [(names[target], names[source]) for target, source in found.items() if not drifts[source]]
        if not (pairs := [pair for pair in pairs if design[pair[0]].suggested is None][: len(names) - 2]):
            break
        for name, source in pairs:
            design = design.leaving_out(
                [name], f"It is almost exactly a function of {quoted(source)}.", source
            )
    return design


def _unsettled(design: StudyDesign, table: pd.DataFrame) -> pd.DataFrame:
    """The columns that may still turn out to be the groups or the time."""
    taken = {
        each.name
        for each in design
        if each.role in ("weights", "event") or each.name in design.censored or each.instead or each.suggested
    }
    return table[[name for name in table.columns if name not in taken]]


def _with_groups(design: StudyDesign, table: pd.DataFrame, checked: CheckedTable) -> StudyDesign:
    table = _unsettled(design, table)
    found = likely_groups(table, checked)
    # Other labels, such as a diagnosis, may be an effect, and allowing for an effect invents links.
    sure = [name for name in (note.columns[0] for note in found) if _is_no_node(name, table[name], checked)]
    named_so = [name for name in groups_by_name(table) if _is_no_node(name, table[name], checked)]
    groups = likely_nesting(table, checked, next(iter([*design.groups, *sure, *named_so]), None))
    for depth, name in enumerate(groups):
        count = counted(int(group_numbers(table, groups[: depth + 1]).max()) + 1, "group")
        why = "Rows that share its label are alike" if depth or name in sure else "It is named like a label"
        within = f", within {quoted(groups[depth - 1])}" * bool(depth)
        design = _guessed(design, name, "groups", f"{why}: {count}{within}.")
    for note in found if not groups else ():
        question = "Rows that share its label are alike. Is it a site, a batch or the like?"
        design = _asked(design, note.columns[0], "groups", question)
    return design


def _is_no_node(name: str, cells: pd.Series, checked: CheckedTable) -> bool:
    """A few regions or conditions are causes like any other. Many are a sample of such groups."""
    is_drawn, is_many = name in checked.labelled, cells.nunique() >= MANY_LABELS
    return (is_many or not is_drawn) if has_group_name(name) else is_many and name not in checked.names


def _with_time(
    design: StudyDesign, table: pd.DataFrame, checked: CheckedTable, screened: Screened
) -> StudyDesign:
    # Rows that are sorted by their groups resemble their neighbours without being a series.
    maybe = [each.name for each in design if each.suggested == "groups"][:1]
    within = design.groups or maybe
    candidates = table[list(dict.fromkeys([*_unsettled(design, table).columns, *within]))]
    for column in design:
        if (
            column.kind == "dates"
            and group_numbers(table, [*design.groups, column.name]).max() == len(table) - 1
        ):
            return _guessed(design, column.name, "time", "It holds a date for each row.")
    for note in likely_times(candidates, checked, within)[:1]:
        name, alike = note.columns[0], "In its order, each row resembles the next."
        if not _is_surely_time(name, screened.columns[name]):
            return _asked(design, name, "time", f"{alike} Is it the order in time?")
        return _guessed(design, name, "time", alike)
    return design


def _is_surely_time(name: str, column: Column) -> bool:
    """A row's number may only show how the file was sorted, and an uneven `time` may be a duration."""
    if column.reason == DATES or column.values is None:
        return True
    steps = np.diff(np.unique(column.values[np.isfinite(column.values)]))
    return has_time_name(name) and bool(np.mean(np.isclose(steps, np.median(steps), rtol=0.05)) > 0.7)


def _if_usable(table: pd.DataFrame, design: StudyDesign, otherwise: StudyDesign) -> StudyDesign:
    """A guess must not be why a table is refused."""
    if design.allowed_for != otherwise.allowed_for:
        try:
            Table(dataset_of(table, design=design), ["gaps"])
        except InputError:
            return otherwise
    return design
