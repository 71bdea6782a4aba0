"""From a checked table to the columns that are really fitted."""

from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array, standardize
from bang_core.base.errors import InputError
from bang_core.base.limits import rows_needed
from bang_core.base.monitor import Monitor
from bang_core.base.wording import counted, named, quoted
from bang_core.preparing import logarithms, treatments
from bang_core.preparing.checks import CheckedTable, as_frame, check_table, with_unique_names
from bang_core.preparing.collinearity import check_collinearity
from bang_core.preparing.design import Allowance, Design, weights_note
from bang_core.preparing.filling import filled, piled_cells
from bang_core.preparing.groups import label_numbers, spelling_notes
from bang_core.preparing.ordering import canonical_order, row_order
from bang_core.preparing.prepared import Prepared
from bang_core.preparing.selection import find_column
from bang_core.preparing.series import Past, past_of
from bang_core.preparing.series_notes import series_treatments
from bang_core.preparing.treatments import Treatment
from bang_core.preparing.wild import wild_cells

_MOST_SET_ASIDE = 0.1
_NOTHING_LEFT = 1e-5


class Table:
    """A table checked once, which can be prepared with different columns logged."""

    def __init__(
        self,
        data: pd.DataFrame | Array | CheckedTable,
        *,
        groups: str | Sequence[str] | None = None,
        time: str | None = None,
        adjust: Sequence[str] = (),
        weights: str | None = None,
        assigned: Collection[str] = (),
        automatic: Collection[str] = (),
        as_released: bool = False,
    ) -> None:
        self.automatic = automatic
        self.group_columns = (groups,) if isinstance(groups, str) else tuple(groups or ())
        self.time, self.adjust, self.weights = time, tuple(adjust), weights
        described = pd.DataFrame()
        if not isinstance(data, CheckedTable):
            frame = as_frame(data)
            if self.group_columns or time is not None or adjust or weights is not None:
                frame, described = self._split(frame)
            data = check_table(frame, keep_incomplete="gaps" in automatic)
        self.checked = data
        # From here on it has the checked rows alone.
        described = described.iloc[data.rows] if described.size else pd.DataFrame(index=range(len(data.rows)))
        self.names, self._described = self.checked.names, described
        self.assigned = np.isin(self.names, list(assigned))
        self._notes = [note for name in self.group_columns for note in spelling_notes(name, described[name])]
        if self.weights is not None:
            self._notes.append(weights_note(self.weights, described[self.weights]))
        labelled = self._labelled(described)
        self._n_unlabelled = int((~labelled).sum())
        rows, values = self.checked.rows[labelled], self.checked.values.T[:, labelled]
        self._require_rows(len(rows))
        design = Design.of(
            described[labelled], self.group_columns, self.time, self.adjust, as_released=as_released
        )
        order = row_order(values, design)
        self.rows, self.values, self.design = (
            rows[order],
            np.ascontiguousarray(values[:, order]),
            design.take(order),
        )
        self.group_level = self._constant_within_groups()
        if self.time is not None:
            self.design.check_times(self.time, self.rows)

    @property
    def groups(self) -> str | tuple[str, ...] | None:
        """As in the settings: one name, or several for nested groups."""
        return self.group_columns if len(self.group_columns) > 1 else next(iter(self.group_columns), None)

    @property
    def notices(self) -> tuple[str, ...]:
        """Rows that resemble their neighbours are no news once the groups or the time are known."""
        explained = "serial" if self.groups or self.time else ""
        return tuple(note.notice for note in (*self.checked.notes, *self._notes) if note.kind != explained)

    @property
    def frame(self) -> pd.DataFrame:
        """The checked columns, and then those of the groups, the time and the covariates."""
        frame = self.checked.frame
        for name, cells in self._described.items():
            frame[name] = cells.reset_index(drop=True)
        return frame

    @cached_property
    def order(self) -> list[int]:
        """The variables in an order that depends on their values alone."""
        columns = np.nan_to_num(self.values - np.nanmean(self.values, axis=1, keepdims=True))
        return canonical_order(standardize(columns.T)[0])

    def loggable(self) -> list[int]:
        wanted = "logs" in self.automatic
        return [
            v for v in self.order if wanted and not self.group_level[v] and logarithms.can_log(self.values[v])
        ]

    def sign(self, node: int) -> int:
        """Of a column that can be logged."""
        return 1 if np.nanmax(self.values[node]) > 0 else -1

    def wild(self, logged: Collection[int]) -> Array:
        wild = np.zeros(self.values.shape, bool)
        if "wild" in self.automatic:
            wild[~self.group_level] = wild_cells(self._scaled(logged)[~self.group_level])
        return wild

    def prepare(self, logged: Collection[int], monitor: Monitor, wild: Array | None = None) -> Prepared:
        """`wild` overrides the cells that would be found wild with these columns logged."""
        done, logged = [], sorted(logged)
        if logged:
            offsets = [logarithms.offset(self.values[v]) for v in logged]
            done.append(treatments.logs([self.names[v] for v in logged], offsets))
        wild = self.wild(logged) if wild is None else wild
        spoiled = np.asarray(wild.any(axis=0))
        dropped = bool(spoiled.mean() <= _MOST_SET_ASIDE)
        if spoiled.any():
            done.append(treatments.wild(self.names, self.values, wild, self.rows, dropped))
        values, drawn = self._filled(np.where(wild, np.nan, self._scaled(logged)), done, monitor)
        past = None if self.time is None else self._past(values, spoiled & dropped, done)
        kept, terms = self._kept_rows(past, spoiled & dropped, done)
        design = self.design.take(kept)
        values, drawn = (values, drawn) if len(kept) == len(self.rows) else (values[:, kept], drawn[:, kept])
        stretches = {v: np.exp(values[v] * self.sign(v)) for v in logged}
        self._require_variation(np.ptp(values, axis=1) > 0)
        values, scales = standardize(values.T)
        allowance = Allowance(design.groups, terms)
        columns, shares = self._allowed_for(values, allowance)
        return Prepared(
            self.names,
            self.rows[kept],
            values,
            columns,
            scales * shares,
            shares,
            stretches,
            drawn,
            self.group_level,
            design,
            allowance,
            tuple(done),
            past,
        )

    def _split(self, frame: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        frame = with_unique_names(frame)
        self.group_columns = tuple(find_column(frame, name) for name in self.group_columns)
        self.time, self.weights = (name and find_column(frame, name) for name in (self.time, self.weights))
        self.adjust = tuple(find_column(frame, name) for name in self.adjust)
        # Adjusting for the time takes out a trend, so those two roles may go together.
        others = [name for name in self.adjust if name != self.time]
        used = [name for name in (*self.group_columns, self.time, *others, self.weights) if name is not None]
        if repeated := sorted({name for name in used if used.count(name) > 1}):
            raise InputError(
                f"Named more than once among groups, time, adjust and weights: {named(repeated)}."
            )
        return frame.drop(columns=used), frame[used]

    def _labelled(self, described: pd.DataFrame) -> Array:
        for role, name in (*(("group", name) for name in self.group_columns), ("time", self.time)):
            if name is not None and len(rows := self.checked.rows[label_numbers(described[name]) < 0]):
                where = f"{counted(len(rows), 'row')}, first in data row {rows[0] + 1}"
                raise InputError(f"The {role} is missing in {where}, of {quoted(name)}.")
        return described[list(self.adjust)].notna().all(axis="columns").to_numpy()

    def _constant_within_groups(self) -> Array:
        if self.design.groups is None:
            return np.zeros(len(self.names), bool)
        by_group = pd.DataFrame(self.values.T).groupby(self.design.groups)
        widest = (by_group.max() - by_group.min()).max().to_numpy()
        constant = widest <= 1e-9 * (np.nanmax(self.values, axis=1) - np.nanmin(self.values, axis=1))
        if constant.all():
            raise InputError(
                f"Nothing varies within the groups of {named(self.group_columns)}. "
                "Keep one row for each, and name no groups."
            )
        return constant

    def _scaled(self, logged: Collection[int]) -> Array:
        if not logged:
            return self.values
        return np.array([logarithms.logarithm(x) if v in logged else x for v, x in enumerate(self.values)])

    def _filled(self, values: Array, done: list[Treatment], monitor: Monitor) -> tuple[Array, Array]:
        sides = np.zeros(values.shape, np.int8)
        if "floors" in self.automatic:
            sides[~self.group_level] = piled_cells(values[~self.group_level])
        if sides.any():
            done.append(treatments.floors(self.names, self.values, sides))
        if (empty := np.isnan(self.values)).any():
            done.append(treatments.gaps(self.names, empty))
        drawn = np.isnan(values) | (sides != 0)
        if drawn.any():
            values[self.order] = filled(values[self.order], sides[self.order], self.design, monitor)
        if self.design.groups is not None:
            for node in np.flatnonzero(self.group_level & drawn.any(axis=1)):
                known = pd.Series(self.values[node]).groupby(self.design.groups).transform("first")
                guessed = pd.Series(values[node]).groupby(self.design.groups).transform("mean")
                values[node] = known.fillna(guessed)
        return values, drawn

    def _past(self, values: Array, spoiled: Array, done: list[Treatment]) -> Past:
        past = past_of(values[~self.group_level], self.design, spoiled, self.automatic)
        self._require_rows(int(past.usable().sum()) - len(past.terms))
        names = [name for name, level in zip(self.names, self.group_level, strict=True) if not level]
        done += series_treatments(past, str(self.time), names)
        return past

    def _kept_rows(self, past: Past | None, spoiled: Array, done: list[Treatment]) -> tuple[Array, Array]:
        """The rows to fit, and the terms to allow for in them."""
        design = self.design
        usable, terms = (~spoiled, design.covariates) if past is None else (past.usable(), past.columns)
        if self.groups is not None and design.groups is not None:
            sizes = np.bincount(design.groups, usable)
            usable &= sizes[design.groups] > 1
            n_groups = int((sizes > 1).sum())
            self._require_rows(int(usable.sum()) - n_groups + 1)
            done.append(treatments.groups(self.group_columns, n_groups, int((sizes == 1).sum())))
            if self.group_level.any():
                names = [name for name, level in zip(self.names, self.group_level, strict=True) if level]
                done.append(treatments.group_level(names, n_groups))
        if self.adjust:
            done.append(treatments.adjust(self.adjust, self._n_unlabelled))
        return np.flatnonzero(usable), terms[:, usable]

    def _allowed_for(self, values: Array, allowance: Allowance) -> tuple[Array, Array]:
        shares, varying = np.ones(len(values)), ~self.group_level
        if allowance.spent == 1:
            return values, shares
        self._require_rows(values.shape[1] - allowance.spent + 1)
        columns = values.copy()
        columns[varying] = allowance(values[varying])
        shares = columns.std(axis=1)
        self._require_variation(shares > _NOTHING_LEFT)
        columns /= shares[:, None]
        check_collinearity([self.names[v] for v in np.flatnonzero(varying)], columns[varying])
        return columns, shares

    def _require_rows(self, n_free: int) -> None:
        if n_free < min(needed := rows_needed(len(self.names)), len(self.checked.rows)):
            raise InputError(
                f"Too few rows: allowing for {self._allowed()} leaves the worth of {max(n_free, 0):,}, and "
                f"{len(self.names)} columns need at least {needed}."
            )

    def _require_variation(self, varies: Array) -> None:
        if not varies.all():
            names = named(self.names[v] for v in np.flatnonzero(~varies))
            raise InputError(
                f"Nothing is left of {names} after allowing for {self._allowed()}. Leave it out."
            )

    def _allowed(self) -> str:
        return (
            named(dict.fromkeys(filter(None, (*self.group_columns, self.time, *self.adjust)))) or "wild cells"
        )
