"""What a discovery run returns."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from bang_core.arguments import is_whole
from bang_core.arrays import Array, standardize
from bang_core.discovery.residuals import debiased_effects
from bang_core.discovery.settings import Settings
from bang_core.discovery.steps import CapReached
from bang_core.discovery.trace import State, Trace
from bang_core.errors import InputError
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.independence.oracle import OracleModel
from bang_core.preparing.checks import CheckedTable
from bang_core.preparing.matching import possible_tables

Matrix = tuple[tuple[float, ...], ...]

_SAME_CORRELATION = 1e-6


@dataclass(frozen=True)
class Dependence:
    """How dependent the refinement's final residuals are, pair by pair."""

    statistics: Matrix
    """How much better the pair fits as confounded than as independent, in deviance; at least 0."""
    threshold: float
    """A pair with no directed edge is bidirected when its statistic is above this, knowledge allowing."""


@dataclass(frozen=True)
class Result:
    """Plain values only: the graphs and effects are replayed from the trace. Matrices follow `nodes`."""

    settings: Settings
    trace: Trace
    moment: int | None
    """The order K that the likelihood test used; None for the other tests."""
    n_rows: int | None
    """None under the oracle."""
    scales: tuple[float, ...] = field(repr=False)
    """The standard deviation of each variable."""
    correlation: Matrix = field(repr=False)
    fingerprint: str = field(default="", repr=False)
    """A hash of the analysed names and values; empty under the oracle."""
    notices: tuple[str, ...] = ()
    """What was left out of the data, warnings about it, and any cap that was reached."""
    dependence: Dependence | None = field(default=None, repr=False)
    oracle: OracleModel | None = field(default=None, repr=False)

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
    def bang_graph(self) -> MixedGraph:
        """BANG's own graph, before the refinement."""
        return self.bang_state.graph

    @property
    def effects(self) -> pd.DataFrame:
        """One row for each directed edge: source, target, effect (in original units), standardized."""
        return self._effects(self.state)

    @property
    def bang_effects(self) -> pd.DataFrame:
        return self._effects(self.bang_state)

    @property
    def error_covariance(self) -> pd.DataFrame:
        """The covariance of the final residuals, in original units."""
        weights = self.state.residual_weights * np.array(self.scales)[:, None]
        names = list(self.nodes)
        return pd.DataFrame(weights @ np.array(self.correlation) @ weights.T, index=names, columns=names)

    @property
    def caps_reached(self) -> tuple[CapReached, ...]:
        return tuple(step for step in self.trace if isinstance(step, CapReached))

    def standardized(self, frame: pd.DataFrame | Array) -> Array:
        """The analysed data as standardised variables by rows. Other data is refused."""
        return standardize(self.analysed(frame).values)[0]

    def analysed(self, frame: pd.DataFrame | Array) -> CheckedTable:
        """The rows and values of `frame` that were analysed. Other data is refused."""
        for table in possible_tables(frame, self.nodes):
            values = table.values
            if len(values) == self.n_rows and np.isfinite(values).all() and np.ptp(values, axis=0).all():
                columns = standardize(values)[0]
                if np.allclose(columns @ columns.T / len(values), self.correlation, atol=_SAME_CORRELATION):
                    return table
        raise InputError("This is not the data that the result was found from.")

    def residuals(self, frame: pd.DataFrame | Array, step: int | None = None) -> pd.DataFrame:
        """The residuals of the standardised variables after a step of the trace; by default, the last."""
        if step is not None and not (is_whole(step, -1) and step < len(self.trace)):
            raise InputError(f"step must be from -1 (the start) to {len(self.trace) - 1}, not {step!r}.")
        state = self.state if step is None else self.trace.state_at(step)
        return pd.DataFrame((state.residual_weights @ self.standardized(frame)).T, columns=list(self.nodes))

    def _effects(self, state: State) -> pd.DataFrame:
        position = {node: index for index, node in enumerate(self.nodes)}
        rows = []
        for source, target in state.graph.directed:
            u, v = position[source], position[target]
            effect = state.effects[v, u]
            rows.append((source, target, effect * self.scales[v] / self.scales[u], effect))
        table = pd.DataFrame(rows, columns=["source", "target", "effect", "standardized"])
        return table.astype({"effect": float, "standardized": float})


def fingerprint(names: tuple[str, ...], values: Array) -> str:
    """Identifies a table by its names and values."""
    digest = hashlib.sha256(repr(names).encode())
    digest.update(np.ascontiguousarray(values, dtype="<f8").data)
    return digest.hexdigest()


def as_matrix(array: Array) -> Matrix:
    return tuple(map(tuple, array.tolist()))
