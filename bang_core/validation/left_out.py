"""What the columns that were left out of an analysis say about its graph."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from bang_core.base.arguments import check_type
from bang_core.base.arrays import Array, curve_terms, group_means
from bang_core.base.errors import InputError
from bang_core.base.threads import one_blas_thread
from bang_core.base.wording import listed, quoted
from bang_core.discovery.record.found import Discovery
from bang_core.tables.dataset import Data
from bang_core.tables.design.groups import MIN_GROUPS
from bang_core.tables.frames import with_unique_names
from bang_core.tables.notes import Action, Note
from bang_core.tables.preparing.guessing import overlooked_roles
from bang_core.tables.preparing.prepared import Prepared
from bang_core.tables.screening.columns import IDENTIFIER, screen_column

_LEVEL = 1e-3
_LEAST_ROWS = 30
_MANY_LABELS = 20
_MOST_LEFT = 0.5
"""Of a pair's correlation, for a column to count as explaining it."""
_PLAIN_CORRELATION = 2
"""Standard errors."""


def suggested_repairs(result: Discovery, data: Data, table: pd.DataFrame | None = None) -> list[Note]:
    """One note for each column that would explain a hidden cause, or that seems to hold groups or time.

    `data` is what was given to `discover`. `table` has the same rows, and every column of the file.
    """
    check_type("table", table, pd.DataFrame | None, "a DataFrame")
    (searched, prepared), settings = result.prepared(data), result.settings
    whole = searched.dataset.cells if table is None else with_unique_names(table)
    if len(whole) != len(searched.dataset):
        raise InputError(
            f"The whole table has {len(whole):,} rows, but the analysed one has {len(searched.dataset):,}."
        )
    groups, times = overlooked_roles(whole, searched.checked, searched.dataset.design)
    # A counter that explains a hidden cause is better taken as time than adjusted for.
    notes = [*times, *_explaining(result, prepared, whole), *groups]
    first: dict[str, Note] = {}
    for note in notes:
        first.setdefault(note.columns[0], note)
    return [note for name, note in first.items() if name not in settings.design_columns]


def _explaining(result: Discovery, prepared: Prepared, whole: pd.DataFrame) -> list[Note]:
    """A note for each unused column that goes with both residuals of an arc, and half their correlation."""
    used = {*result.nodes, *result.settings.design_columns}
    unused = [str(name) for name in whole.columns if name not in used]
    level = result.trace.treated("group_level")
    arcs = [arc for arc in result.graph.bidirected if set(arc).isdisjoint(level)]
    if not (unused and arcs):
        return []
    notes = []
    with one_blas_thread():
        residuals, at = result.model(prepared).residuals, result.nodes.index
        for name in unused:
            for labels, related, left in _readings(whole[name].iloc[prepared.rows], residuals):
                if pairs := [(u, v) for u, v in arcs if related[[at(u), at(v)]].all() and left[at(u), at(v)]]:
                    actions = _actions(name, whole[name], labels, result)
                    notes += [_note(name, pairs, actions)] * bool(actions)
                    break
    return notes


def _readings(cells: pd.Series, residuals: Array) -> Iterator[tuple[int, Array, Array]]:
    """As numbers, then as labels: the number of labels, the residuals predicted, the pairs explained."""
    if cells.dtype.kind in "mM":
        cells = cells.rank()
    is_number = cells.dtype.kind in "iuf"
    present = np.isfinite(cells.to_numpy(float, na_value=np.nan)) if is_number else cells.notna().to_numpy()
    cells, residuals = cells[present], residuals[:, present]
    codes, labels = pd.factorize(cells if is_number else cells.astype("string"))
    if len(cells) < _LEAST_ROWS or len(labels) < 2:
        return
    residuals = residuals - residuals.mean(axis=1, keepdims=True)
    if is_number:
        values = cells.to_numpy(float) / np.abs(cells.to_numpy(float)).max()
        terms = curve_terms((values - values.mean()) / values.std())
        terms = terms - terms.mean(axis=1, keepdims=True)
        weights, _, rank, _ = np.linalg.lstsq(terms.T, residuals.T, rcond=1e-7)
        yield 0, *_explained(residuals, residuals - weights.T @ terms, int(rank))
    if len(labels) <= len(cells) // 2 and not (is_number and (cells % 1 != 0).any()):
        within = residuals - group_means(residuals, codes)[:, codes]
        yield len(labels), *_explained(residuals, within, len(labels) - 1)


def _explained(before: Array, after: Array, n_terms: int) -> tuple[Array, Array]:
    n_free = before.shape[1] - n_terms - 1
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = (before.var(axis=1) / after.var(axis=1) - 1) * n_free / n_terms
        was, now = np.abs(np.corrcoef(before)), np.abs(np.corrcoef(after))
    is_plain = was * np.sqrt(before.shape[1]) > _PLAIN_CORRELATION
    return fdtrc(n_terms, n_free, ratios) < _LEVEL, is_plain & (now < _MOST_LEFT * was)


def _actions(name: str, cells: pd.Series, n_labels: int, result: Discovery) -> tuple[Action, ...]:
    adjust, group = (
        Action("adjust for it", "adjust", (name,)),
        Action("treat its labels as groups", "group", (name,)),
    )
    settings = result.settings
    if cells.dtype.kind in "mM" and not n_labels:
        return (Action("treat it as time", "time", (name,)),) * (settings.time is None)
    if not n_labels:
        # A row's number is no cause. If it explains anything, the rows are a series or are sorted.
        return (adjust,) * (screen_column(name, cells).reason != IDENTIFIER)
    groups = (group,) * (settings.groups is None)
    # Adjusting would take numbered labels for amounts.
    if groups and (n_labels >= _MANY_LABELS or cells.dtype.kind in "iuf"):
        return groups
    return (adjust, *groups * (n_labels >= MIN_GROUPS))


def _note(name: str, pairs: list[tuple[str, str]], actions: tuple[Action, ...]) -> Note:
    shown = listed((f"{quoted(u)} ↔ {quoted(v)}" for u, v in pairs), most=3)
    sentence = (
        f"Column {quoted(name)} was left out, and would explain most of {shown}. Unless it is an effect of "
        "these variables, it may be their hidden cause."
    )
    return Note("hidden_cause", sentence, (name,), actions)
