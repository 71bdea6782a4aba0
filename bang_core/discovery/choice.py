"""Which model's graph to report: the exact one, or the flexible one.

The exact model can always fit, by giving every awkward pair an arc. So it is kept only on evidence: arrows
that leave truly independent errors, and failures of the flexible model. Against it count the arcs that the
flexible model shows to be needless, and any dependence that it leaves itself.
"""

import numpy as np

from bang_core.arrays import Array
from bang_core.discovery.flexible.arcs import Reading
from bang_core.discovery.flexible.dependence import dependences, features
from bang_core.discovery.refinement.score import PARENT_FEE

# n times the dependence that two independent residuals seldom exceed.
_CHANCE = 8
_SLIGHT = 0.005
WEIGHTS = np.array([1.0, 0.5, 0.9, -5.0, -1.7, -1.2, -1.2, -9.0])
"""For the entries of `evidence`. They were fitted on simulations and on data with a known graph."""
HINT = 0.7, 0.5, -1.5, 0.3


def evidence(parents: Array, confounded: Array, residuals: Array, flexible: Reading) -> Array:
    """For the exact model's graph and `residuals`, on the rows that the flexible model used."""
    chance = _CHANCE / residuals.shape[1]
    pairs = np.triu(np.ones_like(parents), 1)
    exact, rival = (
        dependences(np.array(list(map(features, each)))) for each in (residuals, flexible.residuals)
    )
    arcs, arrows = confounded & pairs, flexible.parents | flexible.parents.T
    replaced, dropped = arcs & arrows, arcs & ~arrows & ~flexible.confounded
    misfit = np.zeros(parents.shape)
    for link in flexible.links:
        misfit[link.child, link.parent] = misfit[link.parent, link.child] = link.misfit

    def left(dependence: Array, bidirected: Array) -> float:
        return float(np.log1p(np.maximum(dependence[pairs & ~bidirected] - chance, 0) / _SLIGHT).sum())

    return np.array(
        [
            1,
            min(parents.sum(), 4),
            left(rival, flexible.confounded),
            left(exact, confounded),
            np.sum(replaced & (misfit < chance)),
            np.sum(dropped & (rival < exact / 2)),
            np.sum(dropped & (np.corrcoef(residuals) ** 2 / 2 < chance)),
            exact[replaced].sum(),
        ]
    )


def exact_odds(parents: Array, confounded: Array, residuals: Array, flexible: Reading) -> float:
    """Roughly the log odds that the exact model's graph is the better one."""
    return float(WEIGHTS @ evidence(parents, confounded, residuals, flexible))


def parent_fees(flexible: Reading) -> Array:
    """The exact model's fee for each arrow: lower where the flexible model has little doubt of it."""
    fees = np.full(flexible.parents.shape, PARENT_FEE)
    for link, doubt in zip(flexible.links, flexible.doubts, strict=True):
        fees[link.child, link.parent] += np.clip(HINT[0] * np.log(doubt / HINT[1] + 1e-9), *HINT[2:])
    return fees
