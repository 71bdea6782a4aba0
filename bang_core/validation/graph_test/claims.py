"""Shipley's test of a graph: a p-value for each independence that it implies, and Fisher's C for them all.

C is -2 times the sum of the logarithms of the k p-values. If the graph is right and has no arcs, the tests
are taken as independent, and C as chi-squared on 2k degrees of freedom. An arc makes the tests of its ends
alike, so C varies more than that. Brown's (1975) correction then uses the scaled chi-squared that has C's
mean and variance.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.graph.basis_set import Claim, basis_set
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.validation.graph_test.slopes import Estimate, Regression
from bang_core.validation.graph_test.units import Recorded, row_space

LEVEL = 0.05
_COLUMNS = ["first", "second", "given", "p_value", "correlation", "df", "n", "compared", "remark"]


@dataclass(frozen=True)
class ClaimTest:
    estimate: Estimate
    correlation: float = math.nan
    n: int = 0

    @property
    def p_value(self) -> float:
        return math.exp(self.estimate.log_p)


def tested(claim: Claim, recorded: Recorded, *, curved: bool = False) -> ClaimTest:
    """`curved` lets the variables that are held fixed act along curves."""
    first, second, given = claim
    if (units := recorded.units(recorded.level_of(first, second), (first, second, *given))) is None:
        return ClaimTest(Estimate())
    fit = Regression(
        units, recorded.columns([second]), recorded.columns([first]), recorded.columns(given, curved=curved)
    )
    return ClaimTest(fit.classical(), fit.correlation, units.count)


def shipley_test(
    graph: MixedGraph, recorded: Recorded, tidied: Recorded, monitor: Monitor
) -> tuple[pd.DataFrame, float, float]:
    """The claims with the smallest p-value first, Fisher's C, and its p-value.

    A claim that clearly fails is tried again on the `tidied` values and with curves, for its remark alone.
    """
    claims, rows, log_ps = basis_set(graph), [], {}
    for done, claim in enumerate(claims):
        monitor.report(done / len(claims), "Testing the independences")
        test, remark = tested(claim, recorded), ""
        if math.isnan(test.p_value):
            remark = "There is too little to compare, so it is left out of Fisher's C."
        else:
            log_ps[claim] = test.estimate.log_p
        if test.p_value < LEVEL / len(claims) and tested(claim, tidied, curved=True).p_value >= LEVEL:
            remark = "It passes once curves and extreme values are allowed for."
        compared = recorded.compared(recorded.level_of(claim.first, claim.second))
        rows.append((*claim, test.p_value, test.correlation, test.estimate.df, test.n, compared, remark))
    table = pd.DataFrame(rows, columns=_COLUMNS).astype({"p_value": float})
    table = table.sort_values("p_value", kind="stable", ignore_index=True)
    if not log_ps:
        return table, 0.0, 1.0
    fisher_c = -2 * sum(log_ps.values())
    scale = _overlap(list(log_ps), recorded) if graph.bidirected else 1.0
    return table, fisher_c, float(chdtrc(2 * len(log_ps) / scale, fisher_c / scale))


def _overlap(claims: Sequence[Claim], recorded: Recorded) -> float:
    """The variance of C, over what it would be with independent tests.

    A test rests on the products of two residuals. If those of two tests correlate by r, their terms in C
    correlate by very nearly r squared. Tests at different levels of grouping are independent.
    """
    total, columns = 0.0, np.nan_to_num(recorded.columns(recorded.names))
    levels = [recorded.level_of(claim.first, claim.second) for claim in claims]
    for level in sorted(set(levels)):
        units = recorded.units(level, ())
        assert units is not None
        # Columns of this triangle have the same inner products as the variables, in far fewer rows.
        root = dict(zip(recorded.names, np.asarray(np.linalg.qr(units(columns).T, mode="r")).T, strict=True))
        own = [claim for claim, each in zip(claims, levels, strict=True) if each == level]
        firsts, seconds = np.array([_residuals(claim, root) for claim in own]).transpose(1, 0, 2)
        sizes = np.sqrt(1 + (firsts * seconds).sum(axis=1) ** 2)
        for first, second, size in zip(firsts, seconds, sizes, strict=True):
            shared = (firsts @ first) * (seconds @ second) + (firsts @ second) * (seconds @ first)
            total += float(np.sum((shared / sizes / size) ** 2))
    return max(total / len(claims), 1.0)


def _residuals(claim: Claim, root: dict[str, Array]) -> Array:
    pair = np.array([root[claim.first], root[claim.second]])
    held = row_space(np.array([root[name] for name in claim.given]).reshape(-1, pair.shape[1]))
    left = pair - pair @ held.T @ held
    return np.asarray(left / (np.linalg.norm(left, axis=1, keepdims=True) + 1e-300))
