"""What one arrow implies for other pairs, by two of Meek's (1995) rules with chances in place of certainty.

Suppose a -> b. If b is linked to c, and holding b fixed makes a and c unrelated, then c -> b is out, so the
arrow is probably b -> c, and the rule applies again from there. And no arrow may close a cycle with a -> b.
"""

from functools import cache
from heapq import heappop, heappush

import numpy as np
from scipy.special import expit

from bang_core.base.arrays import Array
from bang_core.graph.relations import FORWARD, NONE, favoured

_FAINT = 0.05
"""Arrows and implications with less chance than this are not followed."""


class Implications:
    """`chances` is [u, v, relation], and `parents` has the drawn arrows as [child, parent]."""

    def __init__(self, chances: Array, parents: Array, correlation: Array, n_rows: int) -> None:
        self._chances, self._arrows = chances, chances[:, :, FORWARD]
        self._parents, self._correlation, self._n_rows = parents, correlation, n_rows
        self._near = [np.flatnonzero(row).tolist() for row in self._arrows + self._arrows.T > _FAINT]
        self._passes_through = cache(self._chance_of_no_collider)

    def gain(self, source: int, target: int) -> float:
        """The other pairs that this arrow is expected to mend, times its own chance."""
        if (chance := self._arrows[source, target]) < _FAINT:
            return 0.0
        gains: dict[frozenset[int], float] = {}
        for (u, v), strength in self._ruled_out(source, target).items():
            before = self._chances[u, v]
            # Two arrows exclude each other only as far as their own chances leave room for that.
            least = max(0, chance + before[FORWARD] - 1) / chance
            left = strength * least + (1 - strength) * before[FORWARD]
            after = before * (1 - left) / max(1 - before[FORWARD], 1e-9)
            after[FORWARD] = left
            pair = frozenset((u, v))
            gains[pair] = max(gains.get(pair, 0), after[favoured(after)] - after[favoured(before)])
        return float(chance * sum(gains.values()))

    def _ruled_out(self, source: int, target: int) -> dict[tuple[int, int], float]:
        """Arrows on other pairs, each with the chance that this arrow excludes it."""
        arrows = self._arrows
        out = {(other, source): arrows[target, other] for other in self._near[source] if other != target}
        out |= {(target, other): arrows[other, source] for other in self._near[target] if other != source}
        waiting, seen = [(-1.0, source, target)], {source}
        while waiting:
            minus_chance, a, b = heappop(waiting)
            if b in seen:
                continue
            seen.add(b)
            for c in (c for c in self._near[b] if c not in seen):
                strength = -minus_chance * self._chances[a, c, NONE] * self._passes_through(a, b, c)
                out[c, b] = max(out.get((c, b), 0), strength)
                if (onward := strength * arrows[b, c] / max(1 - arrows[c, b], 1e-9)) > _FAINT:
                    heappush(waiting, (-onward, b, c))
        return out

    def _chance_of_no_collider(self, a: int, b: int, c: int) -> float:
        """By the Gaussian likelihoods of "a and c are unrelated" with b held fixed, and without."""
        held = [
            int(node) for node in np.flatnonzero(self._parents[[a, c]].any(axis=0)) if node not in (a, b, c)
        ]

        def left(given: list[int]) -> float:
            nodes = [a, c, *given]
            precision = np.linalg.pinv(self._correlation[np.ix_(nodes, nodes)], hermitian=True)
            return float(max(1 - precision[0, 1] ** 2 / (precision[0, 0] * precision[1, 1]), 1e-12))

        return float(expit(self._n_rows / 2 * np.log(left([*held, b]) / left(held))))
