"""A graph that was given, and not searched for, put to a table."""

import shlex
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor
from bang_core.base.wording import named, quoted
from bang_core.discovery.flexible.parents import Parent, Parents, ParentSearch
from bang_core.discovery.flexible.scales import equations_of
from bang_core.discovery.record.settings import Settings, as_groups, as_words
from bang_core.graph.matrices import ancestry
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.stats.fitting.model import Arrow
from bang_core.stats.fitting.terms import variables_of
from bang_core.tables.dataset import Data, Dataset
from bang_core.tables.frames import Names, as_frame, find_column, with_unique_names
from bang_core.tables.notes import distinct
from bang_core.tables.preparing.prepared import Prepared
from bang_core.tables.preparing.table import Table
from bang_core.tables.screening.indicators import with_merged_indicators
from bang_core.tables.screening.survival import likely_duration, likely_event
from bang_core.tables.selection import Selection

_OF_ROLES = ("implied", "excluded")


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


def dataset_for(graph: MixedGraph, data: Data, settings: Settings, **more: Any) -> Dataset:
    """The graph's columns with those of the design. `more` goes to `dataset_of`."""
    whole = data.cells if isinstance(data, Dataset) else with_unique_names(as_frame(data))
    whole = with_merged_indicators(whole)[0]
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
    keep = data.selection.keep if isinstance(data, Dataset) else ()
    if isinstance(data, Dataset):
        more["reference"] = data.design.references | dict(more.get("reference") or {})
        for time, event in data.design.censored.items():
            more |= {"outcomes": time, "event": event} if time in graph.nodes else {}
    dataset = settings.dataset(
        whole,
        Selection(graph.nodes, keep=tuple(x for x in keep if x in graph.nodes)),
        others_may_matter=True,
        **more,
    )
    _require_nodes(graph, dataset)
    if not isinstance(data, Dataset):
        return dataset
    dataset = replace(
        dataset, errors={name: each for name, each in data.errors.items() if name in graph.nodes}
    )
    used = {*graph.nodes, *design}
    told = (
        note
        for note in data.notes
        if not note.columns or (used & {*note.columns} and note.kind not in _OF_ROLES)
    )
    return replace(dataset, numbers=data.numbers, notes=distinct([*told, *dataset.notes]))


def _require_nodes(graph: MixedGraph, dataset: Dataset) -> None:
    for node in graph.nodes:
        if node in dataset.merged:
            raise InputError(
                f"{quoted(node)} is one of several indicators that add up to one, so it cannot change alone. "
                f"Draw them as the one variable {quoted(dataset.node_of(node))}."
            )
    _require_more_than_covariates(graph, dataset)
    columns = {name: each for name, each in dataset.columns.items() if name not in dataset.selection.keep}
    time, flag = likely_duration(columns), likely_event(columns)
    flags = [name for name in dataset.design.having("event") if name in graph.nodes]
    if flag := next(iter(flags), flag if time and flag in graph.nodes and not dataset.design.time else None):
        raise InputError(
            f"{quoted(flag)} seems to say whether a time ended in its event, so it is no variable of its "
            "own. Take it out of the graph, or keep it as written.",
            shlex.join(["--keep", flag]),
        )


def _require_more_than_covariates(graph: MixedGraph, dataset: Dataset) -> None:
    amounts = {x: each.values for x, each in dataset.columns.items() if each.n_labels <= 2}
    held = {x: amounts[x] for x in dataset.design.having("adjusted for") if amounts.get(x) is not None}
    for node in (x for x in graph.nodes if held and amounts.get(x) is not None):
        values = pd.DataFrame({**held, node: amounts[node]}).dropna().to_numpy(float)
        *terms, own = values.T - values.mean(axis=0)[:, None]
        left = own - np.linalg.lstsq(np.transpose(terms), own)[0] @ terms
        if len(own) > len(terms) + 1 and left @ left < 1e-12 * (own @ own):
            raise InputError(f"Nothing is left of {quoted(node)} after adjusting for {named(held)}.")


def table_for(graph: MixedGraph, dataset: Dataset, settings: Settings) -> Table:
    table = Table(dataset, settings.automatic)
    if lost := [node for node in graph.nodes if node not in table.names]:
        why = " ".join(note.sentence for note in table.all_notes)
        raise InputError(f"The graph has {named(lost)}, which cannot be analysed. {why}")
    return table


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
