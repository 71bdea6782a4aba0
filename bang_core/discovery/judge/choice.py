"""Which model's graph to report: the exact one, or the flexible one.

The exact model can always fit, by giving every awkward pair an arc. So it is kept only on evidence: arrows
that leave truly independent errors, and failures of the flexible model. Against it count the arcs that the
flexible model shows to be needless, and any dependence that it leaves itself.
"""

import math

import numpy as np

from bang_core.base.arrays import Array
from bang_core.base.resources import fitted_weights
from bang_core.discovery.exact.score import PARENT_FEE, crowding
from bang_core.discovery.flexible.arcs import Reading
from bang_core.discovery.flexible.dependence import dependences, features

# n times the dependence that two independent residuals seldom exceed.
_CHANCE = 8
_SLIGHT = 0.005
_ENOUGH_ARROWS = 4
_HARDLY_DOUBTED = 0.1
_REFUTED = -6.0


def evidence(parents: Array, confounded: Array, residuals: Array, flexible: Reading) -> dict[str, float]:
    """For the exact model's graph and `residuals`, on the rows that the flexible model used."""
    chance = (_CHANCE + 2 * crowding(len(parents))) / residuals.shape[1]
    pairs = np.triu(np.ones_like(parents), 1)
    exact, rival = (
        dependences(np.array(list(map(features, each)))) for each in (residuals, flexible.residuals)
    )
    arcs, arrows = confounded & pairs, flexible.parents | flexible.parents.T
    replaced, dropped = arcs & arrows, arcs & ~arrows & ~flexible.confounded
    misfit, doubts = np.zeros((2, *parents.shape))
    for link, doubt in zip(flexible.links, flexible.doubts, strict=True):
        both_ways = [link.child, link.parent], [link.parent, link.child]
        misfit[both_ways], doubts[both_ways] = link.misfit, doubt

    def left(dependence: Array, bidirected: Array) -> float:
        return float(np.log1p(np.maximum(dependence[pairs & ~bidirected] - chance, 0) / _SLIGHT).sum())

    counts = {
        "left_by_flexible": left(rival, flexible.confounded),
        "left_by_exact": left(exact, confounded),
        "arcs_that_fit_as_arrows": np.sum(replaced & (misfit < chance)),
        "arcs_explained_away": np.sum(dropped & (rival < exact / 2)),
        "arcs_with_no_correlation": np.sum(dropped & (np.corrcoef(residuals) ** 2 / 2 < chance)),
    }
    # The exact model claims a perfect fit, so a clear failure settles it, and so does a simpler perfect fit.
    # With many rows, it must not turn a plain arrow into an arc over a trace of misfit.
    # Nor is a fit worth anything if it comes from giving up on the strongest relations in the table.
    refuted = (
        counts["left_by_exact"] > 1.5 + 0.005 * pairs.sum()
        or (counts["left_by_flexible"] < 0.1 and counts["arcs_explained_away"] > 0)
        or (counts["left_by_flexible"] < 2 and (doubts[replaced] < _HARDLY_DOUBTED).any())
        or exact[replaced].sum() > 1.5 + 0.1 * replaced.sum()
    )
    proven, disputed = float(min(parents.sum(), _ENOUGH_ARROWS)), math.sqrt(exact[replaced].sum())
    return {
        "constant": 1.0,
        "refuted": float(refuted),
        "exact_arrows": proven,
        # A first instance says the most, but in a large table the rest add up.
        **{name: float(count) for name, count in counts.items()},
        **{f"log_{name}": math.log1p(count) for name, count in counts.items()},
        "disputed_arcs": disputed,
        "disputed_arcs_with_few_arrows": disputed * (1 - proven / _ENOUGH_ARROWS),
    }


def exact_odds(figures: dict[str, float]) -> float:
    """From `evidence`: roughly the log odds that the exact model's graph is the better one."""
    odds = sum(weight * figures[name] for name, weight in fitted_weights()["exact"].items())
    return min(odds, _REFUTED) if figures["refuted"] else odds


def parent_fees(flexible: Reading) -> Array:
    """The exact model's fee for each arrow, in multiples of log n.

    It is lower where the flexible model has little doubt of the arrow, and in a table whose effects are all
    weak: elsewhere a weak arrow is more often a hidden cause in disguise.
    """
    gains = [link.gain for link in flexible.links] or [1.0]
    fees = np.full(flexible.parents.shape, PARENT_FEE - np.interp(np.median(gains), [0.05, 0.1], [0.9, 0]))
    for link, doubt in zip(flexible.links, flexible.doubts, strict=True):
        fees[link.child, link.parent] += np.clip(0.9 * np.log(doubt / 0.6 + 1e-9), -1.3, 0.3)
    return fees
