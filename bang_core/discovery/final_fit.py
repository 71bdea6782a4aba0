"""The effects of the judge's graph: straight where that fits, and otherwise with curves."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from bang_core.base.arrays import Array
from bang_core.discovery.exact.features import DEGREE
from bang_core.discovery.flexible.parents import Parent
from bang_core.discovery.hearing import Hearing
from bang_core.stats.fitting.model import FittedGraph, flexible_model, linear_model
from bang_core.tables.preparing import treatments
from bang_core.tables.preparing.treatments import Treatment

# The squared cross-moments of two independent residuals exceed this once in ten thousand times.
_EXACT_FIT = chdtri(DEGREE**2, 1e-4)


@dataclass(frozen=True, eq=False)
class FinalFit:
    model: FittedGraph
    flexible: bool
    """False if the effects are the exact model's own."""
    treatments: list[Treatment]


def fit_graph(hearing: Hearing, parents: Array, confounded: Array) -> FinalFit:
    """The matrices follow the hearing's nodes, and the model the table's columns."""
    run, exact = hearing.bang, hearing.exact.fit
    prepared, nodes, names = run.prepared, run.nodes, run.names
    curved, spread = [], []
    misfit = parents & ~(exact.parents & (exact.pair_prices < _EXACT_FIT))
    for child in sorted(np.flatnonzero(misfit.any(axis=1)).tolist(), key=nodes.__getitem__):
        bent, uneven = _shape(hearing, child, parents[child], confounded[child])
        curved += [(child, parent) for parent in sorted(bent, key=nodes.__getitem__)]
        spread += [names[child]] * uneven
    if (
        not curved
        and not spread
        and (exact.parents == parents).all()
        and (exact.confounded == confounded).all()
    ):
        return FinalFit(linear_model(prepared, run.widened(exact.effects)), False, [])
    arrows = [(nodes[child], nodes[parent]) for child, parent in curved]
    model = flexible_model(prepared, run.widened(parents), run.widened(confounded), arrows)
    done = [treatments.curves([(names[parent], names[child]) for child, parent in curved])] if curved else []
    return FinalFit(model, True, done + ([treatments.spreads(spread)] if spread else []))


def _shape(hearing: Hearing, child: int, parents: Array, siblings: Array) -> tuple[list[int], bool]:
    """The parents whose curve pays its fee, and whether a spread does."""
    equations = hearing.flexible.orders.equations
    causes = np.flatnonzero(parents).tolist()
    # A hidden cause can pass for a curve, so the variables that share one are held fixed.
    held = np.flatnonzero(parents | siblings).tolist()
    start = tuple(Parent(u, "curves" not in hearing.bang.settings.without) for u in held)
    chosen = equations.regression.shrink(child, start, sum(1 << u for u in held), 0)
    own = tuple(parent for parent in chosen if parent.node in causes)
    return [parent.node for parent in own if parent.curved], equations.fit(child, own).spread
