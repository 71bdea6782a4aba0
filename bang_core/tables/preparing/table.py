"""From a Dataset to the columns that are really fitted."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array, standardize
from bang_core.base.errors import InputError
from bang_core.base.limits import FEWEST_SPARE, rows_needed
from bang_core.base.monitor import Monitor
from bang_core.base.wording import counted, named, quoted
from bang_core.tables.dataset import Dataset
from bang_core.tables.design.describing import with_relations
from bang_core.tables.design.groups import label_numbers
from bang_core.tables.design.study_design import ADJUSTED, TwoValued
from bang_core.tables.notes import Note
from bang_core.tables.preparing import logarithms, piles, treatments
from bang_core.tables.preparing.checks import check_table
from bang_core.tables.preparing.filling import filled
from bang_core.tables.preparing.ordering import canonical_order, row_order
from bang_core.tables.preparing.prepared import Prepared
from bang_core.tables.preparing.scoring import other_contrasts
from bang_core.tables.preparing.structure import Residualiser, Structure
from bang_core.tables.preparing.treatments import Treatment
from bang_core.tables.preparing.wild import wild_cells
from bang_core.tables.screening.collinearity import Redundant, require_independent
from bang_core.tables.screening.columns import has_two_values
from bang_core.tables.series.notes import series_treatments
from bang_core.tables.series.past import Past, past_of

_MOST_SET_ASIDE = 0.1
_NOTHING_LEFT = 1e-5


class Table:
    """A Dataset's variables in an order of their own, which can be prepared with different columns logged."""

    def __init__(
        self,
        dataset: Dataset,
        automatic: Collection[str] = (),
        *,
        computed: bool = False,
        gone: Sequence[Note] = (),
    ) -> None:
        """`computed` is as in `check_table`. The first column of each note in `gone` is left out."""
        dataset = replace(dataset, design=with_relations(dataset.design, gone))
        self.dataset, self.automatic, self._computed, self.gone = dataset, automatic, computed, gone
        self.checked = check_table(dataset, keep_incomplete="gaps" in automatic, computed=computed)
        design, self.names = dataset.design, self.checked.names
        self.group_columns, self.time, self.adjust = design.groups, design.time, design.having(*ADJUSTED)
        self.assigned = np.isin(self.names, design.having("assigned"))
        self.labelled = np.isin(self.names, self.checked.labelled)
        self._measured = ~self.labelled & ~np.isin(self.names, [*dataset.survival, *dataset.errors])
        self.limits = tuple(
            name for name in self.names if name in dataset.limits or dataset.columns[name].beyond
        )
        """The columns whose pile is known to be a limit, because the user or the file says so."""
        self.notes: list[Note] = []
        """Those that the search adds."""
        self._pasts: dict[bytes | None, Past] = {}
        described = dataset.cells[list(design.allowed_for)].iloc[self.checked.rows]
        labelled = self._labelled(described)
        self._n_unlabelled = int((~labelled).sum())
        rows, values = self.checked.rows[labelled], self.checked.values.T[:, labelled]
        self._require_rows(len(rows))
        if self._n_unlabelled:
            self._require_variation(np.fmax.reduce(values, axis=1) > np.fmin.reduce(values, axis=1))
        described = described if labelled.all() else described[labelled]
        structure = Structure.of(described, self.group_columns, self.time, self.adjust)
        order = row_order(values, structure)
        self.rows, self.design = rows[order], structure.take(order)
        self.values = np.ascontiguousarray(values[:, order])
        self.group_level = self._constant_within_groups()
        if self.time is not None:
            self.design.check_times(self.time, self.rows)

    @property
    def settled(self) -> Dataset:
        """The Dataset with only the variables that are searched."""
        design = with_relations(self.dataset.design, self.checked.notes)
        reason = "It is constant in the complete rows."
        idle = (
            replace(design[name], role="left out", reason=reason)
            for name in design.variables
            if name not in self.names
        )
        return replace(self.dataset, design=design.changed(*idle))

    @property
    def two_valued(self) -> tuple[TwoValued, ...]:
        """The variables that have just two values, in the user's own labels if they had any."""
        found = []
        for name, values in zip(self.names, self.values, strict=True):
            if has_two_values(values) and name not in self.checked.labelled:
                ends, labels = (np.nanmin(values), np.nanmax(values)), self.dataset.columns[name].labels
                lower, higher = (labels[int(end)] if labels else f"{end:.12g}" for end in ends)
                found.append(TwoValued(name, lower, higher, float(ends[1] - ends[0])))
        return tuple(found)

    @property
    def all_notes(self) -> tuple[Note, ...]:
        """Rows that resemble their neighbours are no news once the groups or the time are known, and rows at
        different times are no copies of each other."""
        explained = ("serial", "duplicates") if self.time else ("serial",) if self.group_columns else ()
        piled = {self.names[v]: (self.values[v], sides) for v, sides in self._piles.items()}
        notes = [note for note in self.checked.notes if note.kind not in explained]
        notes = [note for note in notes if note.kind != "zeros" or note.columns[0] not in piled]
        notes += [piles.pile_note(name, *pile) for name, pile in piled.items() if name not in self.floored]
        if "floors" in self.automatic:
            notes += [piles.no_pile_note(name) for name in self.dataset.limits if name not in piled]
        return (*notes, *self.notes, *self.gone)

    @property
    def notices(self) -> tuple[str, ...]:
        return tuple(note.notice for note in self.all_notes)

    @property
    def redundant(self) -> tuple[str, ...]:
        """The columns that were left out because others, the groups or the time determine them."""
        notes = (*self.checked.notes, *self.gone)
        return tuple(note.columns[0] for note in notes if note.kind in ("redundant", "parts"))

    @cached_property
    def floored(self) -> tuple[str, ...]:
        """The columns whose piles are read as censored. Assign to it to repeat an earlier run's reading."""
        return tuple(
            self.names[v]
            for v, sides in self._piles.items()
            if self.names[v] in self.limits
            or piles.looks_censored(self.values[self.order], self.order.index(v), sides, self.design)
        )

    @cached_property
    def _piles(self) -> dict[int, Array]:
        nodes = np.flatnonzero(
            self._measured & ~self.group_level & ~self.assigned & ("floors" in self.automatic)
        ).tolist()
        found = {v: piles.pile_sides(self.values[v], is_limit=self.names[v] in self.limits) for v in nodes}
        return {v: sides for v, sides in found.items() if sides.any()}

    @cached_property
    def order(self) -> list[int]:
        """The variables in an order that depends on their values alone."""
        columns = np.nan_to_num(self.values - np.nanmean(self.values, axis=1, keepdims=True))
        return canonical_order(standardize(columns.T)[0])

    def loggable(self) -> list[int]:
        wanted = "logs" in self.automatic
        return [
            v
            for v in self.order
            if wanted and self._measured[v] and not self.group_level[v] and logarithms.can_log(self.values[v])
        ]

    def sign(self, node: int) -> int:
        """Of a column that can be logged."""
        return 1 if np.nanmax(self.values[node]) > 0 else -1

    def wild(self, logged: Collection[int]) -> Array:
        wild = np.zeros(self.values.shape, bool)
        if "wild" in self.automatic:
            wild[~self.group_level] = wild_cells(self._scaled(logged)[~self.group_level])
        return wild & self._measured[:, None]

    def prepare(self, logged: Collection[int], monitor: Monitor, wild: Array | None = None) -> Prepared:
        """`wild` overrides the cells that would be found wild with these columns logged."""
        done, logged = [], sorted(logged)
        if logged:
            offsets = [logarithms.offset(self.values[v]) for v in logged]
            done.append(treatments.logs([self.names[v] for v in logged], offsets))
        compared = None if wild is None else wild.tobytes()
        wild = self.wild(logged) if wild is None else wild
        spoiled = np.asarray(wild.any(axis=0))
        dropped = bool(spoiled.mean() <= _MOST_SET_ASIDE)
        if spoiled.any():
            done.append(
                treatments.wild(self.names, self.values, wild, self.dataset.numbers[self.rows], dropped)
            )
        values, drawn = self._filled(np.where(wild, np.nan, self._scaled(logged)), done, monitor)
        past = None if self.time is None else self._past(values, spoiled & dropped, done, compared)
        kept, terms = self._kept_rows(past, spoiled & dropped, done)
        design = self.design.take(kept)
        values, drawn = (values, drawn) if len(kept) == len(self.rows) else (values[:, kept], drawn[:, kept])
        stretches = {v: np.exp(values[v] * self.sign(v)) for v in logged}
        self._require_variation(np.ptp(values, axis=1) > 0)
        values, scales = standardize(values.T)
        labels = {v: self._labels(v)[kept] for v in np.flatnonzero(self.labelled).tolist()}
        background = residualiser = Residualiser(design.groups, terms)
        if labels:
            rest = (other_contrasts(each, values[v]) for v, each in labels.items())
            residualiser = Residualiser(design.groups, np.vstack([terms, *rest]))
        columns, shares = self._allowed_for(values, residualiser)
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
            residualiser,
            tuple(done),
            background,
            labels,
            past,
        )

    def _labels(self, node: int) -> Array:
        values = self.dataset.columns[self.names[node]].values
        assert values is not None
        return np.asarray(values[self.rows])

    def _labelled(self, described: pd.DataFrame) -> Array:
        for role, name in (*(("group", name) for name in self.group_columns), ("time", self.time)):
            if name is not None and len(rows := self.checked.rows[label_numbers(described[name]) < 0]):
                where = f"{counted(len(rows), 'row')}, first in data row {rows[0] + 1}"
                raise InputError(f"The {role} is missing in {where}, of {quoted(name)}.")
        labelled = np.ones(len(described), bool)
        for name in self.adjust:
            labelled &= described[name].notna().to_numpy()
        return labelled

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
        for v in map(self.names.index, self.floored):
            sides[v] = piles.pile_sides(values[v], is_limit=self.names[v] in self.limits)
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

    def _past(self, values: Array, spoiled: Array, done: list[Treatment], compared: bytes | None) -> Past:
        """Scales that are `compared` on the same wild cells share their terms, or their rows would differ."""
        varying = values[~self.group_level]
        if compared in self._pasts:
            past = replace(self._pasts[compared], values=standardize(varying.T)[0])
        else:
            past = past_of(varying, self.design, spoiled, self.automatic)
            self._pasts |= {} if compared is None else {compared: past}
        self._require_rows(int(past.usable().sum()) - len(past.terms))
        names = [name for name, level in zip(self.names, self.group_level, strict=True) if not level]
        done += series_treatments(past, str(self.time), names)
        return past

    def _kept_rows(self, past: Past | None, spoiled: Array, done: list[Treatment]) -> tuple[Array, Array]:
        """The rows to fit, and the terms to allow for in them."""
        design = self.design
        usable, terms = (~spoiled, design.covariates) if past is None else (past.usable(), past.columns)
        if design.groups is not None:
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

    def _allowed_for(self, values: Array, residualiser: Residualiser) -> tuple[Array, Array]:
        shares, varying = np.ones(len(values)), ~self.group_level
        if residualiser.spent == 1:
            if self._computed:
                self._require_independent(values)
            return values, shares
        self._require_rows(values.shape[1] - residualiser.spent + 1)
        columns = values.copy()
        columns[varying] = residualiser(values[varying])
        shares = columns.std(axis=1)
        self._require_variation(shares > _NOTHING_LEFT)
        columns /= shares[:, None]
        self._require_independent(columns)
        return columns, shares

    def _require_independent(self, columns: Array) -> None:
        nodes = np.flatnonzero(~self.group_level).tolist()
        names, after = [self.names[v] for v in nodes], f"after allowing for {self._allowed()}"
        require_independent(names, columns[nodes], self.assigned[nodes].tolist(), after)

    def _require_rows(self, n_free: int) -> None:
        needed = int(len(self.names) + FEWEST_SPARE if self.assigned.any() else rows_needed(len(self.names)))
        if n_free < min(needed, len(self.checked.rows)):
            raise InputError(
                f"Too few rows: allowing for {self._allowed()} leaves the worth of {max(n_free, 0):,}, and "
                f"{len(self.names)} columns need at least {needed}."
            )

    def _require_variation(self, varies: Array) -> None:
        if names := [self.names[v] for v in np.flatnonzero(~varies)]:
            after = f"after allowing for {self._allowed()}"
            notes = [
                Note("redundant", f"Left out {quoted(x)}: nothing is left of it {after}.", (x,))
                for x in names
            ]
            raise Redundant(f"Nothing is left of {named(names)} {after}. Leave it out.", notes)

    def _allowed(self) -> str:
        return (
            named(dict.fromkeys(filter(None, (*self.group_columns, self.time, *self.adjust))))
            or "wild cells and scales"
        )
