"""Each variable's likelihood given others, by its own family, and the AIC of a whole graph.

A graph's likelihood is the product of its variables', each given its parents (Shipley and Douma, 2020). Arcs
add that of a Gaussian copula of the residuals (Douma and Shipley, 2023).
"""

import math
from contextlib import suppress

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.errors import InputError
from bang_core.effects.estimators.generalised import held_terms
from bang_core.effects.estimators.records import Records
from bang_core.effects.estimators.rows import Rows
from bang_core.graph.matrices import as_matrices
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.stats.families import COUNTS, Family, likeliest_fit
from bang_core.stats.regression import left_by


def log_likelihood(rows: Rows, family: Family | None) -> tuple[float, int]:
    """Of the outcome given the covariates, and the number of parameters."""
    if family is None:
        held = rows.basis(rows.allowed(rows.standardized(rows.covariates)))
        variance = rows.mean(residuals(rows) ** 2)
        spent = round(rows.leverage.sum()) + held.shape[1] + 1
        return -len(rows) / 2 * (np.log(2 * math.pi * variance + 1e-300) + 1), spent
    terms, levels = held_terms(rows), np.unique(rows.outcome, return_inverse=True)[1]
    if not terms.size and family not in COUNTS:
        shares = np.bincount(levels, rows.shares)
        return len(rows) * float(shares @ np.log(shares)), len(shares) - 1
    fit = likeliest_fit(rows, rows.outcome if family in COUNTS else levels, terms, family)
    return fit.log_likelihood, len(fit.parameters)


def residuals(rows: Rows) -> Array:
    held = rows.basis(rows.allowed(rows.standardized(rows.covariates)))
    return left_by(rows, held, rows.allowed(rows.outcome[:, None]))[:, 0]


def graph_aic(graph: MixedGraph, records: Records) -> float:
    """On the complete rows, so that any two graphs of the same variables compare. NaN if a fit fails."""
    positions, total, errors = records.complete([*graph.nodes, *records.adjust]), 0.0, {}
    with suppress(InputError, np.linalg.LinAlgError):
        for node in graph.nodes:
            rows = records.rows(node, node, [*sorted(graph.parents(node)), *records.adjust], positions)
            is_averaged = bool(records.grouping(node, node).averaged)
            value, spent = log_likelihood(rows, None if is_averaged else records.variables[node].family)
            total += 2 * (spent - value)
            if graph.siblings(node):
                errors[node] = residuals(rows)
        if not errors:
            return total
        if len(set(map(len, errors.values()))) == 1 and not any(
            records.variables[x].by_level for x in errors
        ):
            seen = np.corrcoef(list(errors.values()))
            fitted = seen * (
                as_matrices(graph.subgraph(errors), tuple(errors))[1] | np.eye(len(seen), dtype=bool)
            )
            log_size = 2 * np.log(np.linalg.cholesky(fitted).diagonal()).sum()
            misfit = log_size + np.trace(np.linalg.solve(fitted, seen)) - len(seen)
            return float(total + len(next(iter(errors.values()))) * misfit + 2 * len(graph.bidirected))
    return math.nan
