"""Delayed effects that fall and rise again, as heat's does on illness. A straight line misses them."""

import numpy as np
from scipy.special import ndtri

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.discovery.series.evidence import OWN_LAGS
from bang_core.discovery.series.moments import Moments
from bang_core.tables.preparing.structure import Residualiser
from bang_core.tables.series.past import Past

_LEVEL = 0.001
"""For the whole table."""
_LEAST_SHARE = 0.05
_FURTHEST = 3.0


def turning_delays(past: Past, allowed: Array, monitor: Monitor) -> list[tuple[int, int, int]]:
    """Source, target and lag: for each target at most one, whose square clearly predicts what lines miss."""
    moments = Moments.of(past, past.values, past.horizon, np.flatnonzero(past.usable(past.horizon)))
    size, found = moments.size, []
    spreads = moments.columns.std(axis=1, keepdims=True) + 1e-12
    lines = (moments.columns / spreads).clip(-_FURTHEST, _FURTHEST)[size:]
    squares = Residualiser(moments.groups, lines[:0])(lines**2)
    lowest = (squares * lines).mean(axis=1) / (2 * (lines**2).mean(axis=1) + 1e-12)
    bends = squares - 2 * lowest[:, None] * lines
    needed = -ndtri(_LEVEL / (2 * size * len(lines)))
    for target in range(size):
        monitor.check()
        own = moments.own_past(target, max(OWN_LAGS, past.lags))
        terms = own + moments.predictors(target, own, np.arange(len(moments.columns)) >= size, needed)
        left = moments.columns[target] - moments.slopes(target, terms) @ moments.columns[terms]
        totals = bends @ left
        offered = np.tile(allowed[target] & ~past.switched & (np.arange(size) != target), moments.lags)
        shares = offered * totals**2 / ((bends**2).sum(axis=1) * (left @ left) + 1e-12)
        best = int(shares.argmax())
        is_clear = abs(totals[best]) > needed * np.linalg.norm(bends[best] * left)
        # It turns if the parabola's lowest or highest point lies well inside the source's values.
        curve, line = np.polyfit(lines[best], moments.columns[target], 2)[:2] if is_clear else (0, 1)
        if shares[best] > _LEAST_SHARE and abs(line) < 2 * abs(curve):
            found.append((best % size, target, best // size + 1))
    return found
