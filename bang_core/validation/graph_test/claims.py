"""Shipley's test of a graph: a p-value for each independence that it implies, and Fisher's C for them all.

C is -2 times the sum of the logarithms of the k p-values. If the graph is right and has no arcs, the tests
are taken as independent, and C as chi-squared on 2k degrees of freedom. An arc makes the tests of its ends
alike, so C varies more than that. Brown's (1975) correction then uses the scaled chi-squared that has C's
mean and variance.

As in piecewiseSEM (Lefcheck, 2016), two variables that have no causes are free to go together. Their claim is
listed, and left out of C.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.effects.estimators.records import Records
from bang_core.graph.basis_set import Claim, basis_set
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.validation.graph_test.independence import LEVEL, tested

_COLUMNS = [
    "first",
    "second",
    "given",
    "p_value",
    "correlation",
    "df",
    "n",
    "family",
    "compared",
    "counted",
    "remark",
]


def shipley_test(
    graph: MixedGraph, records: Records, tidied: Records, monitor: Monitor
) -> tuple[pd.DataFrame, float, float]:
    """The claims with the smallest p-value first, Fisher's C, and its p-value.

    A claim that clearly fails is tried again on the `tidied` values and with curves, for its remark alone.
    """
    claims, rows, log_ps = basis_set(graph), [], {}
    for done, claim in enumerate(claims):
        monitor.report(done / len(claims), "Testing the independences")
        test, is_counted = tested(claim, records), not is_exogenous(graph, claim)
        remark = test.remark
        if math.isnan(test.p_value):
            remark = "There is too little to compare, so it is left out of Fisher's C."
        elif is_counted:
            log_ps[claim] = test.log_p
        if test.p_value < LEVEL / len(claims) and tested(claim, tidied, curved=True).p_value >= LEVEL:
            remark = "It passes once logarithms and extreme values are allowed for."
        compared = str(records.grouping(claim.first, claim.second))
        rows.append(
            (
                *claim,
                test.p_value,
                test.correlation,
                test.df,
                test.n,
                test.family,
                compared,
                is_counted,
                remark,
            )
        )
    table = pd.DataFrame(rows, columns=_COLUMNS).astype({"p_value": float, "counted": bool})
    table = table.sort_values("p_value", kind="stable", ignore_index=True)
    if not log_ps:
        return table, 0.0, 1.0
    fisher_c = -2 * sum(log_ps.values())
    scale = _overlap(list(log_ps), records) if graph.bidirected else 1.0
    return table, fisher_c, float(chdtrc(2 * len(log_ps) / scale, fisher_c / scale))


def is_exogenous(graph: MixedGraph, claim: Claim) -> bool:
    return not any(graph.parents(node) or graph.siblings(node) for node in claim[:2])


def _overlap(claims: Sequence[Claim], records: Records) -> float:
    """The variance of C, over what it would be with independent tests.

    A test rests on the products of two residuals. If those of two tests correlate by r, their terms in C
    correlate by very nearly r squared. Tests at different levels of grouping are independent, and those
    of labels are taken to be.
    """
    total, names, groupings = 0.0, list(records.variables), defaultdict(list)
    for claim in claims:
        if any(records.variables[name].by_level for name in claim[:2]):
            total += 1
        else:
            groupings[records.grouping(claim.first, claim.second)].append(claim)
    for own in groupings.values():
        rows = records.rows(*own[0][:2], names, records.complete(own[0][:2]))
        gappy = pd.DataFrame(rows.covariates)
        columns = rows.allowed(rows.standardized(gappy.fillna(gappy.mean()).fillna(0).to_numpy()))
        # Columns of this triangle have the same inner products as the variables, in far fewer rows.
        triangle = np.asarray(np.linalg.qr(columns * np.sqrt(rows.shares)[:, None], mode="r"))
        root = {name: triangle[:, np.equal(rows.owners, name)] for name in names}
        firsts, seconds = np.array([_residuals(claim, root, records.adjust) for claim in own]).transpose(
            1, 0, 2
        )
        sizes = np.sqrt(1 + (firsts * seconds).sum(axis=1) ** 2)
        for first, second, size in zip(firsts, seconds, sizes, strict=True):
            shared = (firsts @ first) * (seconds @ second) + (firsts @ second) * (seconds @ first)
            total += float(np.sum((shared / sizes / size) ** 2))
    return max(total / len(claims), 1.0)


def _residuals(claim: Claim, root: dict[str, Array], adjust: Sequence[str]) -> Array:
    pair = np.hstack([root[claim.first], root[claim.second]])
    held = np.hstack([pair[:, :0], *(root[name] for name in (*claim.given, *adjust))])
    left = (pair - held @ np.linalg.lstsq(held, pair, rcond=1e-9)[0]).T
    return np.asarray(left / (np.linalg.norm(left, axis=1, keepdims=True) + 1e-300))
