"""The price of a given graph, in nats a row: the dependence that it leaves, and a fee for what it uses.

A graph says that the errors of every pair without an arc are independent. As in discovery it is fitted twice,
with straight lines and with curves and uneven noise, and it gets the lower price. The fees do not shrink to
nothing as rows are added, so slight misfit never pays for a change, however large the table.
"""

from dataclasses import dataclass

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.discovery.exact.features import ScoredRows
from bang_core.discovery.exact.fitting import Fitter
from bang_core.discovery.flexible.dependence import dependence, dependences, embedding
from bang_core.discovery.flexible.equations import BEND_FEE, SPREAD_FEE
from bang_core.discovery.flexible.parents import CURVE_FEE, Parents
from bang_core.discovery.given import Fitting
from bang_core.graph.matrices import ancestry, as_matrices
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.graph.projection import project
from bang_core.stats.fitting.model import flexible_model
from bang_core.stats.fitting.terms import search_rows
from bang_core.tables.preparing.prepared import Prepared
from bang_core.tables.preparing.table import Table

# n times the dependence that two independent errors show by chance.
CHANCE = 4.0
_EDGE_FEE = 0.001
_ARC_FEE = 0.004
_CURVE_FEE = 0.005
# A curve is fitted even below its fee, since it can leave more dependence than it explains variance.
_SLIGHTEST_CURVE = 0.002


@dataclass(frozen=True, eq=False)
class Price:
    dependence: Array
    """Beyond chance, for each pair that the graph calls independent. It follows `Misfit.names`."""
    shape_fees: float
    edge_fees: float

    @property
    def misfit(self) -> float:
        return float(self.dependence.sum() / 2) + self.shape_fees

    @property
    def total(self) -> float:
        return self.misfit + self.edge_fees


class Misfit:
    """Prices graphs on `names`, the columns that vary within groups."""

    def __init__(self, table: Table, prepared: Prepared, monitor: Monitor) -> None:
        self.fitting = fitting = Fitting(table, prepared, monitor)
        self.names = tuple(prepared.names[node] for node in fitting.nodes)
        self._rows = search_rows(prepared)
        self._columns = prepared.columns[fitting.nodes, self._rows]
        self.n_rows = max(prepared.n_free / self._rows.step, 3)
        self._fitter = Fitter(ScoredRows(self._columns, monitor), np.zeros((len(self.names),) * 2, bool))
        self._errors: dict[tuple[int, Parents], tuple[Array, float]] = {}
        self._prices: dict[MixedGraph, Price] = {}

    def price(self, graph: MixedGraph) -> Price:
        """A graph with bows is fitted as its projection, which holds all that it says about the data."""
        if graph not in self._prices:
            parents, confounded = as_matrices(project(graph) if graph.bows else graph, self.names)
            free = ~confounded & ~np.eye(len(parents), dtype=bool)
            edge_fee = _EDGE_FEE + 1 / self.n_rows
            fees = edge_fee * len(graph.directed) + (edge_fee + _ARC_FEE) * len(graph.bidirected)

            def priced(errors: Array, shape_fees: float) -> Price:
                return Price(
                    np.maximum(dependences(errors) - CHANCE / self.n_rows, 0) * free, shape_fees, fees
                )

            price = priced(np.array(list(map(self._features, self._residuals(parents, confounded)))), 0.0)
            if price.misfit > _EDGE_FEE:
                price = min(price, priced(*self._flexible(parents, confounded)), key=lambda each: each.total)
            self._prices[graph] = price
        return self._prices[graph]

    def backward_misfit(self, graph: MixedGraph, parent: str, child: str) -> float:
        """The dependence, beyond chance, that a line from the child's error to the parent's leaves. With
        Gaussian errors there is none. `graph` has an arc between the two."""
        residuals = self._residuals(*as_matrices(project(graph), self.names))
        cause, effect = residuals[[self.names.index(parent), self.names.index(child)]]
        left = cause - (cause @ effect) / (effect @ effect) * effect
        return dependence(self._features(left), self._features(effect)) - CHANCE / self.n_rows

    def _residuals(self, parents: Array, confounded: Array) -> Array:
        fitter, order = self._fitter, np.argsort(ancestry(parents).sum(axis=1), kind="stable")
        fit = fitter.converge(fitter.refit(parents, np.zeros(parents.shape), order), confounded)
        return np.asarray(self._columns - fit.effects @ self._columns)

    def _flexible(self, parents: Array, confounded: Array) -> tuple[Array, float]:
        fitting, regression = self.fitting, self.fitting.equations.regression
        for_terms = regression.curve_fee - CURVE_FEE
        terms = fitting.terms(parents, confounded, for_terms + _SLIGHTEST_CURVE)
        fees = sum(for_terms + _CURVE_FEE for _ in fitting.curves(terms))
        exposed = (ancestry(parents) & confounded).any(axis=1)
        errors = {v: self._error(v, terms[v]) for v in np.flatnonzero(~exposed).tolist()}
        if exposed.any():
            size, block = len(fitting.prepared.names), np.ix_(fitting.nodes, fitting.nodes)
            arrows, arcs = np.zeros((2, size, size), bool)
            arrows[block], arcs[block] = parents, confounded
            residuals = flexible_model(fitting.prepared, arrows, arcs, fitting.curves(terms)).residuals
            for node in np.flatnonzero(exposed).tolist():
                errors[node] = self._features(residuals[fitting.nodes[node], self._rows]), 0.0
        stack = np.array([errors[node][0] for node in range(len(parents))])
        return stack, fees + sum(fee for _, fee in errors.values())

    def _error(self, node: int, parents: Parents) -> tuple[Array, float]:
        if (node, parents) not in self._errors:
            equation = self.fitting.equations.fit(node, parents)
            fee = (SPREAD_FEE * equation.spread + BEND_FEE * equation.bent) / 2
            self._errors[node, parents] = embedding(equation.error), fee
        return self._errors[node, parents]

    def _features(self, residual: Array) -> Array:
        return embedding(self.fitting.equations.on_group_scale(residual)[0])
