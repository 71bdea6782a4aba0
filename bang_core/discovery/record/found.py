"""What a search found. A `Result` adds the sizes of its effects and the checks of its assumptions."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from bang_core.base.arguments import check_type, is_whole
from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor
from bang_core.base.threads import one_blas_thread
from bang_core.base.wording import named
from bang_core.discovery.record.confidence import confidence_table, firm_pairs
from bang_core.discovery.record.delays import Delays, delays_table
from bang_core.discovery.record.judgement import Judgement, Matrix
from bang_core.discovery.record.settings import Settings
from bang_core.discovery.record.steps import CapReached
from bang_core.discovery.record.trace import State, Trace
from bang_core.graph.matrices import as_matrices
from bang_core.graph.mixed_graph import Edge, MixedGraph, unconnected
from bang_core.stats.fitting.debiasing import debiased_effects
from bang_core.stats.fitting.model import FittedGraph, flexible_model, linear_model, with_group_level
from bang_core.stats.independence.oracle import OracleModel
from bang_core.tables.dataset import Data, Dataset, dataset_of
from bang_core.tables.design.constructs import Construct
from bang_core.tables.design.study_design import StudyDesign, TwoValued
from bang_core.tables.frames import as_frame, with_unique_names
from bang_core.tables.notes import CHOSEN, Note, distinct, logged_in
from bang_core.tables.preparing.prepared import Prepared
from bang_core.tables.preparing.table import Table
from bang_core.tables.preparing.treatments import Treatment
from bang_core.tables.screening.indicators import with_merged_indicators
from bang_core.tables.selection import Selection

_SAME_CORRELATION = 1e-6


@dataclass(frozen=True)
class Dependence:
    """How dependent the exact model's final residuals are, pair by pair."""

    statistics: Matrix
    """How much better the pair fits as confounded than as independent, in deviance; at least 0."""
    threshold: float
    """A pair with no directed edge is bidirected when its statistic is above this, knowledge allowing."""


@dataclass(frozen=True)
class BangEffect:
    source: str
    target: str
    effect: float | None
    standardized: float


@dataclass(frozen=True)
class Discovery:
    """It holds no rows. Its graphs are replayed from the steps in `trace`, and matrices follow `nodes`."""

    settings: Settings
    trace: Trace
    moment: int | None
    """The order K that the likelihood test used; None for the other tests."""
    n_rows: int | None
    """None under the oracle."""
    scales: tuple[float, ...] = field(repr=False)
    """The standard deviation of each fitted column."""
    correlation: Matrix = field(repr=False)
    covariance: Matrix = field(default=(), repr=False)
    """Of the final residuals."""
    bang_sizes: tuple[BangEffect, ...] = field(default=(), repr=False)
    fingerprint: str = field(default="", repr=False)
    """A hash of the analysed names and values; empty under the oracle."""
    notices: tuple[str, ...] = ()
    """The `notes`, the treatments and any cap that was reached, as the command words them."""
    notes: tuple[Note, ...] = field(default=(), repr=False)
    """What was chosen, left out and noticed in the table."""
    dependence: Dependence | None = field(default=None, repr=False)
    oracle: OracleModel | None = field(default=None, repr=False)
    design: StudyDesign = field(default=StudyDesign(), repr=False)
    """The role and kind of each column. It is empty under the oracle."""
    selection: Selection = field(default=Selection(), repr=False)
    codes: tuple[tuple[str, tuple[float, ...]], ...] = field(default=(), repr=False)
    """The numbers that were read as missing, by column."""
    delays: Delays | None = field(default=None, repr=False)
    """None unless the rows were a series."""
    judgement: Judgement | None = field(default=None, repr=False)
    """None if no judge was heard, as for BANG alone."""
    two_valued: tuple[TwoValued, ...] = field(default=(), repr=False)
    constructs: tuple[Construct, ...] = field(default=(), repr=False)
    """The hidden causes that columns were said to measure."""

    @property
    def nodes(self) -> tuple[str, ...]:
        return self.trace.nodes

    @cached_property
    def state(self) -> State:
        refined = self.trace.refinement_start < len(self.trace)
        return self.trace.state_at(len(self.trace) - 1) if refined else self.bang_state

    @cached_property
    def bang_state(self) -> State:
        """BANG's last state, with effects solved afresh so that they do not depend on the path to it."""
        last = self.trace.state_at(self.trace.refinement_start - 1)
        effects = debiased_effects(last.graph, np.array(self.correlation))
        return last if effects is None else replace(last, effects=effects)

    @property
    def graph(self) -> MixedGraph:
        """The final graph."""
        return self.state.graph

    @property
    def chances(self) -> pd.DataFrame | None:
        """A row for each pair, with the chances of its four relations, as `edge_confidence` describes.

        None if no judge was heard, as for BANG alone.
        """
        return None if self.judgement is None else confidence_table(self.graph, self.judgement.chances)

    @property
    def firm_graph(self) -> MixedGraph:
        """The final graph with its firm edges alone. Without `chances` none is firm, unless the oracle's."""
        if self.oracle is not None:
            return self.graph
        firm = firm_pairs(self.chances)
        arrows, arcs = (
            [edge for edge in edges if frozenset(edge) in firm]
            for edges in (self.graph.directed, self.graph.bidirected)
        )
        return MixedGraph(self.nodes, arrows, arcs)

    @property
    def bang_graph(self) -> MixedGraph:
        """BANG's own graph, before the refinement."""
        return self.bang_state.graph

    @property
    def delayed(self) -> pd.DataFrame:
        """One row for each effect in a series that takes time: source, target, lag, effect, confidence.

        `lag` is in steps, and `after` gives it in the table's units of time. `lower` and `upper` bound the
        effect's 95% interval. It is empty without `time`.
        """
        return delays_table(self.delays)

    @property
    def delayed_pairs(self) -> tuple[Edge, ...]:
        return tuple((arrow.source, arrow.target) for arrow in self.delays.arrows) if self.delays else ()

    @property
    def unconnected(self) -> tuple[str, ...]:
        """The variables with no edge, within a step or delayed."""
        linked = {name for pair in self.delayed_pairs for name in pair}
        return tuple(name for name in unconnected(self.graph) if name not in linked)

    @property
    def caps_reached(self) -> tuple[CapReached, ...]:
        return tuple(step for step in self.trace if isinstance(step, CapReached))

    @property
    def treatments(self) -> tuple[Treatment, ...]:
        """What was set aside, transformed or allowed for: each has a `kind`, `columns` and a `text`."""
        return self.trace.treatments

    @property
    def fitted_curves(self) -> tuple[Edge, ...]:
        """The arrows for which the search fitted a curve."""
        return tuple(edge for step in self.treatments for edge in step.edges)

    @property
    def flexible(self) -> bool:
        """Whether the flexible model left the final residuals.

        It does if the graph has curves, or is not the exact model's.
        """
        return self.trace.ends_flexible

    def standardized(self, frame: Data) -> Array:
        """The fitted columns, standardised, by rows in the table's order. Other data is refused."""
        prepared = self.prepared(frame)[1]
        return prepared.as_in_table(prepared.columns)

    def model(self, prepared: Prepared) -> FittedGraph:
        """The final graph, as it was fitted to `prepared`."""
        parents, confounded = as_matrices(self.graph, self.nodes)
        within = parents & ~prepared.group_level
        if self.flexible:
            curved = [
                (self.nodes.index(child), self.nodes.index(parent)) for parent, child in self.fitted_curves
            ]
            model = flexible_model(prepared, within, confounded, curved)
        else:
            model = linear_model(prepared, self.state.effects * within)
        return with_group_level(model, parents)

    def residuals(self, frame: Data, step: int | None = None) -> pd.DataFrame:
        """The residuals of the standardised variables after a step of the trace; by default, the last."""
        if step is not None and not (is_whole(step, -1) and step < len(self.trace)):
            raise InputError(f"step must be from -1 (the start) to {len(self.trace) - 1}, not {step!r}.")
        prepared = self.prepared(frame)[1]
        if step is None:
            residuals = self.model(prepared).residuals
        else:
            residuals = self.trace.state_at(step).residual_weights @ prepared.columns
        return pd.DataFrame(prepared.as_in_table(residuals).T, columns=list(self.nodes))

    @property
    def bang_effects(self) -> pd.DataFrame:
        """The published algorithm's own estimates. With logarithms, they hold at the geometric means."""
        table = pd.DataFrame(
            map(vars, self.bang_sizes), columns=["source", "target", "effect", "standardized"]
        )
        return table.astype({"effect": float, "standardized": float})

    @property
    def error_covariance(self) -> pd.DataFrame:
        """The covariance of the final residuals, in the table's units or, if logged, their logarithm's."""
        return pd.DataFrame(self.covariance, index=list(self.nodes), columns=list(self.nodes), dtype=float)

    @property
    def loadings(self) -> pd.DataFrame:
        """A row for each column that measures a hidden cause: hidden, column, loading, reliability.

        A loading is the column's correlation with the hidden cause, and is negative for a reversed item.
        """
        rows = [
            (x.name, *each, x.reliability)
            for x in self.constructs
            for each in zip(x.columns, x.loadings, strict=True)
        ]
        return pd.DataFrame(rows, columns=["hidden", "column", "loading", "reliability"])

    @property
    def labelled(self) -> tuple[str, ...]:
        """The variables that hold three or more labels in no order."""
        return tuple(name for name in self.design.variables if self.design[name].kind == "labels")

    @property
    def is_searched(self) -> bool:
        """False for an experiment that has too few rows for a graph."""
        return all(note.kind != "unsearched" for note in self.notes)

    @property
    def logged(self) -> frozenset[str]:
        """The columns that were given as their logarithms, so that effects are on that scale."""
        return logged_in(self.notes)

    def prepared(self, data: Data) -> tuple[Table, Prepared]:
        """`data` prepared as it was for the run. It is the table that was analysed, or the one that the
        `selection` was made from. Other data is refused."""
        if self.n_rows is None:
            raise InputError(
                "This result comes from the exact oracle, so it has no data and no sampling error."
            )
        kinds, is_same = {step.kind for step in self.treatments}, False
        # Each of these is sought with the other in view, so both must be allowed as they were.
        automatic = {*kinds, *({"trends", "seasons"} & set(self.settings.automatic))}
        for dataset in self._datasets(data):
            with suppress(InputError), one_blas_thread():
                table = Table(dataset, automatic)
                table.floored = tuple(name for name in self.trace.treated("floors") if name in table.names)
                is_same |= fingerprint(table.names, table.checked.values) == self.fingerprint
                logged = [self.nodes.index(name) for name in self.trace.treated("logs")]
                if table.names == self.nodes and set(logged) <= set(table.loggable()):
                    prepared = table.prepare(logged, Monitor())
                    if len(prepared.rows) == self.n_rows and np.allclose(
                        prepared.correlation, self.correlation, atol=_SAME_CORRELATION
                    ):
                        return table, prepared
        other = (
            " Its variables are the same, but its groups, times or covariates are now read in another way. "
            "Run it again."
        )
        raise InputError("This is not the data that the result was found from." + other * is_same)

    def dataset(self, data: Data) -> Dataset:
        return self.prepared(data)[0].dataset

    def _datasets(self, data: Data) -> Iterator[Dataset]:
        frame = (
            data.cells
            if isinstance(data, Dataset)
            else with_merged_indicators(with_unique_names(as_frame(data)))[0]
        )
        used = (*self.design.without_hidden.variables, *self.settings.design_columns)
        if missing := [name for name in used if name not in frame.columns]:
            raise InputError(f"The data has no column named {named(missing)}.")
        if (
            isinstance(data, Dataset)
            and data.design.keywords() == self.design.keywords()
            and {*self.nodes} <= {*data.columns}
            and all((data.design[x].kind == "labels") == (x in self.labelled) for x in self.nodes)
            and (data.design.censored, data.design.references)
            == (self.design.censored, self.design.references)
        ):
            yield replace(data, design=self.design)
            return
        own = self.selection
        chosen = replace(
            own, columns=None, exclude=(), keep=tuple(name for name in own.keep if name in own.log)
        )
        for selection in dict.fromkeys([Selection(), chosen]):
            try:
                found = dataset_of(
                    frame, selection, design=self.design, limits=self.settings.limits, codes=dict(self.codes)
                )
            except InputError:
                continue
            told = (note for note in self.notes if note.kind in CHOSEN)
            yield replace(
                found, notes=distinct([*(note for note in found.notes if note.kind != "excluded"), *told])
            )


def check_found(result: object) -> None:
    check_type("result", result, Discovery, "what discover returns")


def fingerprint(names: tuple[str, ...], values: Array) -> str:
    """Identifies a table by its names and values."""
    digest = hashlib.sha256(repr(names).encode())
    digest.update(np.ascontiguousarray(values, dtype="<f8").data)
    return digest.hexdigest()
