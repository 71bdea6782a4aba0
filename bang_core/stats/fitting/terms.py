"""The regressors that each variable offers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bang_core.base.arrays import Array, curve_terms
from bang_core.stats.fitting.entropy import entropy, tie_widths
from bang_core.stats.fitting.spread import spread_drivers
from bang_core.tables.preparing.ordering import leaning
from bang_core.tables.preparing.prepared import Prepared

WIDTH = 5
"""Terms to a variable: itself, then four curves."""
_SEARCH_ROWS = 20_000


@dataclass(frozen=True, eq=False)
class Regressors:
    """One column, in each form that the search needs."""

    terms: Array
    """[term, row], orthonormal. The first is the prepared column."""
    response: Array
    """The prepared column, with ties spread over their rounding interval."""
    bounded: Array
    """[2, row]: what a child's spread may depend on."""
    entropy: float
    """Of the column before anything was allowed for, on the scale of `response`."""
    labels: Array | None
    """For a column with two values: 0 or 1."""
    draws: Array
    """Uniform from -0.5 to 0.5. They change sign with the column."""


def orthonormal_terms(prepared: Prepared, node: int) -> tuple[Array, Array]:
    """The terms after the residualiser, and the matrix that makes them of `curve_terms`."""
    raw = prepared.residualiser(curve_terms(prepared.values[node]))
    covariance = raw @ raw.T / raw.shape[1]
    # The ridge shrinks to nothing a curve that adds nothing, as for a column with two values.
    mixing = np.linalg.inv(np.linalg.cholesky(covariance + 1e-6 * np.diag(np.arange(WIDTH) > 0)))
    return mixing @ raw, mixing


def search_rows(prepared: Prepared) -> slice:
    return slice(0, None, math.ceil(len(prepared.rows) / _SEARCH_ROWS))


def variables_of(prepared: Prepared, nodes: Sequence[int]) -> list[Regressors]:
    """A long table is thinned, which keeps the search's time bounded."""
    random, variables, rows = np.random.default_rng(0), [], search_rows(prepared)
    for node in nodes:
        values, share = prepared.values[node, rows], prepared.shares[node]
        draws = (random.random(len(values)) - 0.5) * leaning(values)
        jitter = tie_widths(values) * draws
        terms = orthonormal_terms(prepared, node)[0][:, rows]
        terms = terms - terms.mean(axis=1, keepdims=True)
        two_values = np.all((values == values.min()) | (values == values.max()))
        variables.append(
            Regressors(
                terms,
                terms[0] + jitter / share,
                spread_drivers(values),
                entropy((values + jitter) / share),
                (values > values.min()) * 1.0 if two_values else None,
                draws,
            )
        )
    return variables
