"""The measurements behind the assumption checks, all made on residuals."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from bang_core.base.arrays import Array
from bang_core.graph.mixed_graph import MixedGraph
from bang_core.stats.independence.hsic import HsicTest

MOST_TESTED_ROWS = 3_000
LEVEL = 0.01
"""Shared among all the pairs or edges of one check (Bonferroni)."""

_GAUSSIAN_LEVEL = 0.001
_CLEAR_SKEWNESS = 0.4
_CLEAR_KURTOSIS = 0.8
_TRIMMED_SHARE = 0.01
_KNOT_SHARES = (0.2, 0.5, 0.8)
# A hidden common cause bends the relation of two skewed residuals by itself, so siblings get more room.
_CLEAR_GAIN = {"->": 0.02, "<->": 0.1}


def some_rows(residuals: pd.DataFrame, most: int) -> pd.DataFrame:
    return residuals if len(residuals) <= most else residuals.sample(most, random_state=0)


def residual_shapes(residuals: pd.DataFrame) -> pd.DataFrame:
    """Jarque and Bera's test says whether a shape is Gaussian; the moments say how far it is."""
    rows = []
    for name, skewness, kurtosis in zip(residuals, residuals.skew(), residuals.kurt(), strict=True):
        # SciPy has this test too, but its statistics take longer to load than a run takes.
        p_value = chdtrc(2, len(residuals) * (skewness**2 / 6 + kurtosis**2 / 24))
        if p_value >= _GAUSSIAN_LEVEL:
            shape = "Gaussian"
        elif abs(skewness) >= _CLEAR_SKEWNESS:
            shape = "skewed"
        elif abs(kurtosis) >= _CLEAR_KURTOSIS:
            shape = "heavy-tailed" if kurtosis > 0 else "flat"
        else:
            shape = "nearly Gaussian"
        rows.append((name, skewness, kurtosis, p_value, shape))
    return pd.DataFrame(rows, columns=["variable", "skewness", "kurtosis", "p_value", "shape"])


def leftover_dependence(graph: MixedGraph, residuals: pd.DataFrame) -> pd.DataFrame:
    """HSIC on every pair that the graph calls unconfounded. It sees dependence of any form."""
    residuals = some_rows(residuals, MOST_TESTED_ROWS)
    test = HsicTest(len(residuals))
    prepared = {node: test.prepare(residuals[node].to_numpy()) for node in graph.nodes}
    siblings = set(graph.bidirected)
    rows = [
        (first, second, test.test([prepared[first]], prepared[second]).p_value)
        for first, second in combinations(graph.nodes, 2)
        if (first, second) not in siblings
    ]
    table = pd.DataFrame(rows, columns=["first", "second", "p_value"]).astype({"p_value": float})
    return table.assign(dependent=table.p_value * len(table) < LEVEL)


def curvature(graph: MixedGraph, residuals: pd.DataFrame) -> pd.DataFrame:
    """How much better a broken line describes the target's residual than a straight one does.

    It is a function of the source's residual: the source itself may be confounded with the target through
    its ancestors, which would bend the relation even when every effect is linear.
    """
    residuals = some_rows(residuals, MOST_TESTED_ROWS)

    def measured(source: str, edge: str, target: str) -> tuple[str, str, str, float, float]:
        return source, edge, target, *_bend(residuals[source].to_numpy(), residuals[target].to_numpy())

    rows = [measured(source, "->", target) for source, target in graph.directed]
    for u, v in graph.bidirected:
        rows.append(max(measured(u, "<->", v), measured(v, "<->", u), key=lambda row: row[3]))
    table = pd.DataFrame(rows, columns=["source", "edge", "target", "gain", "p_value"])
    table = table.astype({"gain": float, "p_value": float})
    clear = table.gain >= table.edge.map(_CLEAR_GAIN).astype(float)
    return table.assign(curved=clear & (table.p_value * len(table) < LEVEL))


def central(x: Array, y: Array) -> tuple[Array, Array]:
    """Without the rows where x is most extreme: a few outliers can make any relation look curved."""
    low, high = np.quantile(x, [_TRIMMED_SHARE, 1 - _TRIMMED_SHARE])
    kept = (low <= x) & (x <= high)
    return x[kept], y[kept]


def _bend(x: Array, y: Array) -> tuple[float, float]:
    """The share of y's variance that bends add to a line, and a score test that allows unequal spread."""
    x, y = central(x, y)
    line = np.column_stack([np.ones_like(x), x])
    both = np.column_stack([y, np.maximum(x[:, None] - np.quantile(x, _KNOT_SHARES), 0)])
    beyond = both - line @ np.linalg.lstsq(line, both)[0]
    directions, sizes, _ = np.linalg.svd(beyond[:, 1:], full_matrices=False)
    # With few distinct values of x, some bends are themselves lines.
    bends, left = directions[:, sizes > 1e-8 * np.linalg.norm(x)], beyond[:, 0]
    if not bends.size or not np.ptp(y):
        return 0.0, 1.0
    scores = bends * left[:, None]
    total = scores.sum(axis=0)
    statistic = total @ np.linalg.pinv(scores.T @ scores) @ total
    return float(total @ total / (y.var() * y.size)), float(chdtrc(total.size, statistic))
