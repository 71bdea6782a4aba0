"""Candidates for delayed arrows, and the evidence on each.

An earlier value that predicts a variable need not cause it. It may act through something in the variable's
own step, or merely betray a hidden driver. A direct effect keeps predicting whichever other values are held
still, so each candidate is put to several regressions, and above all to the one that is hardest on it.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bang_core.base.arrays import Array
from bang_core.base.monitor import Monitor
from bang_core.discovery.series.context import STRONG, in_context
from bang_core.discovery.series.moments import Moments
from bang_core.discovery.series.rivals import against_rivals, t_values
from bang_core.graph.matrices import ancestry
from bang_core.tables.preparing.structure import Residualiser
from bang_core.tables.series.past import Past

OWN_LAGS = 3
_WAVES = 6
_ENTERS, _STAYS = 3.0, 2.5
"""The t that a candidate needs in some regression, and in every one."""


@dataclass(frozen=True, eq=False)
class _Swept:
    """Covariances that have been swept, so that one predictor can be added or dropped at little cost."""

    matrix: Array
    """The target comes first."""
    n_free: int

    @classmethod
    def of(cls, moments: Moments, columns: list[int]) -> "_Swept":
        return cls(moments.among(columns), max(moments.n_free - len(columns), 1))

    def toggled(self, *places: int) -> "_Swept":
        matrix = self.matrix
        for place in places:
            column, pivot = matrix[place], matrix[place, place]
            matrix = matrix - np.outer(column, column / pivot)
            matrix[place] = matrix[:, place] = column / abs(pivot)
            matrix[place, place] = -1 / pivot
        return _Swept(matrix, self.n_free)

    def t(self, place: int) -> float:
        spread = abs(self.matrix[place, place] * self.matrix[0, 0])
        return float(self.matrix[place, 0] * math.sqrt(self.n_free / max(spread, 1e-300)))

    def least_t(self, place: int, optional: Array) -> float:
        """The smallest t that adding and dropping the `optional` predictors one at a time leads to."""
        fit, least = self, abs(self.t(place))
        while len(optional) and least >= _STAYS:
            matrix = fit.matrix
            own, target, pivots = matrix[place, optional], matrix[0, optional], matrix[optional, optional]
            spreads = np.abs((matrix[place, place] - own**2 / pivots) * (matrix[0, 0] - target**2 / pivots))
            sizes = np.abs(matrix[place, 0] - own * target / pivots) * np.sqrt(
                self.n_free / (spreads + 1e-300)
            )
            if sizes.min() > 0.98 * least:
                break
            fit, least = fit.toggled(optional[sizes.argmin()]), float(sizes.min())
        return least


def gather_evidence(past: Past, parents: Array, allowed: Array, monitor: Monitor) -> pd.DataFrame:
    """A row for each candidate, indexed by source, target and lag.

    `parents` is the graph within a step, and `allowed` says which delayed arrows may be drawn. Both are
    [child, parent], over the past's variables.
    """
    horizon = past.horizon
    moments = Moments.of(past, past.values, horizon, usable := np.flatnonzero(past.usable(horizon)))
    switched, times = past.switched, past.design.take(usable).time
    assert times is not None
    angles = np.pi * np.arange(1, _WAVES + 1)[:, None] * (times - times.min()) / max(np.ptp(times), 1)
    waves = Residualiser(moments.groups, past.background[:, usable])(np.cos(angles))
    size, rows, news = moments.size, [], np.eye(moments.size, len(moments.columns))
    for target in range(size):
        monitor.check()
        own = moments.own_past(target, max(OWN_LAGS, past.lags))
        earlier = moments.predictors(target, own, np.arange(len(moments.columns)) >= size, _ENTERS)
        news[target, own + earlier] = -moments.slopes(target, own + earlier)
        rows += _candidates(moments, target, own, earlier, parents, switched, waves)
    rows = [row for row in rows if allowed[int(row["target"]), int(row["source"])]]
    if not rows:
        return pd.DataFrame()
    return in_context(pd.DataFrame(rows), moments, news @ moments.covariance @ news.T)


def _candidates(
    moments: Moments,
    target: int,
    own: list[int],
    earlier: list[int],
    graph: Array,
    switched: Array,
    waves: Array,
) -> list[dict[str, float]]:
    size, places = moments.size, np.arange(len(moments.columns))
    parents = np.flatnonzero(graph[target]).tolist()
    # A switched variable is nearly the same in every step, so to hold it still would hide any effect of it.
    others = np.isin(places, np.flatnonzero(~switched)) & (places != target)
    beside = parents + moments.predictors(target, own + earlier + parents, others, _STAYS)
    chosen = list(earlier)
    for given in filter(None, dict.fromkeys([tuple(parents), tuple(beside)])):
        chosen += moments.predictors(target, [*own, *given], places >= size, _ENTERS)
    # For the same reason its lags cannot be told apart, and the first that was chosen stands for them all.
    first_chosen = {column % size: column for column in reversed(chosen)}
    found = {first_chosen[column % size] if switched[column % size] else column for column in chosen}
    own = own + sorted(column for column in found if column % size == target)
    columns = [target, *beside, *own, *sorted(found - set(own))]
    optional, first = np.arange(1, len(beside) + 1), 1 + len(beside) + len(own)
    start = _Swept.of(moments, columns)
    alone, kept = start.toggled(*range(1 + len(beside), len(columns))), list(range(first, len(columns)))
    while True:
        fits = alone, alone.toggled(*optional[: len(parents)]), alone.toggled(*optional)
        least = {place: min(fit.least_t(place, optional) for fit in fits) for place in kept}
        # Effects can cancel by chance, so one that is strong given the graph's own parents stays regardless.
        weak = [place for place in kept if least[place] < _STAYS and abs(fits[1].t(place)) < STRONG]
        if not weak:
            break
        weakest = min(weak, key=least.__getitem__)
        kept.remove(weakest)
        alone = alone.toggled(weakest)
    terms = [columns[place] for place in kept] + own + parents
    slopes = moments.slopes(target, terms)
    robust = np.abs(slopes) / moments.standard_errors(target, terms, slopes).clip(1e-12)
    rows, upstream = [], optional[~ancestry(graph)[beside, target]]
    crowded = _t_among_all(moments, target, terms, beside)
    rivals = against_rivals(moments, target, terms, len(kept), waves) if kept else []
    for index, place in enumerate(kept):
        lag, source = divmod(columns[place], size)
        sign = np.sign(slopes[index])
        row = {"source": source, "target": target, "lag": lag, "sign": sign, "least_t": least[place]}
        row |= {
            f"t_{name}": sign * fit.t(place)
            for name, fit in zip(("alone", "graph", "all"), fits, strict=True)
        }
        row |= {"t_robust": robust[index], "t_peers": sign * _t_among_peers(moments, target, terms, index)}
        row |= {"t_crowded": sign * crowded[index], "t_upstream": fits[1].least_t(place, upstream)}
        # An arrow that only cancels a route through later values has no effect once they are left free.
        later = [other for other in kept if columns[other] // size < lag]
        row |= {"t_net": sign * alone.toggled(*later).t(place)}
        row |= {"is_parent": graph[target, source], "is_child": graph[source, target]}
        row |= {"source_switched": switched[source]} | rivals[index]
        rows.append(row | {"t_echo": _t_beyond_echo(fits[2], columns, place, size)})
    return rows


def _t_among_peers(moments: Moments, target: int, terms: list[int], index: int) -> float:
    """With the values in the source's own step that go with it held still: they share any hidden driver."""
    column, places = terms[index], np.arange(len(moments.columns))
    same_step = (places // moments.size == column // moments.size) & (places != column)
    rest = terms[:index] + terms[index + 1 :]
    columns = [target, column, *rest, *moments.predictors(column, rest, same_step, _ENTERS)]
    return _Swept.of(moments, columns).toggled(*range(1, len(columns))).t(1)


def _t_among_all(moments: Moments, target: int, terms: list[int], beside: list[int]) -> Array:
    """With all that predicts the terms in their own steps held still, which steadies a noisy go-between."""
    steps, peers = np.arange(len(moments.columns)) // moments.size, set(beside)
    for column in terms:
        same_step = (steps == steps[column]) & (steps > 0) & (np.arange(len(steps)) != column)
        peers |= set(moments.predictors(column, [], same_step, STRONG))
    columns = [target, *terms, *sorted(peers - set(terms))[: moments.n_free // 5]]
    return t_values(moments.among(columns), moments.n_free)


def _t_beyond_echo(fit: _Swept, columns: list[int], place: int, size: int) -> float:
    """If y = bx + noise, and the noise has a memory of r, then x's past seems to act with a slope of -rb."""
    lag, source = divmod(columns[place], size)
    own, t = lag * size + columns[0], abs(fit.t(place))
    if source not in columns or own not in columns:
        return t
    slopes = fit.matrix[0]
    return t * abs(1 + slopes[columns.index(source)] * slopes[columns.index(own)] / slopes[place])
