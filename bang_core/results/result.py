"""What a discovery run returns."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

import numpy as np
import pandas as pd

from bang_core.base.arguments import is_whole
from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.base.monitor import Monitor
from bang_core.base.threads import one_blas_thread
from bang_core.base.views import maker_of
from bang_core.base.wording import named
from bang_core.discovery.record.confidence import confidence_table, firm_pairs
from bang_core.discovery.record.delays import Delays, delays_table
from bang_core.discovery.record.judgement import Judgement, Matrix, as_matrix
from bang_core.discovery.record.settings import Settings
from bang_core.discovery.record.steps import CapReached
from bang_core.discovery.record.trace import State, Trace
from bang_core.graph.matrices import as_matrices
from bang_core.graph.mixed_graph import Edge, MixedGraph, unconnected
from bang_core.stats.fitting.contrasts import Contrasts
from bang_core.stats.fitting.debiasing import debiased_effects
from bang_core.stats.fitting.model import FittedGraph, flexible_model, linear_model, with_group_level
from bang_core.stats.independence.oracle import OracleModel
from bang_core.tables.design.study_design import StudyDesign, TwoValued
from bang_core.tables.preparing.prepared import Prepared
from bang_core.tables.preparing.table import Table
from bang_core.tables.preparing.treatments import Treatment
from bang_core.tables.screening.checks import CheckedTable, as_frame, with_unique_names
from bang_core.tables.screening.matching import possible_tables
from bang_core.tables.screening.table import KEPT

_SAME_CORRELATION = 1e-6


@dataclass(frozen=True)
class Dependence:
    """How dependent the exact model's final residuals are, pair by pair."""

    statistics: Matrix
    """How much better the pair fits as confounded than as independent, in deviance; at least 0."""
    threshold: float
    """A pair with no directed edge is bidirected when its statistic is above this, knowledge allowing."""


@dataclass(frozen=True)
class Fitted:
    """What the trace and the correlations cannot give once there are logarithms, curves or groups."""

    effects: Matrix
    """In the table's units, indexed [child, parent]. Older saved files hold mean slopes."""
    bang_effects: Matrix
    error_covariance: Matrix
    standardized: Matrix | None = None
    """The same effects between the fitted columns. None in older saved files, as is the next."""
    turning: tuple[Edge, ...] | None = None

    @classmethod
    def of(cls, model: FittedGraph, bang_effects: Array) -> "Fitted":
        prepared, contrasts = model.prepared, Contrasts(model)
        sizes, turning = np.zeros((2, *model.parents.shape)), []
        for child, parent in np.argwhere(model.parents).tolist():
            size = contrasts.direct(child, parent)
            sizes[:, child, parent] = size.effect, size.standardized
            if contrasts.turns(child, parent):
                turning.append((prepared.names[parent], prepared.names[child]))
        residuals = model.residuals * prepared.scales[:, None]
        return cls(
            effects=as_matrix(sizes[0]),
            bang_effects=as_matrix(linear_model(prepared, bang_effects).unit_effects()),
            error_covariance=as_matrix(residuals @ residuals.T / len(prepared.rows)),
            standardized=as_matrix(sizes[1]),
            turning=tuple(turning),
        )


@dataclass(frozen=True)
class Result:
    """What `discover` found. In a notebook it draws itself.

    `graph` is the answer, `effects` has the size of each arrow, and `summary(frame)` says what to believe.
    `bang_graph` is the published algorithm's own answer. `treatments` and `notices` tell what was done to the
    table. A result holds no rows: its graphs and effects are replayed from the steps in `trace`. Matrices
    follow `nodes`.

    Examples:
        >>> import numpy as np, pandas as pd
        >>> from bang_core import discover
        >>> rain, noise = np.random.default_rng(0).uniform(-1, 1, size=(2, 1000))
        >>> frame = pd.DataFrame({"grass": rain + noise, "rain": rain})
        >>> result = discover(frame)
        >>> result.effects[["source", "target", "effect"]].round(1)
          source target  effect
        0   rain  grass     1.0
        >>> print(result.summary(frame))
        Found 1 link, which is firm.
        Firm:
          rain raises grass (...A missing link is not proof of no effect.
    """

    settings: Settings
    trace: Trace
    moment: int | None
    """The order K that the likelihood test used; None for the other tests."""
    n_rows: int | None
    """None under the oracle."""
    scales: tuple[float, ...] = field(repr=False)
    """The standard deviation of each fitted column."""
    correlation: Matrix = field(repr=False)
    fingerprint: str = field(default="", repr=False)
    """A hash of the analysed names and values; empty under the oracle."""
    notices: tuple[str, ...] = ()
    """What was left out of the data, warnings about it, and any cap that was reached."""
    dependence: Dependence | None = field(default=None, repr=False)
    oracle: OracleModel | None = field(default=None, repr=False)
    fitted: Fitted | None = field(default=None, repr=False)
    design: StudyDesign = field(default=StudyDesign(), repr=False)
    """The role and kind of each column. It is empty under the oracle, and in older saved files."""
    delays: Delays | None = field(default=None, repr=False)
    """None unless the rows were a series."""
    judgement: Judgement | None = field(default=None, repr=False)
    """None for BANG alone, and in older saved files."""
    two_valued: tuple[TwoValued, ...] = field(default=(), repr=False)
    """Empty in older saved files."""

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

        None if no judge was heard: for BANG alone, and for a result that an earlier release saved.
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
    def effects(self) -> pd.DataFrame:
        """One row for each directed edge: source, target, effect, standardized.

        `effect` is in the table's units. If it is curved or a column was logged, it is the change between the
        source's quartiles, for each unit. `standardized` is the same between the fitted columns. Neither
        describes an arrow in `turning`.
        """
        if self.fitted is None:
            return self._effects(self.state, None)
        return self._effects(self.state, self.fitted.effects, self.fitted.standardized)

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
    def bang_effects(self) -> pd.DataFrame:
        return self._effects(self.bang_state, self.fitted.bang_effects if self.fitted else None)

    @property
    def error_covariance(self) -> pd.DataFrame:
        """The covariance of the final residuals, in the table's units or, if logged, their logarithm's."""
        names = list(self.nodes)
        if self.fitted is not None:
            return pd.DataFrame(self.fitted.error_covariance, index=names, columns=names)
        weights = self.state.residual_weights * np.array(self.scales)[:, None]
        return pd.DataFrame(weights @ np.array(self.correlation) @ weights.T, index=names, columns=names)

    @property
    def caps_reached(self) -> tuple[CapReached, ...]:
        return tuple(step for step in self.trace if isinstance(step, CapReached))

    @property
    def treatments(self) -> tuple[Treatment, ...]:
        """What was set aside, transformed or allowed for: each has a `kind`, `columns` and a `text`."""
        return self.trace.treatments

    @property
    def curved(self) -> tuple[Edge, ...]:
        """The arrows whose effect is a curve."""
        return tuple(edge for step in self.treatments for edge in step.edges)

    @property
    def turning(self) -> tuple[Edge, ...]:
        """The curves that both rise and fall, and so have no sign. Any curve of an older saved file may."""
        return self.curved if self.fitted is None or self.fitted.turning is None else self.fitted.turning

    @property
    def flexible(self) -> bool:
        """Whether the flexible model fitted the effects: the graph has curves, or is not the exact one's."""
        return self.trace.ends_flexible

    def summary(self, frame: pd.DataFrame | Array | None = None) -> str:
        """The findings in words, with cautions and what was done to the table.

        Given the table that was analysed, it also checks the assumptions. Without it, a result that has no
        `chances` has no firm finding, unless the tests were the oracle's.
        """
        return maker_of("result summary")(self, frame)

    def _repr_svg_(self) -> str | None:
        return maker_of("result picture")(self)

    def standardized(self, frame: pd.DataFrame | Array) -> Array:
        """The fitted columns, standardised, by rows in the table's order. Other data is refused."""
        prepared = self.prepared(frame)[1]
        return prepared.as_in_table(prepared.columns)

    def prepared(self, frame: pd.DataFrame | Array) -> tuple[Table, Prepared]:
        """`frame`, checked and prepared again as it was for the run. Other data is refused."""
        logged = [self.nodes.index(name) for name in self.trace.treated("logs")]
        for table in self._possible_tables(frame):
            with suppress(InputError), one_blas_thread():
                if table.names == self.nodes and set(logged) <= set(table.loggable()):
                    prepared = table.prepare(logged, Monitor())
                    if len(prepared.rows) == self.n_rows and np.allclose(
                        prepared.correlation, self.correlation, atol=_SAME_CORRELATION
                    ):
                        return table, prepared
        raise InputError("This is not the data that the result was found from.")

    def model(self, prepared: Prepared) -> FittedGraph:
        """The final graph, as it was fitted to `prepared`."""
        parents, confounded = as_matrices(self.graph, self.nodes)
        within = parents & ~prepared.group_level
        if self.flexible:
            curved = [(self.nodes.index(child), self.nodes.index(parent)) for parent, child in self.curved]
            model = flexible_model(prepared, within, confounded, curved)
        else:
            model = linear_model(prepared, self.state.effects * within)
        return with_group_level(model, parents)

    def residuals(self, frame: pd.DataFrame | Array, step: int | None = None) -> pd.DataFrame:
        """The residuals of the standardised variables after a step of the trace; by default, the last."""
        if step is not None and not (is_whole(step, -1) and step < len(self.trace)):
            raise InputError(f"step must be from -1 (the start) to {len(self.trace) - 1}, not {step!r}.")
        prepared = self.prepared(frame)[1]
        if step is None:
            residuals = self.model(prepared).residuals
        else:
            residuals = self.trace.state_at(step).residual_weights @ prepared.columns
        return pd.DataFrame(prepared.as_in_table(residuals).T, columns=list(self.nodes))

    def _possible_tables(self, frame: pd.DataFrame | Array) -> Iterator[Table]:
        settings, kinds = self.settings, [step.kind for step in self.treatments]
        whole = self.design.with_labels(with_unique_names(as_frame(frame)))
        wanted = [*self.nodes, *settings.design_columns]
        if missing := [name for name in wanted if name not in whole.columns]:
            raise InputError(f"The data has no column named {named(missing)}.")
        chosen = whole[wanted]
        forced = chosen.copy(deep=False)
        forced.attrs[KEPT] = self.nodes
        plain = () if settings.design_columns else possible_tables(whole, self.nodes)
        ways: Iterator[pd.DataFrame | CheckedTable] = chain((chosen, whole, forced), plain)
        # Each of these is sought with the other in view, so both must be allowed as they were.
        automatic = {*kinds, *({"trends", "seasons"} & set(settings.automatic))}
        for data in ways:
            for as_released in (False, True) if settings.design_columns else (False,):
                with suppress(InputError):
                    table = Table(data, **settings.roles, automatic=automatic, as_released=as_released)
                    table.floored = tuple(
                        name for name in self.trace.treated("floors") if name in table.names
                    )
                    yield table

    def _effects(self, state: State, in_units: Matrix | None, fitted: Matrix | None = None) -> pd.DataFrame:
        position = {node: index for index, node in enumerate(self.nodes)}
        rows = []
        for source, target in state.graph.directed:
            u, v = position[source], position[target]
            standardized = fitted[v][u] if fitted else state.effects[v, u]
            effect = in_units[v][u] if in_units else standardized * (self.scales[v] / self.scales[u])
            rows.append((source, target, effect, standardized))
        table = pd.DataFrame(rows, columns=["source", "target", "effect", "standardized"])
        return table.astype({"effect": float, "standardized": float})


def fingerprint(names: tuple[str, ...], values: Array) -> str:
    """Identifies a table by its names and values."""
    digest = hashlib.sha256(repr(names).encode())
    digest.update(np.ascontiguousarray(values, dtype="<f8").data)
    return digest.hexdigest()
