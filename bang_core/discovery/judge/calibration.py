"""Making chances that were learnt on simulations as modest as real tables call for.

A pair's four chances answer three questions: is there a link, is it an arc, and which way does an arrow run?
Each answer's log odds is scaled, by an amount that depends on how doubtful the whole table is, since a table
that fits the simulator plainly needs little of it. A yes and a no have scales of their own. Nothing is
shifted: known graphs seldom list their hidden causes, so a shift would learn that there are none.
"""

import numpy as np
from scipy.special import expit

from bang_core.base.arrays import Array
from bang_core.graph.relations import NONE, expected_errors

SHAPE = (2, 5)
"""[constant or by doubt, log scale of link, no link, arc, arrow and direction]. All zero changes nothing."""


def calibrated(chances: Array, weights: Array) -> Array:
    """Of one table's [u, v, relation]."""
    return calibrate_pairs(chances, np.array(table_doubt(chances)), weights)


def table_doubt(chances: Array) -> float:
    """The pairs that are expected to be wrong, for each link that is expected."""
    return expected_errors(chances) / (np.triu(1 - chances[:, :, NONE], 1).sum() + 1)


def calibrate_pairs(chances: Array, doubts: Array, weights: Array) -> Array:
    none, forward, backward, arc = np.moveaxis(chances, -1, 0) + 1e-12
    link, no_link, hidden_cause, direct, direction = (
        np.exp(base + slope * doubts) for base, slope in weights.T
    )
    linked = expit(_scaled(np.log((forward + backward + arc) / none), link, no_link))
    hidden = expit(_scaled(np.log(arc / (forward + backward)), hidden_cause, direct))
    way, arrow = direction * np.log(forward / backward), linked * (1 - hidden)
    return np.stack([1 - linked, arrow * expit(way), arrow * expit(-way), linked * hidden], axis=-1)


def _scaled(log_odds: Array, if_yes: Array, if_no: Array) -> Array:
    return np.asarray(log_odds * np.where(log_odds > 0, if_yes, if_no))
