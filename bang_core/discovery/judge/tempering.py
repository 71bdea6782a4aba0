"""Making chances that were learnt on simulations as modest as real tables call for.

A pair's four chances answer three questions: is there a link, is it an arc, and which way does an arrow run?
Each answer's log odds is scaled, and the first two are shifted, as in Platt scaling. The amounts depend on
how doubtful the whole table is, since a table that fits the simulator plainly needs little of it.
"""

import numpy as np
from scipy.special import expit

from bang_core.base.arrays import Array
from bang_core.graph.relations import NONE, expected_errors

SHAPE = (2, 5)
"""[constant or by doubt, three log scales and two shifts]. All zero changes nothing."""


def tempered(chances: Array, weights: Array) -> Array:
    """Of one table's [u, v, relation]."""
    return temper_pairs(chances, np.array(table_doubt(chances)), weights)


def table_doubt(chances: Array) -> float:
    """The pairs that are expected to be wrong, for each link that is expected."""
    return expected_errors(chances) / (np.triu(1 - chances[:, :, NONE], 1).sum() + 1)


def temper_pairs(chances: Array, doubts: Array, weights: Array) -> Array:
    none, forward, backward, arc = np.moveaxis(chances, -1, 0) + 1e-12
    link_scale, arc_scale, way_scale, link_shift, arc_shift = (
        constant + slope * doubts for constant, slope in weights.T
    )
    linked = expit(np.exp(link_scale) * np.log((forward + backward + arc) / none) + link_shift)
    hidden = expit(np.exp(arc_scale) * np.log(arc / (forward + backward)) + arc_shift)
    way, arrow = np.exp(way_scale) * np.log(forward / backward), linked * (1 - hidden)
    return np.stack([1 - linked, arrow * expit(way), arrow * expit(-way), linked * hidden], axis=-1)
