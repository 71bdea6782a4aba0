"""Signs that the rows mix groups which nobody named.

The flexible model then lets the variable that best tells the groups apart stand in for them: it gets curved
arrows to many others. Every half and every plainer model does the same, so the other witnesses are fooled.
"""

import numpy as np

from bang_core.base.arrays import Array
from bang_core.discovery.default import Refined
from bang_core.discovery.flexible.arcs import Reading
from bang_core.discovery.flexible.dependence import dependences, features
from bang_core.inference.rivals import widened

_SLIGHT_DEPENDENCE = 0.002


def contortion(reading: Reading) -> float:
    """Near 1 if almost every link needs a curve and a spread. A table with few links says little."""
    curved, spread = sum(link.curved for link in reading.links), sum(link.spread for link in reading.links)
    return curved * spread / (len(reading.links) + 2) ** 2


def standing_in(whole: Refined) -> Array:
    """[u, v]: u's other curved arrows, times the dependence that the graph leaves around u or v."""
    reading, size = whole.flexible, len(whole.nodes)
    curved = np.zeros((size, size))
    for link in reading.links:
        curved[link.parent, link.child] = link.curved
    others = curved.sum(axis=1, keepdims=True) - curved
    independent = ~reading.confounded & ~np.eye(size, dtype=bool)
    measured = dependences(np.array([features(residual) for residual in reading.residuals]))
    beyond_chance = np.maximum(measured - 4 / reading.residuals.shape[1], 0) * independent
    left = beyond_chance.sum(axis=1) / np.maximum(independent.sum(axis=1), 1)
    return widened(whole, np.log1p(others) * np.log1p(np.maximum.outer(left, left) / _SLIGHT_DEPENDENCE))
