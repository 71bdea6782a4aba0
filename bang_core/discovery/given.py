"""A graph that was given, and not searched for, put to a table."""

from collections.abc import Sequence
from copy import copy

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor
from bang_core.base.wording import named
from bang_core.discovery.flexible.parents import Parent, Parents, ParentSearch
from bang_core.discovery.flexible.scales import equations_of
from bang_core.discovery.record.settings import Settings, as_groups, as_words
from bang_core.discovery.sample import Data
from bang_core.graph.matrices import ancestry
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.stats.fitting.model import Arrow, FittedGraph, flexible_model, with_group_level
from bang_core.stats.fitting.terms import variables_of
from bang_core.tables.preparing.prepared import Prepared
from bang_core.tables.preparing.table import Table
from bang_core.tables.screening.checks import as_frame, with_unique_names
from bang_core.tables.screening.table import KEPT
from bang_core.tables.selection import find_column

Names = str | Sequence[str] | None


def design_settings(
    groups: Names, time: str | None, adjust: Names, without: Names, weights: str | None = None
) -> Settings:
    return Settings(
        groups=as_groups(groups),
        time=time,
        adjust=as_words("adjust", adjust),
        without=as_words("without", without),
        weights=weights,
    )


def columns_for(graph: MixedGraph, data: Data, settings: Settings) -> tuple[pd.DataFrame, Table]:
    """The graph's columns with those of the design, as they came and checked. Other columns play no part."""
    whole = with_unique_names(as_frame(data))
    if len(graph.nodes) < 2:
        raise InputError("The graph needs at least two variables.")
    if missing := [node for node in graph.nodes if node not in whole.columns]:
        raise InputError(
            f"The graph has {named(missing)}, but the table has no such column. Rename it, or mark it as "
            f"latent. The columns are {named(whole.columns)}."
        )
    design = list(dict.fromkeys(find_column(whole, name) for name in settings.design_columns))
    if both := [name for name in design if name in graph.nodes]:
        raise InputError(f"{named(both)} cannot be both in the graph and among groups, time and adjust.")
    frame = whole[[*graph.nodes, *design]]
    table = settings.table(frame)
    if lost := [node for node in graph.nodes if node not in table.names]:
        # A column that looks like an identifier is still a variable if the graph says so.
        frame.attrs[KEPT] = (*frame.attrs.get(KEPT, ()), *lost)
        table = settings.table(frame)
    if lost := [node for node in graph.nodes if node not in table.names]:
        raise InputError(f"The graph has {named(lost)}, which cannot be analysed. {' '.join(table.notices)}")
    return frame, table


def as_allowed(table: Table, settings: Settings) -> Table:
    """A result's table knows only the treatments that its own graph needed. Another graph may need curves."""
    table = copy(table)
    table.automatic = settings.automatic
    return table


class Fitting:
    """Fits any bow-free graph to one prepared table. Matrices are [child, parent], over all its columns."""

    def __init__(self, table: Table, prepared: Prepared, monitor: Monitor) -> None:
        self.prepared = prepared
        self.nodes: list[int] = np.flatnonzero(~prepared.group_level).tolist()
        """The columns that vary within groups. `equations` knows them by their place in this list."""
        self.equations = equations_of(table, prepared, variables_of(prepared, self.nodes), monitor)

    def within(self, matrix: Array) -> Array:
        return matrix[np.ix_(self.nodes, self.nodes)]

    def terms(self, parents: Array, confounded: Array, curve_fee: float) -> list[Parents]:
        """Each variable's parents, curved where that pays the fee. All follow `nodes`."""
        exposed = ancestry(parents) & confounded
        return [
            _with_curves(self.equations.regression, child, parents[child], exposed[child], curve_fee)
            for child in range(len(parents))
        ]

    def curves(self, terms: Sequence[Parents]) -> list[Arrow]:
        nodes = self.nodes
        return [(nodes[v], nodes[u]) for v, parents in enumerate(terms) for u, curved in parents if curved]

    def model(self, parents: Array, confounded: Array) -> FittedGraph:
        level, names = self.prepared.group_level, self.prepared.names
        for child, parent in np.argwhere(parents & level[:, None] & ~level):
            raise InputError(
                f"The graph has {names[parent]!r} -> {names[child]!r}, but what varies within a group cannot "
                "cause what is constant there."
            )
        terms = self.terms(self.within(parents), self.within(confounded), self.equations.regression.curve_fee)
        model = flexible_model(self.prepared, parents & ~level, confounded, self.curves(terms))
        return with_group_level(model, parents)


def _with_curves(regression: ParentSearch, child: int, parents: Array, exposed: Array, fee: float) -> Parents:
    """Confounded ancestors are held fixed, or the bend that a hidden cause makes would pass for a curve."""
    held = tuple(Parent(node, True) for node in np.flatnonzero(exposed).tolist())
    chosen = tuple(map(Parent, np.flatnonzero(parents).tolist()))

    def price(terms: Parents) -> float:
        fees = sum(fee for parent in terms if parent.curved)
        return float(np.log(regression.variance(child, terms + held)) / 2 + fees)

    while True:
        bent = (tuple(Parent(u, curved or u == node) for u, curved in chosen) for node, _ in chosen)
        if (best := min([chosen, *bent], key=price)) == chosen:
            return chosen
        chosen = best
